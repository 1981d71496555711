package validate

import (
	"iter"
	"math"
	"time"
)

// flow is what the meter's power says of some time. Each sample stands for the time since the one before.
type powerSum struct {
	// energy is what the counter should have counted, and either what flowed in either direction, in kWh.
	energy, absoluteEnergy float64
	// squares is the sum of each sample's squared energy, which tells how much of it may be chance.
	sumOfSquares float64
	// due is the number of counts that the counter owes. A sample may have caught a short burst, so none adds more than one.
	ticksDue    float64
	timeCovered int64
	// changes counts the samples that differ from the one before.
	samples, changes int32
}

func (f powerSum) since(start powerSum) powerSum {
	return powerSum{f.energy - start.energy, f.absoluteEnergy - start.absoluteEnergy, f.sumOfSquares - start.sumOfSquares, f.ticksDue - start.ticksDue, f.timeCovered - start.timeCovered, f.samples - start.samples, f.changes - start.changes}
}

// covers reports whether power was logged for nearly all of that long.
func (f powerSum) covers(length int64) bool { return f.samples > 0 && f.timeCovered >= length/10*9 }

// creep is the power, in kW, below which a meter need not count.
const creep = 0.005

// gauge sums up the meter's power as the counter's samples go by. The zero value has none.
type powerIntegrator struct {
	total powerSum
	err   error

	sign, tick float64
	longest    int64
	previous   powerSample
	batch      []powerSample
	next       func() ([]powerSample, bool)
	release    func()
}

type powerSample struct {
	at    int64
	value float64
}

func newPowerIntegrator(c *Counter, tick Count) *powerIntegrator {
	g := &powerIntegrator{sign: 1, tick: tick.units(), longest: int64(c.MaxGap + time.Minute)}
	if c.Role == Export {
		g.sign = -1
	}
	if c.Power != nil && (c.Role == Import || c.Role == Export) {
		g.next, g.release = iter.Pull(g.batches(c))
	}
	return g
}

// batches saves a switch of goroutine for each sample. It leaves out the power that no load can draw.
func (g *powerIntegrator) batches(c *Counter) iter.Seq[[]powerSample] {
	return func(yield func([]powerSample) bool) {
		batch := make([]powerSample, 0, 512)
		for s, err := range c.Power {
			if g.err = err; err != nil {
				return
			}
			if math.Abs(s.Value) <= 1000*c.PerHour {
				batch = append(batch, powerSample{s.Time.UnixNano(), s.Value})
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
func (g *powerIntegrator) sumUpTo(at int64) powerSum {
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
	return g.total
}

func (g *powerIntegrator) add(w powerSample) {
	if length := w.at - g.previous.at; length < g.longest {
		kW, time := g.sign*w.value/1000, hours(length)
		g.total.absoluteEnergy += math.Abs(kW) * time
		g.total.sumOfSquares += kW * time * kW * time
		if kW > creep {
			g.total.energy += kW * time
			g.total.ticksDue += min(1, kW*time/g.tick)
		}
		if w.value != g.previous.value {
			g.total.changes++
		}
		g.total.timeCovered += length
		g.total.samples++
	}
	g.previous = w
}

func (g *powerIntegrator) stop() {
	if g.release != nil {
		g.release()
	}
}
