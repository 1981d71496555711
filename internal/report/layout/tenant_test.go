package layout

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/page"
	"github.com/wattline/wattline/internal/report/words"
)

func TestATenantsCopySumsUpTheNeighbours(t *testing.T) {
	b := emptyBill()
	b.Readings = []billing.Reading{
		marchReading("rossi", "10", "-100"),
		marchReading("main", "100", "100"),
		marchReading("bianchi", "20", "-100"),
	}
	ownWrap := billing.Finding{Kind: billing.WrapFinding}
	b.Findings = []billing.Finding{{Kind: billing.SpikeFinding, Subtracted: true}, {Kind: billing.BalanceFinding}, ownWrap}

	copied := TenantsCopy(b)
	require.Equal(t, []billing.Finding{ownWrap}, copied.Findings)
	require.Equal(t, "0", copied.Readings[0].Opening.Value.String())
	require.Equal(t, "30", copied.Readings[0].Closing.Value.String())
	require.Equal(t, [][]page.Cell{
		page.Row("Other users, energy", "", "", "30.000", "kWh", "subtracted"),
		page.Row("main, energy", "1000.000", "1100.000", "100.000", "kWh", "100%"),
	}, plainView(copied).readingsTable().Rows)

	// The landlord's bill is as it was.
	require.Equal(t, "rossi", b.Readings[0].Meter)
	require.True(t, b.Findings[0].Subtracted)
}

func TestWhatATenantIsToldOfAFinding(t *testing.T) {
	doubtful := billing.Quality{Doubtful: true}
	neighboursGap := billing.Finding{Kind: billing.GapFinding, Counted: number("5"), Subtracted: true}

	tests := []struct {
		name            string
		finding         billing.Finding
		isBillEstimated bool
		want            *words.Phrase
	}{
		{name: "a spike", finding: billing.Finding{Kind: billing.SpikeFinding}, want: words.Discarded},
		{name: "a gap", finding: billing.Finding{Kind: billing.GapFinding, Counted: number("5")}, want: words.Spread},
		{name: "a gap without use", finding: billing.Finding{Kind: billing.GapFinding}, want: nil},
		{name: "a kind without a phrase", finding: billing.Finding{Kind: billing.SurgeFinding}, want: nil},
		{name: "a doubt", finding: billing.Finding{Kind: billing.SurgeFinding, Quality: doubtful}, want: words.InDoubt},
		{
			name:    "a doubt about a pool",
			finding: billing.Finding{Kind: billing.PoolFinding, Quality: doubtful},
			want:    words.PoolMarked,
		},
		{name: "late use", finding: billing.Finding{Kind: billing.LateFinding, Quantity: number("5")}, want: words.Late},
		{
			name:    "too much billed before",
			finding: billing.Finding{Kind: billing.LateFinding, Quantity: number("-5")},
			want:    words.Overbilled,
		},
		{name: "a neighbour's harmless gap", finding: neighboursGap, want: nil},
		{
			name:            "a neighbour's gap on an estimated bill",
			finding:         neighboursGap,
			isBillEstimated: true,
			want:            words.OthersMarked,
		},
		{
			name:    "a doubt about a neighbour",
			finding: billing.Finding{Kind: billing.JumpFinding, Subtracted: true, Quality: doubtful},
			want:    words.OthersMarked,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			b := emptyBill()
			b.Estimated = test.isBillEstimated
			require.Equal(t, test.want, plainView(b).phraseFor(&test.finding))
		})
	}
}

func TestATenantsNotes(t *testing.T) {
	energy := billing.Series{Meter: "main", Field: importField}
	reactive := billing.Series{Meter: "main", Field: "reactive_energy_import"}
	standstillOn := func(day int) billing.Finding {
		return billing.Finding{
			Kind: billing.StandstillFinding, Series: energy, Start: march(day), End: march(day + 1), Times: 1,
		}
	}
	doubtAbout := func(neighbour string) billing.Finding {
		return billing.Finding{
			Series: billing.Series{Meter: neighbour}, Subtracted: true, Quality: billing.Quality{Doubtful: true},
		}
	}

	tests := []struct {
		name     string
		findings []billing.Finding
		want     []string
	}{
		{
			name: "faulty readings are counted, on the first counter only",
			findings: []billing.Finding{
				{Kind: billing.SpikeFinding, Series: energy, Times: 2},
				{Kind: billing.ZeroFinding, Series: energy, Times: 3},
				{Kind: billing.ZeroFinding, Series: reactive, Times: 3},
			},
			want: []string{"main, energy: Faulty readings were ignored (5 in all)."},
		},
		{
			name:     "three findings are told in full",
			findings: []billing.Finding{standstillOn(1), standstillOn(3), standstillOn(5), standstillOn(7), standstillOn(9)},
			want: []string{
				"main, energy: No use was recorded from 2024-03-01 00:00 to 2024-03-02 00:00.",
				"main, energy: No use was recorded from 2024-03-03 00:00 to 2024-03-04 00:00.",
				"main, energy: No use was recorded from 2024-03-05 00:00 to 2024-03-06 00:00.",
				"main, energy: Further cases of this kind: 2.",
			},
		},
		{
			name:     "all neighbours share one note without names",
			findings: []billing.Finding{doubtAbout("rossi"), doubtAbout("bianchi")},
			want:     []string{"Some readings of other users, whose use is subtracted, are estimated, missing or in doubt."},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			b := emptyBill()
			b.Findings = test.findings
			b.Notes = []string{"This note is for the landlord."}
			require.Equal(t, test.want, TenantsCopy(b).Notes)
		})
	}
}
