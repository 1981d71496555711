package validate

// These checks find a rise that was logged at the wrong time. It is counted, and spread over the time to which it belongs.

const (
	// shortestStall is longer than any meter takes to update its counter.
	shortestStall = 5 * minute
	// catchUpFactor is how many times the meter's top rate a step must be to have no load behind it.
	catchUpFactor = 2.5
	// roughly is the factor within which two estimates of a bursty load agree.
	roughly = 3
)

func about(a, b, factor float64) bool { return a <= factor*b && b <= factor*a }

// rate is the least rate that a step shows, since its last count may have been gathering before.
func (s *step) rate(from, to *reading) float64 {
	return (from.riseTo(to) - s.tick).units() / hours(from.timeTo(to))
}

// tooFast reports whether a step is beyond max_power.
func (s *step) tooFast(from, to *reading) bool {
	return !s.canRise(from.riseTo(to)-max(s.tick, to.model.Resolution), from.timeTo(to))
}

// stall: the counter stands while the load goes on, and then catches up. 100, 100.5, 101 for five hours, 111.5, 112.5.
func (s *step) stall() (ruling, bool) {
	length := s.from.lastAt - s.from.firstAt
	if length == 0 || s.rise <= s.tick || !s.canFollow(s.from, s.to) {
		return ruling{}, false
	}
	r, power := ruling{kind: Stall, treatment: caughtUp}, s.from.powerAtLast.since(s.from.powerAtFirst)
	idle := power.covers(length) && power.energy < s.rise.units()/10
	switch {
	case s.tooFast(s.from, s.to):
		return r, !idle || power.changes == 0 && s.withinHabit()
	case length < shortestStall || s.Role == Register:
		return r, false
	case s.caughtUpWith(power), s.frozen(power):
		return r, true
	case idle: // unless a cache repeats a power of zero
		return r, power.changes == 0 && s.fasterThanEver() && !s.drawn()
	}
	return r, s.fasterThanEver() || s.interruptsLoad() || s.neverStands()
}

// caughtUpWith reports whether the step brings what the power drew in the standstill.
func (s *step) caughtUpWith(power powerSum) bool {
	if s.owes(power) && power.energy >= 1 {
		return roughly*s.rise.units() >= power.energy
	}
	// Few samples prove nothing alone, but do if the step agrees with them.
	return power.ticksDue >= 2 && s.rise >= 10*s.tick && about(power.energy, s.rise.units(), roughly)
}

// frozen reports whether the power stood to the last digit, though that of this meter never does.
func (s *step) frozen(power powerSum) bool {
	earlier := s.from.powerAtFirst
	return power.samples >= 2 && power.changes == 0 && power.absoluteEnergy > 0 && earlier.samples >= Neighbours && earlier.changes > earlier.samples/10*9
}

// drawn reports whether the power at the end of the step explains it.
func (s *step) drawn() bool {
	return roughly*s.to.powerAtFirst.since(s.from.powerAtLast).absoluteEnergy >= s.rise.units()
}

// average is the rate over the standstill and the step.
func (s *step) average() float64 { return s.rise.units() / hours(s.to.firstAt-s.from.firstAt) }

func (s *step) withinHabit() bool {
	return s.rise.units() <= roughly*s.baseline.most(s.to.firstAt-s.from.unchangedSince)
}

// fasterThanEver: the meter has never drawn as much as the step, but could have used it in the standstill.
func (s *step) fasterThanEver() bool {
	return s.baseline.known() && s.rate(s.from, s.to) > catchUpFactor*s.baseline.top && s.withinHabit()
}

// interruptsLoad: the counter runs at the average of standstill and step before and after them, and the step is not one that it often takes.
func (s *step) interruptsLoad() bool {
	const steps, steadily = 2, 2.5
	if len(s.later) <= steps || s.rate(s.from, s.to) <= max(2*s.baseline.sustained, s.baseline.top) {
		return false
	}
	for i := range steps {
		if s.later[i].samples > 1 || !about(s.later[i].rateTo(&s.later[i+1]), s.average(), steadily) {
			return false
		}
	}
	return about(s.before, s.average(), steadily)
}

// neverStands: the meter does not otherwise stand still for nearly as long, and the step brings about its usual use.
func (s *step) neverStands() bool {
	const dayToNight = 5
	return s.unusualStandstill(s.from, s.baseline) && s.rise >= 3*s.tick && about(s.average(), s.baseline.mean, dayToNight)
}

// stale: after a gap the logger repeats its old value, or nearly, before the true one. 15, a gap, 15, 271.
func (s *step) stale() (ruling, bool) {
	const nearly = 20 // times less than the step that follows
	if !s.isGap(s.from.lastAt, s.to.firstAt) {
		return ruling{}, false
	}
	for i := 1; i < len(s.later) && s.later[i-1].firstAt-s.to.firstAt <= hour; i++ {
		old, next := &s.later[i-1], &s.later[i]
		if old.isDeclared() || !s.goesOn(old, next) || s.isGap(old.lastAt, next.firstAt) {
			break
		}
		if old.riseTo(next) < nearly*s.from.riseTo(old) || old.value == next.value {
			continue
		}
		// Only what the gap could hold makes a step suspect, not the first use after a power cut.
		sudden := s.rate(old, next) > 2*s.baseline.top || old.lastAt-s.to.firstAt <= hour && s.outrunsNeighbours(i)
		return ruling{kind: Stale, treatment: spread, reach: i}, (sudden || s.tooFast(old, next)) && s.canFollow(s.from, next)
	}
	return ruling{}, false
}

// outrunsNeighbours reports whether the step to later[i] is much faster than those before the gap and after it.
func (s *step) outrunsNeighbours(i int) bool {
	if i+1 == len(s.later) || s.later[i-1].riseTo(&s.later[i]) < 3*s.tick {
		return false
	}
	return s.rate(&s.later[i-1], &s.later[i]) > roughly*max(s.before, s.later[i].rateTo(&s.later[i+1]))
}

// goesOn reports whether next is a later reading of the same counter.
func (s *step) goesOn(r, next *reading) bool {
	return next.value >= r.value && r.isSameMeter(next) && next.origin != originInstalled
}

// staleClock: a logger boots with the time at which it went off, and is set right within an hour.
// The use of the outage then shows as a sudden step, and the outage after it holds less than that.
func (s *step) staleClock() (ruling, bool) {
	factor := 1.5
	if !s.baseline.known() {
		factor = abruptFactor
	}
	sudden := s.rate(s.from, s.to) > factor*s.baseline.top || s.tooFast(s.from, s.to)
	if !sudden || s.rise < 3*s.tick {
		return ruling{}, false
	}
	for i := 1; i < len(s.later) && s.later[i-1].lastAt-s.to.firstAt <= hour; i++ {
		early, next := &s.later[i-1], &s.later[i]
		if early.isDeclared() || !s.goesOn(early, next) {
			break
		}
		outage := next.firstAt - early.lastAt
		if outage < max(shortestStall, 2*s.from.timeTo(s.to)) || early.riseTo(next) >= s.rise {
			continue
		}
		fits := s.from.riseTo(next).units() <= roughly*s.baseline.most(next.firstAt-s.from.lastAt) || s.isGap(early.lastAt, next.firstAt)
		return ruling{kind: Clock, treatment: spread, reach: i}, fits && s.canFollow(s.from, next)
	}
	return ruling{}, false
}
