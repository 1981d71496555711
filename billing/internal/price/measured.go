package price

import (
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/result"
)

// Measured is a supply together with its usage in the time of one statement.
type Measured struct {
	*Supply
	Timetable *Timetable
	// Slots holds those slots of the timetable in which the account is open. There is at least one.
	Slots []calendar.Slot
	// ByField holds the usage of each field in [Supply.Fields].
	ByField map[string]*allocate.Usage
	// Quarters is the grid of quarter hours. It is nil unless a charge is for peaks.
	Quarters *allocate.Grid
	// Late is the usage that the previous, issued bill has missed. It is nil if there is no such bill.
	Late *Late
}

// Span returns the start and the end of Slots[first:end], in Unix nanoseconds.
func (m *Measured) Span(first, end int) (from, to int64) {
	return m.Slots[first].Start.UnixNano(), m.Slots[end-1].End.UnixNano()
}

// Whole returns the start and the end of the statement, in Unix nanoseconds.
func (m *Measured) Whole() (from, to int64) {
	return m.Span(0, len(m.Slots))
}

// MainUsage returns the usage of the supply's own field.
func (m *Measured) MainUsage() *allocate.Usage {
	return m.ByField[m.Field]
}

// BandsInUse returns the bands that hold in any slot, in the tariff's order. The other hours come last.
func (m *Measured) BandsInUse() []int {
	const otherHours = 0 // This number stands for the hours outside every band.
	isInUse := func(band int) bool {
		return slices.ContainsFunc(m.Slots, func(slot calendar.Slot) bool { return slot.Band == band })
	}

	var bands []int
	for band := 1; band <= len(m.Tariff.BandNames); band++ {
		if isInUse(band) {
			bands = append(bands, band)
		}
	}
	if isInUse(otherHours) {
		bands = append(bands, otherHours)
	}
	return bands
}

// Total returns the usage of a field in the whole statement.
//
// Only the supply's own field and its tariff registers can have the quality NoData, which prevents a
// bill. Some models count no exported or reactive energy, and then only that charge's line is left out.
func (m *Measured) Total(field string) (decimal.Decimal, result.Quality) {
	quantity, quality := m.ByField[field].Sum(m.Whole())

	// The name of a tariff register starts with the name of its total.
	isEssential := strings.HasPrefix(field, m.Field)
	if !isEssential {
		quality.NoData = false
	}
	return quantity, quality
}

// hasData reports whether every meter has the readings without which there can be no bill.
func (m *Measured) hasData() bool {
	// Total reports NoData only for a field that a bill cannot do without, and does so if any one
	// meter lacks that field.
	for field := range m.ByField {
		if _, quality := m.Total(field); quality.NoData {
			return false
		}
	}
	return true
}

// allSlots returns the run of all slots of the statement.
func (m *Measured) allSlots() calendar.Run {
	return calendar.Run{First: 0, End: len(m.Slots)}
}

// slotsOfMonth returns the slots that lie in the same month as a day.
func (m *Measured) slotsOfMonth(day calendar.Date) calendar.Run {
	return calendar.Run{First: m.firstSlotFrom(day.FirstOfMonth()), End: m.firstSlotFrom(day.NextMonth())}
}

// firstSlotFrom returns the index of the first slot on or after a day, or the number of slots if there is none.
func (m *Measured) firstSlotFrom(day calendar.Date) int {
	return sort.Search(len(m.Slots), func(i int) bool {
		return !m.Slots[i].Day.Before(day)
	})
}

// timesOf returns the start and the end of a run of slots.
func (m *Measured) timesOf(run calendar.Run) (start, end time.Time) {
	return m.Slots[run.First].Start, m.Slots[run.End-1].End
}

// daysIn returns how many days start in a run of slots.
func (m *Measured) daysIn(run calendar.Run) int {
	return calendar.CountDays(m.Slots[run.First:run.End])
}

// spansWhere returns the times of the slots in a run that match. Adjacent slots make one span.
func (m *Measured) spansWhere(run calendar.Run, matches func(*calendar.Slot) bool) []allocate.Span {
	var spans []allocate.Span
	for i := run.First; i < run.End; i++ {
		if !matches(&m.Slots[i]) {
			continue
		}

		from, to := m.Span(i, i+1)
		last := len(spans) - 1
		if last >= 0 && spans[last].To == from {
			spans[last].To = to
		} else {
			spans = append(spans, allocate.Span{From: from, To: to})
		}
	}
	return spans
}

// spansInBandsOf returns the times of the slots in a run that lie in the bands of a charge.
func (m *Measured) spansInBandsOf(charge *Charge, run calendar.Run) []allocate.Span {
	return m.spansWhere(run, func(slot *calendar.Slot) bool {
		return charge.holdsInBand(slot.Band)
	})
}

// localTime turns Unix nanoseconds into a time in the statement's zone, which all its slots are in.
func (m *Measured) localTime(unixNano int64) time.Time {
	return time.Unix(0, unixNano).In(m.Slots[0].Start.Location())
}
