package config

// Account is one payer, such as a tenant. Its energy is that of Meters, plus its Shares of other
// meters, less that of Subtract.
type Account struct {
	Name string `toml:"name"`
	// Aliases are the earlier names of the account. Only issuing uses them: an adjustment to a bill
	// that has one of these names goes to this account.
	Aliases []string `toml:"aliases"`
	// Tariff names the tariff of the account's energy. If it is empty, the statement shows the
	// usage without prices.
	Tariff string `toml:"tariff"`

	// Meters are the meters that the account pays for in full.
	Meters []string `toml:"meters"`
	// Shares holds, for each shared meter, the percentage that the account pays for.
	Shares map[string]Number `toml:"shares"`
	// Subtract lists the submeters whose energy is taken off.
	Subtract []string `toml:"subtract"`

	// MoveIn is the first day that is billed, and MoveOut is the first day that is not.
	// A zero date sets no limit.
	MoveIn  Date `toml:"move_in"`
	MoveOut Date `toml:"move_out"`

	Counters []Counter `toml:"counter"`
	// Values are numbers that charges and pools can name, such as a contracted power or an area.
	Values map[string]Number `toml:"values"`
	Items  []Item            `toml:"item"`

	// Address, TaxID and Language are used only to print the bill.
	Address  []string `toml:"address"`
	TaxID    string   `toml:"tax_id"`
	Language string   `toml:"language"`
}

// Counter is a pulse counter that is billed in its own unit, such as a water meter on an input
// of a DME CD.
type Counter struct {
	// Name describes the counter on the bill. If it is empty, "Counter N" is used.
	Name string `toml:"name"`
	// Meter names the device that counts the pulses.
	Meter string `toml:"meter"`
	// Number is the N of the field counter_N.
	Number int    `toml:"number"`
	Unit   string `toml:"unit"`
	// Tariff names the counter's own tariff. If it is empty, only the usage is shown.
	Tariff string `toml:"tariff"`
	// MaxPerHour is the fastest plausible rise of the counter. Nil means 20,000.
	MaxPerHour *Number `toml:"max_per_hour"`
}

// Item is an amount that an [Account] is billed once, after tax, such as a deposit or a fee.
// It is known by its date and its name.
type Item struct {
	Date Date `toml:"date"`
	// Name is the description of the item's line on the bill.
	Name string `toml:"name"`
	// Amount is negative for a credit, such as an advance payment. An amount of 0 gives no line.
	Amount *Number `toml:"amount"`
}
