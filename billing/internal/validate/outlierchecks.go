package validate

import (
	"math"
	"slices"
)

// verdict is what becomes of a reading.
type verdict uint8

const (
	kept verdict = iota
	discarded
	held // the counter is taken to stand at the last true reading
)

// candidate is a reading on trial, between the last true one and the next different ones.
type candidate struct {
	*outlierFilter
	r     *reading
	later []reading
	// first is set if there is no true reading yet, and broken if r cannot follow it.
	first, broken bool
}

// readingChecks are tried in order, and the first that applies decides. A reading to which none applies is true.
var readingChecks = []struct {
	applies func(*candidate) bool
	verdict verdict
}{
	{(*candidate).youngReset, kept},
	{(*candidate).glitch, discarded},
	{(*candidate).spike, discarded},
	{(*candidate).dip, held},
	{(*candidate).bootZero, discarded},
	{(*candidate).unconfirmed, discarded},
}

func (c candidate) judge() verdict {
	for _, check := range readingChecks {
		if check.applies(&c) {
			return check.verdict
		}
	}
	return kept
}

// abruptFactor is how many times as fast as those around it a step must be to cast doubt on a reading.
const abruptFactor = 10

// youngReset: a young counter is reset, and soon counts its way back up at its usual pace. 10, 20, 30, 0, 10, 20, 30, 40.
func (c *candidate) youngReset() bool {
	back := c.comeback()
	if back < 1 || c.r.value >= c.head.value/2 || c.later[back-1].value == 0 {
		return false
	}
	for i, from := 0, c.r; i <= back; i, from = i+1, &c.later[i] {
		if !c.canFollow(from, &c.later[i]) {
			return false
		}
	}
	usual, target := c.pace, &c.later[back]
	if after, known := c.paceFrom(target, c.later[back+1:]); known {
		usual = min(usual, after)
	}
	return math.Abs(c.r.rateTo(target)-usual) < math.Abs(c.head.rateTo(target)-usual)
}

// glitch: a drop or an impossible rise that the counter comes back from. 3.737, 0, 3.746.
func (c *candidate) glitch() bool { return c.comeback() >= 0 }

// comeback returns the index of the first later reading that goes on from the last true one and not from
// a broken r. It is -1 if there is none, or if most of those from there on side with r.
func (c *candidate) comeback() int {
	first, votes := -1, 0
	for i := 0; c.broken && i < len(c.later); i++ {
		// Given time, the readings after an impossible rise are within reach of the true one too.
		switch q, withR := &c.later[i], c.canFollow(c.r, &c.later[i]) && c.later[i].value >= c.r.value; {
		case c.canFollow(&c.head, q) && (c.r.value < c.head.value || !withR):
			if votes++; first < 0 {
				first = i
			}
		case first >= 0 && withR && q.value != 0:
			votes--
		}
	}
	if votes < 0 {
		return -1
	}
	return first
}

// spike: a possible rise that a later reading contradicts. 100, 101, 150, 102.
func (c *candidate) spike() bool {
	if c.first || c.broken {
		return false
	}
	i, next := c.contradiction()
	if i < 0 {
		return false
	}
	q, rest := &c.later[i], c.later[i+1:]
	switch {
	case c.r.value < c.head.value && q.value >= c.head.value: // the counter has not wrapped after all
		return true
	case 2*c.head.riseTo(q) > c.head.riseTo(c.r): // nearer to r, so q is the one that dips
		return false
	}
	after, _ := c.paceFrom(q, rest)
	staysBelow := len(rest) > 0 && c.canFollow(q, &rest[0]) && rest[0].value < c.r.value
	return abrupt(&c.head, c.r, abruptFactor*max(c.pace, after)) || next && (staysBelow || q.samples > c.r.samples)
}

// contradiction returns the index of the first later reading that lies between the last true one
// and r, or -1, and whether none that agrees with r comes before it.
func (c *candidate) contradiction() (index int, next bool) {
	var stray *reading
	next = true
	for i := range c.later {
		switch q := &c.later[i]; {
		case !c.canFollow(&c.head, q):
			if stray != nil && q.value != stray.value && c.canFollow(stray, q) { // a reset: what comes now says nothing of r
				return -1, false
			}
			stray = q
		case c.head.riseTo(q) >= c.head.riseTo(c.r):
			stray, next = nil, false
		default:
			return i, next
		}
	}
	return -1, false
}

// dip: a little lower, for less than two days. 100, 110, 109.9, 109.95. Between two declared readings no drop is a reset.
func (c *candidate) dip() bool {
	if c.broken && c.r.origin == originBracketed {
		return c.r.value < c.head.value
	}
	return c.broken && dips(&c.head, c.r) && (c.dipSince == 0 || c.r.firstAt-c.dipSince < int64(Margin))
}

// dips reports whether low is below high by no more than a meter loses in a power cut: 1%, but at least 1 and at most 100 units.
func dips(high, low *reading) bool {
	drop := high.value - low.value
	small := drop <= max(OneUnit, min(high.value/100, 100*OneUnit)) && drop < high.value/2
	return drop > 0 && small && high.isSameMeter(low)
}

// bootZero: a zero from which the counter does not count up, but leaps. 0, 3.737, 3.746.
func (c *candidate) bootZero() bool {
	if c.r.value != 0 || !c.first && !c.broken {
		return false
	}
	for i := range c.later {
		q, rest := &c.later[i], c.later[i+1:]
		if v := c.votes(q, rest); q.value != 0 && !v.outvoted() && (v.with > 1 || len(rest) == 0) {
			return !c.canFollow(c.r, q) || c.leaps(q, rest)
		}
	}
	return false
}

// leaps tells a meter's true reading after a boot from a new meter's first use.
func (c *candidate) leaps(to *reading, rest []reading) bool {
	const newMeterFactor, idlePace = 100, 1 // with no past to go by, the doubt must be greater
	after, known := c.paceFrom(to, rest)
	switch {
	case c.pace > 0:
		return abrupt(c.r, to, abruptFactor*max(c.pace, after))
	case after == 0 || c.r.timeUnchanged() >= int64(Margin): // no meter boots for that long
		after = max(after, idlePace)
	case c.isGap(c.r.lastAt, to.firstAt): // spread over a gap, any reading looks slow
		return abrupt(c.r, to, abruptFactor*after)
	}
	return known && abrupt(c.r, to, newMeterFactor*after)
}

// unconfirmed: a new start that the counter neither goes on from nor stays at. 50000, 50001, 12.
func (c *candidate) unconfirmed() bool {
	v, stay := c.votes(c.r, c.later), 15*minute
	if c.r.value == 0 {
		stay = int64(Margin)
	}
	if c.first {
		return v.outvoted()
	}
	return c.broken && (v.outvoted() || !v.rises && v.until-c.r.firstAt < stay)
}

// votes is how the later readings, other than zeros, stand to one.
type votes struct {
	// next is set if the very next goes on from it, and rises if any does.
	next, rises bool
	// with and against count samples, its own included.
	with, against int
	until         int64
}

func (c *Counter) votes(r *reading, later []reading) votes {
	v := votes{with: r.samples, until: r.lastAt}
	for i := range later {
		switch q := &later[i]; {
		case q.value == 0 && r.value != 0:
		case !c.canFollow(r, q):
			v.against += q.samples
		default:
			v.rises, v.with, v.until = v.rises || q.value != r.value, v.with+q.samples, q.lastAt
			v.next = v.next || v.rises && v.against == 0
		}
	}
	return v
}

func (v votes) outvoted() bool { return !v.next && v.against > v.with }

// paceFrom returns the highest rate at which the counter goes on from r.
func (c *Counter) paceFrom(r *reading, later []reading) (pace float64, known bool) {
	known = r.samples > 1
	for i := range later {
		// A reading that the next one does not go on from may be a spike.
		next := slices.IndexFunc(later[i+1:], func(q reading) bool { return q.value != 0 })
		if q := &later[i]; c.canFollow(r, q) && (next < 0 || later[i+1+next].value >= q.value) {
			pace, known, r = max(pace, r.rateTo(q)), true, q
		}
	}
	return pace, known
}

func abrupt(from, to *reading, limit float64) bool {
	return from.riseTo(to) > to.coarsestTick() && from.rateTo(to) > limit
}
