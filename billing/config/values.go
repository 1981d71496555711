package config

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/calendar"
)

// The values of a config file that are more than a string.

// folded returns text in lower case, without spaces.
func folded(text []byte) string {
	return strings.ToLower(strings.Join(strings.Fields(string(text)), ""))
}

// Number is a decimal that loads exactly as it is written.
type Number struct{ decimal.Decimal }

var plainNumber = regexp.MustCompile(`^[-+]?[0-9]{1,15}(\.[0-9]{1,15})?([eE][-+]?0?[0-9])?$`)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (n *Number) UnmarshalText(text []byte) error {
	digits := strings.ReplaceAll(strings.TrimSpace(string(text)), "_", "")
	if !plainNumber.MatchString(digits) {
		return fmt.Errorf("expected a number with a decimal point and no unit, such as 0.25, got %.40q", text)
	}
	n.Decimal = decimal.RequireFromString(digits)
	return nil
}

// Power is in kW. In a file it has a unit: "50 kW".
type Power float64

var powerText = regexp.MustCompile(`^([0-9]{1,12}(?:\.[0-9]+)?)([kmg]?)w$`)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Power) UnmarshalText(text []byte) error {
	if parts := powerText.FindStringSubmatch(folded(text)); parts != nil {
		number, _ := strconv.ParseFloat(parts[1], 64) // the pattern has checked it
		if *p = Power(number * map[string]float64{"": 1e-3, "k": 1, "m": 1e3, "g": 1e6}[parts[2]]); *p > 0 {
			return nil
		}
	}
	return fmt.Errorf(`expected a power above 0 with its unit, such as "50 kW" or "2 MW", got %.40q`, text)
}

// Duration is a [time.Duration] that loads from text such as "90m".
type Duration time.Duration

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(folded(text))
	if err != nil || parsed < time.Minute {
		return fmt.Errorf(`expected minutes or hours, from "1m" on, such as "15m" or "24h", got %.40q`, text)
	}
	*d = Duration(parsed)
	return nil
}

// Clock is a time of day, in minutes from midnight.
type Clock int

var clockText = regexp.MustCompile(`^([0-9]{1,2}):([0-5][0-9])(?::00)?$`)

// UnmarshalText reads a time from "00:00" to "24:00".
func (c *Clock) UnmarshalText(text []byte) error {
	if parts := clockText.FindStringSubmatch(folded(text)); parts != nil {
		hour, _ := strconv.Atoi(parts[1]) // the pattern has checked both
		minute, _ := strconv.Atoi(parts[2])
		if *c = Clock(60*hour + minute); *c <= calendar.MinutesInDay {
			return nil
		}
	}
	return fmt.Errorf(`expected a time from "00:00" to "24:00", got %.40q`, text)
}

func (c Clock) String() string { return fmt.Sprintf("%02d:%02d", int(c)/60, int(c)%60) }

// Date is a day of the local calendar. The zero value is no date.
type Date struct {
	Year  int
	Month time.Month
	Day   int
}

// UnmarshalText reads a date such as 2024-03-15.
func (d *Date) UnmarshalText(text []byte) error {
	t, err := time.Parse("2006-1-2", folded(text))
	if err != nil {
		return fmt.Errorf("expected a date as year-month-day, such as 2024-03-15, got %.40q", text)
	}
	*d = Date(calendar.DateOf(t))
	return nil
}

func (d Date) String() string { return calendar.Date(d).Noon().Format(time.DateOnly) }

// Start returns the day's first moment, also where the clock skips or repeats midnight.
func (d Date) Start(zone *time.Location) time.Time { return calendar.Date(d).Start(zone) }

// MonthOfYear is from 1 to 12.
type MonthOfYear int

// UnmarshalText reads a number, or an English name of three letters or more.
func (m *MonthOfYear) UnmarshalText(text []byte) error {
	name := folded(text)
	for month := time.January; month <= time.December; month++ {
		if number, _ := strconv.Atoi(name); number == int(month) || len(name) >= 3 && strings.HasPrefix(strings.ToLower(month.String()), name) {
			*m = MonthOfYear(month)
			return nil
		}
	}
	return fmt.Errorf(`expected a month from 1 to 12, or from "jan" to "dec", got %.40q`, text)
}

// Text is a setting that a file may give as text or as a number.
type Text string

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *Text) UnmarshalText(text []byte) error {
	*t = Text(strings.TrimSpace(string(text)))
	return nil
}
