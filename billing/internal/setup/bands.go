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

// noBand is the band number of the hours outside every band.
const noBand = 0

// bandNumber returns the number by which [calendar.Week] knows the [[tariff.band]] of that index.
func bandNumber(index int) int {
	return index + 1
}

// bandIndex returns the index of the [[tariff.band]] that has a number other than [noBand].
func bandIndex(number int) int {
	return number - 1
}

// newBands checks a tariff's bands, and lays out a week of them for each month.
// Months in which the same bands hold share one week, which saves memory.
func newBands(table *config.Tariff) (calendar.Bands, *config.Error) {
	if len(table.Bands) > maxBands {
		err := invalid("band", "%d bands are more than the limit of %d for one tariff", len(table.Bands), maxBands)
		return calendar.Bands{}, err
	}

	var bands calendar.Bands
	for _, holiday := range table.Holidays {
		bands.Holidays = append(bands.Holidays, calendar.Holiday(holiday))
	}

	weekOfBands := map[string]*calendar.Week{} // The key is a list of band indexes, as text.
	for month := time.January; month <= time.December; month++ {
		indexes, err := bandsInMonth(table.Bands, month)
		if err != nil {
			return calendar.Bands{}, err
		}

		key := fmt.Sprint(indexes)
		if weekOfBands[key] == nil {
			week, err := newWeek(table.Bands, indexes)
			if err != nil {
				err.Problem += monthSuffix(table, month)
				return calendar.Bands{}, err
			}
			weekOfBands[key] = week
		}
		bands.Weeks[month] = weekOfBands[key]
	}
	return bands, nil
}

// bandsInMonth returns the indexes of the bands that hold in a month.
func bandsInMonth(bands []config.Band, month time.Month) ([]int, *config.Error) {
	var indexes []int
	for i, band := range bands {
		months, err := parseMonths(band.Months)
		if err != nil {
			return nil, within(err, "band", i)
		}
		if months.Has(month) {
			indexes = append(indexes, i)
		}
	}
	return indexes, nil
}

// newWeek lays out the bands of the given indexes over a week.
func newWeek(bands []config.Band, indexes []int) (*calendar.Week, *config.Error) {
	week := &calendar.Week{}
	for _, i := range indexes {
		if err := addBand(week, bands, i); err != nil {
			return nil, within(err, "band", i)
		}
	}
	return week, nil
}

// addBand checks bands[index], and gives it its minutes of the week. They must all be free.
func addBand(week *calendar.Week, bands []config.Band, index int) *config.Error {
	band := &bands[index]
	days, err := parseDays(band.Days)
	if err != nil {
		return err
	}
	if err := checkBandKeys(band); err != nil {
		return err
	}

	end := band.To
	if end <= band.From {
		end += calendar.MinutesInDay // The band ends on the next day.
	}

	for _, day := range days {
		for minute := band.From; minute < end; minute++ {
			otherBand, clashDay := week.Assign(day, int(minute), uint8(bandNumber(index)))
			if otherBand != noBand {
				otherName := bands[bandIndex(int(otherBand))].Name
				return invalid("from", "band %q overlaps band %q on %s at %v",
					band.Name, otherName, calendar.DayNames[clashDay], minute%calendar.MinutesInDay)
			}
		}
	}
	return nil
}

// checkBandKeys checks the name and the hours of a band.
func checkBandKeys(band *config.Band) *config.Error {
	startsInDay := 0 <= band.From && band.From < calendar.MinutesInDay
	endsInDay := 0 <= band.To && band.To <= calendar.MinutesInDay
	isWholeDay := band.From == 0 && band.To == 0 // This is what leaving out both keys gives.

	switch {
	case isBlank(band.Name):
		return invalid("name", "every band needs one")
	case !startsInDay || !endsInDay:
		return invalid("from", "expected a band that starts from 00:00 to 23:59, and ends by 24:00")
	case band.From == band.To && !isWholeDay:
		return invalid("to", "band %q ends when it starts; for a whole day, leave out from and to", band.Name)
	}
	return nil
}

// parseDays returns the days of a band as indexes of [calendar.DayNames], each once and in order.
// A nil list means every day, including holidays.
func parseDays(names []string) ([]int, *config.Error) {
	if names == nil {
		names = calendar.DayNames[:]
	}
	if len(names) == 0 {
		return nil, invalid("days", "the list is empty; for every day, leave it out")
	}

	var days []int
	for _, name := range names {
		day, ok := parseDay(name)
		if !ok {
			return nil, invalid("days", "expected mon, tue, wed, thu, fri, sat, sun or holiday, got %.40q", name)
		}
		days = append(days, day)
	}
	slices.Sort(days)
	return slices.Compact(days), nil
}

// parseDay finds a day in [calendar.DayNames] by at least the first three letters of its name.
func parseDay(name string) (day int, ok bool) {
	const shortestName = 3

	name = normalise(name)
	if len(name) < shortestName {
		return 0, false
	}
	for day, fullName := range calendar.DayNames {
		if strings.HasPrefix(fullName, name) {
			return day, true
		}
	}
	return 0, false
}

// parseMonths returns the months of a band or a tariff line as a set. A nil list gives the empty
// set, which stands for every month.
func parseMonths(list []config.MonthOfYear) (calendar.Months, *config.Error) {
	if list != nil && len(list) == 0 {
		return 0, invalid("months", "the list is empty; for every month, leave it out")
	}

	var months calendar.Months
	for _, month := range list {
		if month < 1 || month > 12 {
			return 0, invalid("months", "expected 1 to 12, got %d", month)
		}
		months = months.With(time.Month(month))
	}
	return months, nil
}

// monthSuffix returns the end of a message about the bands of one month, such as ", in June".
// It is empty if the tariff has the same bands all year.
func monthSuffix(table *config.Tariff, month time.Month) string {
	for _, band := range table.Bands {
		if band.Months != nil {
			return ", in " + month.String()
		}
	}
	return ""
}
