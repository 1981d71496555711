package calendar

import "time"

// MinutesInDay is the number of minutes on the clock, even on a day that has more or fewer.
const MinutesInDay = 24 * 60

const daysInWeek = 7

// noBand is the number that stands for the hours outside every band.
const noBand = 0

// DayNames names the kinds of day: the days of the week in the order of [time.Weekday], and then holidays.
var DayNames = [...]string{"sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "holiday"}

// HolidayKind is the index of holidays in [DayNames].
const HolidayKind = len(DayNames) - 1

// Bands says which time band of a tariff holds when. Bands are numbered from 1, and 0 stands for the
// hours outside every band. The zero value has no bands.
type Bands struct {
	// Weeks is indexed by month. Months that have the same bands share one week.
	// Either all twelve months have a week, or none has.
	Weeks    [time.December + 1]*Week
	Holidays []Holiday
}

// DayKind is all that the bands of a day depend on.
type DayKind struct {
	Month time.Month
	// Kind is an index into [DayNames].
	Kind int
}

// kindOf returns the month of a day, and whether it counts as a holiday or as its day of the week.
func (b *Bands) kindOf(day Date) DayKind {
	for _, holiday := range b.Holidays {
		if holiday.FallsOn(day) {
			return DayKind{Month: day.Month, Kind: HolidayKind}
		}
	}
	return DayKind{Month: day.Month, Kind: int(day.Noon().Weekday())}
}

// Band returns the band that holds at a minute of today, counted from midnight, or 0 if none does.
// A band of today wins over one that began yesterday and runs past midnight.
func (b *Bands) Band(yesterday, today DayKind, minute int) int {
	week := b.Weeks[today.Month]
	if week == nil {
		return noBand
	}
	if band := week.sameDay[today.Kind][minute]; band != noBand {
		return int(band)
	}
	// Yesterday's month has a week too, because either all months have one or none has.
	return int(b.Weeks[yesterday.Month].nextDay[yesterday.Kind][minute])
}

// Week holds the band of each minute. Both tables are indexed by the kind of day on which the band
// begins, and then by the minute on the clock.
type Week struct {
	// sameDay holds the minutes before midnight.
	sameDay [len(DayNames)][MinutesInDay]uint8
	// nextDay holds the minutes after midnight, for bands that run through the night.
	nextDay [len(DayNames)][MinutesInDay]uint8
}

// Assign gives one minute to a band. The day is the kind of day on which the band begins, as an index
// into [DayNames]. The minute counts from the start of that day, so one of [MinutesInDay] or more lies
// after the next midnight. Assign returns the band that already had that minute, or 0, and the kind of
// day to name in a message about that conflict.
//
// A band of holidays conflicts only with other bands of holidays, because any weekday can come before
// or after a holiday.
func (w *Week) Assign(day, minute int, band uint8) (conflicting uint8, conflictDay int) {
	isAfterMidnight := minute >= MinutesInDay
	onClock := minute % MinutesInDay

	entry := &w.sameDay[day][onClock]
	if isAfterMidnight {
		entry = &w.nextDay[day][onClock]
	}
	conflicting = *entry
	*entry = band
	if day == HolidayKind {
		return conflicting, day
	}

	// The same minute of the week may also belong to a band that begins on the adjacent day.
	if isAfterMidnight {
		tomorrow := (day + 1) % daysInWeek
		if conflicting == noBand {
			conflicting = w.sameDay[tomorrow][onClock]
		}
		return conflicting, tomorrow
	}
	if conflicting == noBand {
		yesterday := (day + daysInWeek - 1) % daysInWeek
		conflicting = w.nextDay[yesterday][onClock]
	}
	return conflicting, day
}
