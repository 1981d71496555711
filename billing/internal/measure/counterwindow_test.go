package measure

import (
	"slices"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/result"
)

func TestSwapGivesTwoReadingsAndOnlyTheNewMeterHasTheSerial(t *testing.T) {
	const configText = oneAccount + `
		[[meter]]
		name = "m"
		serial = "S2"
		swap = [{at = 2024-06-11T00:30:00, old = 1240.5, new = 5.5}]
	`
	samples := slices.Concat(steady(0, 240), hourly(241, hoursInJune, 6, 1))
	reader := juneReader(t, configText, history.Memory{energyOf("m"): samples})

	readings := measureFirstSupply(t, reader).Readings

	want := []string{
		"1000 at 0 to 1240.5 at 240.5 uses 240.5",
		"5.5 at 240.5 to 485 at 720 uses 479.5",
	}
	require.Equal(t, want, describeReadings(readings))
	require.Empty(t, readings[0].Serial)
	require.Equal(t, "S2", readings[1].Serial)
}

func TestStatementOpensAtIssuedClosing(t *testing.T) {
	// The meter reads 990 kWh ten hours before June, and 1000 kWh at its start.
	tests := map[string]struct {
		closingHour  int
		closingValue int64
		wantReading  string
		wantFindings []string
	}{
		"nothing was missed": {
			closingHour:  0,
			closingValue: 1000,
			wantReading:  "1000 at 0 to 1720 at 720 uses 720",
		},
		"the last hours were missed": {
			closingHour:  -10,
			closingValue: 990,
			wantReading:  "990 at -10 to 1720 at 720 uses 730",
			wantFindings: []string{"late from -10 to 0 of 10"},
		},
		"the closing was estimated too low": {
			closingHour:  0,
			closingValue: 996,
			wantReading:  "996 at 0 to 1720 at 720 uses 724",
			wantFindings: []string{"late from -24 to 0 of 4"},
		},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			issued := result.Statement{Name: "A", Start: atHour(-100), End: juneStart}
			issued.Readings = []result.Reading{{
				Series:  energyOf("m"),
				Closing: result.Mark{Time: atHour(tc.closingHour), Value: decimal.NewFromInt(tc.closingValue)},
				Percent: decimal.NewFromInt(100),
			}}
			issued.Findings = []result.Finding{
				{Kind: result.GapFinding, Series: energyOf("m"), Start: atHour(-24), End: juneStart},
			}
			request := juneRequest(t, oneAccount, config.Whole)
			request.Issued.Follow(request.Setup, []result.Statement{issued}, nil)
			logged := history.Memory{energyOf("m"): steady(-100, hoursInJune)}

			supply := measureFirstSupply(t, NewReader(request.Plan(logged), logged))

			require.Equal(t, []string{tc.wantReading}, describeReadings(supply.Readings))
			require.Equal(t, tc.wantFindings, describeFindings(supply.Findings))
		})
	}
}

func TestSplitAt(t *testing.T) {
	span := allocate.Span{From: 10, To: 20}
	tests := map[string]struct {
		times []int64
		want  []allocate.Span
	}{
		"no times": {
			want: []allocate.Span{span},
		},
		"times outside and on the edges": {
			times: []int64{5, 10, 20, 25},
			want:  []allocate.Span{span},
		},
		"times inside": {
			times: []int64{12, 15},
			want:  []allocate.Span{{From: 10, To: 12}, {From: 12, To: 15}, {From: 15, To: 20}},
		},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			require.Equal(t, tc.want, splitAt(span, tc.times))
		})
	}
}
