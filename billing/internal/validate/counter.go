package validate

import (
	"context"
	"time"
)

// What a counter needs of the time around its range.
const (
	// Margin is also how long a dip is held and a zero doubted, so that both sides of an edge judge them alike.
	Margin = 48 * time.Hour
	// Neighbours is the number of different readings by which one is judged.
	Neighbours = 16
	// Week is how long a billed meter may stand still before it is worth a look.
	Week = 7 * 24 * time.Hour
)

// Role says what a counter counts, and so which evidence bears on it.
type Role uint8

// The roles.
const (
	// Register is a tariff or reactive register. It may stand still at any time.
	Register Role = iota
	// Import counts while the power is positive.
	Import
	// Export counts while the power is negative.
	Export
	// Pulses come in steps of unknown size.
	Pulses
)

// Model is what is known of the counters of one type of meter.
type Model struct {
	Name string
	// Wrap is the reading at which they start again from zero, or 0.
	Wrap Count
	// Resolution is their coarsest step. One such step is possible in no time at all.
	Resolution Count
}

// Counter is one counter, with all that is known of it.
type Counter struct {
	Samples Samples
	// Power is the meter's own active power, or nil.
	Power Samples
	Role  Role
	// Declared are in order of time.
	Declared []Declared
	// Replaced holds the times at which the meter was swapped with no readings declared for this counter.
	Replaced []int64
	// PerHour is the fastest possible rise, in units.
	PerHour float64
	MaxGap  time.Duration
	// Model looks up a sample's model, which may be empty or unknown.
	Model func(name string) Model
	// From and To bound the findings that are kept.
	From, To int64
}

// Result is what validation found.
type Result struct {
	// Findings are in order of time.
	Findings []Finding
	// Tick is the counter's smallest step, as far as its samples show.
	Tick Count
}

// Validate passes on, in order of time, the stretches in which the counter counted soundly.
func (c *Counter) Validate(ctx context.Context, use func(*Stretch)) (Result, error) {
	var s baselinePass
	if err := c.trueReadings(ctx, &powerIntegrator{}, &findingLog{}, s.add); err != nil {
		return Result{}, err
	}
	s.finish(c.Role)
	if s.rises >= oftenDays { // a model's coarsest step no longer excuses a rise, once finer ones are seen
		seen, model := *c, c.Model
		seen.Model = func(name string) Model {
			m := model(name)
			m.Resolution = min(m.Resolution, max(OneUnit, s.tick))
			return m
		}
		c = &seen
	}

	log, power := &findingLog{from: c.From, to: c.To}, newPowerIntegrator(c, s.tick)
	defer power.stop()
	a := stepClassifier{Counter: c, baselinePass: &s, log: log, use: use}
	if err := c.trueReadings(ctx, power, log, a.add); err != nil {
		return Result{}, err
	}
	a.finish(power)
	return Result{log.sorted(), s.tick}, nil
}

// trueReadings runs the first two stages.
func (c *Counter) trueReadings(ctx context.Context, power *powerIntegrator, log *findingLog, pass func(*reading)) error {
	filter := &outlierFilter{counter: c, findings: log, output: pass}
	merger := &inputMerger{counter: c, findings: log, power: power, output: filter.add}
	if err := merger.run(ctx); err != nil {
		return err
	}
	filter.finish()
	return nil
}

// rise returns what a counter has counted between two values. A drop is negative, except that a
// drop from the last tenth of the model's range to the first tenth is taken for a wrap.
func (m *Model) rise(from, to Count) Count {
	if to >= from {
		return to - from
	}

	tenth := m.Wrap / 10
	if from > 9*tenth && from < m.Wrap && to < tenth {
		return to - from + m.Wrap
	}
	return to - from
}
