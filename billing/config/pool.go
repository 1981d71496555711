package config

// Pool shares a cost among accounts: that of some meters under a tariff, or a supplier's invoices.
type Pool struct {
	// Name is the description of its lines.
	Name string `toml:"name"`
	// Meters, Shares, Subtract, Tariff and Values are as those of an [Account].
	Meters   []string          `toml:"meters"`
	Shares   map[string]Number `toml:"shares"`
	Subtract []string          `toml:"subtract"`
	Tariff   string            `toml:"tariff"`
	Values   map[string]Number `toml:"values"`
	Invoices []Invoice         `toml:"invoice"`
	// By is "usage", "equal", or the name of a value of the accounts.
	By string `toml:"by"`
	// Accounts are all but the owner if it is nil.
	Accounts []string `toml:"accounts"`
	// Owner, if any, takes the share of vacant days.
	Owner string `toml:"owner"`
}

// Invoice is what a supplier charged for some days. To is exclusive.
type Invoice struct {
	From   Date    `toml:"from"`
	To     Date    `toml:"to"`
	Amount *Number `toml:"amount"`
}
