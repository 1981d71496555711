package validate

// Declared is a reading that a person took from the meter's display. A swap is declared as two
// readings at the same time: the old meter's last, and then the new meter's first.
type Declared struct {
	// At is in Unix nanoseconds.
	At    int64
	Value Count
	// Installed is set on the first reading of a new meter.
	Installed bool
}

// isNear reports whether the declared reading was taken within [Margin] of a logged one.
func (d *Declared) isNear(logged *reading) bool {
	return abs(d.At-logged.firstAt) <= int64(Margin)
}

// appliesTo reports whether the declared reading can prove a logged one false. If the logged reading
// lies between two declared ones, the distance in time does not matter. Otherwise the two must be
// near each other, since a reset may lie between them.
func (d *Declared) appliesTo(logged *reading) bool {
	return logged.origin == originBracketed || d.isNear(logged)
}

// declaredCursor walks through the declared readings in step with the logged samples.
type declaredCursor struct {
	readings []Declared
	// next is the index of the first reading that has not been taken.
	next int
}

// isDue reports whether a reading at or before that time has not been taken yet.
func (c *declaredCursor) isDue(at int64) bool {
	return c.next < len(c.readings) && c.readings[c.next].At <= at
}

// take returns the next reading, and moves past it. There must be one left.
func (c *declaredCursor) take() *Declared {
	c.next++
	return &c.readings[c.next-1]
}

// isBetweenTwo reports whether there are declared readings both before and after the cursor.
func (c *declaredCursor) isBetweenTwo() bool {
	return c.next > 0 && c.next < len(c.readings)
}

// contradicts reports whether the declared reading before or after the cursor shows that a logged
// reading at the cursor is false.
func (c *declaredCursor) contradicts(logged *reading) bool {
	if c.next > 0 && c.previousContradicts(logged) {
		return true
	}
	return c.next < len(c.readings) && c.nextContradicts(logged)
}

// previousContradicts reports whether the declared reading at or before the time of a logged reading
// shows that the logged one is false. The cursor must have passed at least one reading.
func (c *declaredCursor) previousContradicts(logged *reading) bool {
	previous := &c.readings[c.next-1]
	if !previous.appliesTo(logged) {
		return false
	}

	isLower := logged.model.rise(previous.Value, logged.value) < 0
	differsAtSameTime := previous.At == logged.firstAt && previous.Value != logged.value
	if isLower || differsAtSameTime {
		return true
	}

	isJustAfterSwap := previous.Installed && previous.isNear(logged)
	if !isJustAfterSwap {
		return false
	}

	// A swap is declared as a pair, so the old meter's last reading comes just before previous.
	oldMeter := &c.readings[c.next-2]
	return isFromOtherMeter(logged, previous, oldMeter)
}

// nextContradicts reports whether the declared reading after a logged reading shows that the logged
// one is false. The cursor must have at least one reading left.
func (c *declaredCursor) nextContradicts(logged *reading) bool {
	upcoming := c.readings[c.next:]
	next := &upcoming[0]
	if !next.appliesTo(logged) {
		return false
	}

	isHigher := logged.model.rise(logged.value, next.Value) < 0
	if isHigher {
		return true
	}

	// A swap is declared as a pair. If a new meter's first reading follows, next is the old one's last.
	isJustBeforeSwap := len(upcoming) > 1 && upcoming[1].Installed && next.isNear(logged)
	if !isJustBeforeSwap {
		return false
	}
	newMeter := &upcoming[1]
	return isFromOtherMeter(logged, next, newMeter)
}

// otherMeterFactor is how many times nearer a logged value must be to the other meter of a swap
// than to the expected one. It is large, so that no doubt is left about whose value it is.
const otherMeterFactor = 10

// isFromOtherMeter reports whether a reading that was logged near a swap plainly belongs to the
// meter on the other side of the swap. That happens when the swap's time was noted a little off.
func isFromOtherMeter(logged *reading, expected, other *Declared) bool {
	return otherMeterFactor*abs(other.Value-logged.value) < abs(expected.Value-logged.value)
}

func abs[T ~int64](n T) T {
	return max(n, -n)
}
