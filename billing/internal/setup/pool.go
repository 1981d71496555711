package setup

import (
	"fmt"
	"slices"

	"github.com/wattline/wattline/billing/config"
)

// The limits on the [[pool]] tables.
const (
	maxPools    = 1000
	maxInvoices = 10_000 // This is for each pool.
)

// Pool is a checked [config.Pool].
type Pool struct {
	Name string
	// Index is the pool's position among the pools of the config.
	Index int
	// Cost is the account under which the pool's own cost is billed. It has no supply if the pool
	// has no meters.
	Cost *Account
	// Invoices is nil if the cost comes from meters and a tariff.
	Invoices []config.Invoice
	// By says how the cost is divided. It is [ByUsage], [ByEqual], or the name of a value that
	// every member has.
	By string
	// Members are the accounts that divide the cost, in order of name.
	Members []*Account
	// Owner pays for the days on which a member's premises are vacant. It may be nil.
	Owner *Account
}

// WithPoolCosts returns a new list of the accounts, followed by the [Pool.Cost] of each pool.
func WithPoolCosts(accounts []*Account, pools []*Pool) []*Account {
	all := slices.Clone(accounts)
	for _, pool := range pools {
		all = append(all, pool.Cost)
	}
	return all
}

// addPools checks the [[pool]] tables, and adds the pools to the setup.
func (s *Setup) addPools() *config.Error {
	tables := s.config.Pools
	if len(tables) > maxPools {
		return invalid("pool", "%d pools are more than the limit of %d", len(tables), maxPools)
	}

	for i := range tables {
		pool, err := s.newPool(&tables[i], i)
		if err != nil {
			return within(err, "pool", i)
		}
		if err := s.checkValues(pool.Cost, fmt.Sprintf("pool[%d].values", i)); err != nil {
			return err // Its key is already a full path.
		}
		s.Pools = append(s.Pools, pool)
	}
	return nil
}

// newPool checks one [[pool]] table, which has the given index in the config.
func (s *Setup) newPool(table *config.Pool, index int) (*Pool, *config.Error) {
	isTaken := slices.ContainsFunc(s.Pools, func(other *Pool) bool { return other.Name == table.Name })
	if isBlank(table.Name) || isTaken {
		return nil, invalid("name", "every pool needs one of its own")
	}
	if err := checkCostSource(table); err != nil {
		return nil, err
	}
	if err := s.checkInvoices(table.Invoices); err != nil {
		return nil, err
	}

	cost, err := s.newAccount(&config.Account{
		Name:     table.Name,
		Tariff:   table.Tariff,
		Meters:   table.Meters,
		Shares:   table.Shares,
		Subtract: table.Subtract,
		Values:   table.Values,
	})
	if err != nil {
		return nil, err
	}

	pool := &Pool{
		Name:     table.Name,
		Index:    index,
		Cost:     cost,
		Invoices: table.Invoices,
		By:       valueName(table.By),
	}
	cost.Pool = pool

	if err := s.addMembers(pool, table); err != nil {
		return nil, err
	}
	return pool, nil
}

// checkCostSource checks that a pool's cost comes either from invoices, or from meters and a
// tariff. A pool with invoices may still have meters, which then count as paid for.
func checkCostSource(table *config.Pool) *config.Error {
	const needsSource = "pool %q needs meters and a tariff, or a [[pool.invoice]]"

	isInvoiced := table.Invoices != nil
	isMetered := len(table.Meters) > 0 || len(table.Shares) > 0
	hasTariff := table.Tariff != ""
	needsMeters := !isInvoiced || table.Subtract != nil

	switch {
	case isInvoiced && hasTariff:
		return invalid("tariff", "pool %q has invoices, so a tariff would charge for the energy twice", table.Name)
	case needsMeters && !isMetered:
		return invalid("meters", needsSource, table.Name)
	case !isInvoiced && !hasTariff:
		return invalid("tariff", needsSource, table.Name)
	}
	return nil
}

// checkInvoices checks the invoices of one pool.
func (s *Setup) checkInvoices(invoices []config.Invoice) *config.Error {
	if len(invoices) > maxInvoices {
		return invalid("invoice", "%d invoices are more than the limit of %d for one pool", len(invoices), maxInvoices)
	}
	for i, invoice := range invoices {
		if err := s.checkInvoice(invoice, invoices[:i]); err != nil {
			return within(err, "invoice", i)
		}
	}
	return nil
}

// checkInvoice checks an invoice's dates and amount, and that it repeats no earlier invoice.
func (s *Setup) checkInvoice(invoice config.Invoice, earlier []config.Invoice) *config.Error {
	const needsDates = "every invoice needs its first day as from, and the day after its last as to"
	if !isGiven(invoice.From) {
		return invalid("from", needsDates)
	}
	if !isGiven(invoice.To) || leavesNoDay(invoice.From, invoice.To) {
		return invalid("to", needsDates)
	}

	amount := invoice.Amount
	if !s.isAmount(amount) {
		return invalid("amount", "every invoice needs one, with at most %d decimals", s.Decimals)
	}

	for _, other := range earlier {
		sameDays := other.From == invoice.From && other.To == invoice.To
		if sameDays && other.Amount.Equal(amount.Decimal) {
			return invalid("from", "this invoice is listed twice")
		}
	}
	return nil
}
