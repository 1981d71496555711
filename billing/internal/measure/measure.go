// Package measure reads and validates the counters, and measures what each account has used.
//
// A counter is validated once, when its first account asks for it, and is released when its last
// account has taken it. Start reading at [Reader.MeasureAccount].
package measure

import (
	"context"
	"time"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/query"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
)

// Reader reads the counters of one run.
type Reader struct {
	plan     *query.Plan
	setup    *setup.Setup
	history  history.History
	site     *allocate.Site
	counters map[counterKey]*counter
	// quarters is nil until a demand price needs it.
	quarters *allocate.Grid
	// advice are the warnings about single counters.
	advice []string
}

// Usage is what one account has used.
type Usage struct {
	// Start and End are the part of the range in which the account was open.
	Start, End time.Time
	// Supplies are in the order of the account's.
	Supplies []*Supply
}

// Supply is the usage of one supply, with the readings that it rests on.
type Supply struct {
	Measured *price.Measured
	Readings []result.Reading
	// Findings are by counter, and then in order of time.
	Findings []result.Finding
}

// Measured returns the usage of each supply, for pricing.
func (u *Usage) Measured() (all []*price.Measured) {
	for _, supply := range u.Supplies {
		all = append(all, supply.Measured)
	}
	return all
}

// NewReader returns a reader for the accounts and pools of a plan. It reads no sample yet.
func NewReader(plan *query.Plan, samples history.History) *Reader {
	r := &Reader{plan: plan, setup: plan.Setup, history: samples, counters: map[counterKey]*counter{}}
	span := plan.Setup.Range
	r.site = allocate.NewSite(span.From.UnixNano(), span.To.UnixNano(), plan.Setup.Parents(), r.claims())
	for _, account := range plan.AccountsAndPools() {
		r.reserve(account)
	}
	return r
}

// MeasureAccount returns the usage of one of the plan's accounts or pools. Call it once for each.
func (r *Reader) MeasureAccount(ctx context.Context, account *setup.Account) (*Usage, error) {
	usage := &Usage{}
	usage.Start, usage.End = r.setup.Tenancy(account)
	for _, supply := range account.Supplies {
		measured, err := r.measureSupply(ctx, supply, usage.Start, usage.End)
		if err != nil {
			return nil, err
		}
		usage.Supplies = append(usage.Supplies, measured)
	}
	return usage, nil
}

// measureSupply takes a supply's counters, with their readings and findings.
func (r *Reader) measureSupply(ctx context.Context, s *setup.Supply, start, end time.Time) (*Supply, error) {
	timetable := r.plan.Timetable(s.Tariff)
	slots := calendar.Between(timetable.Slots, start, end)
	m := &price.Measured{Supply: &s.Supply, Timetable: timetable, Slots: slots, ByField: map[string]*allocate.Usage{}, Quarters: r.quarters}
	m.Late = r.plan.Issued.NewUsage(s)
	supply := &Supply{Measured: m}
	for _, field := range s.Fields() {
		u := &allocate.Usage{Terms: s.Terms}
		m.ByField[field] = u
		for _, t := range s.Terms {
			p, err := r.take(ctx, r.keyOf(s, t.Meter, field))
			if err != nil {
				return nil, err
			}
			u.Profiles = append(u.Profiles, p)
			x := excerpt{setup: r.setup, profile: p, from: start.UnixNano(), to: end.UnixNano()}
			x.blank = result.Reading{Series: history.Series{Meter: t.Meter, Field: field}, Percent: t.Percent}
			x.blank.Description, x.blank.Unit = s.Describe(field)
			var findings []result.Finding
			if closing := r.plan.Issued.Closing(s, x.blank.Series); closing != nil {
				opening := closing.Reopen(p, allocate.Span{From: x.from, To: x.to}, x.finding("", x.from, x.to), m.Late)
				x.from, x.correction, findings = opening.At, opening.Correction, opening.Findings
			}
			x.addTo(supply, slots, findings)
		}
	}
	return supply, nil
}
