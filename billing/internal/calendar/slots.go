package calendar

import (
	"slices"
	"time"
)

// Slot is a stretch within one day, one period and one band.
type Slot struct {
	Start, End time.Time
	Day        Date
	// StartsDay and StartsPeriod are set on the first slot of each. A day counts where it starts.
	StartsDay, StartsPeriod bool
	Band                    int
}

// Divide cuts the range into slots. It walks the minutes, so that it needs to know nothing of a zone's rules.
func (t *Bands) Divide(from, to time.Time, by string, zone *time.Location) (slots []Slot) {
	day, yesterday, today := Date{}, 0, 0
	lastDay := DateOf(from.Add(-time.Minute).In(zone))
	for now := from.In(zone); now.Before(to); now = now.Add(time.Minute) {
		if date := DateOf(now); date != day {
			day, yesterday, today = date, t.kindOf(date.Plus(-1)), t.kindOf(date)
		}
		hour, minute, _ := now.Clock()
		s := Slot{Start: now, Day: day, StartsDay: day != lastDay, Band: t.Week.Band(yesterday, today, 60*hour+minute)}
		s.StartsPeriod = slots == nil || by == "hour" && minute == 0 || s.StartsDay && (by == "day" || by == "month" && day.Day == 1)
		if s.StartsPeriod || s.StartsDay || s.Band != slots[len(slots)-1].Band {
			slots = append(slots, s)
		}
		slots[len(slots)-1].End, lastDay = now.Add(time.Minute), day
	}
	return slots
}

// Runs cuts slots before each one that starts a new run, and returns the bounds of the runs.
func Runs(slots []Slot, starts func(previous, s *Slot) bool) (bounds [][2]int) {
	for i := range slots {
		if i == 0 || starts(&slots[i-1], &slots[i]) {
			bounds = append(bounds, [2]int{i, i})
		}
		bounds[len(bounds)-1][1]++
	}
	return bounds
}

// Edges returns the times, in Unix nanoseconds, at which the slots start and end.
func Edges(slots []Slot) []int64 {
	cuts := make([]int64, 0, len(slots)+1)
	for _, s := range slots {
		cuts = append(cuts, s.Start.UnixNano())
	}
	return append(cuts, slots[len(slots)-1].End.UnixNano())
}

// Between returns the slots that start from one time to before another.
func Between(slots []Slot, from, to time.Time) []Slot {
	index := func(t time.Time) int {
		i, _ := slices.BinarySearchFunc(slots, t, func(s Slot, t time.Time) int { return s.Start.Compare(t) })
		return i
	}
	return slots[index(from):index(to)]
}

// Bands says which band holds when.
type Bands struct {
	Week     *Week
	Holidays []Holiday
}

func (t *Bands) kindOf(day Date) int {
	if slices.ContainsFunc(t.Holidays, func(h Holiday) bool { return h.Falls(day) }) {
		return HolidayKind
	}
	return int(day.Noon().Weekday())
}
