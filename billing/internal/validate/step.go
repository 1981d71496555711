package validate

import "github.com/wattline/wattline/billing/result"

// step is the change from one true reading to the next, with all the evidence by which it is
// classified. The examples in the comments of its methods are the values of readings in a row.
type step struct {
	counter  *Counter
	from, to *reading
	// rise is what the counter has counted in the step. It is negative for a drop.
	rise Count
	// ahead are the true readings after from, as far as they are known. While the step is being
	// classified, the first of them is to.
	ahead []reading

	// baseline is what is usual for the meter around the end of the step.
	baseline *baseline
	// tick is the counter's smallest increment.
	tick Count
	// totalSamples is the number of true samples that the counter has in all.
	totalSamples int

	// previousRate is the rate of the step before, in units per hour, if that was an ordinary one.
	// Otherwise it is 0.
	previousRate float64
	// valueBeforeReset is the value from which the counter dropped, if the last step that was left
	// out is a reset. Otherwise it is 0.
	valueBeforeReset Count
}

// ordinaryStep is the kind of a step that is counted as it is, and gets no finding.
const ordinaryStep result.FindingKind = ""

// stepClass is the result of classifying a step.
type stepClass struct {
	// kind is the finding that the step gets, or ordinaryStep.
	kind result.FindingKind
	// endIndex is the index, in step.ahead, of the reading at which the rise really ends. It is 0
	// unless readings were logged with an old value or a wrong time. Those before it are not used.
	endIndex int
}

// classifyStep decides what a step means. The first check that applies decides. It changes nothing,
// and depends on nothing but the step.
func classifyStep(s *step) stepClass {
	if s.isPlainlyOrdinary() {
		return stepClass{kind: ordinaryStep}
	}

	// The counter did not run on from one reading to the other.
	if s.to.origin == originInstalled {
		return stepClass{kind: result.SwapFinding}
	}
	if s.spansSwapWithoutReadings() || !s.from.isSameMeter(s.to) {
		return stepClass{kind: result.ReplacementFinding}
	}
	if s.rise < 0 { // For example 50000, 50001, 12, 13.
		return stepClass{kind: result.ResetFinding}
	}

	// The rise is real, but it was logged at the wrong time.
	if endIndex, found := s.findEndOfStaleValues(); found {
		return stepClass{kind: result.StaleFinding, endIndex: endIndex}
	}
	if s.isStall() {
		return stepClass{kind: result.StallFinding}
	}
	if endIndex, found := s.findClockCorrection(); found {
		return stepClass{kind: result.ClockFinding, endIndex: endIndex}
	}

	// No load explains the rise.
	if kind, found := s.findFalseRise(); found {
		return stepClass{kind: kind}
	}
	if s.isSurge() {
		return stepClass{kind: result.SurgeFinding}
	}

	if s.spansGap() {
		return stepClass{kind: result.GapFinding}
	}
	return stepClass{kind: ordinaryStep}
}

// isPlainlyOrdinary is a shortcut that spares most steps the checks. None of them applies to a rise
// at a usual rate between two logged samples of one meter, with no standstill or gap before it.
func (s *step) isPlainlyOrdinary() bool {
	isSameLoggedMeter := s.to.origin == originLogged &&
		s.from.model == s.to.model &&
		len(s.counter.UndeclaredSwaps) == 0
	if !isSameLoggedMeter || s.rise <= 0 || s.from.timeUnchanged() != 0 {
		return false
	}

	// A rate beyond max_power needs the checks, even if the meter has sustained it.
	duration := s.duration()
	usualRate := min(s.baseline.sustainedRate, s.counter.PerHour)
	return s.rise.units() <= usualRate*hours(duration) && duration < s.counter.shortestGap()
}

// spansSwapWithoutReadings reports whether the counter moves across a declared swap for which no
// readings of this counter are declared.
func (s *step) spansSwapWithoutReadings() bool {
	if s.rise == 0 {
		return false
	}
	for _, at := range s.counter.UndeclaredSwaps {
		if s.from.lastAt < at && at <= s.to.firstAt {
			return true
		}
	}
	return false
}

// spansGap reports whether there is no sample for longer than max_gap.
func (s *step) spansGap() bool {
	return s.counter.isGap(s.from.lastAt, s.to.firstAt)
}

// wraps reports whether the counter passes through zero in a step that is not a drop.
func (s *step) wraps() bool {
	return s.to.value < s.from.value
}

// duration returns the time that the counter had for the step.
func (s *step) duration() int64 {
	return s.from.timeTo(s.to)
}

// leastRate returns the lowest rate, in units per hour, that can explain the rise between two
// readings. One tick is taken off, since it may have been building up before the first reading.
func (s *step) leastRate(from, to *reading) float64 {
	return (from.riseTo(to) - s.tick).units() / hours(from.timeTo(to))
}

// exceedsMaxPower reports whether the rise between two readings, less one tick, is impossibly fast.
// Unlike [Counter.canFollow], it does not count a standstill before the rise as time for it.
func (s *step) exceedsMaxPower(from, to *reading) bool {
	// Of the tick that the samples show and the one that the model may have, the coarser is allowed.
	tick := max(s.tick, to.model.Resolution)
	return !s.counter.canRise(from.riseTo(to)-tick, from.timeTo(to))
}

// isExplainedByPower reports whether the power that was logged during the step accounts, roughly,
// for its rise.
func (s *step) isExplainedByPower() bool {
	power := s.to.powerAtFirst.since(s.from.powerAtLast)
	return estimateTolerance*power.absoluteEnergy >= s.rise.units()
}
