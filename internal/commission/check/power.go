package check

import (
	"math"

	"github.com/wattline/wattline/meter"
)

const (
	// idlePower is the power, in VA, below which a meter's resolution and noise outweigh the load.
	idlePower = 50

	// Two powers agree if they differ by no more than the fraction powerTolerance, plus powerNoise,
	// which is in VA.
	powerTolerance = 0.08
	powerNoise     = 10

	// usualPowerCause explains powers that disagree by something other than a power of ten.
	usualPowerCause = "the load may be changing fast, or the registers may not be this model's"
)

// isLoaded reports whether a phase, or the total, carries enough power to be tested.
func (m *measurements) isLoaded(p phase) bool {
	if p != total && !m.isLive(p) {
		return false
	}
	return m.voltageTimesCurrent(p) > idlePower || m.apparentPower(p) > idlePower
}

// exceeds reports whether power a is too much larger than power b for the two to agree.
func exceeds(a, b float64) bool {
	return a > b*(1+powerTolerance)+powerNoise
}

// checkApparentPower tests that S equals V x I on each phase. If no phase can be tested, it tests
// the total.
func checkApparentPower(m *measurements) []Finding {
	r := result{test: "S against V x I"}
	for _, p := range phases {
		compareApparentPower(m, p, &r)
	}

	// Without phase voltages, as on three wires, V x I says nothing about the total.
	if !r.hasCompared && m.isLive(l1) {
		compareApparentPower(m, total, &r)
	}
	return r.findingsOrPass("apparent power agrees with voltage and current")
}

// compareApparentPower compares S with V x I on one phase or the total, and notes the outcome in r.
func compareApparentPower(m *measurements, p phase, r *result) {
	reported := m.reportedApparentPower(p)
	computed := m.voltageTimesCurrent(p)
	if !m.isLoaded(p) || isAbsent(reported) || isAbsent(computed) {
		return
	}
	r.hasCompared = true

	// A meter's total may be a vector sum, which can be any amount less than the sum of the phases.
	isTooHigh := exceeds(reported, computed)
	isTooLow := p != total && exceeds(computed, reported)
	if isTooHigh || isTooLow {
		cause := likelyCause(m.model, reported, computed, usualPowerCause)
		r.add(Fault, "%v has %.0f VA, but V x I is %.0f VA: %s", p, reported, computed, cause)
	}
}

// checkPowerTriangle tests that the vector sum of P and Q is no more than S, and on a phase not much
// less than S.
func checkPowerTriangle(m *measurements) []Finding {
	const (
		// minFraction is the least fraction of S that P and Q make up. Harmonics take the rest.
		minFraction = 0.35

		// minFraction is applied only to a load of more than smallLoad, in VA.
		smallLoad = 4 * idlePower
	)

	r := result{test: "P and Q against S"}
	for _, p := range phasesAndTotal {
		vectorSum := math.Hypot(m.activePower(p), m.reactivePower(p))
		apparent := m.apparentPower(p)
		if !m.isLoaded(p) || isAbsent(vectorSum) || isAbsent(apparent) {
			continue
		}
		r.hasCompared = true

		// In the total, the powers of the phases may cancel each other.
		isTooHigh := exceeds(vectorSum, apparent)
		isTooLow := p != total && apparent > smallLoad && vectorSum < minFraction*apparent
		if isTooHigh || isTooLow {
			cause := likelyCause(m.model, vectorSum, apparent, usualPowerCause)
			r.add(Fault, "P and Q of %v make %.0f VA, but S is %.0f VA: %s", p, vectorSum, apparent, cause)
		}
	}
	return r.findingsOrPass("active and reactive power fit the apparent power")
}

// checkPowerFactor tests that the power factor equals P/S.
func checkPowerFactor(m *measurements) []Finding {
	const tolerance = 0.06

	r := result{test: "power factor against P/S"}
	for _, p := range phasesAndTotal {
		apparent := m.apparentPower(p)
		canBeTested := m.isLoaded(p) && apparent > idlePower
		if !canBeTested {
			continue
		}

		// Meters differ in what the sign of a power factor means.
		got := math.Abs(m.powerFactor(p))
		want := math.Abs(m.activePower(p) / apparent)

		wasDropped := isAbsent(got) && p != total && dropsImpossiblePowerFactors(m.model)
		if wasDropped {
			r.add(Fault, "%v is loaded, but its power factor is absent or beyond 1: "+
				"the scale does not fit this model", p)
			continue
		}
		if isAbsent(got) || isAbsent(want) {
			continue
		}
		r.hasCompared = true

		if math.Abs(got-want) > tolerance {
			cause := likelyCause(m.model, got, want, usualPowerCause)
			r.add(Fault, "%v has %.3f, but P/S is %.3f: %s", p, got, want, cause)
		}
	}
	return r.findingsOrPass("the power factor agrees with the powers")
}

// dropsImpossiblePowerFactors reports whether the model gives a power factor for each phase, which
// is left out of a reading when it is out of bounds.
func dropsImpossiblePowerFactors(model *meter.Model) bool {
	for _, row := range model.Rows {
		if row.Field == "power_factor_l1" && row.Bound != 0 {
			return true
		}
	}
	return false
}

// summedPowers are the quantities whose total is the sum of the phases.
var summedPowers = []struct {
	quantity string
	unit     string

	// mayBeLess is set if a meter may give a vector sum as the total, which can be any amount less.
	mayBeLess bool
}{
	{quantity: "active_power", unit: "W"},
	{quantity: "reactive_power", unit: "var"},
	{quantity: "apparent_power", unit: "VA", mayBeLess: true},
}

// checkTotals tests that the powers of the phases add up to the meter's totals.
func checkTotals(m *measurements) []Finding {
	// On three wires, a meter may give 0 for the powers of the phases.
	load := m.apparentPower(l1) + m.apparentPower(l2) + m.apparentPower(l3)
	if isAbsent(load) || load <= idlePower {
		return nil
	}

	// The sum of P or of Q may be near 0, so the tolerance is a fraction of the whole load.
	tolerance := powerTolerance*load + powerNoise

	r := result{test: "phases against totals"}
	for _, power := range summedPowers {
		reported := m.quantity(power.quantity, total)
		sum := m.quantity(power.quantity, l1) + m.quantity(power.quantity, l2) + m.quantity(power.quantity, l3)
		if isAbsent(reported) || isAbsent(sum) {
			continue
		}
		r.hasCompared = true

		isTooHigh := reported-sum > tolerance
		isTooLow := !power.mayBeLess && sum-reported > tolerance
		if isTooHigh || isTooLow {
			cause := likelyCause(m.model, reported, sum, "check the meter's wiring setting; "+usualPowerCause)
			r.add(Fault, "the total is %.0f %s, but the phases add up to %.0f %s: %s",
				reported, power.unit, sum, power.unit, cause)
		}
	}
	return r.findingsOrPass("the phases add up to the totals")
}
