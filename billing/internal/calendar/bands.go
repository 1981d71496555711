package calendar

// MinutesInDay are those of the clock, also on a day that has more or fewer.
const MinutesInDay = 24 * 60

// DayNames are in the order of [time.Weekday].
var DayNames = [...]string{"sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "holiday"}

// HolidayKind is the kind of day that follows the seven of the week.
const HolidayKind = len(DayNames) - 1

// Week holds the band of each minute, counted from 1, with 0 for none.
type Week struct {
	// own is by the kind of day. overnight is by the kind of the day before, on which the band began.
	own, overnight [len(DayNames)][MinutesInDay]uint8
}

// Assign gives a band a minute, which may lie in the next day. It returns the band that had it, and the day.
// Around a holiday there is no conflict.
func (w *Week) Assign(day int, minute int, band uint8) (other uint8, on int) {
	const weekdays = 7
	cell, rival, on := &w.own[day][minute%MinutesInDay], &w.overnight[(day+weekdays-1)%weekdays], day
	if minute >= MinutesInDay {
		cell, rival = &w.overnight[day][minute%MinutesInDay], &w.own[(day+1)%weekdays]
		if day != HolidayKind {
			on = (day + 1) % weekdays
		}
	}
	if other = *cell; other == 0 && day != HolidayKind {
		other = rival[minute%MinutesInDay]
	}
	*cell = band
	return other, on
}
