// Package config holds the settings of billing, in the form that a billing.toml gives them.
//
// The types here only carry settings, and parse single values from text. Whether the settings make
// sense together is checked when a billing job is created. Start reading at [Config].
package config

// Config is the content of a billing.toml. If it has no accounts, each meter is reported as an
// account of its own, with usage but without prices.
type Config struct {
	// Timezone is a name such as "Europe/Rome". Days, months and bands follow its clock.
	Timezone string `toml:"timezone"`
	// Currency is printed beside the amounts, as in "EUR".
	Currency string `toml:"currency"`
	// Decimals is the number of decimal places to which amounts are rounded. Nil means 2.
	Decimals *int `toml:"decimals"`
	// MaxPower is the highest plausible power. A counter that rises faster is not believed.
	// Zero means 20 MW.
	MaxPower Power `toml:"max_power"`
	// MaxGap is the longest time between two readings that does not count as a gap.
	// Zero means one hour.
	MaxGap Duration `toml:"max_gap"`

	Tariffs  []Tariff  `toml:"tariff"`
	Accounts []Account `toml:"account"`
	Meters   []Meter   `toml:"meter"`
	Pools    []Pool    `toml:"pool"`

	// Language and Issuer are used only to print the bills. Issuer may be nil.
	Language string  `toml:"language"`
	Issuer   *Issuer `toml:"issuer"`

	// ReadFile returns the text of a price file, in UTF-8 with line feeds.
	// It may be nil if no charge names a price file.
	ReadFile func(name string) ([]byte, error) `toml:"-"`
	// PriceColumns holds prices that have been read already. A charge that names one of these
	// columns takes its prices from here, and its file is not read.
	PriceColumns []PriceColumn `toml:"-"`
}

// Issuer is the person or company that sends the bills.
type Issuer struct {
	Name    string   `toml:"name"`
	Address []string `toml:"address"`
	TaxID   string   `toml:"tax_id"`
	// Payment tells the tenant how to pay.
	Payment string `toml:"payment"`
	// DueDays is the number of days from the day of issue until payment is due. It may be nil.
	DueDays *int `toml:"due_days"`
}
