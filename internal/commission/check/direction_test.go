package check_test

import "testing"

func TestDirection(t *testing.T) {
	runCases(t, "direction", []testCase{
		{
			name:   "idle",
			remove: []string{"apparent_power"},
			set:    values{"current_l1": 0.05, "current_l2": 0.05, "current_l3": 0.05},
			want:   []string{"note: the load is idle"},
		},
		{
			name: "one reversed CT",
			set:  values{"active_power_l2": -1840, "reactive_power_l2": -1380},
			want: []string{"FAULT: reversed CT on L2: it exports while the rest imports"},
		},
		{
			name: "one reversed CT on a smaller load",
			set:  values{"active_power_l2": -920, "reactive_power_l2": -690},
			want: []string{"FAULT: reversed CT on L2"},
		},
		{
			name: "two reversed CTs",
			set:  values{"active_power_l1": -1840, "active_power_l3": -1840},
			want: []string{"FAULT: reversed CT on L1 and L3, or, if the site exports now, on L2"},
		},
		{
			name: "all phases export",
			set:  values{"active_power_l1": -1840, "active_power_l2": -1840, "active_power_l3": -1840},
			want: []string{"note: the site exports"},
		},
		{
			name: "generator on one phase",
			set:  values{"active_power_l3": -920},
			want: []string{"note: L3 exports, as it would with a single-phase generator"},
		},
		{
			name: "export of the same size as the other loads",
			set:  values{"active_power_l3": -1840},
			want: []string{"FAULT: reversed CT on L3"},
		},
		{
			name: "too little Q to tell a generator",
			set:  values{"active_power_l3": -920, "reactive_power_l1": 100, "reactive_power_l2": 100},
			want: []string{"FAULT: reversed CT on L3"},
		},
		{
			name: "one mostly reactive phase",
			set:  values{"active_power_l1": -600},
			want: []string{"ok: power flows to the load"},
		},
		{
			name: "all mostly reactive",
			set:  values{"active_power_l1": 0, "active_power_l2": -600, "active_power_l3": 600},
		},
	})
}
