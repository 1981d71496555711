package check_test

import "testing"

func TestApparentPower(t *testing.T) {
	// V x I is 2300 VA on each phase, so S may be up to 2300 x 1.08 + 10 = 2494 VA.
	runCases(t, "S against V x I", []testCase{
		{name: "just within the tolerance", set: values{"apparent_power_l1": 2490}, want: []string{"ok: "}},
		{
			name: "just beyond the tolerance",
			set:  values{"apparent_power_l1": 2500},
			want: []string{"FAULT: L1 has 2500 VA, but V x I is 2300 VA: " + usualPowerCause},
		},
		{
			name: "ten times too low on two phases",
			set:  values{"apparent_power_l2": 230, "apparent_power_l3": 230},
			want: []string{
				"FAULT: L2 has 230 VA, but V x I is 2300 VA: a factor of 10",
				"FAULT: L3 has 230 VA, but V x I is 2300 VA: a factor of 10",
			},
		},
		{name: "total is not tested when the phases are", set: values{"apparent_power": 9000}, want: []string{"ok: "}},
		{
			name:   "only a total that is too high",
			remove: []string{"apparent_power_l"},
			set:    values{"apparent_power": 9000},
			want:   []string{"FAULT: the total has 9000 VA, but V x I is 6900 VA"},
		},
		{
			name:   "only a total that is a vector sum",
			remove: []string{"apparent_power_l"},
			set:    values{"apparent_power": 3000},
			want:   []string{"ok: "},
		},
		{name: "three wires", set: values{"voltage_l1": 0, "voltage_l2": 0, "voltage_l3": 0}},
		{name: "no currents", remove: []string{"current"}},
	})
}

func TestPowerTriangle(t *testing.T) {
	runCases(t, "P and Q against S", []testCase{
		{
			name: "more than S",
			set:  values{"active_power_l1": 3000, "reactive_power_l1": -4000},
			want: []string{"FAULT: P and Q of L1 make 5000 VA, but S is 2300 VA: " + usualPowerCause},
		},
		{
			name: "ten times too low",
			set:  values{"active_power_l2": 184, "reactive_power_l2": 138},
			want: []string{"FAULT: P and Q of L2 make 230 VA, but S is 2300 VA: a factor of 10"},
		},
		{
			name:   "V x I stands in for S",
			remove: []string{"apparent_power"},
			set:    values{"active_power_l3": 3000, "reactive_power_l3": 4000},
			want:   []string{"FAULT: P and Q of L3 make 5000 VA, but S is 2300 VA"},
		},
		{
			name: "harmonics take more than half",
			set:  values{"active_power_l1": 800, "reactive_power_l1": 600},
			want: []string{"ok: "},
		},
		{
			name: "small load that is mostly harmonics",
			set:  values{"apparent_power_l1": 150, "active_power_l1": 8, "reactive_power_l1": 6},
			want: []string{"ok: "},
		},
		{
			name: "phases cancel in the total",
			set:  values{"active_power": 0, "reactive_power": 0},
			want: []string{"ok: "},
		},
		{name: "no reactive power", remove: []string{"reactive_power"}},
	})
}

func TestPowerFactor(t *testing.T) {
	runCases(t, "power factor against P/S", []testCase{
		{name: "the sign does not matter", set: values{"power_factor_l1": -0.8}, want: []string{"ok: "}},
		{name: "0.05 too high", set: values{"power_factor_l1": 0.85}, want: []string{"ok: "}},
		{
			name: "0.07 too high",
			set:  values{"power_factor": 0.87},
			want: []string{"FAULT: the total has 0.870, but P/S is 0.800: " + usualPowerCause},
		},
		{
			name:   "left out on a phase",
			remove: []string{"power_factor_l2"},
			want:   []string{"FAULT: L2 is loaded, but its power factor is absent or beyond 1"},
		},
		{
			name:   "left out on an idle phase",
			remove: []string{"power_factor_l2"},
			set:    values{"current_l2": 0.1, "apparent_power_l2": 23},
			want:   []string{"ok: "},
		},
		{name: "no active power", remove: []string{"active_power"}},
	})
}

func TestTotals(t *testing.T) {
	// The load is 6900 VA, so a total may be off by 6900 x 0.08 + 10 = 562.
	runCases(t, "phases against totals", []testCase{
		{name: "just within the tolerance", set: values{"active_power": 5520 + 560}, want: []string{"ok: "}},
		{
			name: "P just beyond the tolerance",
			set:  values{"active_power": 5520 + 570},
			want: []string{"FAULT: the total is 6090 W, but the phases add up to 5520 W: check the meter's wiring setting"},
		},
		{
			name: "Q ten times too low",
			set:  values{"reactive_power": 414},
			want: []string{"FAULT: the total is 414 var, but the phases add up to 4140 var: a factor of 10"},
		},
		{
			name: "S too high",
			set:  values{"apparent_power": 8000},
			want: []string{"FAULT: the total is 8000 VA, but the phases add up to 6900 VA"},
		},
		{name: "S as a vector sum", set: values{"apparent_power": 3000}, want: []string{"ok: "}},
		{name: "three wires", set: values{"apparent_power_l1": 0, "apparent_power_l2": 0, "apparent_power_l3": 0}},
	})
}
