package validate

import "github.com/wattline/wattline/billing/result"

// stepLookahead is how many later readings a step can see. If a reading comes each second, that is
// four minutes of them.
const stepLookahead = 240

// stepClassifier is the third stage. It takes the true readings in order of time, has
// [classifyStep] decide what each step between them means, and hands the step to the recorder.
type stepClassifier struct {
	counter  *Counter
	stats    *counterStats
	recorder *usageRecorder

	// waiting holds the readings whose step to the next one has not been classified yet.
	waiting readingQueue

	// previousRate and valueBeforeReset are all that one step tells the next. See [step].
	previousRate     float64
	valueBeforeReset Count
}

// add takes the next true reading.
func (c *stepClassifier) add(r *reading) {
	c.waiting.push(r)
	if len(c.waiting.readings) > stepLookahead {
		c.classifyOldest()
	}
}

// finish classifies the steps that still wait. No step follows the last reading, so only its
// standstill is recorded.
func (c *stepClassifier) finish() {
	for len(c.waiting.readings) > 1 {
		c.classifyOldest()
	}
	if len(c.waiting.readings) == 1 {
		c.recorder.recordStandstill(&c.waiting.readings[0], nil)
	}
}

// classifyOldest classifies and records the step from the oldest waiting reading, and removes the
// readings that it has used up. At least two readings must be waiting.
func (c *stepClassifier) classifyOldest() {
	from := &c.waiting.readings[0]
	ahead := c.waiting.readings[1:]
	to := &ahead[0]
	s := step{
		counter:          c.counter,
		from:             from,
		to:               to,
		rise:             from.riseTo(to),
		ahead:            ahead,
		baseline:         c.stats.baselineAt(to.firstAt),
		tick:             c.stats.tick,
		totalSamples:     c.stats.trueSamples,
		previousRate:     c.previousRate,
		valueBeforeReset: c.valueBeforeReset,
	}

	class := classifyStep(&s)
	if class.endIndex > 0 {
		// The readings in between have an old value or a wrong time, so the step passes over them.
		s.to = &ahead[class.endIndex]
		s.rise = from.riseTo(s.to)
	}
	isSound := c.recorder.recordStep(&s, class.kind)

	// Note what the next step needs to know of this one.
	c.previousRate = 0
	if isSound {
		c.previousRate = from.rateTo(s.to)
	}

	if class.kind == result.ResetFinding {
		c.valueBeforeReset = from.value
	} else if treatmentOf(class.kind) == leaveOut {
		c.valueBeforeReset = 0
	}

	// Remove from and the readings that were passed over. The next step starts at s.to.
	c.waiting.drop(1 + class.endIndex)
}
