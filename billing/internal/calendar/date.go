package calendar

import "time"

// Date is a day of the local calendar. The zero value is no date.
type Date struct {
	Year  int
	Month time.Month
	Day   int
}

func DateOf(t time.Time) Date {
	year, month, day := t.Date()
	return Date{year, month, day}
}

// Start returns the day's first moment, also where the clock skips or repeats midnight.
func (d Date) Start(zone *time.Location) time.Time {
	day := DateOf(d.Noon())
	t := time.Date(d.Year, d.Month, d.Day, 0, 0, 0, 0, zone).Add(-3 * time.Hour)
	for DateOf(t).Before(day) {
		t = t.Add(Quarter)
	}
	return t
}

// Noon serves for arithmetic on the calendar.
func (d Date) Noon() time.Time { return time.Date(d.Year, d.Month, d.Day, 12, 0, 0, 0, time.UTC) }

func (d Date) Before(other Date) bool { return d.Noon().Before(other.Noon()) }
func (d Date) Plus(days int) Date     { return DateOf(d.Noon().AddDate(0, 0, days)) }
func (d Date) FirstOfMonth() Date     { return Date{d.Year, d.Month, 1} }

func (d Date) DaysInMonth() int { return Date{d.Year, d.Month + 1, 0}.Noon().Day() }
