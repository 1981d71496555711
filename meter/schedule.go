package meter

import "time"

// scheduleSlack is the fraction of its interval by which a timer falls due early, so that jitter
// in the polls does not put a read off by a whole poll. It is not a round figure, so that the due
// times do not coincide with the times of the polls.
const scheduleSlack = 0.0381

// schedule says when a plan's slow blocks, which are those with an interval, are read next. It holds
// the next due time of each of the plan's timers. In a nil schedule, as before the first poll, every
// timer is due.
type schedule []time.Time

// newSchedule starts the timers, which have the given intervals, for the meter at position among
// meterCount meters on one bus.
//
// All timers of one interval, on all those meters, are spread evenly over that interval, so that
// no poll has many more slow blocks to read than another.
func newSchedule(intervals []time.Duration, position, meterCount int, now time.Time) schedule {
	timersPerMeter := map[time.Duration]int{}
	for _, interval := range intervals {
		timersPerMeter[interval]++
	}

	dueTimes := make(schedule, len(intervals))
	started := map[time.Duration]int{}
	for timer, interval := range intervals {
		started[interval]++

		// The rank is the timer's place, from 1, among the timers of this interval on the whole bus.
		// The meters before this one come first, and each is taken to have as many timers as this one.
		rank := position*timersPerMeter[interval] + started[interval]
		timersOnBus := meterCount * timersPerMeter[interval]
		fraction := float64(rank) / float64(timersOnBus)

		delay := time.Duration(float64(interval) * (fraction - scheduleSlack))
		due := now.Add(delay)
		if !due.After(now) {
			// The slack has used up the whole delay, so the timer waits for its next turn.
			due = due.Add(interval)
		}
		dueTimes[timer] = due
	}
	return dueTimes
}

// isDue reports whether the blocks that follow the given timer are to be read now.
func (s schedule) isDue(timer int, now time.Time) bool {
	if s == nil || timer == noTimer {
		return true
	}
	return !now.Before(s[timer])
}

// advance moves each timer that was due to its next due time after now. A timer moves by whole
// intervals, so it keeps its place among the others even if polls were missed.
func (s schedule) advance(intervals []time.Duration, now time.Time) {
	for timer, interval := range intervals {
		overdue := now.Sub(s[timer])
		if overdue < 0 {
			continue
		}

		missed := overdue.Truncate(interval)
		s[timer] = s[timer].Add(missed + interval)
	}
}
