package validate

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/result"
)

func TestQualityOfAKind(t *testing.T) {
	// A bill is incomplete if a rise is left out, and doubtful if there is something to check.
	kindsByQuality := map[result.Quality][]result.FindingKind{
		{Incomplete: true}: {
			result.ResetFinding, result.ReplacementFinding, result.JumpFinding, result.LoanFinding,
		},
		{Doubtful: true}: {
			result.SurgeFinding, result.DeadFinding, result.CacheFinding, result.ScaleFinding, result.ConflictFinding,
		},
		{}: {
			result.ImpossibleFinding, result.OutrankedFinding, result.ZeroFinding, result.SpikeFinding,
			result.DropoutFinding, result.DipFinding, result.SwapFinding, result.WrapFinding, result.GapFinding,
			result.StallFinding, result.StaleFinding, result.ClockFinding, result.StandstillFinding,
		},
	}
	for want, kinds := range kindsByQuality {
		for _, kind := range kinds {
			require.Equal(t, want, newFinding(kind, 0, 1).Quality, kind)
		}
	}
}

func TestOverlaps(t *testing.T) {
	// Each finding is compared with the time from 10 to 20.
	tests := map[string]struct {
		from, to int64
		want     bool
	}{
		"a duration that ends at the start": {from: 5, to: 10, want: false},
		"a duration across the start":       {from: 5, to: 11, want: true},
		"a duration around it":              {from: 5, to: 25, want: true},
		"a duration that starts at the end": {from: 20, to: 25, want: false},
		"a moment before it":                {from: 9, to: 9, want: false},
		"the moment of the start":           {from: 10, to: 10, want: true},
		"the moment of the end":             {from: 20, to: 20, want: true},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			finding := newFinding(result.GapFinding, tc.from, tc.to)

			require.Equal(t, tc.want, finding.Overlaps(10, 20))
		})
	}
}

func TestImpossibleValueIsReportedIfItIsANumber(t *testing.T) {
	_, got := mustValidate(t, logFrom(100).reads(-1.5, math.NaN(), 101).counter())

	require.Equal(t, "-1.5", got.Findings[0].After.String())
	require.Equal(t, "0", got.Findings[1].After.String())
}
