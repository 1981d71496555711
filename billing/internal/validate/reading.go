package validate

import "time"

// reading is a value, and the time for which the counter showed it without a gap.
// However long a meter repeats a false reading, it is judged once.
type reading struct {
	value           Count
	firstAt, lastAt int64
	// since is when the counter last changed. It is before first if it showed the same value before a gap.
	unchangedSince int64
	samples        int
	model          *Model
	origin         origin
	// atFirst and atLast are the sums of the meter's power up to those times.
	powerAtFirst, powerAtLast powerSum
}

type origin uint8

const (
	originLogged origin = iota
	// bracketed is logged between two declared readings, so that the rise over all of them is certain.
	originBracketed
	originDisplay
	// installed is the declared first reading of a new meter.
	originInstalled
)

func (r *reading) isDeclared() bool { return r.origin >= originDisplay }

// extend adds later samples of the same value.
func (r *reading) extend(more *reading) {
	r.lastAt, r.powerAtLast, r.samples = more.lastAt, more.powerAtLast, r.samples+more.samples
}

// riseTo returns what the counter has counted if it reads next after r, which is negative for a drop.
// A drop from the last tenth of the model's range to the first is a wrap.
func (r *reading) riseTo(next *reading) Count {
	rise := next.value - r.value
	if wrap := r.model.Wrap; rise < 0 && r.value < wrap && r.value > wrap/10*9 && next.value < wrap/10 {
		return rise + wrap
	}
	return rise
}

// timeTo is the time that the step to next had. People note the time of a reading only roughly.
func (r *reading) timeTo(next *reading) int64 {
	if r.isDeclared() || next.isDeclared() {
		return next.firstAt - r.lastAt + hour
	}
	return max(1, next.firstAt-r.lastAt)
}

// rateTo is riseTo in units an hour.
func (r *reading) rateTo(next *reading) float64 {
	return r.riseTo(next).units() / hours(r.timeTo(next))
}

// standstill is the time for which the counter is known not to have moved.
func (r *reading) timeUnchanged() int64 { return r.lastAt - r.unchangedSince }

// sameMeter is false if the model has changed.
func (r *reading) isSameMeter(next *reading) bool {
	a, b := r.model, next.model
	return a == b || a.Name == "" || b.Name == "" || next.origin == originBracketed
}

// coarsest is the largest step that may be no more than one count.
func (r *reading) coarsestTick() Count { return max(OneUnit, r.model.Resolution) }

// possible reports whether the counter can rise by that much in that time.
func (c *Counter) canRise(rise Count, length int64) bool {
	return rise.units() <= c.PerHour*hours(length)
}

// follows reports whether a sound counter can read b after a. The rise is measured from when the counter last changed.
func (c *Counter) canFollow(a, b *reading) bool {
	rise := a.riseTo(b)
	return rise >= 0 && a.isSameMeter(b) && c.canRise(rise-b.coarsestTick(), a.timeUnchanged()+a.timeTo(b))
}

// isGap goes by whole minutes, so that jitter makes no gap of an hourly reading.
func (c *Counter) isGap(from, to int64) bool {
	return time.Duration(to-from) >= c.MaxGap+time.Minute
}

// queue holds the readings that wait to be judged by later ones.
type readingQueue struct{ readings, store []reading }

func (q *readingQueue) push(r *reading) {
	if n := len(q.readings); n == cap(q.readings) {
		if len(q.store) < 4*(n+1) {
			q.store = make([]reading, 8*(n+1))
		}
		q.readings = q.store[:copy(q.store, q.readings)]
	}
	q.readings = append(q.readings, *r)
}
