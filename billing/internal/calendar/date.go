// Package calendar divides time by the local clock: into days, periods and the bands of a tariff.
package calendar

import (
	"cmp"
	"time"
)

// Date is a day of the local calendar. The zero value is no date.
type Date struct {
	Year  int
	Month time.Month
	Day   int
}

// DateOf returns the day on the clock of t.
func DateOf(t time.Time) Date {
	year, month, day := t.Date()
	return Date{year, month, day}
}

// Start returns the day's first moment, also where the clock skips or repeats midnight.
func (d Date) Start(zone *time.Location) time.Time {
	day := DateOf(d.Noon())
	t := time.Date(d.Year, d.Month, d.Day, 0, 0, 0, 0, zone).Add(-3 * time.Hour)
	for DateOf(t).Before(day) {
		t = t.Add(15 * time.Minute) // every zone is a whole number of them from UTC
	}
	return t
}

// Noon serves for arithmetic on the calendar.
func (d Date) Noon() time.Time { return time.Date(d.Year, d.Month, d.Day, 12, 0, 0, 0, time.UTC) }

// Before reports whether d is the earlier day.
func (d Date) Before(other Date) bool {
	return cmp.Or(d.Year-other.Year, int(d.Month-other.Month), d.Day-other.Day) < 0
}

// AddDays returns the day that many later.
func (d Date) AddDays(days int) Date { return DateOf(d.Noon().AddDate(0, 0, days)) }

// DaysTo returns how many later the other is.
func (d Date) DaysTo(other Date) int {
	return int((other.Noon().Unix() - d.Noon().Unix()) / (24 * 3600))
}

// FirstOfMonth stands for the month of d.
func (d Date) FirstOfMonth() Date { return Date{d.Year, d.Month, 1} }

// NextMonth returns its first day.
func (d Date) NextMonth() Date { return DateOf(Date{d.Year, d.Month + 1, 1}.Noon()) }

// Months is a set of those of the year. The empty one stands for all.
type Months uint16

// With adds one.
func (m Months) With(month time.Month) Months { return m | 1<<month }

// Has reports whether it holds in that month.
func (m Months) Has(month time.Month) bool { return m == 0 || m&(1<<month) != 0 }

// DaysInMonth returns the length of the month of d.
func (d Date) DaysInMonth() int { return Date{d.Year, d.Month + 1, 0}.Noon().Day() }

// MomentsShowing returns, in order, the moments at which a zone's clock shows what that of wall does: none if it skips that time, and two if it repeats it.
func MomentsShowing(wall time.Time, zone *time.Location) (moments []time.Time) {
	_, own := wall.Zone()
	asUTC := wall.Add(time.Duration(own) * time.Second)
	for _, around := range []time.Duration{-24 * time.Hour, 24 * time.Hour} {
		_, offset := asUTC.Add(around).In(zone).Zone()
		t := asUTC.Add(-time.Duration(offset) * time.Second).In(zone)
		if _, holds := t.Zone(); holds == offset && (moments == nil || !moments[0].Equal(t)) {
			moments = append(moments, t)
		}
	}
	return moments
}

// FormatMinute writes a time to the minute, as messages and notes show it.
func FormatMinute(t time.Time) string { return t.Format("2006-01-02 15:04") }
