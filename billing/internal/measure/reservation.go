package measure

import (
	"context"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/distinct"
	"github.com/wattline/wattline/billing/internal/late"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/setup"
)

// counterKey identifies one validation of a counter.
type counterKey struct {
	history.Series
	// maxPerHour is the fastest possible rise. It is a part of the key because each account sets its
	// own for a pulse counter, and the result of validation depends on it.
	maxPerHour float64
}

// counterKeyOf returns the key of the counter that a supply takes from one of its meters. The
// limit of the rise is that of the meter for electricity, and that of the supply for pulses.
func (r *Reader) counterKeyOf(supply *setup.Supply, meter, field string) counterKey {
	series := history.Series{Meter: meter, Field: field}
	if supply.IsElectricity() {
		return counterKey{Series: series, maxPerHour: r.setup.MaxPerHour(meter)}
	}
	return counterKey{Series: series, maxPerHour: supply.MaxPerHour}
}

// counterNeeds is what the accounts of a counter will ask of its profile. A profile keeps only sums
// and no samples, so all of this must be known before the counter is read. The zero value stands
// for a counter that no account takes.
type counterNeeds struct {
	// timetables and grids are the divisions of time by which the usage is summed.
	timetables []*price.Timetable
	grids      []*allocate.Grid
	// closings are the readings at which the issued bills of those accounts end.
	closings []*late.Closing
}

// isBilled reports whether some account or pool takes the counter. Each that does has added the
// timetable of its tariff.
func (n *counterNeeds) isBilled() bool {
	return len(n.timetables) > 0
}

// reservation keeps a counter's profile for the supplies that take it.
type reservation struct {
	needs counterNeeds
	// takersLeft is the number of supplies that have not taken the profile yet.
	takersLeft int
	// profile is nil until the first of them takes it.
	profile *allocate.Profile
}

// reserveCounters announces that a supply will take each of its counters once, and notes what it
// needs of them.
func (r *Reader) reserveCounters(supply *setup.Supply) {
	timetable := r.plan.Timetable(supply.Tariff)

	for _, field := range supply.Fields() {
		grids := r.gridsFor(supply, field, timetable)

		for _, term := range supply.Terms {
			key := r.counterKeyOf(supply, term.Meter, field)
			reserved := r.reservations[key]
			if reserved == nil {
				reserved = &reservation{}
				r.reservations[key] = reserved
			}
			reserved.takersLeft++

			needs := &reserved.needs
			needs.timetables = distinct.Append(needs.timetables, timetable)
			needs.grids = distinct.Append(needs.grids, grids...)
			closing := r.plan.Issued.Closing(supply, key.Series)
			if closing != nil {
				needs.closings = append(needs.closings, closing)
			}
		}
	}
}

// gridsFor returns the fine divisions of time that a supply's tariff needs for a field: the quarter
// hours for a demand price, and the timetable's own grid for a price file.
func (r *Reader) gridsFor(supply *setup.Supply, field string, timetable *price.Timetable) []*allocate.Grid {
	var grids []*allocate.Grid
	if supply.Tariff.NeedsQuarters(field) {
		if r.quarters == nil {
			r.quarters = allocate.Quarters(r.setup.Range.From, r.setup.Range.To)
		}
		grids = append(grids, r.quarters)
	}
	if supply.NeedsGrid(field) {
		grids = append(grids, timetable.Grid)
	}
	return grids
}

// takeProfile returns the profile of a reserved counter. The first call for a counter reads it, and
// the last one drops the reservation, so that the profile's memory can be freed.
func (r *Reader) takeProfile(ctx context.Context, key counterKey) (*allocate.Profile, error) {
	reserved := r.reservations[key]
	reserved.takersLeft--
	if reserved.takersLeft == 0 {
		delete(r.reservations, key)
	}

	if reserved.profile == nil {
		profile, err := r.readCounter(ctx, key, &reserved.needs)
		if err != nil {
			return nil, err
		}
		reserved.profile = profile
	}
	return reserved.profile, nil
}
