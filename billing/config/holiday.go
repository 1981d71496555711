package config

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/wattline/wattline/billing/internal/calendar"
)

// Holiday is a date ("2024-03-19"), a day of every year ("12-25"), or a day
// counted from Western Easter Sunday ("easter+1").
type Holiday calendar.Holiday

var (
	easterText = regexp.MustCompile(`^easter([-+][0-9]{1,2})?$`)
	yearlyText = regexp.MustCompile(`^[0-9]{2}-[0-9]{2}$`)
)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (h *Holiday) UnmarshalText(text []byte) error {
	const leapYear = "2000-"
	*h = Holiday{}
	name := folded(text)
	if parts := easterText.FindStringSubmatch(name); parts != nil {
		offset, _ := strconv.Atoi(parts[1]) // empty is 0
		*h = Holiday(calendar.EasterHoliday(offset))
		return nil
	}
	yearly := yearlyText.MatchString(name)
	if yearly {
		name = leapYear + name
	}
	var date Date
	if date.UnmarshalText([]byte(name)) != nil {
		return fmt.Errorf(`expected a date such as "2024-03-19", month and day such as "12-25", or "easter+1"; got %.40q`, text)
	}
	if yearly {
		date.Year = 0
	}
	*h = Holiday(calendar.HolidayOn(calendar.Date(date)))
	return nil
}
