// Package calendar divides time by the local clock: into days, periods and the bands of a tariff.
package calendar

import "time"

// Date is a day of the local calendar. The zero value is no date.
type Date struct {
	Year  int
	Month time.Month
	Day   int
}

// DateOf returns the day that the clock shows at t, in the location of t.
func DateOf(t time.Time) Date {
	year, month, day := t.Date()
	return Date{Year: year, Month: month, Day: day}
}

// IsZero reports whether d is no date.
func (d Date) IsZero() bool {
	return d == Date{}
}

// Start returns the first moment of the day in a zone, even if the clock skips or repeats midnight.
func (d Date) Start(zone *time.Location) time.Time {
	// For a midnight that is skipped or repeated, time.Date may choose either side of the change.
	// So the search starts before any such change, and walks forward. The steps cannot miss the
	// start, because every zone is a whole number of quarter hours from UTC.
	const longestClockChange = 3 * time.Hour
	const step = 15 * time.Minute

	day := DateOf(d.Noon()) // This turns a date such as 32 January into 1 February.
	midnight := time.Date(d.Year, d.Month, d.Day, 0, 0, 0, 0, zone)
	start := midnight.Add(-longestClockChange)
	for DateOf(start).Before(day) {
		start = start.Add(step)
	}
	return start
}

// Noon returns 12:00 UTC on the day. It is for arithmetic on dates, which no change of clocks must disturb.
func (d Date) Noon() time.Time {
	return time.Date(d.Year, d.Month, d.Day, 12, 0, 0, 0, time.UTC)
}

// Before reports whether d is an earlier day than other.
func (d Date) Before(other Date) bool {
	if d.Year != other.Year {
		return d.Year < other.Year
	}
	if d.Month != other.Month {
		return d.Month < other.Month
	}
	return d.Day < other.Day
}

// AddDays returns the date that lies the given number of days after d.
func (d Date) AddDays(days int) Date {
	return DateOf(d.Noon().AddDate(0, 0, days))
}

// DaysTo returns how many days other lies after d.
func (d Date) DaysTo(other Date) int {
	const secondsPerDay = 24 * 60 * 60
	seconds := other.Noon().Unix() - d.Noon().Unix()
	return int(seconds / secondsPerDay)
}

// FirstOfMonth returns the first day of the month of d.
func (d Date) FirstOfMonth() Date {
	return Date{Year: d.Year, Month: d.Month, Day: 1}
}

// NextMonth returns the first day of the month that follows the month of d.
func (d Date) NextMonth() Date {
	return DateOf(d.FirstOfMonth().Noon().AddDate(0, 1, 0))
}

// DaysInMonth returns the length of the month of d.
func (d Date) DaysInMonth() int {
	lastDay := d.NextMonth().AddDays(-1)
	return lastDay.Day
}

// Months is a set of months of the year, with bit 1 for January and bit 12 for December.
// The empty set stands for all months.
type Months uint16

// With returns the set with a month added.
func (m Months) With(month time.Month) Months {
	return m | 1<<month
}

// Has reports whether the set holds a month, or is empty.
func (m Months) Has(month time.Month) bool {
	return m == 0 || m&(1<<month) != 0
}
