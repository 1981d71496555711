package validate

import (
	"testing"

	"github.com/wattline/wattline/billing/result"
)

func TestStall(t *testing.T) {
	// stalled is a counter that stands for five hours under a load of 2 kW, and then catches up.
	stalled := func(model string) *meterLog {
		return logFrom(100).withModel(model).draws(2, 0.5).stalls(2, 5).draws(2, 0.25).draws(4, 0.5)
	}

	runScenarios(t, map[string]scenario{
		"shown by the power": {
			log:       stalled(""),
			wantUsage: 13.5,
			wantPeak:  4,
			wantKinds: []result.FindingKind{result.StallFinding},
		},
		"shown by the counter alone": {
			log:       stalled("").withoutPower(),
			wantUsage: 13.5,
			wantPeak:  4,
			wantKinds: []result.FindingKind{result.StallFinding},
		},
		"with a step beyond max_power": {
			log:       stalled("").withoutPower(),
			maxPower:  15,
			wantUsage: 13.5,
			wantPeak:  4,
			wantKinds: []result.FindingKind{result.StallFinding},
		},
		"on a model with a coarse resolution": {
			log:       stalled("nemo").withoutPower(),
			wantUsage: 13.5,
			wantPeak:  4,
			wantKinds: []result.FindingKind{result.StallFinding},
		},
		"a car that starts to charge is none": {
			log:       logFrom(534.633).draws(0, 18).reads(536.018, 536.119, 536.121).withoutPower(),
			wantUsage: 1.488,
			wantPeak:  4 * 1.385,
		},
		"an idle tariff register is none": {
			log:       logWithBaseline().draws(0, 12).draws(20, 1),
			role:      new(Register),
			wantUsage: 500,
			wantPeak:  20,
		},
	})
}
