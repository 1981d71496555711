package config

// Charge is one [[tariff.line]]. It has exactly one of Per, Percent and Minimum.
type Charge struct {
	// Name is the description of its lines.
	Name string `toml:"name"`
	// Per is kWh, kWh_export, kvarh, kvarh_export, kW, kVA, day or month.
	Per string `toml:"per"`
	// Price may be negative. It is added to the prices of a file.
	Price *Number `toml:"price"`
	// PriceFile names a CSV for [Config.ReadFile]. PriceColumn is a name in its header or a number, and PriceUnit is kWh, MWh or ct/kWh.
	PriceFile   string `toml:"price_file"`
	PriceColumn Text   `toml:"price_column"`
	PriceUnit   string `toml:"price_unit"`
	// Bands are the tariff's, or "other hours", or else the meter's registers "T1" to "T4". They count together.
	Bands  []string      `toml:"bands"`
	Months []MonthOfYear `toml:"months"`
	// To is exclusive.
	From Date `toml:"from"`
	To   Date `toml:"to"`
	// Above and UpTo bound the slice of each month's quantity: "100", "11.7/day", "33%" of the active energy, or the name of a value.
	Above Text `toml:"above"`
	UpTo  Text `toml:"up_to"`
	// Factor, and the account's value that Times names, multiply the quantity.
	Factor *Number `toml:"factor"`
	Times  string  `toml:"times"`
	// Percent is a share of the rounded lines of the charges in Of, or of all before it.
	Percent *Number  `toml:"percent"`
	Of      []string `toml:"of"`
	// Minimum tops up the lines before it to this amount for each month.
	Minimum *Number `toml:"minimum"`
}
