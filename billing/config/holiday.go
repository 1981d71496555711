package config

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/wattline/wattline/billing/internal/calendar"
)

// Holiday is a single date ("2024-03-19"), a day of every year ("12-25"), or a day that is
// counted from Western Easter Sunday ("easter+1").
type Holiday calendar.Holiday

var (
	// easterPattern has one group, which is the signed number of days from Easter, or empty.
	easterPattern   = regexp.MustCompile(`^easter([-+][0-9]{1,2})?$`)
	monthDayPattern = regexp.MustCompile(`^[0-9]{2}-[0-9]{2}$`)
)

// UnmarshalText reads any of the three forms of a holiday.
func (h *Holiday) UnmarshalText(text []byte) error {
	written := normalise(text)

	if groups := easterPattern.FindStringSubmatch(written); groups != nil {
		daysAfterEaster, _ := strconv.Atoi(groups[1]) // An empty group gives 0.
		*h = Holiday(calendar.EasterHoliday(daysAfterEaster))
		return nil
	}

	date, err := parseHolidayDate(written)
	if err != nil {
		return fmt.Errorf(`expected a date such as "2024-03-19", month and day such as "12-25", or "easter+1"; got %.40q`,
			text)
	}
	*h = Holiday(calendar.HolidayOn(calendar.Date(date)))
	return nil
}

// parseHolidayDate reads a full date, or a month and a day. For the latter the year is 0, which
// stands for every year.
func parseHolidayDate(text string) (Date, error) {
	isEveryYear := monthDayPattern.MatchString(text)
	if isEveryYear {
		text = "2000-" + text // This is a leap year, so that "02-29" is valid.
	}

	var date Date
	if err := date.UnmarshalText([]byte(text)); err != nil {
		return Date{}, err
	}
	if isEveryYear {
		date.Year = 0
	}
	return date, nil
}
