package price

import (
	"slices"
	"time"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/result"
)

// Tariff is a checked tariff.
type Tariff struct {
	Name string
	calendar.Bands
	BandNames []string
	// Charges are in order of rank.
	Charges []*Charge
}

// Add appends a charge, whose rank must not be below any before it.
func (p *Tariff) Add(c *Charge) {
	for _, earlier := range p.Charges {
		if c.Per != Percent && c.Per != Minimum {
			break
		}
		if c.takes(earlier) || slices.ContainsFunc(earlier.takenBy, c.takes) {
			earlier.takenBy = append(earlier.takenBy, c)
		}
	}
	p.Charges = append(p.Charges, c)
}

// BandName is empty for the hours of a tariff without bands.
func (p *Tariff) BandName(band int) string {
	switch {
	case band > 0:
		return p.BandNames[band-1]
	case len(p.BandNames) > 0:
		return result.OtherHours
	}
	return ""
}

// Registers returns, in order, the tariff registers of active energy that take the place of its total.
// One that only adds to a price for all hours does not.
func (p *Tariff) Registers() (numbers []int) {
	total := false
	for _, c := range p.Charges {
		if c.Per == KWh {
			numbers, total = append(numbers, c.Registers...), total || c.Registers == nil
		}
	}
	slices.Sort(numbers)
	if numbers = slices.Compact(numbers); total && len(numbers) < 2 {
		return nil
	}
	return numbers
}

// NeedsQuarters reports whether a field must be known for each quarter hour.
func (p *Tariff) NeedsQuarters(field string) bool {
	return slices.ContainsFunc(p.Charges, func(c *Charge) bool {
		return c.Per.IsPeak() && field == allocate.ImportField || c.Per == KVA && field == allocate.ReactiveField
	})
}

// Timetable is a tariff over some time. All accounts of that time share it.
type Timetable struct {
	*Tariff
	Slots []calendar.Slot
	// Grid cuts the slots at the rows of the price files. prices has one for each of its intervals.
	Grid   *allocate.Grid
	prices map[*File][]int64
}

// Timetable divides a time on the clock of its start, into periods of the named length.
func (p *Tariff) Timetable(from, to time.Time, by string) *Timetable {
	t := &Timetable{Tariff: p, Slots: p.Divide(from, to, by, from.Location()), prices: map[*File][]int64{}}
	cuts := calendar.Edges(t.Slots)
	for _, c := range p.Charges {
		if c.File != nil {
			cuts, t.prices[c.File] = append(cuts, c.File.Cuts(from.UnixNano(), to.UnixNano())...), nil
		}
	}
	slices.Sort(cuts)
	t.Grid = &allocate.Grid{Cuts: slices.Compact(cuts)}
	for file := range t.prices {
		for _, at := range t.Grid.Cuts {
			t.prices[file] = append(t.prices[file], file.At(at))
		}
	}
	return t
}
