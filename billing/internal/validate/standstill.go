package validate

import "math"

// owes reports whether so much power was logged in a standstill that a sound counter would have moved.
// Chance may catch a few short bursts, unless each of them would be many counts.
func (a *assessor) owes(power flow) bool {
	const many, few, plenty, standardErrors = 8, 3, 100, 4
	steady := power.energy-a.tick.units() > standardErrors*math.Sqrt(power.squares)
	return power.due >= many || power.due >= few && (steady || power.energy >= plenty*a.tick.units())
}

// unusualStandstill reports whether the meter, in a week or more of work, has never stood still for nearly as long.
func (a *assessor) unusualStandstill(r *reading, h *habit) bool {
	const weekend = 3 * day // beyond one, half as long again is unusual
	length := r.last - r.first
	return h.knowsWeek() && (length > roughly*h.standstill || length > max(weekend, h.standstill/2*3))
}

// stand passes on the time for which the counter showed r, and reports whether the power shows it to be dead.
// next is the reading after it, or nil.
func (a *assessor) stand(r, next *reading) (dead bool) {
	if r.standstill() == 0 {
		return false
	}
	a.emit(Stretch{From: r.first, To: r.last, Reading: r.value})
	power := r.atLast.since(r.atFirst)
	f := Finding{Kind: Dead, From: r.first, To: r.last, Before: r.value, After: r.value, Suggested: CountOf(power.energy), Times: 1}
	if dead = r.last-r.first >= shortestStall && a.owes(power) && f.Suggested >= OneUnit; dead {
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
	f = Finding{Kind: Standstill, From: r.since, To: r.last, Before: r.value, After: r.value, Times: 1}
	atEnd := r.first < a.To && (r.last >= a.To || next == nil || next.first >= a.To)
	f.Lasting = atEnd && !a.isGap(r.last, a.To) && a.To-r.since >= int64(Week)
	logged := power.covers(r.last - r.first)
	f.Idle = logged && !dead
	if f.Lasting || !logged && r.last-r.first >= worthALook && a.unusualStandstill(r, a.habitAt(r.first)) {
		a.log.add(f)
	}
	return dead
}
