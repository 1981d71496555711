package config

// Pool divides a common cost among accounts. The cost is either that of some meters under a
// tariff, or the sum of a supplier's invoices.
type Pool struct {
	// Name is the description of the pool's line on each bill.
	Name string `toml:"name"`
	// Aliases are the earlier names of the pool. Only issuing uses them: it gives this pool's
	// invoices to the issued bills that have a share of a pool of such a name.
	Aliases []string `toml:"aliases"`

	// Meters, Shares, Subtract, Tariff and Values mean the same as in an [Account].
	Meters   []string          `toml:"meters"`
	Shares   map[string]Number `toml:"shares"`
	Subtract []string          `toml:"subtract"`
	Tariff   string            `toml:"tariff"`
	Values   map[string]Number `toml:"values"`

	// Invoices give the cost in place of a tariff.
	Invoices []Invoice `toml:"invoice"`

	// By says how the cost is divided: by "usage", into "equal" parts, or in proportion to the
	// value of this name that each account has.
	By string `toml:"by"`
	// Accounts names the members. Nil means all accounts but the owner. A pool that goes by usage
	// then also leaves out the accounts that have no energy meters or shares of them.
	Accounts []string `toml:"accounts"`
	// Owner names the account that pays for the days on which premises are vacant. It may be empty.
	Owner string `toml:"owner"`
}

// Invoice is what a supplier charged a [Pool] for some days.
type Invoice struct {
	// From is the first day that the invoice covers, and To is the day after its last.
	From   Date    `toml:"from"`
	To     Date    `toml:"to"`
	Amount *Number `toml:"amount"`
}
