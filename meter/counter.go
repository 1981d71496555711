package meter

import "time"

// This file holds the state machine that decides whether the reading of a counter may be logged. It
// does no I/O. It works on the raw integers, because a counter that is read between the updates of
// its words is wrong by a whole word, whatever its unit.

// counterKind says how a value is protected against a wrong reading.
type counterKind uint8

const (
	notACounter counterKind = iota
	// totalCounter is a counter that is not reset in normal use.
	totalCounter
	// resettableCounter is a counter that users set to zero, such as a partial one.
	resettableCounter
)

const (
	// bootTime is how long a meter may take to start up, during which its registers may read zero.
	bootTime = 5 * time.Minute
	// untilNextPoll is a hold that has ended at any later poll.
	untilNextPoll = time.Nanosecond

	// smallRise is a rise, in counts, that is never surprising. It is half the range of one word.
	smallRise = 1 << 15
	// usualRiseFactor is how many times as fast as before a counter may rise without surprise.
	usualRiseFactor = 4
)

// carries holds the counts by which a reading is wrong if a carry has reached only one of two
// neighbouring parts of the counter. Those parts are words, pairs of words, or units and millions.
var carries = [...]float64{1 << 16, 1 << 32, 1e6}

// counterStep is how a reading relates to the one that was logged last.
type counterStep uint8

const (
	// stepUsual is no change, or a rise of the usual size.
	stepUsual counterStep = iota
	// stepToZero is a drop to zero, as at a reset, or on a meter that starts up.
	stepToZero
	// stepOfCarry is a fall or a jump that half of a carry would explain.
	stepOfCarry
	// stepOther is any other fall or jump.
	stepOther
)

// hold measures for how long a surprising value has been left out. The zero value holds nothing.
type hold struct {
	since time.Time
}

// hasLasted starts the hold unless it has begun, and reports whether it has lasted the given time.
func (h *hold) hasLasted(wanted time.Duration, now time.Time) bool {
	if h.since.IsZero() {
		h.since = now
	}
	return now.Sub(h.since) >= wanted
}

// counterState is what is remembered of one counter.
type counterState struct {
	// count is the reading that was logged last, from the poll at readAt.
	count  float64
	readAt time.Time
	// rate is how fast the counter had risen to that reading, in counts per second.
	rate float64

	// heldCount is the surprising reading that is being left out, while hold has begun.
	heldCount float64
	hold      hold
}

// counterReading is what one poll has read of a counter.
type counterReading struct {
	// first and second are the two reads of a surprising counter. They are equal if it was read once.
	first, second float64
	// zeroHold is how long a drop to zero has to last before it is believed.
	zeroHold time.Duration
	at       time.Time
}

// next returns the state after a poll, and whether the second read of that poll may be logged.
//
// A surprising step needs both reads to agree. A step to zero and the step of a carry must also last.
func (s counterState) next(reading counterReading) (next counterState, mayLog bool) {
	count := reading.second
	step := s.classify(count, reading.at)
	if step == stepUsual {
		return s.believe(count, reading.at), true
	}

	readsAgree := isSmallRise(count - reading.first)
	if !readsAgree {
		return s, false
	}

	isHeldSurprise := s.isUsualRise(count-s.heldCount, reading.at)
	if !isHeldSurprise {
		s.hold = hold{}
	}
	s.heldCount = count

	var holdTime time.Duration
	switch step {
	case stepToZero:
		holdTime = reading.zeroHold
	case stepOfCarry:
		holdTime = untilNextPoll
	}
	if !s.hold.hasLasted(holdTime, reading.at) {
		return s, false
	}
	return s.believe(count, reading.at), true
}

// believe returns the state after a reading that is logged.
func (s counterState) believe(count float64, at time.Time) counterState {
	believed := counterState{count: count, readAt: at, rate: s.rate}
	if seconds := at.Sub(s.readAt).Seconds(); seconds > 0 {
		believed.rate = max(0, count-s.count) / seconds
	}
	return believed
}

// classify returns the step from the reading that was logged last to one at the given time.
func (s counterState) classify(count float64, at time.Time) counterStep {
	rise := count - s.count
	if s.isUsualRise(rise, at) {
		return stepUsual
	}
	if count == 0 {
		return stepToZero
	}

	for _, carry := range carries {
		if isSmallRise(rise+carry) || isSmallRise(rise-carry) {
			return stepOfCarry
		}
	}
	return stepOther
}

// isUsualRise reports whether the counter can be expected to have risen so far by the given time.
func (s counterState) isUsualRise(rise float64, at time.Time) bool {
	if isSmallRise(rise) {
		return true
	}
	expected := s.rate * at.Sub(s.readAt).Seconds()
	return rise > 0 && rise <= usualRiseFactor*expected
}

// isContinuedBy reports whether a reading at the given time goes on from the one that was logged last.
// That is stricter than a usual step, because it has to tell the counters of two meters apart.
func (s counterState) isContinuedBy(count float64, at time.Time) bool {
	const (
		// With counts of 10 Wh, these are 1 kWh and about 100 kW.
		slack      = 100
		lowestRate = 3
	)

	rise := count - s.count
	rate := max(usualRiseFactor*s.rate, lowestRate)
	return rise >= 0 && rise <= slack+rate*at.Sub(s.readAt).Seconds()
}

func isSmallRise(rise float64) bool {
	return rise >= 0 && rise < smallRise
}
