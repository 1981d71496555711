package config

// Tariff is a price list. Simple tariffs need only the price keys of [Prices]. Lines can express
// any other charge.
type Tariff struct {
	Name string `toml:"name"`
	Prices
	// Holidays count as the day "holiday" in the bands, and not as their day of the week.
	Holidays []Holiday `toml:"holidays"`
	Bands    []Band    `toml:"band"`
	Changes  []Change  `toml:"change"`
	// Lines are billed after the charges of Prices, and before the tax of Prices.
	Lines []Charge `toml:"line"`
}

// Prices are the price keys of a [Tariff] or a [Change]. Each is shorthand for a [Charge].
// In a tariff, a nil price is not charged. In a change, a nil price stays as it was.
type Prices struct {
	// Price is the price of one unit outside every band.
	Price *Number `toml:"price"`
	// RegisterPrices are the prices of a kWh on the meter's own tariff registers 1 to 4.
	// They take the place of Price and of bands.
	RegisterPrices []Number `toml:"register_prices"`

	// StandingPerDay is a fixed charge for each day.
	StandingPerDay *Number `toml:"standing_charge_per_day"`
	// StandingPerMonth is a fixed charge for each month. A part of a month is prorated by days.
	StandingPerMonth *Number `toml:"standing_charge_per_month"`
	// DemandPrice is the price of a kW of each month's highest quarter-hour average.
	// A part of a month is prorated by days.
	DemandPrice *Number `toml:"demand_price"`

	// ReactivePrice is the price of each kvarh beyond ReactiveFreePercent of the month's
	// active energy.
	ReactivePrice       *Number `toml:"reactive_price"`
	ReactiveFreePercent *Number `toml:"reactive_free_percent"`

	// ExportPrice is credited for each exported kWh.
	ExportPrice *Number `toml:"export_price"`
	// TaxPercent is charged on all other lines of the tariff.
	TaxPercent *Number `toml:"tax_percent"`
}

// Band is a time of the local clock that has its own price. Several bands may share a name.
type Band struct {
	Name string `toml:"name"`
	// Days are the days on which the band starts: "mon" to "sun", and "holiday".
	// Nil means every day.
	Days []string `toml:"days"`
	// Months are the months in which the band starts. Nil means every month.
	Months []MonthOfYear `toml:"months"`
	// From and To are the band's hours. If To is not after From, the band ends on the next day.
	From Clock `toml:"from"`
	To   Clock `toml:"to"`
	// Price may be nil if the tariff has lines.
	Price *Number `toml:"price"`
}

// Change sets new prices from the start of a day.
type Change struct {
	From Date `toml:"from"`
	Prices
	// BandPrices holds the new prices of bands, by the band's name.
	BandPrices map[string]Number `toml:"band_prices"`
}

// Charge is one [[tariff.line]]. It sets exactly one of Per, Percent and Minimum.
type Charge struct {
	// Name is the description of the charge's lines on the bill.
	Name string `toml:"name"`
	// Per is what is charged for: kWh, kWh_export, kvarh, kvarh_export, kW, kVA, day or month.
	Per string `toml:"per"`
	// Price may be negative. If there is a price file, Price is added to each of its prices.
	Price *Number `toml:"price"`

	// PriceFile names a CSV file of prices by time, which is read with [Config.ReadFile].
	PriceFile string `toml:"price_file"`
	// PriceColumn is a name from the file's header, or the number of a column.
	PriceColumn Text `toml:"price_column"`
	// PriceUnit is the unit of the file's prices: kWh, MWh, ct/kWh or p/kWh.
	PriceUnit string `toml:"price_unit"`

	// Bands limits the charge to some of the tariff's bands and "other hours", or else to some of
	// the meter's registers "T1" to "T4". Their quantities are added together.
	Bands []string `toml:"bands"`
	// Months limits the charge to some months of the year.
	Months []MonthOfYear `toml:"months"`
	// From is the first day that is charged, and To is the first day that is not.
	// A zero date sets no limit.
	From Date `toml:"from"`
	To   Date `toml:"to"`

	// Above and UpTo limit the charge to a slice of each month's quantity. A limit is a number
	// ("100"), a number for each day ("11.7/day"), a percentage of the active energy ("33%"), or
	// the name of one of the account's values.
	Above Text `toml:"above"`
	UpTo  Text `toml:"up_to"`
	// Factor multiplies the quantity.
	Factor *Number `toml:"factor"`
	// Times names one of the account's values, which also multiplies the quantity.
	Times string `toml:"times"`

	// Percent charges a percentage of the rounded amounts of earlier charges, as a tax does.
	Percent *Number `toml:"percent"`
	// Of names those earlier charges. Nil means all of them.
	Of []string `toml:"of"`

	// Minimum tops up the earlier charges to this amount for each month.
	Minimum *Number `toml:"minimum"`
}
