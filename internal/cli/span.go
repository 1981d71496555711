package cli

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/wattline/wattline/billing"
)

// spanFlags say which time a report covers, and into which periods that time is split.
type spanFlags struct {
	month    string
	from, to string
	by       string
}

func (f *spanFlags) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&f.month, "month", "", "the month, such as 2024-03; last; or this, up to now")
	flags.StringVar(&f.from, "from", "", "the start, such as 2024-03-01 or 2024-03-01T06:00")
	flags.StringVar(&f.to, "to", "", "the end, which is exclusive; by default now")
	flags.StringVar(&f.by, "by", "", "hour, day or month; by default the whole range")
}

// resolve returns the range that the flags stand for. Dates and times are those of the zone.
func (f *spanFlags) resolve(zone *time.Location, now time.Time) (billing.Range, error) {
	by, err := f.periodUnit()
	if err != nil {
		return billing.Range{}, err
	}

	var span billing.Range
	switch {
	case f.month != "" && f.from == "" && f.to == "":
		span, err = f.monthRange(zone, now)
	case f.month == "" && f.from != "":
		span, err = f.fromToRange(zone, now)
	default:
		err = errors.New("give either --month, or --from and, unless that is now, --to")
	}
	if err != nil {
		return billing.Range{}, err
	}

	span.By = by
	return span, nil
}

// periodUnit reads --by.
func (f *spanFlags) periodUnit() (billing.Unit, error) {
	if f.by == "" {
		return billing.Whole, nil
	}
	name, err := choose("by", f.by, string(billing.Hour), string(billing.Day), string(billing.Month))
	return billing.Unit(name), err
}

// monthRange reads --month.
func (f *spanFlags) monthRange(zone *time.Location, now time.Time) (billing.Range, error) {
	today := now.In(zone)

	if strings.EqualFold(f.month, "this") {
		thisMonth := wholeMonth(today.Year(), today.Month(), zone)
		return billing.Range{From: thisMonth.From, To: endOfMinute(now)}, nil
	}
	if strings.EqualFold(f.month, "last") {
		endOfLastMonth := today.AddDate(0, 0, -today.Day())
		return wholeMonth(endOfLastMonth.Year(), endOfLastMonth.Month(), zone), nil
	}

	named, err := time.Parse("2006-1", f.month)
	if err != nil {
		return billing.Range{}, fmt.Errorf("--month: expected year-month, such as 2024-03, or last or this; got %q",
			f.month)
	}
	return wholeMonth(named.Year(), named.Month(), zone), nil
}

func wholeMonth(year int, month time.Month, zone *time.Location) billing.Range {
	firstDay := billing.Date{Year: year, Month: month, Day: 1}
	firstDayOfNext := billing.Date{Year: year, Month: month + 1, Day: 1} // Month 13 is next January.
	return billing.Range{From: firstDay.Start(zone), To: firstDayOfNext.Start(zone)}
}

// fromToRange reads --from and --to.
func (f *spanFlags) fromToRange(zone *time.Location, now time.Time) (billing.Range, error) {
	from, err := parseMoment("from", f.from, zone)
	if err != nil {
		return billing.Range{}, err
	}

	if f.to == "" {
		to := endOfMinute(now)
		if !from.Before(to) {
			return billing.Range{}, errors.New("--from lies in the future")
		}
		return billing.Range{From: from, To: to}, nil
	}

	to, err := parseMoment("to", f.to, zone)
	if err != nil {
		return billing.Range{}, err
	}
	return billing.Range{From: from, To: to}, nil
}

// endOfMinute is where a range "up to now" ends. It lies ahead, so that the newest reading counts.
func endOfMinute(now time.Time) time.Time {
	return now.Truncate(time.Minute).Add(time.Minute)
}

// timeLayouts are the forms of a date with a time. The seconds and the UTC offset are optional.
var timeLayouts = []string{"2006-01-02T15:04", "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00", time.RFC3339}

// parseMoment reads the value of the named flag. It is a date, which stands for the start of that
// day, or a date and a time with a "T" or a space between them.
func parseMoment(flag, text string, zone *time.Location) (time.Time, error) {
	var day billing.Date
	err := day.UnmarshalText([]byte(text))
	if err == nil {
		return day.Start(zone), nil
	}

	withT := strings.Replace(text, " ", "T", 1)
	for _, layout := range timeLayouts {
		moment, err := time.ParseInLocation(layout, withT, zone)
		if err == nil {
			return moment, nil
		}
	}
	return time.Time{}, fmt.Errorf("--%s: expected a date such as 2024-03-01, or a time such as 2024-03-01T06:00; got %q",
		flag, text)
}
