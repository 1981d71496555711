package validate

import (
	"math"
	"testing"
)

func TestYoungReset(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"the counter counts its way back": {
			log:       logFrom(10).reads(20, 30, 0, 10, 20, 30, 40),
			wantUsage: 60,
			wantKinds: []Kind{Reset},
		},
		"a counter that leaps back was not reset": {
			log:       logFrom(10).reads(20, 30, 0, 50, 60, 70),
			wantUsage: 60,
			wantKinds: []Kind{Zero},
		},
	})
}

func TestGlitch(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"a zero": {
			log:       logFrom(3.737).reads(0, 3.746),
			wantUsage: 0.009,
			wantKinds: []Kind{Zero},
		},
		"low readings": {
			log:       logFrom(100).reads(101, 20, 60, 102, 103),
			wantUsage: 3,
			wantKinds: []Kind{Dropout, Dropout},
		},
		"an impossible rise": {
			log:       logFrom(100).reads(101, 21474836.47, 102),
			wantUsage: 2,
			wantKinds: []Kind{Spike},
		},
		"values that no counter can show": {
			log:       logFrom(100).reads(-1, math.NaN(), math.Inf(1), 101),
			wantUsage: 1,
			wantKinds: []Kind{Impossible, Impossible, Impossible},
		},
	})
}

func TestSpike(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"within max_power": {
			log:       logFrom(100).reads(101, 150, 102),
			wantUsage: 2,
			wantKinds: []Kind{Spike},
		},
		"a small one": {
			log:       logFrom(100).reads(101, 106, 102, 103, 104),
			wantUsage: 4,
			wantPeak:  4,
			wantKinds: []Kind{Spike},
		},
		"a load that nothing contradicts is none": {
			log:       logFrom(100).reads(101, 106, 107, 108),
			wantUsage: 8,
			wantPeak:  20,
		},
		"a low value that looks like a wrap": {
			log:       logFrom(999_990).withModel("conto").reads(999_991, 5, 999_992, 999_993),
			wantUsage: 3,
			wantKinds: []Kind{Dropout},
		},
	})
}

func TestDip(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"the counter counts again above the old reading": {
			log:       logFrom(100).reads(110, 109.9, 109.95, 111),
			wantUsage: 11,
			wantKinds: []Kind{Dip, Dip},
		},
		"at the end of the log": {
			log:       logFrom(100).reads(110, 109.9),
			wantUsage: 10,
			wantKinds: []Kind{Dip},
		},
		"a drop of over 100 kWh is a reset": {
			log:       logFrom(200_000).reads(200_001, 198_500, 198_501),
			wantUsage: 2,
			wantKinds: []Kind{Reset},
		},
	})
}

func TestBootZero(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"the counter leaps from it": {
			log:       logFrom(0).reads(3.737, 3.746),
			wantUsage: 0.009,
			wantKinds: []Kind{Zero},
		},
		"a new meter counts up from it": {
			log:       logFrom(0).reads(10, 15),
			wantUsage: 15,
		},
		"before another meter": {
			log:       logFrom(50_000).reads(50_001, 0, 512, 513),
			wantUsage: 2,
			wantKinds: []Kind{Reset, Zero},
		},
	})
}

func TestUnconfirmed(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"a last drop": {
			log:       logFrom(50_000).reads(50_001, 12),
			wantUsage: 1,
			wantKinds: []Kind{Dropout},
		},
		"a first spike": {
			log:       logFrom(21474836.47).reads(100, 101),
			wantUsage: 1,
			wantKinds: []Kind{Spike},
		},
		"a drop that the counter stays at is a reset": {
			log:       logFrom(50_000).reads(50_001, 12, 12, 12),
			wantUsage: 1,
			wantKinds: []Kind{Reset},
		},
	})
}
