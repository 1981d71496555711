package config

import (
	"fmt"
	"regexp"
	"strconv"
	"time"

	"github.com/wattline/wattline/billing/internal/calendar"
)

// Clock is a time of day, in minutes from midnight.
type Clock int

// clockPattern matches "8:30", "08:30" and "08:30:00". Its groups are the hour and the minute.
var clockPattern = regexp.MustCompile(`^([0-9]{1,2}):([0-5][0-9])(?::00)?$`)

// UnmarshalText reads a time from "00:00" to "24:00".
func (c *Clock) UnmarshalText(text []byte) error {
	minutes, ok := parseMinutes(normalise(text))
	if !ok || minutes > calendar.MinutesInDay {
		return fmt.Errorf(`expected a time from "00:00" to "24:00", got %.40q`, text)
	}
	*c = Clock(minutes)
	return nil
}

// parseMinutes converts normalised text such as "08:30" to minutes from midnight.
func parseMinutes(text string) (minutes int, ok bool) {
	groups := clockPattern.FindStringSubmatch(text)
	if groups == nil {
		return 0, false
	}
	// The pattern has checked the digits.
	hour, _ := strconv.Atoi(groups[1])
	minute, _ := strconv.Atoi(groups[2])
	return 60*hour + minute, true
}

// String returns the time in the form "08:30".
func (c Clock) String() string {
	return fmt.Sprintf("%02d:%02d", int(c)/60, int(c)%60)
}

// Duration is a [time.Duration] that loads from text such as "90m".
type Duration time.Duration

// UnmarshalText reads a duration of at least one minute.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(normalise(text))
	if err != nil || parsed < time.Minute {
		return fmt.Errorf(`expected minutes or hours, from "1m" on, such as "15m" or "24h", got %.40q`, text)
	}
	*d = Duration(parsed)
	return nil
}
