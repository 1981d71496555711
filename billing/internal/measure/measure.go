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
	plan    *query.Plan
	setup   *setup.Setup
	history history.History

	// reservations has an entry for each counter that some account has yet to take.
	reservations map[counterKey]*reservation
	// quarters is the grid of the range's quarter hours. It is nil unless a demand price needs it.
	quarters *allocate.Grid

	// site records the imported energy of each meter that has been read.
	site *allocate.Site
	// warnings are for the landlord, about the counters that have been read.
	warnings []string
}

// Usage is what one account has used.
type Usage struct {
	// Start and End are the part of the range in which the account was open.
	Start, End time.Time
	// Supplies has an entry for each supply of the account, in the same order.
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
func (u *Usage) Measured() []*price.Measured {
	var all []*price.Measured
	for _, supply := range u.Supplies {
		all = append(all, supply.Measured)
	}
	return all
}

// NewReader returns a reader for the accounts and pools of a plan. It reads no sample yet.
func NewReader(plan *query.Plan, samples history.History) *Reader {
	r := &Reader{
		plan:         plan,
		setup:        plan.Setup,
		history:      samples,
		reservations: map[counterKey]*reservation{},
		site:         newSite(plan.Setup),
	}
	for _, account := range plan.AccountsAndPools() {
		for _, supply := range account.Supplies {
			r.reserveCounters(supply)
		}
	}
	return r
}

// MeasureAccount returns the usage of one of the plan's accounts or pools. Call it once for each.
func (r *Reader) MeasureAccount(ctx context.Context, account *setup.Account) (*Usage, error) {
	start, end := r.setup.Tenancy(account)
	usage := &Usage{Start: start, End: end}

	for _, supply := range account.Supplies {
		measured, err := r.measureSupply(ctx, supply, start, end)
		if err != nil {
			return nil, err
		}
		usage.Supplies = append(usage.Supplies, measured)
	}
	return usage, nil
}

// measureSupply takes the counters of a supply: each field that its tariff needs, of each of its
// meters. It returns their usage, readings and findings from start to end.
func (r *Reader) measureSupply(ctx context.Context, supply *setup.Supply, start, end time.Time) (*Supply, error) {
	timetable := r.plan.Timetable(supply.Tariff)
	measured := &price.Measured{
		Supply:    &supply.Supply,
		Timetable: timetable,
		Slots:     calendar.Between(timetable.Slots, start, end),
		ByField:   map[string]*allocate.Usage{},
		Quarters:  r.quarters,
		Late:      r.plan.Issued.NewUsage(supply),
	}
	usage := &Supply{Measured: measured}
	span := allocate.Span{From: start.UnixNano(), To: end.UnixNano()}

	for _, field := range supply.Fields() {
		fieldUsage := &allocate.Usage{Terms: supply.Terms}
		measured.ByField[field] = fieldUsage

		for _, term := range supply.Terms {
			key := r.counterKeyOf(supply, term.Meter, field)
			profile, err := r.takeProfile(ctx, key)
			if err != nil {
				return nil, err
			}
			fieldUsage.Profiles = append(fieldUsage.Profiles, profile)

			window := r.newCounterWindow(supply, term, field, profile, span)
			closing := r.plan.Issued.Closing(supply, key.Series)
			if closing != nil {
				window.openAtIssuedClosing(closing, measured.Late)
			}

			readings := window.readings()
			findings := window.findings(readings, measured.Slots)
			usage.Readings = append(usage.Readings, readings...)
			usage.Findings = append(usage.Findings, findings...)
		}
	}
	return usage, nil
}
