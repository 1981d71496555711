package validate

import (
	"testing"

	"github.com/wattline/wattline/billing/result"
)

func TestJump(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"beyond max_power": {
			log:       logFrom(10).reads(11, 70_000, 70_001),
			wantUsage: 2,
			wantKinds: []result.FindingKind{result.JumpFinding},
		},
		"within max_power it is a surge": {
			log:       logWithBaseline().setTo(2000).draws(2, 24),
			wantUsage: 480 + 520 + 48,
			wantKinds: []result.FindingKind{result.SurgeFinding},
		},
		"taken back later": {
			log:       logWithBaseline().setTo(2000).draws(2, 24).setTo(1528).draws(2, 24),
			wantUsage: 480 + 2*47.5,
			wantPeak:  2,
			wantKinds: []result.FindingKind{result.LoanFinding, result.ResetFinding},
		},
		"a rise that the power explains is none": {
			log:       logWithBaseline().draws(400, 0.25).draws(2, 24),
			wantUsage: 480 + 100 + 48,
			wantPeak:  400,
		},
	})
}
