package setup

import (
	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/calendar"
)

// isGiven reports whether the config gives a date. A date that is left out is the zero date.
func isGiven(date config.Date) bool {
	return date != config.Date{}
}

// compareDates returns -1 if a is the earlier day, 0 if the days are the same, and +1 otherwise.
func compareDates(a, b config.Date) int {
	return calendar.Date(a).Noon().Compare(calendar.Date(b).Noon())
}

// leavesNoDay reports whether a first day and an exclusive end are both given, and the end is not
// after the first day.
func leavesNoDay(first, end config.Date) bool {
	return isGiven(first) && isGiven(end) && compareDates(first, end) >= 0
}
