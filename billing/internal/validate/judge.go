package validate

import (
	"math"
	"slices"
	"time"

	"github.com/wattline/wattline/billing/internal/calendar"
)

// verdict is what becomes of a reading.
type verdict uint8

const (
	counted   verdict = iota // the step to it is usage
	discarded                // it is false, or nothing confirms it
	dipped                   // it is a little low, and stays so
	restarted                // counting goes on from it, without the step to it
)

// abruptFactor is how many times faster than the steps around it a doubtful step may be.
const abruptFactor = 10

// judge decides on p by the last accepted reading and by the later ones.
func (c *Counter) judge(p *plateau, later []plateau) verdict {
	switch {
	case c.head.samples == 0:
		if c.bootZero(p, later) || c.backing(p, later).outvoted() {
			return discarded
		}
		return restarted
	case !c.follows(&c.head, p):
		return c.judgeBreak(p, later)
	case c.breaks > 0 && c.spike(p, later):
		return discarded
	case c.falseStep(p, later):
		return restarted
	}
	return counted
}

func nonZero(p plateau) bool { return p.value != 0 }

// judgeBreak decides on a drop, an impossible rise, or another model.
func (c *Counter) judgeBreak(p *plateau, later []plateau) verdict {
	back := c.comeback(p, later)
	switch {
	case back >= 0 && c.climbsBack(p, later, back):
		return restarted
	case back >= 0:
		return discarded
	case c.head.dipsTo(p) && (c.dipSince == 0 || time.Duration(p.first-c.dipSince) < Memory):
		return dipped
	case c.confirmed(p, later) && !c.bootZero(p, later):
		return restarted
	}
	return discarded
}

// comeback returns the index of the first later reading that goes on from head
// and not from p, or -1 if there is none or most of those from there on side with p.
func (c *Counter) comeback(p *plateau, later []plateau) int {
	first, votes := -1, 0
	for i := range later {
		// Given time, the readings after an impossible rise are within reach of head too.
		switch q, withP := &later[i], c.follows(p, &later[i]); {
		case c.follows(&c.head, q) && (p.value < c.head.value || !withP):
			if votes++; first < 0 {
				first = i
			}
		case first >= 0 && withP && q.value != 0:
			votes--
		}
	}
	if votes < 0 {
		return -1
	}
	return first
}

// climbsBack reports whether a young counter was reset at p, and has counted its way up to later[back].
func (c *Counter) climbsBack(p *plateau, later []plateau, back int) bool {
	if back == 0 || p.value >= c.head.value/2 || !c.follows(p, &later[0]) || later[back-1].value == 0 {
		return false
	}
	for i := range back {
		if !c.follows(&later[i], &later[i+1]) {
			return false
		}
	}
	usual := c.pace
	if after, known := c.paceFrom(&later[back], later[back+1:]); known {
		usual = min(usual, after)
	}
	return math.Abs(p.rateTo(&later[back])-usual) < math.Abs(c.head.rateTo(&later[back])-usual)
}

// backing is how the later readings, other than zeros, stand to one.
type backing struct {
	// next is set if the very next goes on from it, and rises if any does.
	next, rises bool
	// with and against count samples, its own included.
	with, against int
	until         int64
}

func (c *Counter) backing(p *plateau, later []plateau) backing {
	b := backing{with: p.samples, until: p.last}
	for i := range later {
		switch q := &later[i]; {
		case q.value == 0 && p.value != 0:
		case !c.follows(p, q):
			b.against += q.samples
		default:
			b.rises, b.with, b.until = b.rises || q.value != p.value, b.with+q.samples, q.last
			b.next = b.next || b.rises && b.against == 0
		}
	}
	return b
}

func (b backing) outvoted() bool { return !b.next && b.against > b.with }

// confirmed reports whether the counter goes on from p, or stays there for long.
func (c *Counter) confirmed(p *plateau, later []plateau) bool {
	b, stay := c.backing(p, later), calendar.Quarter
	if p.value == 0 {
		stay = Memory
	}
	return !b.outvoted() && (b.rises || time.Duration(b.until-p.first) >= stay)
}

// spike reports whether p, though within reach of head, is contradicted by a later reading between the two.
func (c *Counter) spike(p *plateau, later []plateau) bool {
	var stray *plateau
	alone := true
	for i := range later {
		switch q := &later[i]; {
		case !c.follows(&c.head, q):
			if stray != nil && q.value != stray.value && c.follows(stray, q) { // a reset: what comes now says nothing of p
				return false
			}
			stray = q
		case c.head.riseTo(q) >= c.head.riseTo(p):
			stray, alone = nil, false
		case p.value < c.head.value && q.value >= c.head.value: // the counter has not wrapped after all
			return true
		case 2*c.head.riseTo(q) > c.head.riseTo(p): // nearer to p, so q is the one that dips
			return false
		default:
			after, _ := c.paceFrom(q, later[i+1:])
			staysBelow := i+1 < len(later) && c.follows(q, &later[i+1]) && later[i+1].value < p.value
			return abrupt(&c.head, p, abruptFactor*max(c.pace, after)) || alone && (staysBelow || q.samples > p.samples)
		}
	}
	return false
}

// falseStep looks again at the steps that max_power lets pass too easily: from
// zero, over the model's wrap, and back up to the reading before a reset.
func (c *Counter) falseStep(p *plateau, later []plateau) bool {
	returns := c.head.value < c.left.value && p.value >= c.left.value
	switch {
	case c.head.value == 0:
		return c.leapsFromZero(&c.head, p, later)
	case p.value < c.head.value || returns:
		after, _ := c.paceFrom(p, later)
		return abrupt(&c.head, p, abruptFactor*max(c.pace, after))
	}
	return false
}

// bootZero reports whether p is a zero from which the counter did not count up.
func (c *Counter) bootZero(p *plateau, later []plateau) bool {
	if p.value != 0 || len(later) == 0 {
		return false
	}
	for i := range later {
		q, rest := &later[i], later[i+1:]
		if b := c.backing(q, rest); q.value != 0 && !b.outvoted() && (b.with > 1 || len(rest) == 0) {
			return !c.follows(p, q) || c.leapsFromZero(p, q, rest)
		}
	}
	return false
}

// leapsFromZero tells a meter's true reading after a boot from a new meter's first use.
func (c *Counter) leapsFromZero(zero, p *plateau, later []plateau) bool {
	const newMeterFactor, idlePace = 100, 1 // with no past to go by, the doubt must be greater
	after, known := c.paceFrom(p, later)
	switch {
	case c.pace > 0:
		return abrupt(zero, p, abruptFactor*max(c.pace, after))
	case after == 0:
		after = idlePace
	case c.isGap(zero.last, p.first): // spread over a gap, any reading looks slow
		return abrupt(zero, p, abruptFactor*after)
	}
	return known && abrupt(zero, p, newMeterFactor*after)
}

// paceFrom returns the highest rate at which the counter goes on from p.
func (c *Counter) paceFrom(p *plateau, later []plateau) (pace float64, known bool) {
	known = p.samples > 1
	for i := range later {
		// A reading that the next one does not go on from may be a spike.
		next := slices.IndexFunc(later[i+1:], nonZero)
		if q := &later[i]; c.follows(p, q) && (next < 0 || later[i+1+next].value >= q.value) {
			pace, known, p = max(pace, p.rateTo(q)), true, q
		}
	}
	return pace, known
}

func abrupt(from, to *plateau, limit float64) bool {
	return from.riseTo(to) > max(OneUnit, resolution(to.model)) && from.rateTo(to) > limit
}
