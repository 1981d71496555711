package config

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/wattline/wattline/billing/internal/calendar"
)

// Date is a day of the local calendar. The zero value means that no date is given.
type Date struct {
	Year  int
	Month time.Month
	Day   int
}

// UnmarshalText reads a date such as 2024-03-15 or 2024-3-15.
func (d *Date) UnmarshalText(text []byte) error {
	midnight, err := time.Parse("2006-1-2", normalise(text))
	if err != nil {
		return fmt.Errorf("expected a date as year-month-day, such as 2024-03-15, got %.40q", text)
	}
	*d = Date(calendar.DateOf(midnight))
	return nil
}

// String returns the date in the form "2024-03-15".
func (d Date) String() string {
	return calendar.Date(d).Noon().Format(time.DateOnly)
}

// Start returns the first moment of the day in a zone. It is also right on a day whose midnight
// the clock skips or repeats.
func (d Date) Start(zone *time.Location) time.Time {
	return calendar.Date(d).Start(zone)
}

// MonthOfYear is a month from 1 to 12.
type MonthOfYear int

// UnmarshalText reads a month's number, or at least the first three letters of its English name.
func (m *MonthOfYear) UnmarshalText(text []byte) error {
	written := normalise(text)
	for month := time.January; month <= time.December; month++ {
		if meansMonth(written, month) {
			*m = MonthOfYear(month)
			return nil
		}
	}
	return fmt.Errorf(`expected a month from 1 to 12, or from "jan" to "dec", got %.40q`, text)
}

// meansMonth reports whether normalised text is the month's number, or the start of its name.
func meansMonth(text string, month time.Month) bool {
	const shortestName = 3

	if number, err := strconv.Atoi(text); err == nil {
		return number == int(month)
	}
	fullName := strings.ToLower(month.String())
	return len(text) >= shortestName && strings.HasPrefix(fullName, text)
}
