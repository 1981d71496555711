package cli

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/wattline/wattline/billing"
)

// span reads the flags that say which time a report covers.
func (f *reportFlags) span(zone *time.Location, now time.Time) (span billing.Range, err error) {
	if f.by != "" {
		by, err := choose("by", f.by, string(billing.Hour), string(billing.Day), string(billing.Month))
		if err != nil {
			return span, err
		}
		span.By = billing.Unit(by)
	}
	soFar := now.Truncate(time.Minute).Add(time.Minute) // so that the newest reading counts
	switch {
	case f.month != "" && f.from+f.to != "", f.month == "" && f.from == "":
		return span, errors.New("give either --month, or --from and, unless that is now, --to")
	case f.month == "":
		if span.From, err = parseMoment("from", f.from, zone); err != nil {
			return span, err
		}
		if span.To = soFar; f.to != "" {
			span.To, err = parseMoment("to", f.to, zone)
		} else if !span.From.Before(soFar) {
			err = errors.New("--from lies in the future")
		}
		return span, err
	}
	month, err := time.Parse("2006-1", f.month)
	switch now = now.In(zone); {
	case strings.EqualFold(f.month, "this"):
		span.From, span.To = billing.Date{Year: now.Year(), Month: now.Month(), Day: 1}.Start(zone), soFar
		return span, nil
	case strings.EqualFold(f.month, "last"):
		month = now.AddDate(0, 0, -now.Day())
	case err != nil:
		return span, fmt.Errorf("--month: expected year-month, such as 2024-03, or last or this; got %q", f.month)
	}
	span.From = billing.Date{Year: month.Year(), Month: month.Month(), Day: 1}.Start(zone)
	span.To = billing.Date{Year: month.Year(), Month: month.Month() + 1, Day: 1}.Start(zone)
	return span, nil
}

func parseMoment(flag, text string, zone *time.Location) (time.Time, error) {
	var day billing.Date
	if day.UnmarshalText([]byte(text)) == nil {
		return day.Start(zone), nil
	}
	for _, layout := range []string{"2006-01-02T15:04", "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00", time.RFC3339} {
		if t, err := time.ParseInLocation(layout, strings.Replace(text, " ", "T", 1), zone); err == nil {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("--%s: expected a date such as 2024-03-01, or a time such as 2024-03-01T06:00; got %q", flag, text)
}
