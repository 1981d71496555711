package validate

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/result"
)

func TestReset(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"a drop": {
			log:       logFrom(50_000).reads(50_001, 12, 13),
			wantUsage: 2,
			wantKinds: []result.FindingKind{result.ResetFinding},
		},
		"another model": {
			log:       logFrom(9).withModel("a").reads(10, 11).withModel("b").reads(12, 13),
			wantUsage: 3,
			wantKinds: []result.FindingKind{result.ReplacementFinding},
		},
		"a wrap is none": {
			log:       logFrom(999_999.94).withModel("conto").reads(999_999.97, 0.05, 0.10),
			wantUsage: 0.16,
			wantKinds: []result.FindingKind{result.WrapFinding},
		},
		"and then a jump back to the old course": {
			log:       logWithBaseline().setTo(3).draws(2, 24).setTo(1530).draws(2, 24),
			wantUsage: 480 + 2*47.5,
			wantPeak:  2,
			wantKinds: []result.FindingKind{result.ResetFinding, result.JumpFinding},
		},
	})
}

func TestGap(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"at the usual load": {
			log:       logWithBaseline().isOffline(2, 24).draws(2, 1),
			wantUsage: 530,
			wantPeak:  2,
			wantKinds: []result.FindingKind{result.GapFinding},
		},
		"with an undeclared spare meter": {
			log:       logFrom(100).reads(101, 102).isOffline(0, 24).reads(4000, 4001),
			wantUsage: 3901,
			wantPeak:  4,
			wantKinds: []result.FindingKind{result.GapFinding, result.SurgeFinding},
		},
		"an hour is none": {
			log:       logWithBaseline().isOffline(2, 0.75).draws(2, 1),
			wantUsage: 483.5,
		},
	})
}

func TestGapIsSpreadAndSetsNoPeak(t *testing.T) {
	stretches, _ := mustValidate(t, logFrom(15).isOffline(1, 4.75).reads(20).counter())

	want := Stretch{
		From:    atHour(0),
		To:      atHour(5),
		Reading: 15 * OneUnit,
		Rise:    5 * OneUnit,
		Spread:  true,
		NoPeak:  true,
	}
	require.Equal(t, []Stretch{want}, stretches)
}

func TestStepFarAboveOthersIsLoneUnlessPowerExplainsIt(t *testing.T) {
	// The step at 10 kW follows the ten days of the baseline.
	const highStep = 240 * samplesPerHour
	log := logWithBaseline().draws(10, 0.25).draws(2, 1)

	withPower, _ := mustValidate(t, log.counter())
	require.False(t, withPower[highStep].Lone)

	withoutPower, _ := mustValidate(t, log.withoutPower().counter())
	require.True(t, withoutPower[highStep].Lone)
	require.False(t, withoutPower[highStep+1].Lone)
}

func TestReplacementNamesBothModels(t *testing.T) {
	log := logFrom(9).withModel("a").reads(10, 11).withModel("b").reads(50, 51)

	_, got := mustValidate(t, log.counter())

	require.Equal(t, []result.FindingKind{result.ReplacementFinding}, kindsOf(got.Findings))
	require.Equal(t, [2]string{"a", "b"}, got.Findings[0].Models)
	require.Equal(t, "39", got.Findings[0].Quantity.String())
}
