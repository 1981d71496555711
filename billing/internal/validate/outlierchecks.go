package validate

import "math"

const (
	// abruptFactor is how many times as fast as the steps around it a step must be to cast doubt on
	// a reading. It is large, because real loads vary a great deal from one step to the next.
	abruptFactor = 10

	// newMeterFactor takes the place of abruptFactor for a rise from a first zero. With no earlier
	// steps to go by, it takes more to doubt that the zero is that of a new meter.
	newMeterFactor = 100

	// assumedRate, in units per hour, is the least rate that a rise from a first zero is compared
	// with when the meter is idle. Next to a rate of 0, any first use would look abrupt.
	assumedRate = 1

	// confirmationTime is how long a counter must stay at a value that breaks its course, if it does
	// not count on from there. A glitch is over sooner.
	confirmationTime = 15 * minute
)

// A dip is a drop by no more than a meter loses in a power cut: 1% of its value, within limits.
const (
	dipDivisor    = 100           // The value divided by this is its 1%.
	leastDipLimit = OneUnit       // This limit applies where 1% is less.
	mostDipLimit  = 100 * OneUnit // This limit applies where 1% is more.
)

// verdict says what becomes of a reading.
type verdict uint8

const (
	// verdictKeep means that the reading is true.
	verdictKeep verdict = iota
	// verdictDiscard means that the reading is false, and is treated as if it had not been logged.
	verdictDiscard
	// verdictHold means that the reading is false, and that the counter is taken to stand at the
	// last true value for that time.
	verdictHold
)

// continuity says how a reading relates to the last true one.
type continuity uint8

const (
	// startsCourse means that there is no true reading yet.
	startsCourse continuity = iota
	// continuesCourse means that a sound counter can show the reading after the last true one.
	continuesCourse
	// breaksCourse means that it cannot: the reading is lower, impossibly high, or of another model.
	breaksCourse
)

// candidate is a logged reading that may be false, with all the evidence by which it is judged.
// Its methods change nothing. The examples in their comments are the values of readings in a row.
type candidate struct {
	counter *Counter
	// lastTrue is the latest true reading. It does not exist if the candidate starts the course.
	lastTrue *reading
	reading  *reading
	// later are the next readings, up to [Neighbours] of them. They have not been judged yet.
	later      []reading
	continuity continuity
	// recentRate is the highest rate of the steps shortly before lastTrue, in units per hour.
	recentRate float64
	// timeInDip is how long the counter has been a little below lastTrue, or 0.
	timeInDip int64
}

// judge decides whether the candidate is true. The first check that applies decides.
func (c *candidate) judge() verdict {
	comeback, comesBack := c.findComeback()

	switch {
	case comesBack && c.isYoungReset(comeback):
		return verdictKeep
	case comesBack: // The candidate is a glitch, like the 0 in 3.737, 0, 3.746.
		return verdictDiscard
	case c.isSpike():
		return verdictDiscard
	case c.isDip():
		return verdictHold
	case c.isBootZero():
		return verdictDiscard
	case c.isUnconfirmed():
		return verdictDiscard
	default:
		return verdictKeep
	}
}

// findComeback looks for the counter's return to its course, after a candidate that breaks it. It
// returns the index of the first later reading that continues from the last true one. It finds none
// if most of the readings from there on continue from the candidate instead.
func (c *candidate) findComeback() (index int, found bool) {
	if c.continuity != breaksCourse {
		return 0, false
	}
	isDrop := c.reading.value < c.lastTrue.value

	votesForOldCourse, votesForCandidate := 0, 0
	for i := range c.later {
		next := &c.later[i]
		followsLastTrue := c.counter.canFollow(c.lastTrue, next)
		followsCandidate := next.value >= c.reading.value && c.counter.canFollow(c.reading, next)

		// A reading that can follow both counts for the higher of the two. Given enough time, the
		// readings after an impossible rise come within reach of the last true one too.
		switch {
		case followsLastTrue && (isDrop || !followsCandidate):
			votesForOldCourse++
			if !found {
				index, found = i, true
			}
		case found && followsCandidate && next.value != 0:
			votesForCandidate++
		}
	}
	return index, found && votesForOldCourse >= votesForCandidate
}

// isYoungReset reports whether the candidate is a real reset, although the counter is back above
// its old value at c.later[comeback]. A young counter soon counts its way back up at its usual
// rate, as after the 0 in 10, 20, 30, 0, 10, 20, 30, 40.
func (c *candidate) isYoungReset(comeback int) bool {
	dropsBelowHalf := c.reading.value < c.lastTrue.value/2
	hasValueOnTheWay := comeback > 0 && c.later[comeback-1].value != 0
	if !dropsBelowHalf || !hasValueOnTheWay {
		return false
	}
	if !c.counter.isUnbrokenCourse(c.reading, c.later[:comeback+1]) {
		return false
	}

	back := &c.later[comeback]

	// The usual rate is the lower of the top rates before the drop and after the comeback.
	usualRate := c.recentRate
	laterRate, isLaterRateKnown := c.counter.topRateFrom(back, c.later[comeback+1:])
	if isLaterRateKnown {
		usualRate = min(usualRate, laterRate)
	}

	// Believe the explanation whose rate is nearer to the usual one.
	rateIfReset := c.reading.rateTo(back)
	rateIfGlitch := c.lastTrue.rateTo(back)
	return math.Abs(rateIfReset-usualRate) < math.Abs(rateIfGlitch-usualRate)
}

// isSpike reports whether the candidate is a possible rise that a later reading contradicts, like
// the 150 in 100, 101, 150, 102.
func (c *candidate) isSpike() bool {
	if c.continuity != continuesCourse {
		return false
	}
	contradiction, found := c.findContradiction()
	if !found {
		return false
	}
	lower := &c.later[contradiction.index]
	afterLower := c.later[contradiction.index+1:]

	// A candidate that continues the course with a lower value looks like a wrap. It is false if the
	// counter has not wrapped after all.
	looksLikeWrap := c.reading.value < c.lastTrue.value
	if looksLikeWrap && lower.value >= c.lastTrue.value {
		return true
	}

	// If the lower reading is nearer to the candidate than to the last true one, then the candidate
	// is true and the lower reading is a dip.
	isLowerPastHalfway := 2*c.lastTrue.riseTo(lower) > c.lastTrue.riseTo(c.reading)
	if isLowerPastHalfway {
		return false
	}

	// A rise far faster than the steps before and after it is a spike. A later rate that is not known
	// is 0, which leaves the recent rate to decide.
	laterRate, _ := c.counter.topRateFrom(lower, afterLower)
	if isAbrupt(c.lastTrue, c.reading, abruptFactor*max(c.recentRate, laterRate)) {
		return true
	}

	// The rise is one that a load could cause, so the side with more support wins.
	if contradiction.followsAgreement {
		return false
	}
	staysLower := len(afterLower) > 0 &&
		c.counter.canFollow(lower, &afterLower[0]) &&
		afterLower[0].value < c.reading.value
	return staysLower || lower.samples > c.reading.samples
}

// contradiction is a later reading whose value lies between the last true one and the candidate.
type contradiction struct {
	// index is its place among the later readings.
	index int
	// followsAgreement is set if a reading that agrees with the candidate comes before it.
	followsAgreement bool
}

// findContradiction returns the first later reading that can follow the last true one, but has
// risen less than the candidate. It does not look beyond a reset.
func (c *candidate) findContradiction() (first contradiction, found bool) {
	candidateRise := c.lastTrue.riseTo(c.reading)
	sawAgreement := false
	// offCourse is the previous reading, if that cannot follow the last true one.
	var offCourse *reading

	for i := range c.later {
		next := &c.later[i]

		if !c.counter.canFollow(c.lastTrue, next) {
			// Two readings in a row that are off the course and count up are a reset. What comes after
			// a reset says nothing about the candidate.
			isReset := offCourse != nil && next.value != offCourse.value && c.counter.canFollow(offCourse, next)
			if isReset {
				break
			}
			offCourse = next
			continue
		}

		if c.lastTrue.riseTo(next) < candidateRise {
			return contradiction{index: i, followsAgreement: sawAgreement}, true
		}
		sawAgreement = true
		offCourse = nil
	}
	return contradiction{}, false
}

// isDip reports whether the counter is a little below the last true reading, like the last two in
// 100, 110, 109.9, 109.95. A dip that has lasted for [Margin] is a reset.
func (c *candidate) isDip() bool {
	if c.continuity != breaksCourse {
		return false
	}

	// Between two declared readings no drop is a reset, however deep or long it is.
	if c.reading.origin == originBracketed {
		return c.reading.value < c.lastTrue.value
	}
	return isSmallDrop(c.lastTrue, c.reading) && c.timeInDip < int64(Margin)
}

// isSmallDrop reports whether low is below high by no more than a meter loses in a power cut.
func isSmallDrop(high, low *reading) bool {
	drop := high.value - low.value
	limit := max(leastDipLimit, min(high.value/dipDivisor, mostDipLimit))

	// A young counter that loses half of its value was reset, however little that is.
	isSmall := drop <= limit && drop < high.value/2
	return drop > 0 && isSmall && high.isSameMeter(low)
}

// isBootZero reports whether the candidate is a zero that a meter shows while it boots. The counter
// does not count up from such a zero, but leaps, as in 0, 3.737, 3.746.
func (c *candidate) isBootZero() bool {
	if c.reading.value != 0 || c.continuity == continuesCourse {
		return false
	}

	// The first credible value after the zero decides. A value is credible if it is not outvoted, and
	// either a second sample agrees with it or no reading follows it.
	for i := range c.later {
		next := &c.later[i]
		if next.value == 0 {
			continue
		}

		afterNext := c.later[i+1:]
		support := c.counter.supportFor(next, afterNext)
		isConfirmedOrLast := support.samplesFor > 1 || len(afterNext) == 0
		if isConfirmedOrLast && !support.isOutvoted() {
			return !c.counter.canFollow(c.reading, next) || c.leapsTo(next, afterNext)
		}
	}
	return false
}

// leapsTo reports whether the rise from the candidate, which is a zero, to next is too fast to be a
// new meter's first use. afterNext are the readings after next.
func (c *candidate) leapsTo(next *reading, afterNext []reading) bool {
	zero := c.reading
	laterRate, isLaterRateKnown := c.counter.topRateFrom(next, afterNext)

	hasCountedBefore := c.recentRate > 0
	if hasCountedBefore {
		return isAbrupt(zero, next, abruptFactor*max(c.recentRate, laterRate))
	}

	// No meter boots for as long as the margin, so one that shows zero for that long was idle.
	isIdle := laterRate == 0 || zero.timeUnchanged() >= int64(Margin)
	if isIdle {
		return isLaterRateKnown && isAbrupt(zero, next, newMeterFactor*max(laterRate, assumedRate))
	}

	// Spread over a gap, any rise looks slow, so abruptFactor applies, which is the lower factor.
	if c.counter.isGap(zero.lastAt, next.firstAt) {
		return isAbrupt(zero, next, abruptFactor*laterRate)
	}
	return isLaterRateKnown && isAbrupt(zero, next, newMeterFactor*laterRate)
}

// isUnconfirmed reports whether the candidate would begin a new course that the later readings do
// not confirm. The counter must count on from it or stay at it, unlike the 12 in 50000, 50001, 12.
func (c *candidate) isUnconfirmed() bool {
	if c.continuity == continuesCourse {
		return false
	}

	support := c.counter.supportFor(c.reading, c.later)
	if support.isOutvoted() {
		return true
	}
	if c.continuity == startsCourse || support.countsOn {
		return false
	}

	// The counter only stays at the new value. A zero is so often false that it must stay longer.
	timeNeeded := confirmationTime
	if c.reading.value == 0 {
		timeNeeded = int64(Margin)
	}
	return support.lastAgreementAt-c.reading.firstAt < timeNeeded
}

// isAbrupt reports whether a rise is more than one tick, and faster than a limit in units per hour.
func isAbrupt(from, to *reading, rateLimit float64) bool {
	return from.riseTo(to) > to.coarsestTick() && from.rateTo(to) > rateLimit
}
