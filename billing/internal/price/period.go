package price

import "github.com/wattline/wattline/billing/internal/calendar"

// chargePeriod is a time within one month in which a charge holds, and in which the taxes on it stay the same.
type chargePeriod struct {
	charge *Charge
	slots  calendar.Run
	// firstDay is the day of the first slot.
	firstDay calendar.Date
	// days counts the days that start in the period.
	days int
}

// periodsOf returns the periods of the statement in which a charge holds, in order of time.
func (m *Measured) periodsOf(charge *Charge) []chargePeriod {
	var periods []chargePeriod
	first := m.firstSlotFrom(charge.From)
	for first < len(m.Slots) {
		day := m.Slots[first].Day
		if charge.hasEndedBy(day) {
			break
		}

		slots := calendar.Run{First: first, End: m.firstSlotFrom(charge.nextPeriodAfter(day))}
		if charge.holdsOn(day) {
			periods = append(periods, chargePeriod{charge: charge, slots: slots, firstDay: day, days: m.daysIn(slots)})
		}
		first = slots.End
	}
	return periods
}

// nextPeriodAfter returns the first later day on which a new month starts, the charge starts or ends,
// or the taxes on the charge change.
func (c *Charge) nextPeriodAfter(day calendar.Date) calendar.Date {
	next := day.NextMonth()
	isSooner := func(edge calendar.Date) bool {
		return day.Before(edge) && edge.Before(next)
	}

	for _, edge := range []calendar.Date{c.From, c.To} {
		if isSooner(edge) {
			next = edge
		}
	}
	for _, dependent := range c.dependents {
		for _, edge := range []calendar.Date{dependent.From, dependent.To} {
			// A tax may be followed by another at the same rate, which changes nothing.
			if isSooner(edge) && c.taxesOn(edge) != c.taxesOn(day) {
				next = edge
			}
		}
	}
	return next
}
