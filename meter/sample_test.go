package meter

import (
	"maps"
	"testing"

	"github.com/stretchr/testify/require"
)

// fields holds the values of a poll by their field names.
type fields map[string]float64

// sampleOf returns the sample of a phase L1 at 230 V, 10 A and 50 Hz, with the given changes.
func sampleOf(changes fields) *plausibilitySample {
	values := fields{
		"frequency":         50,
		"voltage_l1":        230,
		"current_l1":        10,
		"apparent_power_l1": 2300,
	}
	maps.Copy(values, changes)

	var sample plausibilitySample
	for field, number := range values {
		sample.set(samplePlaces[field], number)
	}
	return &sample
}

func TestSupplyJumps(t *testing.T) {
	tests := []struct {
		name    string
		changes fields
		want    bool
	}{
		{name: "no change", want: false},
		{name: "ten times the load", changes: fields{"current_l1": 100, "apparent_power_l1": 23000}, want: false},
		{name: "a dip to half the voltage", changes: fields{"voltage_l1": 115}, want: false},
		{name: "noise on an open input", changes: fields{"voltage_l2": 4}, want: false},
		{name: "power cut", changes: fields{"frequency": 0, "voltage_l1": 0, "apparent_power_l1": 0}, want: true},
		{name: "a phase comes back", changes: fields{"voltage_l2": 230}, want: true},
		{name: "a tenth of the frequency", changes: fields{"frequency": 5}, want: true},
		{name: "ten times the voltage", changes: fields{"voltage_l1": 2300, "apparent_power_l1": 23000}, want: true},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, sampleOf(test.changes).jumpedFrom(&sampleOf(nil).supply))
		})
	}
}

func TestImpossibleVoltage(t *testing.T) {
	tests := []struct {
		name    string
		changes fields
		want    string
	}{
		{name: "mains", want: ""},
		{name: "medium voltage", changes: fields{"voltage_l1": 20_000}, want: ""},
		{name: "beyond any grid", changes: fields{"voltage_l3_l1": 900_000}, want: "900000 V"},
		// 0x005C0003 mV is 6029.315 V, and 0x0003005C mV is 196.7 V.
		{name: "mains with swapped words", changes: fields{"voltage_l1": 6029.315}, want: "6029 V"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, sampleOf(test.changes).impossibleVoltage())
		})
	}
}

func TestImpossibleScale(t *testing.T) {
	tests := []struct {
		name    string
		changes fields
		want    string
	}{
		{name: "mains", want: ""},
		{name: "railway", changes: fields{"frequency": 16.7}, want: ""},
		{name: "aircraft", changes: fields{"frequency": 400}, want: ""},
		{name: "frequency too low", changes: fields{"frequency": 5}, want: "5 Hz"},
		{name: "frequency too high", changes: fields{"frequency": 500}, want: "500 Hz"},
		{name: "frequency without voltage", changes: fields{"frequency": 5, "voltage_l1": 2}, want: ""},
		{name: "balanced wiring", changes: fields{"apparent_power_l1": 3 * 2300}, want: ""},
		{
			name:    "power ten times too high",
			changes: fields{"apparent_power_l1": 23000},
			want:    "a power of 23000 at 230 V and 10 A",
		},
		{
			name:    "power ten times too low",
			changes: fields{"apparent_power_l1": 230},
			want:    "a power of 230 at 230 V and 10 A",
		},
		{
			name:    "exported power ten times too high",
			changes: fields{"apparent_power_l1": 0, "active_power_l1": -23000},
			want:    "a power of 23000 at 230 V and 10 A",
		},
		{
			name:    "low active power of a reactive load",
			changes: fields{"apparent_power_l1": 0, "active_power_l1": 230},
			want:    "",
		},
		{
			name:    "too little current to judge",
			changes: fields{"current_l1": 0.1},
			want:    "",
		},
		{
			name:    "another phase is sound",
			changes: fields{"apparent_power_l1": 230, "voltage_l2": 230, "current_l2": 1, "apparent_power_l2": 230},
			want:    "",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, sampleOf(test.changes).impossibleScale())
		})
	}
}
