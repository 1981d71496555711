package validate

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/result"
)

// candidateAmong returns a candidate among readings that are a quarter hour apart. The first value
// is the last true reading, the second is the candidate, and the others come later.
func candidateAmong(values []float64) *candidate {
	var readings []reading
	for i, value := range values {
		readings = append(readings, logged(value, float64(i)/samplesPerHour))
	}

	c := &candidate{
		counter:    logFrom(0).counter(),
		lastTrue:   &readings[0],
		reading:    &readings[1],
		later:      readings[2:],
		continuity: breaksCourse,
		recentRate: 4,
	}
	if c.counter.canFollow(c.lastTrue, c.reading) {
		c.continuity = continuesCourse
	}
	return c
}

func TestJudge(t *testing.T) {
	startsTheCourse := func(c *candidate) {
		c.lastTrue = &reading{}
		c.continuity = startsCourse
		c.recentRate = 0
	}

	tests := map[string]struct {
		// values are as candidateAmong takes them.
		values []float64
		// adjust, if it is set, changes the evidence from that of candidateAmong.
		adjust func(*candidate)
		want   verdict
	}{
		"an ordinary rise":                  {values: []float64{100, 101, 102, 103}, want: verdictKeep},
		"a rise before a glitch":            {values: []float64{100, 101, 20, 103}, want: verdictKeep},
		"a rise that is contradicted":       {values: []float64{100, 150, 102, 103}, want: verdictDiscard},
		"a rise before a dip":               {values: []float64{100, 110, 109.9, 111}, want: verdictKeep},
		"an impossible rise":                {values: []float64{100, 70_000, 102, 103}, want: verdictDiscard},
		"an impossible rise that goes on":   {values: []float64{100, 70_000, 70_001, 70_002}, want: verdictKeep},
		"a drop with a comeback":            {values: []float64{100, 20, 102, 103}, want: verdictDiscard},
		"a drop that goes on":               {values: []float64{100, 20, 21, 22}, want: verdictKeep},
		"a drop that nothing confirms":      {values: []float64{100, 20}, want: verdictDiscard},
		"a young counter that counts back":  {values: []float64{3, 0, 1, 2, 3, 4}, want: verdictKeep},
		"a zero before another meter":       {values: []float64{50_000, 0, 512, 513}, want: verdictDiscard},
		"a zero from which it counts again": {values: []float64{50_000, 0, 1, 2}, want: verdictKeep},
		"a small drop":                      {values: []float64{110, 109.5, 109.6, 109.7}, want: verdictHold},
		"a small drop that has lasted for the margin": {
			values: []float64{110, 109.5, 109.6, 109.7},
			adjust: func(c *candidate) { c.timeInDip = int64(Margin) },
			want:   verdictKeep,
		},
		"a deep drop between declared readings": {
			values: []float64{100, 20, 21, 22},
			adjust: func(c *candidate) { c.reading.origin = originBracketed },
			want:   verdictHold,
		},
		"a first reading that the others follow": {
			values: []float64{0, 100, 101, 102},
			adjust: startsTheCourse,
			want:   verdictKeep,
		},
		"a first reading that the others outvote": {
			values: []float64{0, 70_000, 101, 102},
			adjust: startsTheCourse,
			want:   verdictDiscard,
		},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			c := candidateAmong(tc.values)
			if tc.adjust != nil {
				tc.adjust(c)
			}
			readingBefore := *c.reading
			laterBefore := slices.Clone(c.later)

			require.Equal(t, tc.want, c.judge())

			require.Equal(t, readingBefore, *c.reading, "the reading must not change")
			require.Equal(t, laterBefore, c.later, "the later readings must not change")
		})
	}
}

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
