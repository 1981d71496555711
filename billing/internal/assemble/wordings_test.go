package assemble

import (
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/result"
)

func TestEveryPlaceholderIsFilledIn(t *testing.T) {
	for kind := range wordings {
		require.NotContains(t, sentenceFor(&result.Finding{Kind: kind}), "{", kind)
	}
}

func TestSentenceFitsTheFinding(t *testing.T) {
	five := decimal.NewFromInt(5)

	// Each finding lasts from 01:00 to 02:00.
	tests := map[string]struct {
		finding  result.Finding
		wantPart string
	}{
		"one false reading": {
			finding:  result.Finding{Kind: result.SpikeFinding, After: five, Times: 1},
			wantPart: "the reading of 5 at 2024-06-01 01:00 is discarded: those around it",
		},
		"several false readings": {
			finding:  result.Finding{Kind: result.SpikeFinding, After: five, Times: 3},
			wantPart: "3 readings of 5 from 2024-06-01 01:00 to 2024-06-01 02:00 are discarded: those around them",
		},
		"a gap with usage": {
			finding:  result.Finding{Kind: result.GapFinding, Counted: five, Unit: "kWh"},
			wantPart: "; its 5 kWh are spread evenly over it.",
		},
		"a gap of a counter without a unit": {
			finding:  result.Finding{Kind: result.GapFinding, Counted: five},
			wantPart: "; its 5 are spread evenly over it.",
		},
		"a gap without usage": {
			finding:  result.Finding{Kind: result.GapFinding},
			wantPart: ", in which nothing was counted.",
		},
		"a replacement by another model": {
			finding:  result.Finding{Kind: result.ReplacementFinding, Models: [2]string{"dmg210", "dmg300"}},
			wantPart: "a dmg300 replaces the dmg210",
		},
		"a replacement that is declared for another counter": {
			finding:  result.Finding{Kind: result.ReplacementFinding},
			wantPart: "no swap is declared for this counter",
		},
		"a jump of the energy": {
			finding:  result.Finding{Kind: result.JumpFinding, Series: energyOf("m")},
			wantPart: "beyond max_power",
		},
		"a jump of a pulse counter": {
			finding:  result.Finding{Kind: result.JumpFinding, Series: history.Series{Field: "counter_1"}},
			wantPart: "beyond max_per_hour",
		},
		"missing readings of a meter": {
			finding:  result.Finding{Kind: result.MissingFinding},
			wantPart: "is not included.",
		},
		"missing readings of a submeter": {
			finding:  result.Finding{Kind: result.MissingFinding, Subtracted: true},
			wantPart: "is not subtracted.",
		},
		"a share with two quality flags": {
			finding:  result.Finding{Kind: result.PoolFinding, Quality: result.Quality{Estimated: true, Doubtful: true}},
			wantPart: "marked estimated, doubtful.",
		},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			finding := tc.finding
			finding.Start = atHour(1)
			finding.End = atHour(2)

			require.Contains(t, sentenceFor(&finding), tc.wantPart)
		})
	}
}
