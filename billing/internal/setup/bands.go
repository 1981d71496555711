package setup

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/calendar"
)

// maxBands keeps a band's number within a byte.
const maxBands = 200

// newBands lays out a week for each month, and shares those that are alike.
func newBands(t *config.Tariff) (bands calendar.Bands, _ *config.Error) {
	if len(t.Bands) > maxBands {
		return bands, invalid("band", "%d bands are more than the limit of %d for one tariff", len(t.Bands), maxBands)
	}
	for _, h := range t.Holidays {
		bands.Holidays = append(bands.Holidays, calendar.Holiday(h))
	}
	weeks := map[string]*calendar.Week{}
	for month := time.January; month <= time.December; month++ {
		var holding []int
		for i, b := range t.Bands {
			months, err := monthsOf(b.Months)
			if err != nil {
				return bands, within(err, "band", i)
			}
			if months.Has(month) {
				holding = append(holding, i)
			}
		}
		key := fmt.Sprint(holding)
		if weeks[key] == nil {
			weeks[key] = &calendar.Week{}
			for _, i := range holding {
				if err := addBand(weeks[key], t.Bands, i); err != nil {
					err.Problem += inMonth(t, month)
					return bands, within(err, "band", i)
				}
			}
		}
		bands.Weeks[month] = weeks[key]
	}
	return bands, nil
}

// inMonth ends a message about a tariff whose bands depend on it.
func inMonth(t *config.Tariff, month time.Month) string {
	if slices.ContainsFunc(t.Bands, func(b config.Band) bool { return b.Months != nil }) {
		return ", in " + month.String()
	}
	return ""
}

func monthsOf(list []config.MonthOfYear) (months calendar.Months, _ *config.Error) {
	if list != nil && len(list) == 0 {
		return 0, invalid("months", "the list is empty; for every month, leave it out")
	}
	for _, month := range list {
		if month < 1 || month > 12 {
			return 0, invalid("months", "expected 1 to 12, got %d", month)
		}
		months = months.With(time.Month(month))
	}
	return months, nil
}

// checkCover refuses a tariff without lines that leaves a minute without a price.
func checkCover(t *config.Tariff, bands *calendar.Bands) *config.Error {
	if t.Lines != nil {
		return nil
	}
	if i := slices.IndexFunc(t.Bands, func(b config.Band) bool { return b.Price == nil }); i >= 0 {
		return within(invalid("price", "band %q needs one, or a [[tariff.line]] that prices it", t.Bands[i].Name), "band", i)
	}
	for month := time.January; month <= time.December && t.Price == nil && t.RegisterPrices == nil; month++ {
		for today := range calendar.DayNames {
			for yesterday := range calendar.DayNames {
				aroundHoliday := today == calendar.HolidayKind || yesterday == calendar.HolidayKind
				if aroundHoliday && t.Holidays == nil || !aroundHoliday && (yesterday+1)%7 != today {
					continue
				}
				for minute := range config.Clock(calendar.MinutesInDay) {
					if bands.Band(calendar.DayKind{Month: month, Kind: yesterday}, calendar.DayKind{Month: month, Kind: today}, int(minute)) == 0 {
						return invalid("price", "tariff %q needs one, since no band holds on %s at %v%s", t.Name, calendar.DayNames[today], minute, inMonth(t, month))
					}
				}
			}
		}
	}
	return nil
}

func addBand(w *calendar.Week, bands []config.Band, i int) *config.Error {
	b := &bands[i]
	days, err := parseDays(b.Days)
	switch {
	case err != nil:
		return err
	case strings.TrimSpace(b.Name) == "":
		return invalid("name", "every band needs one")
	case b.From < 0 || b.From >= calendar.MinutesInDay || b.To < 0 || b.To > calendar.MinutesInDay:
		return invalid("from", "expected a band that starts from 00:00 to 23:59, and ends by 24:00")
	case b.From == b.To && b.From != 0:
		return invalid("to", "band %q ends when it starts; for a whole day, leave out from and to", b.Name)
	}
	end := b.To
	if end <= b.From {
		end += calendar.MinutesInDay
	}
	for _, day := range days {
		for minute := b.From; minute < end; minute++ {
			if other, on := w.Assign(day, int(minute), uint8(i+1)); other != 0 {
				return invalid("from", "band %q overlaps band %q on %s at %v", b.Name, bands[other-1].Name, calendar.DayNames[on], minute%calendar.MinutesInDay)
			}
		}
	}
	return nil
}

func parseDays(names []string) ([]int, *config.Error) {
	if names != nil && len(names) == 0 {
		return nil, invalid("days", "the list is empty; for every day, leave it out")
	}
	if names == nil {
		names = calendar.DayNames[:]
	}
	var days []int
	for _, name := range names {
		short := folded([]byte(name))
		day := slices.IndexFunc(calendar.DayNames[:], func(full string) bool { return len(short) >= 3 && strings.HasPrefix(full, short) })
		if day < 0 {
			return nil, invalid("days", "expected mon, tue, wed, thu, fri, sat, sun or holiday, got %.40q", name)
		}
		days = append(days, day)
	}
	slices.Sort(days)
	return slices.Compact(days), nil
}
