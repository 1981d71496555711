package validate

import "math"

const (
	// scaleFactor is how far counter and power must be apart. A wrong scale is a factor of ten; sampling explains less.
	scaleFactor = 5
	// scaleSteps is how many steps must show it.
	scaleSteps = 16
	// scaleErrors is by how many standard errors of the sampled power the counter must be ahead.
	scaleErrors = 4
)

// scaleWatch looks for times in which the counter counts far more, or far less, than its power.
type scaleWatch struct{ over, under drift }

// drift is a cumulative sum: it finds the runs of steps over which a score adds up to the most.
type drift struct {
	run, best tally
	found     []tally
}

type tally struct {
	from, to                  int64
	score, counted, suggested float64
	steps, samples            int
}

func (w *scaleWatch) add(from, to *reading) {
	power := to.powerAtFirst.since(from.powerAtFirst)
	if !power.covers(to.firstAt-from.firstAt) || from.isDeclared() || to.isDeclared() {
		return
	}
	step := tally{from: from.firstAt, to: to.firstAt, counted: from.riseTo(to).units(), samples: int(power.samples)}
	// Some meters count both directions as one.
	step.score, step.suggested = step.counted-scaleFactor*power.absoluteEnergy, power.absoluteEnergy
	w.over.add(&step)
	step.score, step.suggested = power.energy-scaleFactor*step.counted, power.energy
	w.under.add(&step)
}

func (d *drift) add(step *tally) {
	if d.run.score+step.score <= 0 {
		d.close()
		return
	}
	if d.run.score == 0 {
		d.run.from = step.from
	}
	r := &d.run
	r.to, r.score, r.samples = step.to, r.score+step.score, r.samples+step.samples
	r.counted, r.suggested = r.counted+step.counted, r.suggested+step.suggested
	if step.score > 0 {
		r.steps++
	}
	if r.score > d.best.score {
		d.best = *r
	}
}

func (d *drift) close() {
	if d.run.score == 0 {
		return
	}
	// A power of zero throughout is no evidence: the meter may not give it.
	if b := &d.best; b.steps >= scaleSteps && b.suggested > 0 && max(b.counted, b.suggested) >= 1 {
		d.found = append(d.found, *b)
	}
	d.run, d.best = tally{}, tally{}
}

func (w *scaleWatch) finish(power *powerIntegrator) (findings []Finding) {
	w.over.close()
	w.under.close()
	for _, t := range append(w.over.found, w.under.found...) {
		// The samples may have missed a run of bursts. Those that they caught at other times tell how likely that is.
		standardError := math.Sqrt(power.total.sumOfSquares / float64(power.total.samples) * float64(t.samples))
		if t.counted < t.suggested || t.counted-t.suggested > scaleErrors*standardError {
			findings = append(findings, Finding{Kind: Scale, From: t.from, To: t.to, Counted: CountOf(t.counted), Suggested: CountOf(t.suggested), Times: 1})
		}
	}
	return findings
}
