package setup

import (
	"time"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/calendar"
)

// checkAllHoursPriced refuses a tariff that leaves some minute of the year without a price.
//
// A tariff with lines is not checked, because its lines may depend on dates. Energy that none of
// them prices is reported as a finding when the bill is made.
func checkAllHoursPriced(table *config.Tariff, bands *calendar.Bands) *config.Error {
	if table.Lines != nil {
		return nil
	}

	for i, band := range table.Bands {
		if band.Price == nil {
			err := invalid("price", "band %q needs one, or a [[tariff.line]] that prices it", band.Name)
			return within(err, "band", i)
		}
	}

	otherHoursArePriced := table.Price != nil || table.RegisterPrices != nil
	if otherHoursArePriced {
		return nil
	}
	return checkBandsLeaveNoGap(table, bands)
}

// checkBandsLeaveNoGap checks that some band holds at every minute of every day of every month.
func checkBandsLeaveNoGap(table *config.Tariff, bands *calendar.Bands) *config.Error {
	pairs := possibleDayPairs(table.Holidays != nil)
	for month := time.January; month <= time.December; month++ {
		for _, pair := range pairs {
			minute, found := firstMinuteWithoutBand(bands, month, pair)
			if found {
				return invalid("price", "tariff %q needs one, since no band holds on %s at %v%s",
					table.Name, calendar.DayNames[pair.today], minute, monthSuffix(table, month))
			}
		}
	}
	return nil
}

// dayPair is a day and the day before it, as indexes of [calendar.DayNames]. The bands of a day
// depend on both, because a band may run past midnight.
type dayPair struct {
	yesterday, today int
}

// possibleDayPairs lists the pairs of days that can occur, in the order of the later day.
// A holiday can come before or after any day.
func possibleDayPairs(hasHolidays bool) []dayPair {
	const daysInWeek = 7

	var pairs []dayPair
	for today := range calendar.DayNames {
		for yesterday := range calendar.DayNames {
			isPossible := today == (yesterday+1)%daysInWeek
			if today == calendar.HolidayKind || yesterday == calendar.HolidayKind {
				isPossible = hasHolidays
			}
			if isPossible {
				pairs = append(pairs, dayPair{yesterday: yesterday, today: today})
			}
		}
	}
	return pairs
}

// firstMinuteWithoutBand searches the later day of a pair for a minute at which no band holds.
func firstMinuteWithoutBand(bands *calendar.Bands, month time.Month, pair dayPair) (config.Clock, bool) {
	yesterday := calendar.DayKind{Month: month, Kind: pair.yesterday}
	today := calendar.DayKind{Month: month, Kind: pair.today}
	for minute := range calendar.MinutesInDay {
		if bands.Band(yesterday, today, minute) == noBand {
			return config.Clock(minute), true
		}
	}
	return 0, false
}
