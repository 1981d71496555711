package price

import (
	"slices"
	"time"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/result"
)

// Tariff is a tariff whose config has been checked.
type Tariff struct {
	// Name is empty for the tariff of a supply that only shows its usage.
	Name string
	calendar.Bands
	// BandNames holds the name of band 1 at index 0, and so on.
	BandNames []string
	// Charges is in order of rank. Use [Tariff.Add] to add one.
	Charges []*Charge
}

// Add appends a charge, whose rank must not be below that of any charge before it. A percentage or a
// minimum also becomes a dependent of each earlier charge that its amount depends on.
func (t *Tariff) Add(added *Charge) {
	for _, earlier := range t.Charges {
		dependsDirectly := added.appliesTo(earlier)
		dependsThroughAnother := slices.ContainsFunc(earlier.dependents, added.appliesTo)
		if dependsDirectly || dependsThroughAnother {
			earlier.dependents = append(earlier.dependents, added)
		}
	}
	t.Charges = append(t.Charges, added)
}

// BandName returns the name of a band. Band 0 is the other hours, or has no name if the tariff has no bands.
func (t *Tariff) BandName(band int) string {
	switch {
	case band > 0:
		return t.BandNames[band-1]
	case len(t.BandNames) > 0:
		return result.OtherHours
	default:
		return ""
	}
}

// Registers returns the sorted numbers of the tariff registers whose energy is billed in place of the
// meter's total. It returns nil if no charge for kWh names a register. It also returns nil if the
// tariff prices the total and names just one register, because that charge only adds to the price.
func (t *Tariff) Registers() []int {
	var numbers []int
	pricesTotal := false
	for _, charge := range t.Charges {
		if charge.Per != KWh {
			continue
		}
		numbers = append(numbers, charge.Registers...)
		if charge.Registers == nil {
			pricesTotal = true
		}
	}
	slices.Sort(numbers)
	numbers = slices.Compact(numbers)

	namesSeveralRegisters := len(numbers) > 1
	if pricesTotal && !namesSeveralRegisters {
		return nil
	}
	return numbers
}

// NeedsQuarters reports whether a charge for peaks needs the usage of a field in each quarter hour.
func (t *Tariff) NeedsQuarters(field string) bool {
	return slices.ContainsFunc(t.Charges, func(charge *Charge) bool {
		switch field {
		case allocate.ImportField:
			return charge.Per.IsPeak()
		case allocate.ReactiveField:
			return charge.Per == KVA
		default:
			return false
		}
	})
}

// Timetable is a tariff laid out over a range of time. All accounts with that tariff and range share one.
type Timetable struct {
	*Tariff
	Slots []calendar.Slot
	// Grid is cut at the edges of the slots, and wherever a price file changes its price.
	Grid *allocate.Grid
	// filePrices holds the price of each file from each cut of the grid to the next.
	filePrices map[*File][]int64
}

// Timetable lays the tariff out over a range, on the clock of the location of from. The period is
// "hour", "day" or "month", and starts a new slot each time. Any other makes the range one period.
func (t *Tariff) Timetable(from, to time.Time, period string) *Timetable {
	slots := t.Divide(from, to, period, from.Location())
	files := t.files()

	cuts := calendar.Edges(slots)
	for _, file := range files {
		cuts = append(cuts, file.Cuts(from.UnixNano(), to.UnixNano())...)
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)

	filePrices := map[*File][]int64{}
	for _, file := range files {
		for _, cut := range cuts {
			filePrices[file] = append(filePrices[file], file.At(cut))
		}
	}
	return &Timetable{Tariff: t, Slots: slots, Grid: &allocate.Grid{Cuts: cuts}, filePrices: filePrices}
}

// daysInMonthOf returns how many days start in the timetable's range, and in the same month as a day.
func (t *Timetable) daysInMonthOf(day calendar.Date) int {
	zone := t.Slots[0].Start.Location()
	monthStart := day.FirstOfMonth().Start(zone)
	monthEnd := day.NextMonth().Start(zone)
	return calendar.CountDays(calendar.Between(t.Slots, monthStart, monthEnd))
}

// files returns each price file of the tariff once.
func (t *Tariff) files() []*File {
	var files []*File
	for _, charge := range t.Charges {
		if charge.File != nil && !slices.Contains(files, charge.File) {
			files = append(files, charge.File)
		}
	}
	return files
}
