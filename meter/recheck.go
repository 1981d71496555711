package meter

import "time"

// Whatever the reader has concluded from a failure is tried again, because a meter may fail for a
// while only, as when it starts up. This file says when.

// recheckPace bounds the wait before something that has failed is tried again.
type recheckPace struct {
	shortest, longest time.Duration
}

var (
	// paceOfPassingFailure is for what has worked before, or has failed only once. It is tried
	// again at the next poll.
	paceOfPassingFailure = recheckPace{shortest: 0, longest: 5 * time.Minute}

	// paceOfLastingFailure is for what the meter has never given, and probably lacks.
	paceOfLastingFailure = recheckPace{shortest: 10 * time.Second, longest: time.Hour}
)

// recheck is the timer of one thing that fails. The zero value is that of a thing that works.
type recheck struct {
	// since is the time of the first failure.
	since time.Time
	due   time.Time
}

// hasFailed reports whether a failure has been recorded.
func (r *recheck) hasFailed() bool {
	return !r.since.IsZero()
}

// recordFailure sets the time of the next try. The wait is as long as the failure has lasted so far,
// so it doubles with each try, and a short fault is followed by a short wait.
func (r *recheck) recordFailure(now time.Time, pace recheckPace) {
	if !r.hasFailed() {
		r.since = now
	}

	wait := now.Sub(r.since)
	wait = max(wait, pace.shortest)
	wait = min(wait, pace.longest)
	r.due = now.Add(wait)
}

// isDue reports whether it is time to try again.
func (r *recheck) isDue(now time.Time) bool {
	return !now.Before(r.due)
}
