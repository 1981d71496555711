package validate

const (
	// shortestStall is the shortest standstill that is suspect by itself. It is longer than any meter
	// takes to update its counter.
	shortestStall = 5 * minute

	// minTellingTicks is the smallest rise, in ticks, whose rate means anything. A rise of one or
	// two ticks may come from rounding alone.
	minTellingTicks = 3
)

// isStall reports whether the counter stood still while the load went on, and catches up in this
// step. An example is 100, 100.5, then 101 for five hours, 111.5, 112.5. The hard part is to tell
// that from a load that was off and is switched on.
func (s *step) isStall() bool {
	standstill := s.from.duration()
	if standstill == 0 || s.rise <= s.tick || !s.counter.canFollow(s.from, s.to) {
		return false
	}

	// The load was off if the power in the standstill accounts for under a tenth of the rise. But a
	// power that never changes proves less, since a gateway's cache may be repeating a zero.
	tenthOfRise := s.rise.units() / 10
	power := s.from.powerDuring()
	powerShowsIdle := power.covers(standstill) && power.energy < tenthOfRise
	powerMayBeCached := power.changes == 0

	// The rise cannot have happened in the step alone, so it is either a stall or a jump.
	if s.exceedsMaxPower(s.from, s.to) {
		return !powerShowsIdle || (powerMayBeCached && s.fitsIntoStandstill())
	}

	// A short standstill is normal, and a tariff or reactive register may stand still at any time.
	if standstill < shortestStall || s.counter.Role == Register {
		return false
	}
	if s.catchesUpWith(power) || s.isPowerFrozen(power) {
		return true
	}
	if powerShowsIdle {
		return powerMayBeCached && s.isFasterThanEver() && !s.isExplainedByPower()
	}

	// The power does not decide, so the counter's own course has to.
	return s.isFasterThanEver() || s.interruptsSteadyLoad() || s.endsUnusualStandstill()
}

// catchesUpWith reports whether the step brings, roughly, the energy that the counter has missed in
// the standstill before it. power is what was logged during that standstill.
func (s *step) catchesUpWith(power powerSum) bool {
	if shouldHaveCounted(power, s.tick) && power.energy >= leastMissedUsage.units() {
		return estimateTolerance*s.rise.units() >= power.energy
	}

	// A few power samples prove nothing by themselves. They do if the rise agrees with them, and is
	// enough ticks for that to be no accident of rounding.
	const (
		minTicksDue  = 2
		minRiseTicks = 10
	)
	return power.ticksDue >= minTicksDue &&
		s.rise >= minRiseTicks*s.tick &&
		isWithinFactor(power.energy, s.rise.units(), estimateTolerance)
}

// isPowerFrozen reports whether the power stood still to its last digit during the standstill,
// although the power of this meter changes with nearly every sample. power is what was logged
// during that standstill.
func (s *step) isPowerFrozen(power powerSum) bool {
	const (
		minFrozenSamples  = 2          // One repeat may be chance.
		minEarlierSamples = Neighbours // Fewer do not show how the power behaves.
	)
	isFrozen := power.samples >= minFrozenSamples && power.changes == 0 && power.absoluteEnergy > 0

	// The running total at the start of the standstill sums up all the power before it.
	earlier := s.from.powerAtFirst
	nineTenths := earlier.samples / 10 * 9
	usuallyChanges := earlier.samples >= minEarlierSamples && earlier.changes > nineTenths

	return isFrozen && usuallyChanges
}

// fitsIntoStandstill reports whether the meter could have used the rise, at its usual loads, in the
// time since the counter last changed.
func (s *step) fitsIntoStandstill() bool {
	timeAvailable := s.to.firstAt - s.from.unchangedSince
	return s.rise.units() <= estimateTolerance*s.baseline.maxUsage(timeAvailable)
}

// isFasterThanEver reports whether the meter has never drawn nearly as much as the step implies,
// but could have used the rise during the standstill.
func (s *step) isFasterThanEver() bool {
	// catchUpFactor is how many times the meter's top rate a step must be to have no load behind it.
	const catchUpFactor = 2.5

	return s.baseline.isKnown() &&
		s.leastRate(s.from, s.to) > catchUpFactor*s.baseline.topRate &&
		s.fitsIntoStandstill()
}

// interruptsSteadyLoad reports whether the counter runs at one rate before the standstill and after
// the step, and the rise is what that rate would have added in between.
func (s *step) interruptsSteadyLoad() bool {
	const (
		// steadySteps is how many steps after this one must show the rate. One may do so by chance.
		steadySteps = 2
		// steadyTolerance is the factor by which a load may vary and still count as steady.
		steadyTolerance = 2.5
		// startUpFactor is how far above its sustained rate a load may be as it is switched on.
		startUpFactor = 2
	)
	if len(s.ahead) <= steadySteps {
		return false
	}

	// A step that the meter often takes, or that switching on its usual load explains, is no stall.
	usualRate := max(startUpFactor*s.baseline.sustainedRate, s.baseline.topRate)
	if s.leastRate(s.from, s.to) <= usualRate {
		return false
	}

	average := s.rateWithStandstill()
	for i := range steadySteps {
		from, to := &s.ahead[i], &s.ahead[i+1]
		standsAgain := from.samples > 1
		if standsAgain || !isWithinFactor(from.rateTo(to), average, steadyTolerance) {
			return false
		}
	}
	return isWithinFactor(s.previousRate, average, steadyTolerance)
}

// endsUnusualStandstill reports whether the meter does not otherwise stand still for nearly as
// long, and the step brings about as much as it usually uses in that time.
func (s *step) endsUnusualStandstill() bool {
	// dayToNightFactor is how far the load at some time of day may be from the day's average.
	const dayToNightFactor = 5

	return s.baseline.isUnusualStandstill(s.from.duration()) &&
		s.rise >= minTellingTicks*s.tick &&
		isWithinFactor(s.rateWithStandstill(), s.baseline.typicalRate, dayToNightFactor)
}

// rateWithStandstill returns the rate, in units per hour, if the rise is spread over both the
// standstill and the step.
func (s *step) rateWithStandstill() float64 {
	return s.rise.units() / hours(s.to.firstAt-s.from.firstAt)
}

// isWithinFactor reports whether neither of a and b is more than factor times the other.
func isWithinFactor(a, b, factor float64) bool {
	return a <= factor*b && b <= factor*a
}
