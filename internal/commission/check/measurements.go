package check

import (
	"math"
	"strings"

	"github.com/wattline/wattline/meter"
)

// phase is one phase of the supply, or the total of all three.
type phase int

const (
	l1 phase = iota
	l2
	l3
	total
)

var (
	phases         = []phase{l1, l2, l3}
	phasesAndTotal = []phase{l1, l2, l3, total}

	// phaseNames are for messages, and phaseSuffixes end the names of fields.
	phaseNames    = [...]string{l1: "L1", l2: "L2", l3: "L3", total: "the total"}
	phaseSuffixes = [...]string{l1: "_l1", l2: "_l2", l3: "_l3", total: ""}

	// lineVoltageFields names the voltage between each phase and the next.
	lineVoltageFields = [...]string{l1: "voltage_l1_l2", l2: "voltage_l2_l3", l3: "voltage_l3_l1"}
)

func (p phase) String() string {
	return phaseNames[p]
}

// next returns the phase that follows p. L1 follows L3.
func (p phase) next() phase {
	if p == l3 {
		return l1
	}
	return p + 1
}

// joinPhases lists phases for a message, as in "L1 and L3".
func joinPhases(list []phase) string {
	names := make([]string, len(list))
	for i, p := range list {
		names[i] = p.String()
	}
	return strings.Join(names, " and ")
}

// measurements holds the values of the reading that is tested.
//
// A value that the reading lacks is NaN. Whatever is computed from it is NaN too, and every
// comparison with NaN is false. So a test of the form "the value is too large" cannot find a fault
// in a value that is absent.
type measurements struct {
	model   *meter.Model
	byField map[string]float64
}

func newMeasurements(reading meter.Reading) *measurements {
	byField := make(map[string]float64, len(reading.Values))
	for _, value := range reading.Values {
		byField[value.Field] = value.Number
	}
	return &measurements{model: reading.Model, byField: byField}
}

// isAbsent reports whether the reading lacks a value, or one that the value was computed from.
func isAbsent(value float64) bool {
	return math.IsNaN(value)
}

// field returns the value of the field with that name, or NaN.
func (m *measurements) field(name string) float64 {
	value, found := m.byField[name]
	if !found {
		return math.NaN()
	}
	return value
}

// quantity returns the value of a quantity, such as "current", on a phase or in total.
func (m *measurements) quantity(name string, p phase) float64 {
	return m.field(name + phaseSuffixes[p])
}

// voltage returns the voltage between a phase and neutral.
func (m *measurements) voltage(p phase) float64 { return m.quantity("voltage", p) }

// lineVoltage returns the voltage between a phase and the next one.
func (m *measurements) lineVoltage(p phase) float64 { return m.field(lineVoltageFields[p]) }

func (m *measurements) frequency() float64            { return m.field("frequency") }
func (m *measurements) current(p phase) float64       { return m.quantity("current", p) }
func (m *measurements) activePower(p phase) float64   { return m.quantity("active_power", p) }
func (m *measurements) reactivePower(p phase) float64 { return m.quantity("reactive_power", p) }
func (m *measurements) powerFactor(p phase) float64   { return m.quantity("power_factor", p) }

// reportedApparentPower returns S as the meter gives it.
func (m *measurements) reportedApparentPower(p phase) float64 {
	return m.quantity("apparent_power", p)
}

// apparentPower returns S. For a phase whose S the meter does not give, it returns V x I.
func (m *measurements) apparentPower(p phase) float64 {
	reported := m.reportedApparentPower(p)
	if isAbsent(reported) && p != total {
		return m.voltageTimesCurrent(p)
	}
	return reported
}

// voltageTimesCurrent returns V x I. For the total, that is the sum over the phases.
func (m *measurements) voltageTimesCurrent(p phase) float64 {
	if p == total {
		return m.voltageTimesCurrent(l1) + m.voltageTimesCurrent(l2) + m.voltageTimesCurrent(l3)
	}
	return m.voltage(p) * m.current(p)
}
