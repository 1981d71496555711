package validate

import "context"

// Result is what validation found, apart from the usage itself.
type Result struct {
	// Findings are ordered by their start.
	Findings []Finding
	// Tick is the counter's smallest increment, as far as its samples show.
	Tick Count
}

// Validate checks the counter's samples. It calls use, in order of time, with each stretch in which
// the counter counted soundly. The stretch is valid only during that call.
func (c *Counter) Validate(ctx context.Context, use func(*Stretch)) (Result, error) {
	stats, err := c.runBaselinePass(ctx)
	if err != nil {
		return Result{}, err
	}
	counter := c.withObservedTick(stats)

	findings := &findingLog{from: counter.From, to: counter.To}
	power := newPowerIntegrator(counter, stats.tick)
	defer power.stop()

	// Each stage hands its output to the next, so they are built from the last to the first.
	recorder := &usageRecorder{counter: counter, stats: stats, findings: findings, use: use}
	classifier := &stepClassifier{counter: counter, stats: stats, recorder: recorder}
	filter := &outlierFilter{counter: counter, findings: findings, output: classifier.add}
	merger := &inputMerger{counter: counter, findings: findings, power: power, output: filter.add}

	if err := merger.run(ctx); err != nil {
		return Result{}, err
	}
	filter.finish()
	classifier.finish()
	recorder.finish(power.total)

	return Result{Findings: findings.finish(), Tick: stats.tick}, nil
}

// runBaselinePass reads the samples a first time, to learn what is usual for this counter. It needs
// no power, and leaves the findings to the second pass.
func (c *Counter) runBaselinePass(ctx context.Context) (*counterStats, error) {
	noFindings := &findingLog{}
	noPower := &powerIntegrator{}

	pass := &baselinePass{}
	filter := &outlierFilter{counter: c, findings: noFindings, output: pass.add}
	merger := &inputMerger{counter: c, findings: noFindings, power: noPower, output: filter.add}

	if err := merger.run(ctx); err != nil {
		return nil, err
	}
	filter.finish()
	return pass.finish(c.Role), nil
}

// withObservedTick returns a copy of the counter that knows the size of its ticks better.
//
// Validation tolerates a rise of one tick at any time, and assumes the largest tick that the model
// may have. If the samples show a smaller tick, the copy uses that, but never less than one unit.
// If too few rises have been seen to know the tick, the counter is returned unchanged.
func (c *Counter) withObservedTick(stats *counterStats) *Counter {
	if stats.loggedRises < minRisesForTick {
		return c
	}

	observedTick := max(OneUnit, stats.tick)
	lookUp := c.Model

	refined := *c
	refined.Model = func(name string) Model {
		model := lookUp(name)
		model.Resolution = min(model.Resolution, observedTick)
		return model
	}
	return &refined
}
