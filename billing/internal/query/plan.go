package query

import (
	"slices"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/late"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/setup"
)

// Plan is the work of one run. The later steps take all that they need to know from it.
type Plan struct {
	// Setup has an account for each meter if the config has no accounts.
	Setup *setup.Setup
	// Query says which samples count.
	Query history.Query
	// Accounts get a statement, and are all open in the range.
	Accounts []*setup.Account
	// Reported is how many of the Accounts, from the first, are in the report. The others are
	// billed only because a pool is shared by their usage.
	Reported int
	// Pools are those whose cost is needed.
	Pools []*setup.Pool
	// Meters is the set of the meters that are read.
	Meters map[string]bool
	// Issued holds the bills that the new ones follow.
	Issued late.Bills

	timetables map[*price.Tariff]*price.Timetable
}

// Plan returns the work of one run. If the config has no accounts, the samples say which meters there are.
func (r *Request) Plan(samples history.History) *Plan {
	query := r.Query()
	found := *r
	if len(r.Setup.Accounts) == 0 {
		found.Setup = r.Setup.WithMeterAccounts(samples.Series())
	}
	isClosed := func(a *setup.Account) bool { return !found.Setup.IsOpen(a) }
	p := &Plan{
		Setup:      found.Setup,
		Query:      query,
		Accounts:   slices.DeleteFunc(slices.Clone(found.billed()), isClosed),
		Pools:      found.shared(),
		Meters:     found.scope(),
		Issued:     r.Issued,
		timetables: map[*price.Tariff]*price.Timetable{},
	}
	p.Reported = len(p.Accounts)
	if r.Chosen != nil { // they come first
		p.Reported = len(slices.DeleteFunc(slices.Clone(r.Chosen), isClosed))
	}
	return p
}

// AccountsAndPools returns the accounts, and then the account that stands for the cost of each pool.
func (p *Plan) AccountsAndPools() []*setup.Account { return setup.WithPoolCosts(p.Accounts, p.Pools) }

// Timetable returns the range as a tariff divides it. It is the same one for each call with that tariff.
func (p *Plan) Timetable(tariff *price.Tariff) *price.Timetable {
	if p.timetables[tariff] == nil {
		span := p.Setup.Range
		p.timetables[tariff] = tariff.Timetable(span.From, span.To, string(span.By))
	}
	return p.timetables[tariff]
}
