package validate

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/result"
)

func TestStandstill(t *testing.T) {
	// From the end of the ten days of the baseline on, the power is exactly 2000 W.
	cached := logWithBaseline().failsToCount(2, 48)
	for i := 240 * samplesPerHour; i < len(cached.powerSamples); i++ {
		cached.powerSamples[i].Value = 2000
	}

	runScenarios(t, map[string]scenario{
		"power flows": {
			log:       logWithBaseline().failsToCount(2, 48),
			wantUsage: 480,
			wantKinds: []result.FindingKind{result.DeadFinding},
		},
		"the power stands too": {
			log:       cached,
			wantUsage: 480,
			wantKinds: []result.FindingKind{result.CacheFinding},
		},
		"no power flows": {
			log:       logWithBaseline().draws(0, 48),
			wantUsage: 480,
		},
		"no power is logged": {
			log:       logWithBaseline().draws(0, 48).withoutPower(),
			wantUsage: 480,
			wantKinds: []result.FindingKind{result.StandstillFinding},
		},
		"a week, whatever the power": {
			log:       logWithBaseline().draws(0, 170),
			wantUsage: 480,
			wantKinds: []result.FindingKind{result.StandstillFinding},
		},
		"an export counter at rest": {
			log:       logWithBaseline().failsToCount(2, 200),
			role:      new(Export),
			wantUsage: 480,
		},
	})
}

func TestDeadCounterSuggestsEnergyOfItsPower(t *testing.T) {
	_, got := mustValidate(t, logWithBaseline().failsToCount(3, 48).counter())

	require.InDelta(t, 3*48, got.Findings[0].Quantity.InexactFloat64(), 0.01)
}

func TestLastingStandstillIsIdleOnlyIfPowerConfirmsIt(t *testing.T) {
	log := logWithBaseline().draws(0, 170)

	_, withPower := mustValidate(t, log.counter())
	require.True(t, withPower.Findings[0].Lasting)
	require.True(t, withPower.Findings[0].Idle)

	_, withoutPower := mustValidate(t, log.withoutPower().counter())
	require.True(t, withoutPower.Findings[0].Lasting)
	require.False(t, withoutPower.Findings[0].Idle)
}

func TestShouldHaveCounted(t *testing.T) {
	// The tick is 0.1 kWh. The standard error of the energy is the root of sumOfSquares.
	tests := map[string]struct {
		power powerSum
		want  bool
	}{
		"eight ticks are due":                 {power: powerSum{ticksDue: 8, energy: 4, sumOfSquares: 2}, want: true},
		"three ticks are due, evenly":         {power: powerSum{ticksDue: 3, energy: 0.3, sumOfSquares: 0.001}, want: true},
		"three ticks are due, in bursts":      {power: powerSum{ticksDue: 3, energy: 3, sumOfSquares: 3}, want: false},
		"three ticks are due, in huge bursts": {power: powerSum{ticksDue: 3, energy: 30, sumOfSquares: 300}, want: true},
		"two ticks are due, in huge bursts":   {power: powerSum{ticksDue: 2, energy: 20, sumOfSquares: 200}, want: false},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			require.Equal(t, tc.want, shouldHaveCounted(tc.power, CountOf(0.1)))
		})
	}
}
