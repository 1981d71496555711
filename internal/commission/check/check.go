// Package check looks for wiring and setup mistakes in one reading of a meter.
//
// A meter's values depend on each other by the laws of electricity. Each test compares values that
// must agree, and names the likely cause if they do not. Start reading at [Reading].
//
// The usual symbols apply: V is voltage, I is current, P is active power, Q is reactive power and S
// is apparent power. A CT is a current transformer.
package check

import (
	"slices"

	"github.com/wattline/wattline/meter"
)

// Reading tests the instant values of a reading, and returns the findings of all tests. A test for
// which the meter gives too few values has no finding.
func Reading(reading meter.Reading) []Finding {
	m := newMeasurements(reading)
	if isAbsent(m.voltage(l1)) && isAbsent(m.frequency()) {
		return []Finding{{
			Verdict: Note,
			Test:    "physics",
			Detail:  "this " + reading.Model.Name + " gives no voltages or currents to test",
		}}
	}

	return slices.Concat(
		checkSupply(m),
		checkLineVoltages(m),
		checkFrequency(m),
		checkApparentPower(m),
		checkPowerTriangle(m),
		checkPowerFactor(m),
		checkTotals(m),
		checkDirection(m),
	)
}
