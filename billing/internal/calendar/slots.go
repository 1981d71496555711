package calendar

import (
	"cmp"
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
	var day Date
	var yesterday, today DayKind
	lastDay := DateOf(from.Add(-time.Minute).In(zone))
	for now := from.In(zone); now.Before(to); now = now.Add(time.Minute) {
		if date := DateOf(now); date != day {
			day, yesterday, today = date, t.kindOf(date.AddDays(-1)), t.kindOf(date)
		}
		hour, minute, _ := now.Clock()
		s := Slot{Start: now, Day: day, StartsDay: day != lastDay, Band: t.Band(yesterday, today, 60*hour+minute)}
		s.StartsPeriod = slots == nil || by == "hour" && minute == 0 || s.StartsDay && (by == "day" || by == "month" && day.Day == 1)
		if s.StartsPeriod || s.StartsDay || s.Band != slots[len(slots)-1].Band {
			slots = append(slots, s)
		}
		slots[len(slots)-1].End, lastDay = now.Add(time.Minute), day
	}
	return slots
}

// Run is the slots from the index First to before the index End.
type Run struct{ First, End int }

// Runs cuts slots before each one that starts a new run.
func Runs(slots []Slot, starts func(previous, s *Slot) bool) (runs []Run) {
	for i := range slots {
		if i == 0 || starts(&slots[i-1], &slots[i]) {
			runs = append(runs, Run{First: i, End: i})
		}
		runs[len(runs)-1].End++
	}
	return runs
}

// CountDays counts those that start in the slots.
func CountDays(slots []Slot) (days int) {
	for i := range slots {
		if slots[i].StartsDay {
			days++
		}
	}
	return days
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

// Bands says which band holds when. The zero value has none.
type Bands struct {
	// Weeks is by month. Months with the same bands share one.
	Weeks    [time.December + 1]*Week
	Holidays []Holiday
}

// DayKind is all that a day's bands depend on.
type DayKind struct {
	Month time.Month
	// Kind indexes [DayNames].
	Kind int
}

func (t *Bands) kindOf(day Date) DayKind {
	if slices.ContainsFunc(t.Holidays, func(h Holiday) bool { return h.FallsOn(day) }) {
		return DayKind{day.Month, HolidayKind}
	}
	return DayKind{day.Month, int(day.Noon().Weekday())}
}

// Band returns that of a minute. A day's own band wins over one from the night before.
func (t *Bands) Band(yesterday, today DayKind, minute int) int {
	if t.Weeks[today.Month] == nil {
		return 0
	}
	return int(cmp.Or(t.Weeks[today.Month].own[today.Kind][minute], t.Weeks[yesterday.Month].overnight[yesterday.Kind][minute]))
}
