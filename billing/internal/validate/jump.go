package validate

import "github.com/wattline/wattline/billing/result"

// This file deals with rises that no load explains. Such a rise is left out if it is impossible, or
// if it has another explanation. Otherwise it is counted, and reported for a person to check.

// findFalseRise checks whether the rise is no usage at all, and returns the kind of its finding.
func (s *step) findFalseRise() (kind result.FindingKind, found bool) {
	// The user vouches for the rise if each end of the step is a declared reading, or lies between
	// two declared readings.
	isVouchedFor := s.from.origin != originLogged && s.to.origin != originLogged
	if isVouchedFor {
		return ordinaryStep, false
	}

	isFarAbove := s.isFarAboveBaseline(s.duration(), abruptFactor)

	// The counter is back at the value that it had before its last reset, or above it.
	returnsToOldCourse := s.from.value < s.valueBeforeReset && s.to.value >= s.valueBeforeReset

	switch {
	case isFarAbove && s.isTakenBack():
		return result.LoanFinding, true
	case isFarAbove && s.wraps(): // It is a drop that only looks like a wrap.
		return result.ResetFinding, true
	case isFarAbove && returnsToOldCourse:
		return result.JumpFinding, true
	case s.exceedsMaxPower(s.from, s.to): // For example 10, 11, 70000, 70001.
		return result.JumpFinding, true
	default:
		return ordinaryStep, false
	}
}

// isFarAboveBaseline reports whether the rise is several times what the meter has ever drawn in
// such a duration. The factor is estimateTolerance, or factorIfUnknown if the meter has been active
// on too few days for its baseline to be known.
func (s *step) isFarAboveBaseline(duration int64, factorIfUnknown float64) bool {
	// minSamples are the two samples of the step, and those of one more step to compare it with.
	const minSamples = 4

	// A rise that may be a single tick is never far above the baseline.
	if s.totalSamples < minSamples || s.rise <= s.to.coarsestTick() {
		return false
	}

	factor := factorIfUnknown
	if s.baseline.isKnown() {
		factor = estimateTolerance
	}

	// One tick is taken off, since it may have been building up before the step.
	return (s.rise - s.tick).units() > factor*s.baseline.maxUsage(duration)
}

// isTakenBack reports whether the counter later drops to where it would be without this step, as in
// 100, 101, 302, 303, ..., 122. Only one drop is considered: the last one of the first day, among
// those of the baseline, that has a drop after this step.
func (s *step) isTakenBack() bool {
	// After a step from zero, any reset would look like a return.
	if s.from.value <= 0 {
		return false
	}

	for _, d := range s.baseline.days {
		if d.lastDropAt > s.to.firstAt {
			return s.from.value <= d.lastDropTo && d.lastDropTo < s.to.value
		}
	}
	return false
}

// isSurge reports whether the rise is far above the baseline, and neither a gap, the power nor an
// appliance that is seldom used explains it. An example is 100, 101, 302, 303.
func (s *step) isSurge() bool {
	const (
		// factorIfUnknown is how many times its usual usage the rise must be while the baseline is not
		// known. It is high, because a day or two show little of what a meter can draw.
		factorIfUnknown = 20
		// beyondAnyLoadFactor is how many times the top rate no further appliance can draw.
		beyondAnyLoadFactor = 100
		// leastTopRate, in units per hour, keeps that limit sensible for a meter that is nearly idle.
		leastTopRate = 1
	)
	if s.spansGap() {
		return false
	}

	isTooLarge := s.rise.units() > s.largestApplianceUsage()
	rateLimit := beyondAnyLoadFactor * max(leastTopRate, s.baseline.topRate)
	isTooFast := s.baseline.isKnown() && s.leastRate(s.from, s.to) > rateLimit
	if !isTooLarge && !isTooFast {
		return false
	}
	return s.isFarAboveBaseline(s.duration(), factorIfUnknown) && !s.isExplainedByPower()
}

// largestApplianceUsage returns the most units that an appliance which is seldom used, and so is not
// in the baseline, may add in one step.
func (s *step) largestApplianceUsage() float64 {
	const (
		// daysOfUsage is how many of the tenant's busiest days the appliance may use in one step.
		daysOfUsage = 2
		// mostUsage, in units, applies to large tenants, and to those whose size is not known.
		mostUsage = 50.0
		// leastEnergy, in kWh, allows even the smallest tenant one ordinary appliance.
		leastEnergy = 5.0
		// leastPulseUsage, in units, takes the place of leastEnergy for a pulse counter. It is lower,
		// because one unit of water or gas is much more than one kWh.
		leastPulseUsage = 1.0
	)
	if !s.baseline.coversWeek() {
		return mostUsage
	}

	leastUsage := leastEnergy
	if s.counter.Role == Pulses {
		leastUsage = leastPulseUsage
	}
	return min(mostUsage, max(leastUsage, daysOfUsage*s.baseline.topDailyUsage))
}

// mayHideAnotherMeter reports whether a rise that is spread over a stretch may really be a change
// of meter. That is so if even its average rate is far above anything that this meter has drawn, as
// in 100, 101, 102, a day's gap, 400, 401. It is also so if the rise holds a wrap that nobody saw.
func (s *step) mayHideAnotherMeter(spreadOver *Stretch) bool {
	// A replacement meter is unlikely to read within this of the old one.
	const leastDifference = 5 * OneUnit

	if s.from.isDeclared() && s.to.isDeclared() {
		return false // The user vouches for both readings.
	}
	if s.wraps() {
		return true
	}
	return s.rise > leastDifference && s.isFarAboveBaseline(s.timeForRise(spreadOver), estimateTolerance)
}

// timeForRise returns how many nanoseconds the counter had for a rise that is spread over a stretch.
func (s *step) timeForRise(spreadOver *Stretch) int64 {
	// A stretch that starts before the last sample of the earlier reading covers a standstill.
	// The counter then had all the time since it last changed, even if that was before a gap.
	coversStandstill := spreadOver.From < s.from.lastAt
	if coversStandstill {
		return spreadOver.To - s.from.unchangedSince
	}

	// The step's own duration can be longer than the stretch, because it allows for the roughly
	// noted time of a declared reading.
	return max(spreadOver.To-spreadOver.From, s.duration())
}
