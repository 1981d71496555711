package validate

import (
	"math"
	"testing"

	"github.com/wattline/wattline/billing/result"
)

func TestYoungReset(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"the counter counts its way back": {
			log:       logFrom(10).reads(20, 30, 0, 10, 20, 30, 40),
			wantUsage: 60,
			wantKinds: []result.FindingKind{result.ResetFinding},
		},
		"a counter that leaps back was not reset": {
			log:       logFrom(10).reads(20, 30, 0, 50, 60, 70),
			wantUsage: 60,
			wantKinds: []result.FindingKind{result.ZeroFinding},
		},
	})
}

func TestGlitch(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"a zero": {
			log:       logFrom(3.737).reads(0, 3.746),
			wantUsage: 0.009,
			wantKinds: []result.FindingKind{result.ZeroFinding},
		},
		"low readings": {
			log:       logFrom(100).reads(101, 20, 60, 102, 103),
			wantUsage: 3,
			wantKinds: []result.FindingKind{result.DropoutFinding, result.DropoutFinding},
		},
		"an impossible rise": {
			log:       logFrom(100).reads(101, 21474836.47, 102),
			wantUsage: 2,
			wantKinds: []result.FindingKind{result.SpikeFinding},
		},
		"values that no counter can show": {
			log:       logFrom(100).reads(-1, math.NaN(), math.Inf(1), 101),
			wantUsage: 1,
			wantKinds: []result.FindingKind{result.ImpossibleFinding, result.ImpossibleFinding, result.ImpossibleFinding},
		},
	})
}

func TestSpike(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"within max_power": {
			log:       logFrom(100).reads(101, 150, 102),
			wantUsage: 2,
			wantKinds: []result.FindingKind{result.SpikeFinding},
		},
		"a small one": {
			log:       logFrom(100).reads(101, 106, 102, 103, 104),
			wantUsage: 4,
			wantPeak:  4,
			wantKinds: []result.FindingKind{result.SpikeFinding},
		},
		"a load that nothing contradicts is none": {
			log:       logFrom(100).reads(101, 106, 107, 108),
			wantUsage: 8,
			wantPeak:  20,
		},
		"a low value that looks like a wrap": {
			log:       logFrom(999_990).withModel("conto").reads(999_991, 5, 999_992, 999_993),
			wantUsage: 3,
			wantKinds: []result.FindingKind{result.DropoutFinding},
		},
	})
}

func TestDip(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"the counter counts again above the old reading": {
			log:       logFrom(100).reads(110, 109.9, 109.95, 111),
			wantUsage: 11,
			wantKinds: []result.FindingKind{result.DipFinding, result.DipFinding},
		},
		"at the end of the log": {
			log:       logFrom(100).reads(110, 109.9),
			wantUsage: 10,
			wantKinds: []result.FindingKind{result.DipFinding},
		},
		"a drop of over 100 kWh is a reset": {
			log:       logFrom(200_000).reads(200_001, 198_500, 198_501),
			wantUsage: 2,
			wantKinds: []result.FindingKind{result.ResetFinding},
		},
	})
}

func TestBootZero(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"the counter leaps from it": {
			log:       logFrom(0).reads(3.737, 3.746),
			wantUsage: 0.009,
			wantKinds: []result.FindingKind{result.ZeroFinding},
		},
		"a new meter counts up from it": {
			log:       logFrom(0).reads(10, 15),
			wantUsage: 15,
		},
		"before another meter": {
			log:       logFrom(50_000).reads(50_001, 0, 512, 513),
			wantUsage: 2,
			wantKinds: []result.FindingKind{result.ResetFinding, result.ZeroFinding},
		},
	})
}

func TestUnconfirmed(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"a last drop": {
			log:       logFrom(50_000).reads(50_001, 12),
			wantUsage: 1,
			wantKinds: []result.FindingKind{result.DropoutFinding},
		},
		"a first spike": {
			log:       logFrom(21474836.47).reads(100, 101),
			wantUsage: 1,
			wantKinds: []result.FindingKind{result.SpikeFinding},
		},
		"a drop that the counter stays at is a reset": {
			log:       logFrom(50_000).reads(50_001, 12, 12, 12),
			wantUsage: 1,
			wantKinds: []result.FindingKind{result.ResetFinding},
		},
	})
}
