package validate

import (
	"math"

	"github.com/wattline/wattline/billing/result"
)

const (
	// scaleFactor is how many times apart the counter and the power must be. A wrong scale is a
	// factor of ten, and the error of sampling the power explains less than this.
	scaleFactor = 5

	// minScaleSteps is how many steps must be scaleFactor apart from the power. A few may be so
	// under a bursty load.
	minScaleSteps = 16
)

// scaleDetector looks for times in which the counter counts far more, or far less, than the meter's
// power shows. That points to a wrong model or a wrong transformer ratio.
type scaleDetector struct {
	countsTooMuch   mismatchFinder
	countsTooLittle mismatchFinder
}

// mismatch compares the counter with the power, over one step or a run of steps. Energy is in kWh.
type mismatch struct {
	from, to int64
	// counted is the rise of the counter, and suggested the energy that the power shows.
	counted, suggested float64
	// excess is by how much counted exceeds scaleFactor times suggested, or the reverse in the search
	// for a counter that counts too little. It is negative if the two agree better than that.
	excess float64
	// stepsInExcess is the number of steps whose own excess is positive.
	stepsInExcess int
	powerSamples  int
}

// add compares the step between two readings with the power that was logged in that time. It passes
// over a step that the power does not cover, and one to or from a declared reading.
func (d *scaleDetector) add(from, to *reading) {
	power := to.powerAtFirst.since(from.powerAtFirst)
	if !power.covers(to.firstAt-from.firstAt) || from.isDeclared() || to.isDeclared() {
		return
	}

	step := mismatch{
		from:         from.firstAt,
		to:           to.firstAt,
		counted:      from.riseTo(to).units(),
		powerSamples: int(power.samples),
	}

	// Some meters count both directions as one, so a counter may count as much as flowed either way.
	step.suggested = power.absoluteEnergy
	step.excess = step.counted - scaleFactor*step.suggested
	d.countsTooMuch.add(&step)

	// A counter must count at least what flowed in its own direction.
	step.suggested = power.energy
	step.excess = step.suggested - scaleFactor*step.counted
	d.countsTooLittle.add(&step)
}

// report adds a finding for each mismatch that chance does not explain. allPower is the total of
// all the power that was read.
func (d *scaleDetector) report(findings *findingLog, allPower powerSum) {
	d.countsTooMuch.endRun()
	d.countsTooLittle.endRun()

	for _, m := range append(d.countsTooMuch.found, d.countsTooLittle.found...) {
		if !m.isSignificant(allPower) {
			continue
		}

		finding := newFinding(result.ScaleFinding, m.from, m.to)
		finding.counted = CountOf(m.counted)
		finding.Quantity = CountOf(m.suggested).Decimal()
		findings.add(&finding)
	}
}

// isSignificant reports whether a mismatch is more than an error of sampling. A counter may be
// ahead because the power samples missed a run of bursts. The bursts that they caught at other
// times tell how likely that is.
func (m *mismatch) isSignificant(allPower powerSum) bool {
	// Only a counter that is ahead of the power is tested against chance.
	isCounterBehind := m.counted < m.suggested
	if isCounterBehind {
		return true
	}

	// A mismatch needs power samples, so allPower has at least one.
	meanSquare := allPower.sumOfSquares / float64(allPower.samples)
	standardError := math.Sqrt(meanSquare * float64(m.powerSamples))
	return m.counted-m.suggested > significantErrors*standardError
}

// mismatchFinder finds the runs of steps over which the excess adds up to the most. It is a
// cumulative sum (CUSUM) test: a run starts at a step with a positive excess, and ends when its
// total is no longer positive. The part of the run up to its highest total is the mismatch.
type mismatchFinder struct {
	// run sums up the steps of the current run. It is the zero value between two runs.
	run mismatch
	// worst is what run was when its excess was highest.
	worst mismatch
	found []mismatch
}

// isInRun reports whether a run has started and not ended. Its excess is positive until it ends.
func (f *mismatchFinder) isInRun() bool {
	return f.run.excess != 0
}

// add takes the next step, which starts, extends or ends a run.
func (f *mismatchFinder) add(step *mismatch) {
	if f.run.excess+step.excess <= 0 {
		f.endRun()
		return
	}

	if !f.isInRun() {
		f.run.from = step.from
	}
	f.run.to = step.to
	f.run.counted += step.counted
	f.run.suggested += step.suggested
	f.run.excess += step.excess
	f.run.powerSamples += step.powerSamples
	if step.excess > 0 {
		f.run.stepsInExcess++
	}

	if f.run.excess > f.worst.excess {
		f.worst = f.run
	}
}

// endRun ends the current run, if there is one, and keeps its worst part if that is enough evidence.
func (f *mismatchFinder) endRun() {
	if !f.isInRun() {
		return
	}

	// A power of zero throughout is no evidence, since the meter may not measure its power at all.
	hasPower := f.worst.suggested > 0
	isLongEnough := f.worst.stepsInExcess >= minScaleSteps
	isLargeEnough := max(f.worst.counted, f.worst.suggested) >= leastMissedUsage.units()
	if hasPower && isLongEnough && isLargeEnough {
		f.found = append(f.found, f.worst)
	}

	f.run = mismatch{}
	f.worst = mismatch{}
}
