// Package check holds one reading against physics.
package check

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wattline/wattline/meter"
)

// Verdict is the outcome of one test.
type Verdict string

// The verdicts. A note is something unusual that is no fault.
const (
	OK    Verdict = "ok"
	Note  Verdict = "note"
	Fault Verdict = "FAULT"
)

// Finding is a verdict with its reason.
type Finding struct {
	Verdict Verdict `json:"verdict"`
	Test    string  `json:"test"`
	Detail  string  `json:"detail"`
}

// Faulty reports whether any finding is a fault.
func Faulty(findings []Finding) bool {
	return slices.ContainsFunc(findings, func(f Finding) bool { return f.Verdict == Fault })
}

// examination is a reading under test. An absent value is NaN, with which every comparison is false.
type examination struct {
	model    *meter.Model
	values   map[string]float64
	findings []Finding
}

// Reading tests the instant values of a reading.
func Reading(r meter.Reading) []Finding {
	e := examination{model: r.Model, values: map[string]float64{}}
	for _, v := range r.Values {
		e.values[v.Field] = v.Number
	}
	if math.IsNaN(e.of("voltage", 0)) && math.IsNaN(e.of("frequency", total)) {
		return []Finding{{Note, "physics", "this " + r.Model.Name + " gives no voltages or currents to test"}}
	}
	e.supply()
	e.lineVoltages()
	e.frequency()
	e.apparentPower()
	e.powerTriangle()
	e.powerFactor()
	e.totals()
	e.direction()
	return e.findings
}

// total stands for the whole system, in place of a phase from 0 to 2.
const total = 3

var phaseNames = [...]string{"L1", "L2", "L3", "the total"}

func (e *examination) of(quantity string, phase int) float64 {
	if phase != total {
		quantity += fmt.Sprintf("_l%d", phase+1)
	}
	if value, ok := e.values[quantity]; ok {
		return value
	}
	return math.NaN()
}

// test gathers the outcome of one law over all phases.
type test struct {
	*examination
	name            string
	tried, reported bool
}

func (e *examination) test(name string) *test { return &test{examination: e, name: name} }

func (t *test) report(verdict Verdict, format string, args ...any) {
	t.reported = true
	t.findings = append(t.findings, Finding{verdict, t.name, fmt.Sprintf(format, args...)})
}

// end reports a pass if the law could be tried at all.
func (t *test) end(detail string) {
	if t.tried && !t.reported {
		t.report(OK, "%s", detail)
	}
}

// cause explains why got differs from want.
func (e *examination) cause(got, want float64, otherwise string) string {
	decades := math.Log10(math.Abs(got / want))
	if whole := math.Round(decades); whole != 0 && math.Abs(decades-whole) < 0.1 {
		return fmt.Sprintf("a factor of %.0f: the scale does not fit this model; is it really a %s?", math.Pow(10, math.Abs(whole)), e.model.Name)
	}
	return otherwise
}

func names(phases []int) string {
	var list []string
	for _, p := range phases {
		list = append(list, phaseNames[p])
	}
	return strings.Join(list, " and ")
}
