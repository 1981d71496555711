package check_test

import "testing"

func TestSupply(t *testing.T) {
	runCases(t, "supply", []testCase{
		{
			name: "phase just above 0.7 of the highest",
			set:  values{"voltage_l2": 162},
			want: []string{"ok: every phase has voltage"},
		},
		{
			name: "lost phase that other loads hold at half",
			set:  values{"voltage_l2": 115, "current_l2": 0},
			want: []string{"FAULT: missing phase: no voltage on L2; check the supply"},
		},
		{
			name: "blown fuses of two voltage inputs",
			set:  values{"voltage_l1": 0, "voltage_l3": 5},
			want: []string{"FAULT: missing phase: L1 and L3 carries current but has no voltage"},
		},
		{
			name: "three wires",
			set:  values{"voltage_l1": 0, "voltage_l2": 0, "voltage_l3": 0},
			want: []string{"note: line voltages only"},
		},
		{
			name: "three wires with one lost",
			set:  values{"voltage_l1": 0, "voltage_l2": 0, "voltage_l3": 0, "voltage_l1_l2": 200},
			want: []string{"FAULT: missing phase: L1 and L2 and L3 carries current"},
		},
		{
			name: "single phase",
			set:  values{"voltage_l2": 0, "voltage_l3": 0, "current_l2": 0, "current_l3": 0.1},
			want: []string{"note: one phase has voltage"},
		},
		{
			name: "split phase",
			set:  values{"voltage_l3": 0, "current_l3": 0, "voltage_l1_l2": 460},
			want: []string{"note: L1 and L2 are opposite"},
		},
		{
			name: "two of three phases",
			set:  values{"voltage_l3": 0, "current_l3": 0},
			want: []string{"FAULT: missing phase: no voltage on L3"},
		},
		{
			name:   "meter that has only L1",
			remove: []string{"voltage_l2", "voltage_l3"},
			want:   []string{"ok: every phase has voltage"},
		},
	})
}

func TestLineVoltages(t *testing.T) {
	runCases(t, "line against phase voltage", []testCase{
		{
			name: "7 percent too high",
			set:  values{"voltage_l1_l2": 426},
			want: []string{"ok: the phases are 120 degrees apart"},
		},
		{
			name: "9 percent too high",
			set:  values{"voltage_l3_l1": 435},
			want: []string{"FAULT: L3-L1 is 435 V, but the phase voltages give 398 V: check the neutral"},
		},
		{
			name: "ten times too high",
			set:  values{"voltage_l2_l3": 3980},
			want: []string{"FAULT: L2-L3 is 3980 V, but the phase voltages give 398 V: " +
				"a factor of 10: the scale does not fit this model; is it really a M1?"},
		},
		{
			name: "two inputs on one phase",
			set:  values{"voltage_l1_l2": 4},
			want: []string{"FAULT: L1-L2 is 4 V, but the phase voltages give 398 V: both inputs are on the same phase"},
		},
		{
			name: "all inputs on one phase",
			set:  values{"voltage_l1_l2": 0, "voltage_l2_l3": 1, "voltage_l3_l1": 0},
			want: []string{"note: all three inputs are on one phase"},
		},
		{
			name: "pairs with a dead phase are passed over",
			set:  values{"voltage_l3": 0, "voltage_l2_l3": 100, "voltage_l3_l1": 100},
			want: []string{"ok: "},
		},
		{name: "split phase", set: values{"voltage_l3": 0, "voltage_l1_l2": 460}},
		{name: "no line voltages", remove: []string{"voltage_l1_", "voltage_l2_", "voltage_l3_"}},
	})
}

func TestFrequency(t *testing.T) {
	runCases(t, "frequency", []testCase{
		{name: "60 Hz", set: values{"frequency": 59.98}, want: []string{"ok: 59.98 Hz"}},
		{name: "400 Hz", set: values{"frequency": 400}, want: []string{"ok: 400.00 Hz"}},
		{
			name: "behind a drive",
			set:  values{"frequency": 32.5},
			want: []string{"FAULT: 32.5 Hz is no mains frequency: check the voltage inputs"},
		},
		{
			name: "a hundred times too low",
			set:  values{"frequency": 0.5},
			want: []string{"FAULT: 0.5 Hz is no mains frequency: a factor of 100"},
		},
		{
			name: "zero with voltage on L1",
			set:  values{"frequency": 0},
			want: []string{"FAULT: 0 Hz is no mains frequency: check the voltage inputs"},
		},
		{name: "zero without voltage on L1", set: values{"frequency": 0, "voltage_l1": 0}},
		{name: "absent", remove: []string{"frequency"}},
	})
}
