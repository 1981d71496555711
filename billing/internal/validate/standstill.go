package validate

import "math"

// owes reports whether so much power was logged in a standstill that a sound counter would have moved.
// Chance may catch a few short bursts, unless each of them would be many counts.
func (a *stepClassifier) owes(power powerSum) bool {
	const many, few, plenty, standardErrors = 8, 3, 100, 4
	steady := power.energy-a.tick.units() > standardErrors*math.Sqrt(power.sumOfSquares)
	return power.ticksDue >= many || power.ticksDue >= few && (steady || power.energy >= plenty*a.tick.units())
}

// unusualStandstill reports whether the meter, in a week or more of work, has never stood still for nearly as long.
func (a *stepClassifier) unusualStandstill(r *reading, h *baseline) bool {
	const weekend = 3 * day // beyond one, half as long again is unusual
	length := r.lastAt - r.firstAt
	return h.knowsWeek() && (length > roughly*h.standstill || length > max(weekend, h.standstill/2*3))
}

// stand passes on the time for which the counter showed r, and reports whether the power shows it to be dead.
// next is the reading after it, or nil.
func (a *stepClassifier) stand(r, next *reading) (dead bool) {
	if r.timeUnchanged() == 0 {
		return false
	}
	a.emit(Stretch{From: r.firstAt, To: r.lastAt, Reading: r.value})
	power := r.powerAtLast.since(r.powerAtFirst)
	f := Finding{Kind: Dead, From: r.firstAt, To: r.lastAt, Before: r.value, After: r.value, Suggested: CountOf(power.energy), Times: 1}
	if dead = r.lastAt-r.firstAt >= shortestStall && a.owes(power) && f.Suggested >= OneUnit; dead {
		if power.changes == 0 {
			f.Kind = Cache
		}
		a.log.add(f)
	}
	if r.value == 0 || a.Role != Import && a.Role != Pulses {
		return dead
	}

	// Without power to go by, a dead counter looks like an empty flat. So this is a matter for a warning.
	const worthALook = 6 * hour // about 1% of a month
	f = Finding{Kind: Standstill, From: r.unchangedSince, To: r.lastAt, Before: r.value, After: r.value, Times: 1}
	atEnd := r.firstAt < a.To && (r.lastAt >= a.To || next == nil || next.firstAt >= a.To)
	f.Lasting = atEnd && !a.isGap(r.lastAt, a.To) && a.To-r.unchangedSince >= int64(Week)
	logged := power.covers(r.lastAt - r.firstAt)
	f.Idle = logged && !dead
	if f.Lasting || !logged && r.lastAt-r.firstAt >= worthALook && a.unusualStandstill(r, a.habitAt(r.firstAt)) {
		a.log.add(f)
	}
	return dead
}
