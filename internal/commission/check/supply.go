package check

import "math"

const (
	// strayVoltage is the most that an open voltage input may pick up, in V.
	strayVoltage = 20

	// lostPhaseRatio is the fraction of the highest voltage below which a phase counts as lost. It
	// is this high because loads between the phases can hold a lost phase at half its voltage.
	lostPhaseRatio = 0.7

	// strayCurrent is the most current that counts as none, in A.
	strayCurrent = 0.2
)

// highest returns the largest of the values that are present, or 0.
func highest(values ...float64) float64 {
	largest := 0.0
	for _, value := range values {
		// The built-in max would return NaN if any value were absent.
		if value > largest {
			largest = value
		}
	}
	return largest
}

// isLive reports whether a phase has its voltage.
func (m *measurements) isLive(p phase) bool {
	highestVoltage := highest(m.voltage(l1), m.voltage(l2), m.voltage(l3))
	return m.voltage(p) > max(strayVoltage, lostPhaseRatio*highestVoltage)
}

// isSplitPhase reports whether L1 and L2 are the two ends of one winding, and L3 is not used.
func (m *measurements) isSplitPhase() bool {
	// Between opposite phases the voltages add up. At 120 degrees they give only 0.87 of their sum.
	const oppositeRatio = 0.95

	hasOnlyL1AndL2 := m.isLive(l1) && m.isLive(l2) && !m.isLive(l3)
	areOpposite := m.lineVoltage(l1) > oppositeRatio*(m.voltage(l1)+m.voltage(l2))
	return hasOnlyL1AndL2 && areOpposite
}

// hasAllLineVoltages reports whether there is a similar voltage between each pair of phases.
func (m *measurements) hasAllLineVoltages() bool {
	highestVoltage := highest(m.lineVoltage(l1), m.lineVoltage(l2), m.lineVoltage(l3))
	lowestVoltage := min(m.lineVoltage(l1), m.lineVoltage(l2), m.lineVoltage(l3))
	return highestVoltage > strayVoltage && lowestVoltage > lostPhaseRatio*highestVoltage
}

// hasAllInputsOnOnePhase reports whether all three inputs are live, with no voltage between them.
func (m *measurements) hasAllInputsOnOnePhase() bool {
	areAllLive := m.isLive(l1) && m.isLive(l2) && m.isLive(l3)
	sumOfLineVoltages := m.lineVoltage(l1) + m.lineVoltage(l2) + m.lineVoltage(l3)
	return areAllLive && sumOfLineVoltages < 3*strayVoltage
}

// checkSupply tests that every phase has voltage. It tells a lost phase from the hookups that leave
// an input without voltage on purpose.
func checkSupply(m *measurements) []Finding {
	var dead, deadWithCurrent []phase
	for _, p := range phases {
		if isAbsent(m.voltage(p)) || m.isLive(p) {
			continue
		}
		dead = append(dead, p)
		if m.current(p) > strayCurrent {
			deadWithCurrent = append(deadWithCurrent, p)
		}
	}

	r := result{test: "supply"}
	switch {
	case len(dead) == 0:
		r.add(OK, "every phase has voltage")
	case len(dead) == len(phases) && m.hasAllLineVoltages():
		r.add(Note, "line voltages only: a three-wire hookup without neutral")
	case len(deadWithCurrent) > 0:
		r.add(Fault, "missing phase: %s carries current but has no voltage; "+
			"check the fuse and wire of that voltage input", joinPhases(deadWithCurrent))
	case len(dead) == 2:
		r.add(Note, "one phase has voltage: a single-phase hookup")
	case m.isSplitPhase():
		r.add(Note, "L1 and L2 are opposite: a split-phase hookup")
	default:
		r.add(Fault, "missing phase: no voltage on %s; "+
			"check the supply, and the fuse and wire of that voltage input", joinPhases(dead))
	}
	return r.findings
}

// checkLineVoltages tests that the voltage between two live phases is what their own voltages give
// when they are 120 degrees apart.
func checkLineVoltages(m *measurements) []Finding {
	// The tolerance is a fraction of the expected voltage.
	const tolerance = 0.08

	r := result{test: "line against phase voltage"}
	if m.hasAllInputsOnOnePhase() {
		r.add(Note, "all three inputs are on one phase: a single-phase hookup")
		return r.findings
	}
	if m.isSplitPhase() {
		return nil
	}

	for _, p := range phases {
		next := p.next()
		got := m.lineVoltage(p)
		if isAbsent(got) || !m.isLive(p) || !m.isLive(next) {
			continue
		}
		r.hasCompared = true

		want := voltageAt120Degrees(m.voltage(p), m.voltage(next))
		if math.Abs(got-want) > tolerance*want {
			cause := likelyCause(m.model, got, want, "check the neutral and the meter's wiring setting")
			if got < strayVoltage {
				cause = "both inputs are on the same phase"
			}
			r.add(Fault, "%v-%v is %.0f V, but the phase voltages give %.0f V: %s", p, next, got, want, cause)
		}
	}
	return r.findingsOrPass("the phases are 120 degrees apart")
}

// voltageAt120Degrees returns the voltage between two phases that have the voltages a and b, and
// are 120 degrees apart. It is the law of cosines.
func voltageAt120Degrees(a, b float64) float64 {
	return math.Sqrt(a*a + b*b + a*b)
}

// checkFrequency tests that the frequency is near 50, 60 or 400 Hz.
func checkFrequency(m *measurements) []Finding {
	// A wrong scale is judged against this frequency, which is near both 50 and 60 Hz.
	const typicalFrequency = 55

	hertz := m.frequency()

	// A meter measures the frequency on L1, so it gives 0 while L1 has no voltage.
	cannotBeMeasured := hertz == 0 && !m.isLive(l1)
	if isAbsent(hertz) || cannotBeMeasured {
		return nil
	}

	r := result{test: "frequency"}
	isNear50Or60 := hertz >= 45 && hertz <= 65
	isNear400 := hertz >= 360 && hertz <= 440
	if isNear50Or60 || isNear400 {
		r.add(OK, "%.2f Hz", hertz)
		return r.findings
	}

	cause := likelyCause(m.model, hertz, typicalFrequency, "check the voltage inputs, and whether they follow a drive")
	r.add(Fault, "%g Hz is no mains frequency: %s", hertz, cause)
	return r.findings
}
