package measure

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/result"
)

// Site is what the meters show as a whole, for the landlord's part of the report.
type Site struct {
	// Meters has the imported energy of every meter of the plan.
	Meters *allocate.Site
	// Warnings are about single counters.
	Warnings []string
}

// MeasureSite reads the meters that no account has taken. Call it after the last [Reader.MeasureAccount].
func (r *Reader) MeasureSite(ctx context.Context) (*Site, error) {
	for _, meter := range slices.Sorted(maps.Keys(r.plan.Meters)) {
		if !r.site.IsRecorded(meter) && !r.site.HasOnlyPulseCounters(meter) {
			if _, err := r.validate(ctx, counterKey{history.Series{Meter: meter, Field: allocate.ImportField}, r.setup.MaxPerHour(meter)}, &counter{}); err != nil {
				return nil, err
			}
		}
	}
	return &Site{Meters: r.site, Warnings: r.advice}, nil
}

// advise notes what only the landlord can tell from a fault: a counter that stands still, and a declaration that much of the log contradicts.
func (r *Reader) advise(series history.Series, p *allocate.Profile, billed bool) {
	name := fmt.Sprintf("meter %q", series.Meter)
	if series.Field != allocate.ImportField {
		name = series.Field + " of " + name
	} else if p.Between(r.setup.Range.From.UnixNano(), r.setup.Range.To.UnixNano()).Covered == 0 {
		r.advice = append(r.advice, name+" has no data in this range")
	}
	for _, f := range p.Findings {
		switch from, to := calendar.FormatMinute(r.setup.TimeOf(f.Start.UnixNano())), calendar.FormatMinute(r.setup.TimeOf(min(f.End.UnixNano(), r.setup.Range.To.UnixNano()))); {
		case f.Kind == result.StandstillFinding && billed:
			r.advice = append(r.advice, fmt.Sprintf("%s stands still from %s to %s; check that nothing was used then", name, from, to))
		case f.Kind == result.OutrankedFinding && f.End.Sub(f.Start) > 24*time.Hour:
			r.advice = append(r.advice, fmt.Sprintf("a declared reading of %s contradicts those logged from %s to %s; check it", name, from, to))
		}
	}
}

// UnknownMeters returns, in order, the meters that are logged in the range but that the config does not know.
func (r *Reader) UnknownMeters() (unknown []string, _ error) {
	all, strangers := r.history.Series(), map[string]bool{}
	slices.SortFunc(all, history.Series.Compare)
	for _, series := range all {
		if r.plan.Meters[series.Meter] || r.setup.IsAlias(series.Meter) || strangers[series.Meter] || !slices.Contains(r.plan.Query.Census, series.Field) {
			continue
		}
		for s, err := range r.history.Samples(series) {
			if err != nil {
				return nil, fmt.Errorf("meter %q: %w", series.Meter, err)
			}
			if !s.Time.Before(r.plan.Query.From) {
				strangers[series.Meter] = !s.Time.After(r.plan.Query.To)
				break
			}
		}
		if strangers[series.Meter] {
			unknown = append(unknown, series.Meter)
		}
	}
	return unknown, nil
}
