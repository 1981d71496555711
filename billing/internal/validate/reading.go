package validate

import "github.com/wattline/wattline/internal/shared/maxgap"

// reading is one value of a counter, with the time for which the counter showed it without a gap.
// Equal samples in a row make one reading, so a false value is judged once, however long the meter
// repeats it.
type reading struct {
	value Count
	// firstAt and lastAt are the times of the first and the last sample.
	firstAt, lastAt int64
	// unchangedSince is when the counter last changed. It is before firstAt if the counter already
	// showed this value before a gap.
	unchangedSince int64
	// samples is the number of samples that the reading stands for.
	samples int
	// model is never nil. Readings of the same model share one pointer.
	model  *Model
	origin origin
	// powerAtFirst and powerAtLast are the running totals of the meter's power at firstAt and lastAt.
	powerAtFirst, powerAtLast powerSum
}

// origin says where a reading comes from, and so how far it is trusted.
type origin uint8

const (
	// originLogged is a logged reading.
	originLogged origin = iota
	// originBracketed is a logged reading that lies between two declared ones. The total rise
	// between those two is certain.
	originBracketed
	// originDisplay is a reading that a person took from the display and declared.
	originDisplay
	// originInstalled is the declared first reading of a newly installed meter.
	originInstalled
)

// exists is false for the zero value, which stands for "no reading".
func (r *reading) exists() bool {
	return r.samples > 0
}

// isDeclared reports whether the user has declared the reading, so that it is not from the log.
func (r *reading) isDeclared() bool {
	return r.origin == originDisplay || r.origin == originInstalled
}

// extend adds later samples of the same value to the reading.
func (r *reading) extend(repeat *reading) {
	r.lastAt = repeat.lastAt
	r.powerAtLast = repeat.powerAtLast
	r.samples += repeat.samples
}

// duration returns the time from the reading's first sample to its last.
func (r *reading) duration() int64 {
	return r.lastAt - r.firstAt
}

// timeUnchanged returns the time for which the counter is known not to have moved. Unlike
// [reading.duration], it reaches back across gaps.
func (r *reading) timeUnchanged() int64 {
	return r.lastAt - r.unchangedSince
}

// powerDuring returns the power that was logged from the reading's first sample to its last.
func (r *reading) powerDuring() powerSum {
	return r.powerAtLast.since(r.powerAtFirst)
}

// coarsestTick returns the largest rise that may be no more than one tick of the counter. That is
// the resolution of the model, but at least one unit.
func (r *reading) coarsestTick() Count {
	return max(OneUnit, r.model.Resolution)
}

// riseTo returns what the counter has counted if it shows next after r. A drop is negative, unless
// it is a wrap.
func (r *reading) riseTo(next *reading) Count {
	return r.model.rise(r.value, next.value)
}

// declaredTimeError is added to the duration of a step to or from a declared reading, because
// people note the time of a reading only roughly.
const declaredTimeError = hour

// timeTo returns the time that the counter had to get from r to next. It is at least one nanosecond, so
// that a rise can be divided by it.
func (r *reading) timeTo(next *reading) int64 {
	elapsed := next.firstAt - r.lastAt
	if r.isDeclared() || next.isDeclared() {
		return elapsed + declaredTimeError
	}
	return max(1, elapsed)
}

// rateTo returns the rate of the rise from r to next, in units per hour.
func (r *reading) rateTo(next *reading) float64 {
	return r.riseTo(next).units() / hours(r.timeTo(next))
}

// isSameMeter reports whether r and next may come from one meter. Only a change from one named
// model to another shows that they do not. Such a change is ignored if next lies between two
// declared readings, since the total rise between those is certain.
func (r *reading) isSameMeter(next *reading) bool {
	if r.model == next.model || next.origin == originBracketed {
		return true
	}
	return r.model.Name == "" || next.model.Name == ""
}

// canRise reports whether max_power allows the counter to rise by that much in that time.
func (c *Counter) canRise(rise Count, duration int64) bool {
	return rise.units() <= c.PerHour*hours(duration)
}

// canFollow reports whether a sound counter can show later after earlier: it is the same meter, and
// it neither drops nor exceeds max_power. The time is measured from when the counter last changed,
// and one tick is possible in no time at all.
func (c *Counter) canFollow(earlier, later *reading) bool {
	rise := earlier.riseTo(later)
	if rise < 0 || !earlier.isSameMeter(later) {
		return false
	}

	timeAvailable := earlier.timeUnchanged() + earlier.timeTo(later)
	return c.canRise(rise-later.coarsestTick(), timeAvailable)
}

// isGap reports whether a time without samples, between from and to, is longer than max_gap.
func (c *Counter) isGap(from, to int64) bool {
	return to-from >= c.shortestGap()
}

// shortestGap returns the shortest time without samples that is a gap.
func (c *Counter) shortestGap() int64 {
	return int64(c.MaxGap + maxgap.Tolerance)
}

// isRepeat reports whether next only prolongs r, so that the two make one reading.
func (c *Counter) isRepeat(r, next *reading) bool {
	if r.value != next.value || r.model != next.model {
		return false
	}
	if r.isDeclared() || next.isDeclared() {
		return false
	}
	return !c.isGap(r.lastAt, next.firstAt)
}
