package validate

// This file finds two faults of a logger that comes back from an outage. Both make the usage of the
// outage look like one sudden step, which would set a false peak.

// recoveryTime is how long a logger may take after an outage to get fresh values and the right time.
const recoveryTime = hour

// findEndOfStaleValues checks whether the step is a gap after which the logger repeats its old
// value, or nearly, before it gets the true one. An example is 15, a gap, 15, 271. It returns the
// index in s.ahead of the first fresh reading.
func (s *step) findEndOfStaleValues() (endIndex int, found bool) {
	// A value is nearly the old one if the rise after it is at least staleFactor times the rise from
	// the old value up to it.
	const staleFactor = 20

	if !s.spansGap() {
		return 0, false
	}

	for i := 1; i < len(s.ahead); i++ {
		stale, fresh := &s.ahead[i-1], &s.ahead[i]
		isSoonAfterGap := stale.firstAt-s.to.firstAt <= recoveryTime
		if !isSoonAfterGap || !logContinues(stale, fresh) || s.counter.isGap(stale.lastAt, fresh.firstAt) {
			break
		}

		bringsUsageOfGap := fresh.value != stale.value && stale.riseTo(fresh) >= staleFactor*s.from.riseTo(stale)
		if bringsUsageOfGap {
			return i, s.isSuddenAfterGap(i) && s.counter.canFollow(s.from, fresh)
		}
	}
	return 0, false
}

// isSuddenAfterGap reports whether the rise to s.ahead[i] is too fast for a load. Only then does it
// belong to the gap that the step spans. Otherwise it is the first use after a power cut, in which
// nothing was used. The rise starts at s.ahead[i-1], so i must be at least 1.
func (s *step) isSuddenAfterGap(i int) bool {
	// suddenFactor is how many times the meter's top rate is too fast for a load. It leaves room for
	// all loads starting at once after a power cut.
	const suddenFactor = 2

	stale, fresh := &s.ahead[i-1], &s.ahead[i]
	rate := s.leastRate(stale, fresh)
	if rate > suddenFactor*s.baseline.topRate || s.exceedsMaxPower(stale, fresh) {
		return true
	}

	// A slower rise is sudden too, if it comes soon and far outruns both the step before the gap
	// and the step after the rise.
	isSoonAfterGap := stale.lastAt-s.to.firstAt <= recoveryTime
	hasNextStep := i+1 < len(s.ahead)
	if !isSoonAfterGap || !hasNextStep || stale.riseTo(fresh) < minTellingTicks*s.tick {
		return false
	}
	nextRate := fresh.rateTo(&s.ahead[i+1])
	return rate > estimateTolerance*max(s.previousRate, nextRate)
}

// findClockCorrection checks whether the step hides an outage. A logger without a battery clock
// boots with the time at which it went off, and its clock is set right a little later. The usage of
// the outage then shows as a sudden step, and the outage itself shows later, with a smaller rise.
// It returns the index in s.ahead of the first reading with the right time.
func (s *step) findClockCorrection() (endIndex int, found bool) {
	// A pause in the log stands out as an outage if it is this many times as long as the step.
	const outageFactor = 2

	if !s.mayHoldUsageOfOutage() {
		return 0, false
	}
	shortestOutage := max(shortestStall, outageFactor*s.duration())

	for i := 1; i < len(s.ahead); i++ {
		early, corrected := &s.ahead[i-1], &s.ahead[i]
		isSoonAfterBoot := early.lastAt-s.to.firstAt <= recoveryTime
		if !isSoonAfterBoot || !logContinues(early, corrected) {
			break
		}

		isOutage := corrected.firstAt-early.lastAt >= shortestOutage && early.riseTo(corrected) < s.rise
		if !isOutage {
			continue
		}

		// The whole rise must be usual for the whole time, unless the outage is a gap. Any rise is
		// spread over a gap, and is then checked by [step.mayHideAnotherMeter].
		usualUsage := s.baseline.maxUsage(corrected.firstAt - s.from.lastAt)
		isUsual := s.from.riseTo(corrected).units() <= estimateTolerance*usualUsage
		isGap := s.counter.isGap(early.lastAt, corrected.firstAt)
		return i, (isUsual || isGap) && s.counter.canFollow(s.from, corrected)
	}
	return 0, false
}

// mayHoldUsageOfOutage reports whether the step is sudden enough to look for a wrong clock.
func (s *step) mayHoldUsageOfOutage() bool {
	// suddenFactor is how many times the meter's top rate the step must be. It can be low, because an
	// outage must follow the step as well.
	const suddenFactor = 1.5

	if s.rise < minTellingTicks*s.tick {
		return false
	}

	factor := suddenFactor
	if !s.baseline.isKnown() {
		factor = abruptFactor
	}
	return s.leastRate(s.from, s.to) > factor*s.baseline.topRate || s.exceedsMaxPower(s.from, s.to)
}

// logContinues reports whether r is a logged reading, and the same counter goes on from it to next
// without a drop or a wrap.
func logContinues(r, next *reading) bool {
	if r.isDeclared() || next.origin == originInstalled {
		return false
	}
	return next.value >= r.value && r.isSameMeter(next)
}
