package calendar

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func loadZone(t *testing.T, name string) *time.Location {
	t.Helper()
	zone, err := time.LoadLocation(name)
	require.NoError(t, err)
	return zone
}

// date parses a date such as 2024-03-31.
func date(t *testing.T, text string) Date {
	t.Helper()
	parsed, err := time.Parse(time.DateOnly, text)
	require.NoError(t, err)
	return DateOf(parsed)
}

func TestEasterSunday(t *testing.T) {
	// These include a very early and the latest date, and both exceptions of the rule (2049 and 2076).
	for _, text := range []string{"2008-03-23", "2011-04-24", "2025-04-20", "2038-04-25", "2049-04-18", "2076-04-19"} {
		want := date(t, text)
		require.Equal(t, want, easterSunday(want.Year))
	}
}

func TestHolidayFallsOn(t *testing.T) {
	christmas := HolidayOn(Date{Month: time.December, Day: 25})
	require.True(t, christmas.FallsOn(date(t, "2031-12-25")))
	require.False(t, christmas.FallsOn(date(t, "2031-12-26")))

	once := HolidayOn(date(t, "2024-06-07"))
	require.True(t, once.FallsOn(date(t, "2024-06-07")))
	require.False(t, once.FallsOn(date(t, "2025-06-07")))

	easterMonday := EasterHoliday(1)
	require.True(t, easterMonday.FallsOn(date(t, "2025-04-21")))
	require.False(t, easterMonday.FallsOn(date(t, "2024-04-21")))
}

func TestDateArithmetic(t *testing.T) {
	require.Equal(t, date(t, "2025-01-01"), date(t, "2024-12-31").NextMonth())
	require.Equal(t, date(t, "2024-02-01"), date(t, "2024-01-31").NextMonth())
	require.Equal(t, 29, date(t, "2024-02-10").DaysInMonth())
	require.Equal(t, 28, date(t, "2100-02-10").DaysInMonth())
	require.Equal(t, 366, date(t, "2024-01-01").DaysTo(date(t, "2025-01-01")))
	require.True(t, date(t, "2023-12-31").Before(date(t, "2024-01-01")))
	require.False(t, date(t, "2024-01-01").Before(date(t, "2024-01-01")))
}

func TestMomentsShowing(t *testing.T) {
	rome := loadZone(t, "Europe/Rome")
	tests := []struct {
		wall string
		want int
	}{
		{wall: "2024-03-31 02:30", want: 0},
		{wall: "2024-03-31 03:00", want: 1},
		{wall: "2024-10-27 02:00", want: 2},
		{wall: "2024-10-27 03:00", want: 1},
	}
	for _, test := range tests {
		wall, err := time.Parse("2006-01-02 15:04", test.wall)
		require.NoError(t, err)

		moments := MomentsShowing(wall, rome)

		require.Len(t, moments, test.want, test.wall)
		for _, moment := range moments {
			require.Equal(t, test.wall, FormatMinute(moment))
		}
	}
}

func TestStartOfADayWithoutMidnight(t *testing.T) {
	start := date(t, "2024-09-08").Start(loadZone(t, "America/Santiago"))
	require.Equal(t, "2024-09-08T01:00:00-03:00", start.Format(time.RFC3339))
}

func TestAssignFindsConflictsAcrossMidnight(t *testing.T) {
	const oneOClock = 60
	const saturday, sunday = int(time.Saturday), int(time.Sunday)
	var week Week

	conflicting, _ := week.Assign(saturday, MinutesInDay+oneOClock, 1)
	require.Zero(t, conflicting)

	conflicting, day := week.Assign(sunday, oneOClock, 2)
	require.Equal(t, uint8(1), conflicting, "Saturday's band runs into Sunday")
	require.Equal(t, sunday, day)

	conflicting, _ = week.Assign(HolidayKind, oneOClock, 3)
	require.Zero(t, conflicting, "a holiday conflicts with no weekday")
}

// saturdayNights returns bands in which band 1 holds from 22:00 on Saturday to 06:00 on Sunday.
func saturdayNights() *Bands {
	var week Week
	for minute := 22 * 60; minute < MinutesInDay+6*60; minute++ {
		week.Assign(int(time.Saturday), minute, 1)
	}

	var bands Bands
	for month := time.January; month <= time.December; month++ {
		bands.Weeks[month] = &week
	}
	return &bands
}

func TestDivideFollowsTheClockThroughItsChange(t *testing.T) {
	rome := loadZone(t, "Europe/Rome")
	// The clocks go forward by an hour in the night after Saturday, 30 March 2024.
	from := time.Date(2024, time.March, 30, 12, 0, 0, 0, rome)
	to := time.Date(2024, time.April, 1, 12, 0, 0, 0, rome)

	slots := saturdayNights().Divide(from, to, "month", rome)

	var got []string
	for _, slot := range slots {
		got = append(got, fmt.Sprintf("%s for %v in band %d, day %v, period %v",
			FormatMinute(slot.Start), slot.End.Sub(slot.Start), slot.Band, slot.StartsDay, slot.StartsPeriod))
	}
	require.Equal(t, []string{
		"2024-03-30 12:00 for 10h0m0s in band 0, day false, period true",
		"2024-03-30 22:00 for 2h0m0s in band 1, day false, period false",
		"2024-03-31 00:00 for 5h0m0s in band 1, day true, period false",
		"2024-03-31 06:00 for 18h0m0s in band 0, day false, period false",
		"2024-04-01 00:00 for 12h0m0s in band 0, day true, period true",
	}, got)
	require.Equal(t, 2, CountDays(slots))
	require.Equal(t, slots[1:3], Between(slots, slots[1].Start, slots[3].Start))

	periods := Runs(slots, func(_, current *Slot) bool { return current.StartsPeriod })
	require.Equal(t, []Run{{First: 0, End: 4}, {First: 4, End: 5}}, periods)
}

func TestHolidayHasNoBandsOfItsWeekday(t *testing.T) {
	bands := saturdayNights()
	bands.Holidays = []Holiday{HolidayOn(date(t, "2024-03-30"))}
	from := time.Date(2024, time.March, 30, 0, 0, 0, 0, time.UTC)

	slots := bands.Divide(from, from.AddDate(0, 0, 2), "day", time.UTC)

	require.Len(t, slots, 2)
	require.Zero(t, slots[0].Band)
	require.Zero(t, slots[1].Band)
}

func TestEveryMinuteOfASlotHasItsDayAndBand(t *testing.T) {
	// Band 1 holds from 01:50 to 02:40 on every day, where most clocks are changed.
	const bandFrom, bandTo = 110, 160
	week := &Week{}
	for day := range DayNames {
		for minute := bandFrom; minute < bandTo; minute++ {
			week.Assign(day, minute, 1)
		}
	}
	var bands Bands
	for month := range bands.Weeks {
		bands.Weeks[month] = week
	}

	changesOfClock := []struct{ zone, day string }{
		{zone: "Europe/Rome", day: "2024-03-31"},
		{zone: "Europe/Rome", day: "2024-10-27"},
		{zone: "Europe/Rome", day: "2040-12-31"},         // A leap year ends, beyond the zone's table.
		{zone: "Australia/Lord_Howe", day: "2024-10-06"}, // The clock moves by half an hour.
		{zone: "America/St_Johns", day: "2010-11-07"},    // It goes back from 00:01 to the day before.
		{zone: "America/Santiago", day: "2024-09-08"},    // It skips midnight.
	}
	for _, change := range changesOfClock {
		zone := loadZone(t, change.zone)
		from := date(t, change.day).AddDays(-1).Start(zone).Add(7 * time.Minute)
		to := from.Add(72 * time.Hour)

		now := from
		for _, slot := range bands.Divide(from, to, "hour", zone) {
			require.True(t, slot.Start.Equal(now), "the slots follow each other")

			for ; now.Before(slot.End); now = now.Add(time.Minute) {
				minute := 60*now.Hour() + now.Minute()
				require.Equal(t, DateOf(now), slot.Day, now)
				require.Equal(t, minute >= bandFrom && minute < bandTo, slot.Band == 1, now)
				require.True(t, now.Minute() != 0 || now.Equal(slot.Start), "a slot runs across %v", now)
			}
		}
		require.True(t, now.Equal(to))
	}
}
