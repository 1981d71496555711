package calendar

import (
	"slices"
	"time"
)

const minutesInHour = 60

// Slot is a span of time that lies within one day, one period of the report and one band.
type Slot struct {
	Start, End time.Time
	Day        Date
	// Band is numbered as in [Bands].
	Band int

	// StartsDay is set if the slot starts when its day does. A day is billed with the slot that starts it.
	StartsDay bool
	// StartsPeriod is set on the first slot of each period.
	StartsPeriod bool
}

// Divide cuts a range into slots, on the clock of a zone. The period is "hour", "day" or "month".
// Any other makes the whole range one period.
//
// It looks at the clock at each full hour, and whenever the band or the zone's offset changes.
func (b *Bands) Divide(from, to time.Time, period string, zone *time.Location) []Slot {
	var slots []Slot
	var yesterday, today DayKind
	previousDay := DateOf(from.Add(-time.Minute).In(zone))

	for now := from.In(zone); now.Before(to); now = slots[len(slots)-1].End {
		day := DateOf(now)
		isFirst := len(slots) == 0
		startsDay := day != previousDay
		previousDay = day
		if isFirst || startsDay {
			yesterday = b.kindOf(day.AddDays(-1))
			today = b.kindOf(day)
		}

		hour, minute, _ := now.Clock()
		minuteOfDay := hour*minutesInHour + minute
		steadyMinutes := b.minutesInBand(yesterday, today, minuteOfDay, minutesOnSameClock(now, to, minute))
		next := Slot{
			Start:        now,
			End:          now.Add(time.Duration(steadyMinutes) * time.Minute),
			Day:          day,
			Band:         b.Band(yesterday, today, minuteOfDay),
			StartsDay:    startsDay,
			StartsPeriod: isFirst || startsPeriod(period, day, startsDay, minute),
		}

		// The first step always starts a period, so the last slot is looked at only once there is one.
		needsNewSlot := next.StartsPeriod || next.StartsDay || next.Band != slots[len(slots)-1].Band
		if needsNewSlot {
			slots = append(slots, next)
		} else {
			slots[len(slots)-1].End = next.End
		}
	}
	return slots
}

// minutesOnSameClock returns the minutes from now, which is at that minute of its hour, until the
// next full hour, the next change of the zone's offset, or the end of the range. It is at least 1.
func minutesOnSameClock(now, end time.Time, minuteOfHour int) int {
	_, offsetChange := now.ZoneBounds()
	if !offsetChange.IsZero() && offsetChange.Before(end) {
		end = offsetChange
	}

	minutes := min(minutesInHour-minuteOfHour, int(end.Sub(now)/time.Minute))
	return max(1, minutes)
}

// minutesInBand returns for how many minutes, up to most, the band of one minute of today holds.
func (b *Bands) minutesInBand(yesterday, today DayKind, minuteOfDay, most int) int {
	band := b.Band(yesterday, today, minuteOfDay)

	minutes := 1
	for minutes < most && b.Band(yesterday, today, minuteOfDay+minutes) == band {
		minutes++
	}
	return minutes
}

// startsPeriod reports whether a period of the named length starts at one minute of a day.
// startsDay says whether that minute is the first of the day.
func startsPeriod(period string, day Date, startsDay bool, minuteOfHour int) bool {
	switch period {
	case "hour":
		return minuteOfHour == 0
	case "day":
		return startsDay
	case "month":
		return startsDay && day.Day == 1
	}
	return false
}

// Run is a part of a list of slots, given by its indexes. It stands for slots[First:End].
type Run struct {
	First, End int
}

// Runs divides slots into runs. A run starts at the first slot, and at each slot for which startsRun is true.
func Runs(slots []Slot, startsRun func(previous, current *Slot) bool) []Run {
	var runs []Run
	for i := range slots {
		if i == 0 || startsRun(&slots[i-1], &slots[i]) {
			runs = append(runs, Run{First: i})
		}
		runs[len(runs)-1].End = i + 1
	}
	return runs
}

// CountDays returns how many days start in the slots.
func CountDays(slots []Slot) int {
	days := 0
	for i := range slots {
		if slots[i].StartsDay {
			days++
		}
	}
	return days
}

// Edges returns the start of each slot and the end of the last, in Unix nanoseconds.
// There must be at least one slot.
func Edges(slots []Slot) []int64 {
	edges := make([]int64, 0, len(slots)+1)
	for _, slot := range slots {
		edges = append(edges, slot.Start.UnixNano())
	}
	last := slots[len(slots)-1]
	return append(edges, last.End.UnixNano())
}

// Between returns the slots that start at or after from, and before to.
func Between(slots []Slot, from, to time.Time) []Slot {
	return slots[firstStartingAt(slots, from):firstStartingAt(slots, to)]
}

// firstStartingAt returns the index of the first slot that starts at or after t, or len(slots).
func firstStartingAt(slots []Slot, t time.Time) int {
	index, _ := slices.BinarySearchFunc(slots, t, func(slot Slot, t time.Time) int {
		return slot.Start.Compare(t)
	})
	return index
}
