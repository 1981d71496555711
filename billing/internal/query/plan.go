package query

import (
	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/late"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/setup"
)

// Plan is the work of one run of a job. The later steps take all that they need to know from it.
type Plan struct {
	// Setup is the checked config. If the config has no accounts, it has an account for each meter.
	Setup *setup.Setup
	// Query says which samples count. A source may have returned more.
	Query history.Query
	// Accounts are the accounts that get a statement. All of them are open in the range.
	Accounts []*setup.Account
	// Reported is how many of the Accounts, from the first, are in the report. The others are
	// billed only because a pool is divided by their usage.
	Reported int
	// Pools are the pools whose cost is needed.
	Pools []*setup.Pool
	// Meters is the set of the meters that are read.
	Meters map[string]bool
	// Issued holds the issued bills that the new bills follow.
	Issued late.Bills

	// timetables holds the results of [Plan.Timetable].
	timetables map[*price.Tariff]*price.Timetable
}

// Plan returns the work of one run. If the config has no accounts, the samples say which meters
// there are. The request itself is not changed, so that a job can run again on other samples.
func (r *Request) Plan(samples history.History) *Plan {
	resolved := *r
	if !r.hasAccounts() {
		resolved.Setup = r.Setup.WithMeterAccounts(samples.Series())
	}

	accounts := openAccounts(resolved.Setup, resolved.neededAccounts())
	reported := accounts
	if r.isNarrowed() {
		// The needed accounts start with the chosen ones, so the plan only has to count those.
		reported = openAccounts(resolved.Setup, r.Chosen)
	}

	// The query is that of the original request, since the samples were fetched with it.
	return &Plan{
		Setup:      resolved.Setup,
		Query:      r.Query(),
		Accounts:   accounts,
		Reported:   len(reported),
		Pools:      resolved.neededPools(),
		Meters:     resolved.neededMeters(),
		Issued:     r.Issued,
		timetables: map[*price.Tariff]*price.Timetable{},
	}
}

// openAccounts returns those of the accounts that are open in the range, in their order.
func openAccounts(checked *setup.Setup, accounts []*setup.Account) []*setup.Account {
	var open []*setup.Account
	for _, account := range accounts {
		if checked.IsOpen(account) {
			open = append(open, account)
		}
	}
	return open
}

// AccountsAndPools returns the accounts, and then the account that stands for the cost of each pool.
func (p *Plan) AccountsAndPools() []*setup.Account {
	return setup.WithPoolCosts(p.Accounts, p.Pools)
}

// Timetable returns the range as a tariff divides it into days, periods and bands. It is worked out
// once for each tariff, so all accounts of a tariff get the same pointer.
func (p *Plan) Timetable(tariff *price.Tariff) *price.Timetable {
	if p.timetables[tariff] == nil {
		span := p.Setup.Range
		p.timetables[tariff] = tariff.Timetable(span.From, span.To, string(span.By))
	}
	return p.timetables[tariff]
}
