package validate

import (
	"iter"
	"math"
	"time"
)

// flow is what the meter's power says of some time. Each sample stands for the time since the one before.
type flow struct {
	// energy is what the counter should have counted, and either what flowed in either direction, in kWh.
	energy, either float64
	// squares is the sum of each sample's squared energy, which tells how much of it may be chance.
	squares float64
	// due is the number of counts that the counter owes. A sample may have caught a short burst, so none adds more than one.
	due     float64
	covered int64
	// changes counts the samples that differ from the one before.
	samples, changes int32
}

func (f flow) since(start flow) flow {
	return flow{f.energy - start.energy, f.either - start.either, f.squares - start.squares, f.due - start.due, f.covered - start.covered, f.samples - start.samples, f.changes - start.changes}
}

// covers reports whether power was logged for nearly all of that long.
func (f flow) covers(length int64) bool { return f.samples > 0 && f.covered >= length/10*9 }

// creep is the power, in kW, below which a meter need not count.
const creep = 0.005

// gauge sums up the meter's power as the counter's samples go by. The zero value has none.
type gauge struct {
	sum flow
	err error

	sign, tick float64
	longest    int64
	previous   watts
	batch      []watts
	next       func() ([]watts, bool)
	release    func()
}

type watts struct {
	at    int64
	value float64
}

func newGauge(c *Counter, tick Count) *gauge {
	g := &gauge{sign: 1, tick: tick.units(), longest: int64(c.MaxGap + time.Minute)}
	if c.Role == Export {
		g.sign = -1
	}
	if c.Power != nil && (c.Role == Import || c.Role == Export) {
		g.next, g.release = iter.Pull(g.batches(c))
	}
	return g
}

// batches saves a switch of goroutine for each sample. It leaves out the power that no load can draw.
func (g *gauge) batches(c *Counter) iter.Seq[[]watts] {
	return func(yield func([]watts) bool) {
		batch := make([]watts, 0, 512)
		for s, err := range c.Power {
			if g.err = err; err != nil {
				return
			}
			if math.Abs(s.Value) <= 1000*c.PerHour {
				batch = append(batch, watts{s.Time.UnixNano(), s.Value})
			}
			if len(batch) == cap(batch) {
				if !yield(batch) {
					return
				}
				batch = batch[:0]
			}
		}
		yield(batch)
	}
}

// upTo returns the sums up to a time, which must not be before the last that was asked for.
func (g *gauge) upTo(at int64) flow {
	for g.next != nil {
		if len(g.batch) == 0 {
			var more bool
			if g.batch, more = g.next(); !more {
				g.next = nil
			}
			continue
		}
		if g.batch[0].at > at {
			break
		}
		g.add(g.batch[0])
		g.batch = g.batch[1:]
	}
	return g.sum
}

func (g *gauge) add(w watts) {
	if length := w.at - g.previous.at; length < g.longest {
		kW, time := g.sign*w.value/1000, hours(length)
		g.sum.either += math.Abs(kW) * time
		g.sum.squares += kW * time * kW * time
		if kW > creep {
			g.sum.energy += kW * time
			g.sum.due += min(1, kW*time/g.tick)
		}
		if w.value != g.previous.value {
			g.sum.changes++
		}
		g.sum.covered += length
		g.sum.samples++
	}
	g.previous = w
}

func (g *gauge) stop() {
	if g.release != nil {
		g.release()
	}
}
