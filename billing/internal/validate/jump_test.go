package validate

import "testing"

func TestJump(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"beyond max_power": {
			log:       logFrom(10).reads(11, 70_000, 70_001),
			wantUsage: 2,
			wantKinds: []Kind{Jump},
		},
		"within max_power it is a surge": {
			log:       logWithBaseline().setTo(2000).draws(2, 24),
			wantUsage: 480 + 520 + 48,
			wantKinds: []Kind{Surge},
		},
		"taken back later": {
			log:       logWithBaseline().setTo(2000).draws(2, 24).setTo(1528).draws(2, 24),
			wantUsage: 480 + 2*47.5,
			wantPeak:  2,
			wantKinds: []Kind{Loan, Reset},
		},
		"a rise that the power explains is none": {
			log:       logWithBaseline().draws(400, 0.25).draws(2, 24),
			wantUsage: 480 + 100 + 48,
			wantPeak:  400,
		},
	})
}
