package measure

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/setup"
)

// Site is what the meters show as a whole, for the landlord's part of the report.
type Site struct {
	// Meters has the imported energy of every meter of the plan.
	Meters *allocate.Site
	// Warnings are about single counters.
	Warnings []string
}

// newSite returns a site that knows which meter feeds which, and what each account and pool takes
// of its meters, whether or not it gets a statement in this run. No energy is recorded in it yet.
func newSite(checked *setup.Setup) *allocate.Site {
	// The energy of a pool that no account pays is billed to nobody, so such a pool claims nothing.
	var paidPools []*setup.Pool
	for _, pool := range checked.Pools {
		if len(checked.Payers(pool)) > 0 {
			paidPools = append(paidPools, pool)
		}
	}

	var claims []allocate.Claim
	for _, account := range setup.WithPoolCosts(checked.Accounts, paidPools) {
		from, to := checked.Tenancy(account)
		for _, supply := range account.Supplies {
			claims = append(claims, allocate.Claim{
				Account: account.Name,
				Field:   supply.Field,
				From:    from.UnixNano(),
				To:      to.UnixNano(),
				Terms:   supply.Terms,
				Priced:  supply.IsPriced(),
			})
		}
	}

	span := checked.Range
	return allocate.NewSite(span.From.UnixNano(), span.To.UnixNano(), checked.Parents(), claims)
}

// MeasureSite reads the imported energy of the plan's meters that no account has taken, and returns
// the site with all meters. Call it after the last [Reader.MeasureAccount].
func (r *Reader) MeasureSite(ctx context.Context) (*Site, error) {
	meters := slices.Sorted(maps.Keys(r.plan.Meters))
	for _, meter := range meters {
		if r.site.IsRecorded(meter) || r.site.HasOnlyPulseCounters(meter) {
			continue
		}

		key := counterKey{
			Series:     history.Series{Meter: meter, Field: allocate.ImportField},
			maxPerHour: r.setup.MaxPerHour(meter),
		}
		// Reading the counter records it in the site, and nothing else needs its profile.
		_, err := r.readCounter(ctx, key, &counterNeeds{})
		if err != nil {
			return nil, err
		}
	}
	return &Site{Meters: r.site, Warnings: r.warnings}, nil
}

// UnknownMeters returns the meters that are logged in the range but that the config does not know,
// in order of name. It looks only at the fields that are listed in [history.Query.Census].
func (r *Reader) UnknownMeters() ([]string, error) {
	logged := r.history.Series()
	slices.SortFunc(logged, history.Series.Compare)

	var unknown []string
	isListed := map[string]bool{}
	for _, series := range logged {
		isKnown := r.plan.Meters[series.Meter] || r.setup.IsAlias(series.Meter)
		isInCensus := slices.Contains(r.plan.Query.Census, series.Field)
		if isKnown || !isInCensus || isListed[series.Meter] {
			continue
		}

		isLogged, err := r.isLoggedInRange(series)
		if err != nil {
			return nil, fmt.Errorf("meter %q: %w", series.Meter, err)
		}
		if isLogged {
			isListed[series.Meter] = true
			unknown = append(unknown, series.Meter)
		}
	}
	return unknown, nil
}

// isLoggedInRange reports whether a series has a sample in the range of the query, or at its end.
func (r *Reader) isLoggedInRange(series history.Series) (bool, error) {
	for sample, err := range r.history.Samples(series) {
		if err != nil {
			return false, err
		}

		// The samples are in order, so the first one that is not too early decides.
		if !sample.Time.Before(r.plan.Query.From) {
			return !sample.Time.After(r.plan.Query.To), nil
		}
	}
	return false, nil
}
