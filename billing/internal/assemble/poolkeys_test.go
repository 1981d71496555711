package assemble

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/result"
)

func TestAffectsEnergy(t *testing.T) {
	statement := &result.Statement{Start: atHour(0), End: atHour(48)}
	energy := energyOf("m")
	water := history.Series{Meter: "m", Field: "counter_1"}

	tests := map[string]struct {
		kind   result.FindingKind
		series history.Series
		hour   int
		want   bool
	}{
		"a reset":                         {kind: result.ResetFinding, series: energy, hour: 24, want: true},
		"a reset of another counter":      {kind: result.ResetFinding, series: water, hour: 24, want: false},
		"a doubtful peak":                 {kind: result.LonePeakFinding, series: energy, hour: 24, want: false},
		"a missing peak":                  {kind: result.NoPeakFinding, series: energy, hour: 24, want: false},
		"registers that miss the total":   {kind: result.RegistersFinding, series: energy, hour: 0, want: false},
		"an estimated opening":            {kind: result.EstimateFinding, series: energy, hour: 0, want: true},
		"an estimate between two periods": {kind: result.EstimateFinding, series: energy, hour: 24, want: false},
		"an estimated closing":            {kind: result.EstimateFinding, series: energy, hour: 48, want: true},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			finding := &result.Finding{Kind: tc.kind, Series: tc.series, Start: atHour(tc.hour), End: atHour(tc.hour)}

			require.Equal(t, tc.want, affectsEnergy(finding, statement))
		})
	}
}
