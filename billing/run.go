package billing

import (
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
)

// run is one making of a report.
type run struct {
	*Job
	history  History
	query    Query
	site     *allocate.Site
	counters map[counterKey]*counter
	// quarters is nil until a demand price needs it.
	quarters *allocate.Grid
	// lateEnergy is the imported energy that each account is billed for an earlier time.
	lateEnergy map[*account]decimal.Decimal
	// advice are the warnings about single counters.
	advice []string
}

// Run makes the report. An account without data is no error: its statement says so.
func (j *Job) Run(ctx context.Context, history History) (*Report, error) {
	r := &run{Job: j, history: history, query: j.Query(), counters: map[counterKey]*counter{}, lateEnergy: map[*account]decimal.Decimal{}}
	if len(j.accounts) == 0 {
		found := *j
		found.accounts = j.accountsOf(history.Series())
		r.Job = &found
	}
	r.site = allocate.NewSite(j.span.From.UnixNano(), j.span.To.UnixNano(), j.parents(), r.claims())
	accounts, pools := slices.DeleteFunc(slices.Clone(r.billed()), func(a *account) bool { return !r.isOpen(a) }), r.shared()
	for _, a := range withCosts(accounts, pools) {
		r.reserve(a)
	}
	report := &Report{Timezone: j.zone.String(), Currency: j.config.Currency, Decimals: j.decimals, Range: j.span, Statements: make([]Statement, len(accounts))}
	statements := map[*account]*Statement{}
	for i, a := range accounts {
		var err error
		if report.Statements[i], err = r.statement(ctx, a); err != nil {
			return nil, fmt.Errorf("account %q: %w", a.Name, err)
		}
		statements[a] = &report.Statements[i]
	}
	for _, p := range pools {
		s, err := r.costOf(ctx, p)
		if err != nil {
			return nil, fmt.Errorf("pool %q: %w", p.Name, err)
		}
		report.Pools = append(report.Pools, s)
	}
	if err := r.balance(ctx, report); err != nil {
		return nil, err
	}
	for i, p := range pools {
		if err := r.share(p, &report.Pools[i], statements); err != nil {
			return nil, err
		}
	}
	if j.chosen != nil { // they come first
		report.Statements = report.Statements[:len(slices.DeleteFunc(slices.Clone(j.chosen), func(a *account) bool { return !r.isOpen(a) }))]
	}
	for _, s := range allStatements(report) {
		s.Notes = notesOf(s.Findings)
	}
	if err := r.warn(report); err != nil {
		return nil, err
	}
	return report, nil
}

// claims returns what every account and pool takes of its meters, whether or not it gets a statement.
func (r *run) claims() (claims []allocate.Claim) {
	paid := slices.DeleteFunc(slices.Clone(r.pools), func(p *pool) bool { return len(r.payers(p)) == 0 })
	for _, a := range withCosts(r.accounts, paid) {
		from, to := r.tenancy(a)
		for _, s := range a.supplies {
			claims = append(claims, allocate.Claim{Account: a.Name, Field: s.Field, From: from.UnixNano(), To: to.UnixNano(), Terms: s.Terms, Priced: s.Priced()})
		}
	}
	return claims
}

// allStatements returns the statements of the accounts, and then those of the pools.
func allStatements(r *Report) (all []*Statement) {
	for _, list := range [][]Statement{r.Statements, r.Pools} {
		for i := range list {
			all = append(all, &list[i])
		}
	}
	return all
}
