package validate

import (
	"fmt"
	"iter"
	"math"
	"time"
)

const (
	// Lookahead is the number of different readings by which one is judged.
	Lookahead = 16
	// Memory is how long a dip is held, a zero doubted, and a step open to being taken back.
	Memory = 48 * time.Hour
)

// counter takes one series in order of time, and passes on the stretches in which it counted soundly.
type Counter struct {
	Limits
	Tallies []*Tally
	Journal *Journal

	// window holds the readings that wait to be judged, and breaks counts those in it that do not follow the one before.
	window []plateau
	store  [4 * Lookahead]plateau
	breaks int

	// head is the last reading that was accepted, if it has samples.
	head plateau
	// pace is the highest recent rate, in units an hour.
	pace float64
	// dipSince is when the counter fell a little below head, or 0.
	dipSince int64
	// left is the reading before the last reset.
	left plateau
	// doubted is the last step since then that was counted with a doubt, if any.
	doubted stretch
}

func (c *Counter) add(s Sample) {
	at := s.Time.UnixNano()
	if !(s.Value >= 0 && s.Value <= largestReading) {
		c.Journal.impossible(at, s.Value)
		return
	}
	p := plateau{value: Count(math.Round(s.Value * float64(OneUnit))), first: at, last: at, samples: 1, model: s.Model}
	if n := len(c.window); n > 0 {
		last := &c.window[n-1]
		if last.value == p.value && last.model == p.model && !c.isGap(last.last, at) {
			last.last, last.samples = at, last.samples+1
			return
		}
		if n > Lookahead {
			c.judgeFirst()
		}
		if !c.follows(last, &p) {
			c.breaks++
		}
	}
	if len(c.window) == cap(c.window) {
		c.window = c.store[:copy(c.store[:], c.window)]
	}
	c.window = append(c.window, p)
}

// finish judges the readings that nothing more will follow.
func (c *Counter) finish() {
	for len(c.window) > 0 {
		c.judgeFirst()
	}
}

func (c *Counter) judgeFirst() {
	p, later := &c.window[0], c.window[1:]
	broken := c.breaks > 0 && len(later) > 0 && !c.follows(p, &later[0])
	verdict := c.judge(p, later)
	if verdict == counted && c.stuck(p, later) {
		c.Journal.stuck(p)
		p.last, p.samples = p.first, 1
	}
	switch verdict {
	case counted:
		c.countTo(p, later)
	case discarded:
		c.Journal.discarded(p)
	case dipped:
		c.holdThrough(p)
	case restarted:
		c.restartAt(p)
	}
	if broken {
		c.breaks--
	}
	c.window = later
}

func (c *Counter) countTo(p *plateau, later []plateau) {
	const fading = 0.9
	s := stretch{to: p.first, rise: c.head.riseTo(p)}
	if p.value < c.head.value {
		s.wrap = wraps[c.head.model]
		c.Journal.wrapped(&c.head, p)
	}
	if !c.doubt(s, p, later) {
		c.pace = max(fading*c.pace, c.head.rateTo(p))
	}
	c.step(s)
	c.accept(p)
}

// holdThrough keeps the counter at its highest reading, so that the dip is not counted twice.
func (c *Counter) holdThrough(p *plateau) {
	if c.dipSince == 0 {
		c.dipSince = p.first
	}
	c.Journal.dipped(&c.head, p)
	c.step(stretch{to: p.first})
	c.pass(stretch{to: p.last})
}

// restartAt counts on from p, and leaves out what happened between head and p.
func (c *Counter) restartAt(p *plateau) {
	if c.head.samples > 0 {
		c.Journal.restarted(&c.head, p)
		c.retract(p)
		c.left = c.head
	}
	c.accept(p)
}

func (c *Counter) accept(p *plateau) {
	c.head, c.dipSince = *p, 0
	c.head.last = p.first
	c.pass(stretch{to: p.last})
	c.Journal.accepted(p)
}

// step hands on the stretch from head to the next sample.
func (c *Counter) step(s stretch) {
	if s.gap = c.isGap(c.head.last, s.to); s.gap {
		c.Journal.gap(c.head.last, s.to, s.rise)
	}
	c.pass(s)
}

// pass hands on a stretch that starts at head.
func (c *Counter) pass(s stretch) {
	s.from, s.reading, c.head.last = c.head.last, c.head.value, s.to
	if s.to > s.from || s.rise > 0 {
		for _, t := range c.Tallies {
			t.add(&s)
		}
	}
}

func (c *Counter) Read(samples iter.Seq2[Sample, error], series Series) error {
	var last Sample
	for s, err := range samples {
		if err != nil {
			return err
		}
		switch order := s.Compare(last); {
		case s.Time.Before(Earliest) || order == 0:
		case order < 0:
			return fmt.Errorf("the samples of %s of meter %q are out of order at %v", series.Field, series.Meter, s.Time)
		default:
			c.add(s)
			last = s
		}
	}
	c.finish()
	return nil
}
