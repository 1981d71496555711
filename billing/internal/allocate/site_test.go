package allocate

import (
	"fmt"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/internal/validate"
)

const quarter = int64(Quarter)

// profileOf rises by these kWh in the quarter hours from 00:15 on. A negative rise is one that was spread.
func profileOf(grid *Grid, kWh ...float64) *Profile {
	p := NewProfile(append([]int64{}, grid.Cuts...), []*Grid{grid})
	for i, rise := range kWh {
		p.Add(&validate.Stretch{From: grid.Cuts[i], To: grid.Cuts[i+1], Rise: validate.CountOf(max(rise, -rise)), Spread: rise < 0, NoPeak: rise < 0})
	}
	return p
}

func anHour() *Grid { return Quarters(time.Unix(0, quarter), time.Unix(0, 5*quarter)) }

func term(meter string, percent int64) Term { return Term{meter, decimal.NewFromInt(percent)} }

func TestPartsOfAStretchAddUp(t *testing.T) {
	p := NewProfile([]int64{0, 1, 2, 3}, nil)
	p.Add(&validate.Stretch{From: 0, To: 3, Reading: 5000, Rise: 1000})
	require.Equal(t, []validate.Count{333, 334, 333}, []validate.Count{p.Between(0, 1).Used, p.Between(1, 2).Used, p.Between(2, 3).Used})
	require.Equal(t, validate.Count(5667), p.MarkAt(2).Reading)
}

func TestPeak(t *testing.T) {
	g := anHour()
	for want, u := range map[string]Usage{
		"20 in quarter 3, false": {[]Term{term("a", 100), term("b", 50)}, []*Profile{profileOf(g, 4, 1, 2, 1), profileOf(g, 0, 0, 6, 0)}},
		"8 in quarter 3, false":  {[]Term{term("a", 100), term("b", -100)}, []*Profile{profileOf(g, 9, 1, 2, 1), profileOf(g, 8, 0, 0, 0)}},
		"8 in quarter 4, true":   {[]Term{term("a", 100)}, []*Profile{profileOf(g, 1, -9, 1, 2)}},
	} {
		peak := u.Peak(g, []Span{{quarter, 5 * quarter}}, nil)
		require.Equal(t, want, fmt.Sprintf("%v in quarter %d, %v", peak.Power, peak.At/quarter, peak.Estimated))
	}
}

func TestSiteTellsWhatFallsToNobodyOrToTwo(t *testing.T) {
	g := anHour()
	claim := func(account string, from, to int64, terms ...Term) Claim {
		return Claim{account, ImportField, from * quarter, to * quarter, terms, true}
	}
	s := NewSite(quarter, 5*quarter, map[string]string{"flat": "main"}, []Claim{claim("a", 1, 3, term("flat", 100)), claim("b", 2, 4, term("flat", 25))})
	s.Record("main", profileOf(g, 10, 10, 10, 10))
	s.Record("flat", profileOf(g, 4, 4, 4, 4))
	require.Equal(t, "[{flat 7} {main 24}]", fmt.Sprint(s.Unbilled())) // 75% of the third quarter, and all of the fourth
	require.Equal(t, fmt.Sprintf("[{flat %d 125 [a b]}]", 2*quarter), fmt.Sprint(s.Overbillings()))
	require.Equal(t, []Balance{{Meter: "main", Children: []string{"flat"}, Used: 40_000, Fed: 16_000}}, s.Balances())
}
