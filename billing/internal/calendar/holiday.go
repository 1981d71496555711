package calendar

import "time"

// Holiday is a day on which the bands of its weekday do not hold.
type Holiday struct {
	date   Date // with no year, it holds in every year; with no month, it follows Easter
	offset int
}

// HolidayOn returns the holiday on a date. If the date's year is 0, it falls on that day in every year.
func HolidayOn(date Date) Holiday { return Holiday{date: date} }

// EasterHoliday returns the holiday that falls offset days after Western Easter Sunday.
func EasterHoliday(offset int) Holiday { return Holiday{offset: offset} }

// FallsOn reports whether the holiday is on that day.
func (h Holiday) FallsOn(on Date) bool {
	switch {
	case h.date.Month == 0:
		return easter(on.Year).AddDays(h.offset) == on
	case h.date.Year == 0:
		on.Year = 0
	}
	return h.date == on
}

// easter is the Sunday after the Paschal full moon of the Gregorian calendar.
func easter(year int) Date {
	golden, century := year%19, year/100
	moon := (century - century/4 - (8*century+13)/25 + 19*golden + 15) % 30
	if moon == 29 || moon == 28 && golden > 10 {
		moon--
	}
	fullMoon := Date{year, time.March, 21}.AddDays(moon)
	return fullMoon.AddDays(7 - int(fullMoon.Noon().Weekday()))
}
