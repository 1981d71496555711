package validate

import (
	"iter"
	"math"
)

const (
	wattsPerKilowatt = 1000

	// creepPower is the power, in kW, below which a sound meter need not count.
	creepPower = 0.005

	// powerBatchSize is how many power samples are fetched at a time. Fetching them one by one
	// would cost a switch of goroutine for each.
	powerBatchSize = 512
)

// powerSum is what the meter's logged power says about some time. Each power sample stands for the
// time since the sample before it.
type powerSum struct {
	// energy is what the counter should have counted, in kWh.
	energy float64
	// absoluteEnergy is what flowed in either direction, in kWh.
	absoluteEnergy float64
	// sumOfSquares is the sum of the squared energy of each sample. It tells how much of the energy
	// may be due to chance.
	sumOfSquares float64
	// ticksDue is how often the counter should have ticked. A sample may have caught a short burst,
	// so no sample adds more than one tick.
	ticksDue float64
	// timeCovered is the time that the samples stand for.
	timeCovered int64
	samples     int32
	// changes is the number of samples that differ from the one before.
	changes int32
}

// since returns the sums for the time between two running totals, start and p.
func (p powerSum) since(start powerSum) powerSum {
	return powerSum{
		energy:         p.energy - start.energy,
		absoluteEnergy: p.absoluteEnergy - start.absoluteEnergy,
		sumOfSquares:   p.sumOfSquares - start.sumOfSquares,
		ticksDue:       p.ticksDue - start.ticksDue,
		timeCovered:    p.timeCovered - start.timeCovered,
		samples:        p.samples - start.samples,
		changes:        p.changes - start.changes,
	}
}

// covers reports whether power was logged for nearly all of a duration.
func (p powerSum) covers(duration int64) bool {
	nineTenths := duration / 10 * 9
	return p.samples > 0 && p.timeCovered >= nineTenths
}

// powerSample is the meter's active power at one time.
type powerSample struct {
	at    int64
	watts float64
}

// powerIntegrator reads the meter's power in step with the counter's samples, and keeps a running
// total of it. The zero value stands for a meter whose power is not logged.
type powerIntegrator struct {
	// direction is 1 if the counter counts positive power, and -1 if it counts negative power.
	direction float64
	// tick is the counter's tick, in kWh.
	tick float64
	// shortestGap is the shortest time between two samples that is a gap. Nothing is known of the
	// power in a gap.
	shortestGap int64

	// nextBatch fetches more samples. It is nil if there are none left.
	nextBatch func() ([]powerSample, bool)
	// stopFetching releases the source of the samples. It is nil if there is no source.
	stopFetching func()
	// pending are the samples that have been fetched, and are not yet in the total.
	pending []powerSample
	// previous is the last sample that was added to the total.
	previous powerSample

	total powerSum
	// err is the error that ended the samples early, if any.
	err error
}

// newPowerIntegrator returns an integrator for the counter's power. Its total stays zero unless the
// counter is an import or export counter whose power is logged. The caller must stop it.
func newPowerIntegrator(c *Counter, tick Count) *powerIntegrator {
	p := &powerIntegrator{
		direction:   1,
		tick:        tick.units(),
		shortestGap: c.shortestGap(),
	}
	if c.Role == Export {
		p.direction = -1
	}

	followsPower := c.Role == Import || c.Role == Export
	if followsPower && c.Power != nil {
		p.nextBatch, p.stopFetching = iter.Pull(p.batches(c))
	}
	return p
}

// batches yields the counter's power samples in batches, each of which overwrites the one before.
// It leaves out samples beyond max_power, which no load can draw. An error is stored in p.err.
func (p *powerIntegrator) batches(c *Counter) iter.Seq[[]powerSample] {
	return func(yield func([]powerSample) bool) {
		batch := make([]powerSample, 0, powerBatchSize)
		for sample, err := range c.Power {
			if err != nil {
				p.err = err
				return
			}

			isPossible := math.Abs(sample.Value) <= wattsPerKilowatt*c.PerHour
			if isPossible {
				batch = append(batch, powerSample{at: sample.Time.UnixNano(), watts: sample.Value})
			}

			if len(batch) == powerBatchSize {
				if !yield(batch) {
					return
				}
				batch = batch[:0]
			}
		}
		yield(batch) // This is the last batch, so it does not matter whether more are wanted.
	}
}

// sumUpTo returns the running total at a time, which must not be before that of the last call.
func (p *powerIntegrator) sumUpTo(at int64) powerSum {
	for p.nextBatch != nil {
		if len(p.pending) == 0 {
			p.fetch()
			continue
		}
		if p.pending[0].at > at {
			break
		}

		p.add(p.pending[0])
		p.pending = p.pending[1:]
	}
	return p.total
}

// fetch gets the next batch of samples, which may be empty.
func (p *powerIntegrator) fetch() {
	batch, ok := p.nextBatch()
	p.pending = batch
	if !ok {
		p.nextBatch = nil
	}
}

// add adds the time from the previous sample to this one to the total, unless that time is a gap.
func (p *powerIntegrator) add(sample powerSample) {
	previous := p.previous
	p.previous = sample

	// Before the first sample previous.at is 0, so the time up to that sample is a gap too.
	duration := sample.at - previous.at
	if duration >= p.shortestGap {
		return
	}

	kilowatts := p.direction * sample.watts / wattsPerKilowatt
	inHours := hours(duration)
	p.total.absoluteEnergy += math.Abs(kilowatts) * inHours
	p.total.sumOfSquares += kilowatts * inHours * kilowatts * inHours
	if kilowatts > creepPower {
		// The sample may have caught a short burst, so it is not trusted for more than one tick.
		const maxTicksPerSample = 1
		p.total.energy += kilowatts * inHours
		p.total.ticksDue += min(maxTicksPerSample, kilowatts*inHours/p.tick)
	}

	p.total.timeCovered += duration
	p.total.samples++
	if sample.watts != previous.watts {
		p.total.changes++
	}
}

// stop releases the source of the power samples.
func (p *powerIntegrator) stop() {
	if p.stopFetching != nil {
		p.stopFetching()
	}
}
