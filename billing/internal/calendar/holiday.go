package calendar

import "time"

// Holiday is a day on which the bands of its weekday do not hold. It is a single date, the same date
// in every year, or a day that moves with Easter.
type Holiday struct {
	// date is zero if the holiday moves with Easter. If the holiday is on the same date in every
	// year, date has a month and a day, and its year is 0.
	date            Date
	daysAfterEaster int
}

// HolidayOn returns the holiday on a date. If the date's year is 0, it falls on that day in every year.
func HolidayOn(date Date) Holiday {
	return Holiday{date: date}
}

// EasterHoliday returns the holiday that falls the given number of days after Western Easter Sunday.
func EasterHoliday(daysAfter int) Holiday {
	return Holiday{daysAfterEaster: daysAfter}
}

// FallsOn reports whether the holiday is on the given day.
func (h Holiday) FallsOn(day Date) bool {
	movesWithEaster := h.date.IsZero()
	comesEveryYear := h.date.Year == 0

	switch {
	case movesWithEaster:
		return day == easterSunday(day.Year).AddDays(h.daysAfterEaster)
	case comesEveryYear:
		return day.Month == h.date.Month && day.Day == h.date.Day
	default:
		return day == h.date
	}
}

// easterSunday returns Western Easter: the Sunday after the Paschal full moon of the Gregorian calendar.
// The numbers are those of Gauss's Easter formula.
func easterSunday(year int) Date {
	// The phases of the moon repeat every 19 years. Two corrections for each century allow for the
	// leap days that the calendar leaves out, and for the drift of that cycle against the real moon.
	yearInCycle := year % 19
	century := year / 100
	solarCorrection := century - century/4
	lunarCorrection := (8*century + 13) / 25
	daysAfterEquinox := (19*yearInCycle + 15 + solarCorrection - lunarCorrection) % 30

	// The Paschal full moon is never after 18 April, and never on the same date twice in one cycle.
	isTooLate := daysAfterEquinox == 29
	wouldRepeat := daysAfterEquinox == 28 && yearInCycle > 10
	if isTooLate || wouldRepeat {
		daysAfterEquinox--
	}

	equinox := Date{Year: year, Month: time.March, Day: 21}
	fullMoon := equinox.AddDays(daysAfterEquinox)
	daysToNextSunday := daysInWeek - int(fullMoon.Noon().Weekday()) // From a Sunday, this is a whole week.
	return fullMoon.AddDays(daysToNextSunday)
}
