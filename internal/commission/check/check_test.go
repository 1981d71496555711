package check_test

import (
	"maps"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/commission/check"
	"github.com/wattline/wattline/meter"
)

const usualPowerCause = "the load may be changing fast, or the registers may not be this model's"

// values holds the numbers of a reading by the names of their fields.
type values map[string]float64

// healthyValues describes a balanced load of 10 A at 230 V, with a power factor of 0.8. Each phase
// has S = 2300 VA, P = 0.8 S and Q = 0.6 S. The voltage between lines is 230 V times the root of 3.
func healthyValues() values {
	healthy := values{
		"frequency":      50,
		"voltage_l1_l2":  398,
		"voltage_l2_l3":  398,
		"voltage_l3_l1":  398,
		"active_power":   3 * 1840,
		"reactive_power": 3 * 1380,
		"apparent_power": 3 * 2300,
		"power_factor":   0.8,
	}
	for _, phase := range []string{"_l1", "_l2", "_l3"} {
		healthy["voltage"+phase] = 230
		healthy["current"+phase] = 10
		healthy["active_power"+phase] = 1840
		healthy["reactive_power"+phase] = 1380
		healthy["apparent_power"+phase] = 2300
		healthy["power_factor"+phase] = 0.8
	}
	return healthy
}

// checkValues checks the values as a reading of a model that bounds its power factors.
func checkValues(numbers values) []check.Finding {
	model := &meter.Model{Name: "M1", Rows: []meter.Row{{Field: "power_factor_l1", Bound: 1}}}

	reading := meter.Reading{Model: model}
	for field, number := range numbers {
		reading.Values = append(reading.Values, meter.Value{Field: field, Number: number})
	}
	return check.Reading(reading)
}

// testCase is a change to the healthy values, and what one test must then find.
type testCase struct {
	name string
	set  values

	// remove holds the starts of the names of the fields that the reading lacks.
	remove []string

	// want holds the start of each finding, in the form "verdict: detail".
	want []string
}

// runCases runs the cases, and looks only at the findings of the named test.
func runCases(t *testing.T, testName string, cases []testCase) {
	for _, test := range cases {
		t.Run(test.name, func(t *testing.T) {
			numbers := healthyValues()
			for _, prefix := range test.remove {
				maps.DeleteFunc(numbers, func(field string, _ float64) bool {
					return strings.HasPrefix(field, prefix)
				})
			}
			maps.Copy(numbers, test.set)

			var got []string
			for _, finding := range checkValues(numbers) {
				if finding.Test == testName {
					got = append(got, string(finding.Verdict)+": "+finding.Detail)
				}
			}

			require.Len(t, got, len(test.want))
			for i, want := range test.want {
				require.Truef(t, strings.HasPrefix(got[i], want), "got %q, want it to start with %q", got[i], want)
			}
		})
	}
}

func TestHealthyReadingPassesEveryTest(t *testing.T) {
	want := []check.Finding{
		{Verdict: check.OK, Test: "supply", Detail: "every phase has voltage"},
		{Verdict: check.OK, Test: "line against phase voltage", Detail: "the phases are 120 degrees apart"},
		{Verdict: check.OK, Test: "frequency", Detail: "50.00 Hz"},
		{Verdict: check.OK, Test: "S against V x I", Detail: "apparent power agrees with voltage and current"},
		{Verdict: check.OK, Test: "P and Q against S", Detail: "active and reactive power fit the apparent power"},
		{Verdict: check.OK, Test: "power factor against P/S", Detail: "the power factor agrees with the powers"},
		{Verdict: check.OK, Test: "phases against totals", Detail: "the phases add up to the totals"},
		{Verdict: check.OK, Test: "direction", Detail: "power flows to the load"},
	}
	require.Equal(t, want, checkValues(healthyValues()))
}

func TestReadingOfOnlyCountersGivesOneNote(t *testing.T) {
	want := []check.Finding{
		{Verdict: check.Note, Test: "physics", Detail: "this M1 gives no voltages or currents to test"},
	}
	require.Equal(t, want, checkValues(values{"counter_1": 12}))
}

func TestOnlyAFaultIsFaulty(t *testing.T) {
	require.False(t, check.Faulty(nil))
	require.False(t, check.Faulty([]check.Finding{{Verdict: check.OK}, {Verdict: check.Note}}))
	require.True(t, check.Faulty([]check.Finding{{Verdict: check.OK}, {Verdict: check.Fault}}))
}
