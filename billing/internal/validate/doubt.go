package validate

import (
	"time"

	"github.com/wattline/wattline/billing/internal/calendar"
)

// Doubts are things that the rules let pass, but that a person should look at.

// doubt looks at the step from head to p, which is about to be counted. It
// reports whether the step is far faster than those around it.
func (c *Counter) doubt(s stretch, p *plateau, later []plateau) bool {
	const factor, leastRise = 20, 50 * OneUnit
	if s.wrap != 0 && c.isGap(c.head.last, p.first) {
		c.Journal.doubt(c.head.last, p.first, "the wrap lies in a gap; if the meter was replaced then, its %s were not used", c.Journal.quantity(s.rise))
		return false
	}
	if s.rise <= max(leastRise, resolution(p.model)) || c.head.rateTo(p) <= factor*c.pace {
		return false
	}
	if after, known := c.paceFrom(p, later); !known || c.head.rateTo(p) <= factor*after {
		return false
	}
	s.from, s.reading = c.head.last, c.head.value
	c.doubted = s
	c.Journal.doubt(s.from, s.to, "the step from %v to %v is over %d times as fast as those around it; it is counted, unless %s is set below it",
		c.head.value, p.value, factor, c.Journal.LimitName)
	return true
}

// retract takes back a doubted step if the counter now drops to where it would be without it.
func (c *Counter) retract(p *plateau) {
	d := &c.doubted
	if d.reading > 0 && p.value >= d.reading && p.value < d.reading+d.rise && time.Duration(p.first-d.to) < Memory {
		for _, t := range c.Tallies {
			t.retract(d)
		}
		c.Journal.retracted(d)
	}
	c.doubted = stretch{}
}

// stuck reports whether p stood still under load: the next step catches up with the pace that follows it.
func (c *Counter) stuck(p *plateau, later []plateau) bool {
	if p.samples < 3 || p.value == 0 || time.Duration(p.last-p.first) < calendar.Quarter || len(later) < 3 || later[0].samples+later[1].samples > 2 {
		return false
	}
	since, next := *p, &later[0]
	since.last = p.first
	if !c.follows(&since, next) || !c.follows(next, &later[1]) || !c.follows(&later[1], &later[2]) {
		return false
	}
	average, after := since.rateTo(next), next.rateTo(&later[2])
	return abrupt(p, next, 2*max(average, after)) && average > after/1.5 && average < 1.5*after
}
