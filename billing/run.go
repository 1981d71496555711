package billing

import (
	"context"
	"fmt"
	"slices"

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
	// advice are the warnings about single counters.
	advice []string
}

// Run makes the report. An account without data is no error: its statement says so.
func (j *Job) Run(ctx context.Context, history History) (*Report, error) {
	r := &run{Job: j, history: history, query: j.Query(), counters: map[counterKey]*counter{}}
	if len(j.accounts) == 0 {
		found := *j
		found.accounts = j.accountsOf(history.Series())
		r.Job = &found
	}
	r.site = allocate.NewSite(j.span.From.UnixNano(), j.span.To.UnixNano(), j.parents(), r.claims())
	accounts := slices.DeleteFunc(slices.Clone(r.billed()), func(a *account) bool { return !r.isOpen(a) })
	for _, a := range accounts {
		r.reserve(a)
	}
	report := &Report{Timezone: j.zone.String(), Currency: j.config.Currency, Decimals: j.decimals, Range: j.span}
	for _, a := range accounts {
		s, err := r.statement(ctx, a)
		if err != nil {
			return nil, fmt.Errorf("account %q: %w", a.Name, err)
		}
		report.Statements = append(report.Statements, s)
	}
	if err := r.landlordsPart(ctx, report); err != nil {
		return nil, err
	}
	for i := range report.Statements {
		report.Statements[i].Notes = notesOf(report.Statements[i].Findings)
	}
	return report, nil
}

// claims returns what every account takes of its meters, whether or not it gets a statement.
func (r *run) claims() (claims []allocate.Claim) {
	for _, a := range r.accounts {
		from, to := r.tenancy(a)
		for _, s := range a.supplies {
			claims = append(claims, allocate.Claim{Account: a.Name, Field: s.Field, From: from.UnixNano(), To: to.UnixNano(), Terms: s.Terms, Priced: s.Priced()})
		}
	}
	return claims
}
