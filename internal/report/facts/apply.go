package facts

import (
	"maps"
	"slices"

	"github.com/wattline/wattline/billing"
)

// ApplyTo returns a config that has the terms of the given one, and these facts in place of its
// own. It does not change the given config, whose zone must be valid.
//
// Meters get today's names. Accounts and pools keep theirs, since those are printed on bills. The
// result has only the invoices that reach into the range. It has no items, because the bill that an
// item goes on depends on what has been issued.
func (f *Facts) ApplyTo(terms *billing.Config, span billing.Range) billing.Config {
	config := *terms
	config.MaxPower = f.maxPower
	config.MaxGap = f.maxGap

	config.Accounts = slices.Clone(terms.Accounts)
	for i := range config.Accounts {
		f.applyToAccount(&config.Accounts[i])
	}

	zone, _ := terms.Zone() // The caller has checked it.
	config.Pools = slices.Clone(terms.Pools)
	for i := range config.Pools {
		pool := &config.Pools[i]
		pool.Meters = f.todaysMeters(pool.Meters)
		pool.Shares = f.todaysShares(pool.Shares)
		pool.Subtract = f.todaysMeters(pool.Subtract)
		if IsInvoiced(pool) {
			pool.Invoices = []billing.Invoice{} // Billing takes nil for a pool that has a tariff.
			for _, invoice := range f.InvoicesOf(pool.Name) {
				if invoice.Overlaps(span.From, span.To, zone) {
					pool.Invoices = append(pool.Invoices, invoice.table())
				}
			}
		}
	}

	config.Meters = f.meterTables(terms)
	return config
}

// IsInvoiced reports whether the cost of a pool comes from invoices, and not from a tariff.
func IsInvoiced(pool *billing.Pool) bool {
	return pool.Tariff == ""
}

// InvoicesOf returns the invoices of a pool, which may be given by an earlier name.
func (f *Facts) InvoicesOf(pool string) []Invoice {
	return f.Invoices[f.PoolAliases.Resolve(pool)]
}

func (i *Invoice) table() billing.Invoice {
	return billing.Invoice{From: i.From.Date, To: i.To.Date, Amount: &billing.Number{Decimal: i.Amount}}
}

// applyToAccount changes a copy of an account. It gives that copy new lists where they differ.
func (f *Facts) applyToAccount(account *billing.Account) {
	account.Meters = f.todaysMeters(account.Meters)
	account.Shares = f.todaysShares(account.Shares)
	account.Subtract = f.todaysMeters(account.Subtract)
	account.Items = nil

	account.Counters = slices.Clone(account.Counters)
	for i := range account.Counters {
		f.applyToCounter(account.Name, &account.Counters[i])
	}
}

// todaysMeters returns today's names of some meters. Two names that have become one are listed once.
func (f *Facts) todaysMeters(meters []string) []string {
	if len(meters) == 0 {
		return meters
	}

	var renamed []string
	isListed := map[string]bool{}
	for _, meter := range meters {
		name := f.MeterAliases.Resolve(meter)
		if !isListed[name] {
			isListed[name] = true
			renamed = append(renamed, name)
		}
	}
	return renamed
}

// todaysShares returns shares of meters under today's names.
func (f *Facts) todaysShares(shares map[string]billing.Number) map[string]billing.Number {
	if len(shares) == 0 {
		return shares
	}

	renamed := map[string]billing.Number{}
	for _, meter := range slices.Sorted(maps.Keys(shares)) {
		renamed[f.MeterAliases.Resolve(meter)] = shares[meter]
	}
	return renamed
}

// meterTables returns the [[meter]] tables of a config, with these facts. It adds a table for each
// meter of the config that has none, if some fact is known of that meter.
func (f *Facts) meterTables(terms *billing.Config) []billing.Meter {
	var tables []billing.Meter
	hasTable := map[string]bool{}

	for _, table := range terms.Meters {
		table.Name = f.MeterAliases.Resolve(table.Name)
		if !hasTable[table.Name] {
			hasTable[table.Name] = true
			tables = append(tables, f.meterTable(table))
		}
	}

	for _, name := range f.todaysMeters(MeterNames(terms)) {
		hasFacts := f.MaxPowers[name] != 0 || len(f.Declarations[name]) > 0 || len(f.MeterAliases.Of(name)) > 0
		if hasFacts && !hasTable[name] {
			tables = append(tables, f.meterTable(billing.Meter{Name: name}))
		}
	}
	return tables
}

// meterTable returns a [[meter]] table with these facts in place of its own. The table must have
// today's name.
func (f *Facts) meterTable(table billing.Meter) billing.Meter {
	var declared billing.Declarations
	if table.Declarations != nil {
		declared = *table.Declarations
	}
	declared.Parent = f.MeterAliases.Resolve(declared.Parent)
	declared.Aliases = f.MeterAliases.Of(table.Name)
	declared.Swaps = nil
	declared.Readings = nil

	for _, declaration := range f.Declarations[table.Name] {
		at := billing.Moment{Time: declaration.At}
		value := &billing.Number{Decimal: declaration.Value}

		if declaration.New == nil {
			reading := billing.DisplayReading{At: at, Value: value, Field: declaration.Field}
			declared.Readings = append(declared.Readings, reading)
			continue
		}
		first := &billing.Number{Decimal: *declaration.New}
		declared.Swaps = append(declared.Swaps, billing.Swap{At: at, Old: value, New: first, Field: declaration.Field})
	}

	table.MaxPower = billing.Power(f.MaxPowers[table.Name])
	table.Declarations = &declared
	return table
}

// MeterNames returns, in order, the name of every meter that a config mentions, without aliases.
func MeterNames(config *billing.Config) []string {
	var names []string
	for i := range config.Accounts {
		names = append(names, MetersOfAccount(&config.Accounts[i])...)
	}
	for _, pool := range config.Pools {
		names = append(names, metersOf(pool.Meters, pool.Shares, pool.Subtract)...)
	}
	for _, meter := range config.Meters {
		names = append(names, meter.Name)
		if meter.Declarations != nil && meter.Parent != "" {
			names = append(names, meter.Parent)
		}
	}

	slices.Sort(names)
	return slices.Compact(names)
}

// MetersOfAccount returns the meters that an account is billed from, apart from those of its pools.
func MetersOfAccount(account *billing.Account) []string {
	meters := metersOf(account.Meters, account.Shares, account.Subtract)
	for _, counter := range account.Counters {
		meters = append(meters, counter.Meter)
	}
	return meters
}

func metersOf(whole []string, shares map[string]billing.Number, subtracted []string) []string {
	return slices.Concat(whole, slices.Sorted(maps.Keys(shares)), subtracted)
}
