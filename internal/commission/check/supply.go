package check

import "math"

const (
	// noVoltage is what an open input may pick up, in V.
	noVoltage = 20
	// sagging is the share of the highest phase below which a phase is taken to be
	// lost; loads between the phases can hold a lost one at half.
	sagging = 0.7
	// noCurrent is in A.
	noCurrent = 0.2
)

func (e *examination) lineVoltage(phase int) float64 {
	return e.of([...]string{"voltage_l1_l2", "voltage_l2_l3", "voltage_l3_l1"}[phase], total)
}

// highest returns the largest of three values that are present, or 0.
func highest(of func(phase int) float64) (most float64) {
	for phase := range 3 {
		if value := of(phase); value > most {
			most = value
		}
	}
	return most
}

func (e *examination) phaseVoltage(phase int) float64 { return e.of("voltage", phase) }

func (e *examination) live(phase int) bool {
	return e.phaseVoltage(phase) > max(noVoltage, sagging*highest(e.phaseVoltage))
}

// splitPhase reports whether L1 and L2 are the two ends of one winding, and L3 is not used.
func (e *examination) splitPhase() bool {
	return e.live(0) && e.live(1) && !e.live(2) && e.lineVoltage(0) > 0.95*(e.phaseVoltage(0)+e.phaseVoltage(1))
}

func (e *examination) supply() {
	t := e.test("supply")
	var dead, deadButLoaded []int
	for phase := range 3 {
		if !e.live(phase) && !math.IsNaN(e.phaseVoltage(phase)) {
			dead = append(dead, phase)
			if e.of("current", phase) > noCurrent {
				deadButLoaded = append(deadButLoaded, phase)
			}
		}
	}
	switch lines := highest(e.lineVoltage); {
	case len(dead) == 0:
		t.report(OK, "every phase has voltage")
	case len(dead) == 3 && lines > noVoltage && min(e.lineVoltage(0), e.lineVoltage(1), e.lineVoltage(2)) > sagging*lines:
		t.report(Note, "line voltages only: a three-wire hookup without neutral")
	case len(deadButLoaded) > 0:
		t.report(Fault, "missing phase: %s carries current but has no voltage; check the fuse and wire of that voltage input", names(deadButLoaded))
	case len(dead) == 2:
		t.report(Note, "one phase has voltage: a single-phase hookup")
	case e.splitPhase():
		t.report(Note, "L1 and L2 are opposite: a split-phase hookup")
	default:
		t.report(Fault, "missing phase: no voltage on %s; check the supply, and the fuse and wire of that voltage input", names(dead))
	}
}

func (e *examination) lineVoltages() {
	const tolerance = 0.08
	t := e.test("line against phase voltage")
	if e.live(0) && e.live(1) && e.live(2) && e.lineVoltage(0)+e.lineVoltage(1)+e.lineVoltage(2) < 3*noVoltage {
		t.report(Note, "all three inputs are on one phase: a single-phase hookup")
		return
	}
	for phase := range 3 {
		next := (phase + 1) % 3
		a, b, got := e.phaseVoltage(phase), e.phaseVoltage(next), e.lineVoltage(phase)
		if !e.live(phase) || !e.live(next) || e.splitPhase() || math.IsNaN(got) {
			continue
		}
		t.tried = true
		if want := math.Sqrt(a*a + b*b + a*b); math.Abs(got-want) > tolerance*want { // at 120 degrees
			cause := e.cause(got, want, "check the neutral and the meter's wiring setting")
			if got < noVoltage {
				cause = "both inputs are on the same phase"
			}
			t.report(Fault, "%s-%s is %.0f V, but the phase voltages give %.0f V: %s", phaseNames[phase], phaseNames[next], got, want, cause)
		}
	}
	t.end("the phases are 120 degrees apart")
}

func (e *examination) frequency() {
	t := e.test("frequency")
	switch hz := e.of("frequency", total); {
	case math.IsNaN(hz), hz == 0 && !e.live(0): // it is measured on L1
	case hz >= 45 && hz <= 65, hz >= 360 && hz <= 440:
		t.report(OK, "%.2f Hz", hz)
	default:
		t.report(Fault, "%g Hz is no mains frequency: %s", hz, e.cause(hz, 55, "check the voltage inputs, and whether they follow a drive"))
	}
}
