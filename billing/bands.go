package billing

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wattline/wattline/billing/internal/calendar"
)

const (
	// maxBands keeps a band's number within a byte.
	maxBands = 200
)

func newWeek(bands []Band) (*calendar.Week, *ConfigError) {
	if len(bands) > maxBands {
		return nil, invalid("band", "%d bands are more than the limit of %d for one tariff", len(bands), maxBands)
	}
	w := &calendar.Week{}
	for i := range bands {
		if err := addBand(w, bands, i); err != nil {
			return nil, err.within("band", i)
		}
	}
	return w, nil
}

func addBand(w *calendar.Week, bands []Band, i int) *ConfigError {
	b := &bands[i]
	days, err := parseDays(b.Days)
	switch {
	case err != nil:
		return err
	case strings.TrimSpace(b.Name) == "":
		return invalid("name", "every band needs one")
	case b.Price == nil:
		return invalid("price", "band %q needs one", b.Name)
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
			if other, on := w.Claim(day, int(minute), uint8(i+1)); other != 0 {
				return invalid("from", "band %q overlaps band %q on %s at %v", b.Name, bands[other-1].Name, calendar.DayNames[on], minute%calendar.MinutesInDay)
			}
		}
	}
	return nil
}

func parseDays(names []string) ([]int, *ConfigError) {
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

func invalid(key, format string, args ...any) *ConfigError {
	return &ConfigError{key, fmt.Sprintf(format, args...)}
}

// within makes the key relative to the list that holds its table.
func (e *ConfigError) within(list string, i int) *ConfigError {
	return &ConfigError{fmt.Sprintf("%s[%d].%s", list, i, e.Key), e.Problem}
}
