package validate

import "github.com/wattline/wattline/billing/result"

// treatment says what becomes of the rise of a step.
type treatment uint8

const (
	// countAsLogged counts the rise between the two samples that show it.
	countAsLogged treatment = iota
	// spreadOverGap counts the rise evenly from the last sample before it. It sets no peak.
	spreadOverGap
	// spreadOverStandstill counts the rise evenly from the start of the standstill before it. It
	// sets no peak.
	spreadOverStandstill
	// leaveOut does not count the rise.
	leaveOut
)

// treatmentOf returns the treatment of a kind of step.
func treatmentOf(kind result.FindingKind) treatment {
	switch kind {
	case result.SwapFinding, result.ReplacementFinding, result.ResetFinding, result.JumpFinding, result.LoanFinding:
		return leaveOut
	case result.GapFinding, result.StaleFinding, result.ClockFinding:
		return spreadOverGap
	case result.StallFinding:
		return spreadOverStandstill
	default: // An ordinary step, or a surge.
		return countAsLogged
	}
}

// usageRecorder is the last stage. It turns classified steps into stretches and findings. It also
// watches for a counter that agrees with itself and is still wrong: one that stands still while it
// should count, or one that has the wrong scale.
type usageRecorder struct {
	counter  *Counter
	stats    *counterStats
	findings *findingLog
	// use receives the stretches.
	use func(*Stretch)

	scale scaleDetector
	// emitted is the stretch that use is given a pointer to. There is a stretch for each sample, so
	// this one is reused to save an allocation for each.
	emitted Stretch
}

// recordStep records a step, and the standstill before it. It reports whether the counter ran
// soundly, which means that the step is ordinary and that the counter was not dead before it.
func (u *usageRecorder) recordStep(s *step, kind result.FindingKind) (isSound bool) {
	treatment := treatmentOf(kind)

	// The standstill of a stall is a part of the step itself.
	var standstill standstillResult
	if treatment != spreadOverStandstill {
		standstill = u.recordStandstill(s.from, s.to)
	}

	// If the standstill was compared with the baseline at its start, then so is the rise that ends it.
	// Looking up that baseline has overwritten the step's own: see [counterStats.baselineAt].
	if standstill.baseline != nil {
		s.baseline = standstill.baseline
	}

	if treatment == leaveOut {
		u.recordLeftOut(s, kind)
	} else {
		u.recordCounted(s, kind, treatment)
	}

	isSound = kind == ordinaryStep && !standstill.isDead
	if isSound {
		u.scale.add(s.from, s.to)
	}
	return isSound
}

// finish adds the findings that need all steps. It takes the total of all the power that was read.
func (u *usageRecorder) finish(allPower powerSum) {
	u.scale.report(u.findings, allPower)
}

// recordLeftOut adds the finding for a step that is not counted.
func (u *usageRecorder) recordLeftOut(s *step, kind result.FindingKind) {
	finding := newFinding(kind, s.from.lastAt, s.to.firstAt)

	// A statement shows the readings of both meters of a swap, so a swap leaves nothing to explain.
	if kind != result.SwapFinding {
		finding.Quantity = (s.to.value - s.from.value).Decimal()
	}
	if !s.from.isSameMeter(s.to) {
		finding.Models = [2]string{s.from.model.Name, s.to.model.Name}
	}
	u.findings.addWithReadings(&finding, s.from.value, s.to.value)
}

// recordCounted emits the stretch of a step that is counted, and adds its findings.
func (u *usageRecorder) recordCounted(s *step, kind result.FindingKind, treatment treatment) {
	stretch := Stretch{
		From:    s.from.lastAt,
		To:      s.to.firstAt,
		Reading: s.from.value,
		Rise:    s.rise,
	}
	if treatment == spreadOverStandstill {
		stretch.From = s.from.firstAt
	}
	stretch.Spread = treatment != countAsLogged && s.rise > 0
	stretch.NoPeak = stretch.Spread || s.isDisplayMismatch()
	stretch.Lone = !stretch.NoPeak && s.isLonePeak()

	if kind != ordinaryStep {
		u.reportCounted(s, kind, &stretch)
		if stretch.Spread && s.mayHideAnotherMeter(&stretch) {
			u.reportCounted(s, result.SurgeFinding, &stretch)
		}
	}
	if s.wraps() {
		stretch.Wrap = s.from.model.Wrap
		u.reportWrap(s, &stretch)
	}
	u.emit(stretch)
}

// reportCounted adds a finding about a step whose rise is counted over that stretch.
func (u *usageRecorder) reportCounted(s *step, kind result.FindingKind, stretch *Stretch) {
	finding := newFinding(kind, stretch.From, stretch.To)
	finding.counted = s.rise
	u.findings.addWithReadings(&finding, s.from.value, s.to.value)
}

// reportWrap adds the finding for a wrap, at the moment at which the counter passes through zero.
func (u *usageRecorder) reportWrap(s *step, stretch *Stretch) {
	at := stretch.wrapTime()
	finding := newFinding(result.WrapFinding, at, at)
	finding.counted = s.rise

	// After a wrap, the closing less the opening reading falls short of the usage by the wrap value.
	finding.Quantity = (-stretch.Wrap).Decimal()
	u.findings.addWithReadings(&finding, s.from.value, s.to.value)
}

// emit hands a stretch to the caller of [Counter.Validate], unless it has no duration.
func (u *usageRecorder) emit(stretch Stretch) {
	if stretch.To > stretch.From {
		u.emitted = stretch
		u.use(&u.emitted)
	}
}

// isDisplayMismatch reports whether a step to or from a declared reading, less one tick, is faster
// than the meter's top rate. That comes from the display and the log disagreeing a little, and not
// from a load.
func (s *step) isDisplayMismatch() bool {
	if !s.from.isDeclared() && !s.to.isDeclared() {
		return false
	}
	return (s.rise - s.tick).units() > s.baseline.topRate*hours(s.to.firstAt-s.from.lastAt)
}

// isLonePeak reports whether a step is well above any that the meter repeats, and there is no power
// to explain it.
func (s *step) isLonePeak() bool {
	// lonePeakFactor is how many times the meter's top rate the step must be. It leaves room for a
	// month's true peak, which is somewhat above the peaks of the other days.
	const lonePeakFactor = 1.5

	return s.baseline.isKnown() &&
		s.leastRate(s.from, s.to) > lonePeakFactor*s.baseline.topRate &&
		!s.isExplainedByPower()
}
