package layout

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

// viewOfLine shows a line on a bill for March. Unless it has dates, the line covers the whole month.
func viewOfLine(language string, line billing.Line) lineView {
	b := emptyBill()
	b.Language = language

	if line.Start.IsZero() {
		line.Start = b.Start
		line.End = b.End
	}
	if line.Basis == nil {
		line.Basis = &billing.Basis{}
	}
	return lineView{view: translatedView(b), line: &line}
}

func TestLineTitles(t *testing.T) {
	shorthand := &billing.Basis{Shorthand: true}
	tests := []struct {
		name        string
		line        billing.Line
		wantPlain   string
		wantItalian string
	}{
		{
			name:        "the user's own name",
			line:        billing.Line{Kind: billing.EnergyLine, Description: "Grid fee"},
			wantPlain:   "Grid fee",
			wantItalian: "Grid fee",
		},
		{
			name: "energy in a band",
			line: billing.Line{
				Kind: billing.EnergyLine, Description: "Energy, other hours", Band: billing.OtherHours, Basis: shorthand,
			},
			wantPlain:   "Energy, other hours",
			wantItalian: "Energia, altre ore",
		},
		{
			name: "a tax",
			line: billing.Line{
				Kind: billing.TaxLine, Description: "Tax 5.5%", Price: number("0.055"), Basis: shorthand,
			},
			wantPlain:   "Tax 5.5%",
			wantItalian: "IVA 5,5%",
		},
		{
			name: "a pulse counter",
			line: billing.Line{
				Kind: billing.CounterLine, Description: "Water", Basis: &billing.Basis{Shorthand: true, Counter: "Water"},
			},
			wantPlain:   "Water",
			wantItalian: "Water",
		},
		{
			name: "a charge on a pulse counter",
			line: billing.Line{
				Kind: billing.CounterLine, Description: "Sewage", Basis: &billing.Basis{Counter: "Water"},
			},
			wantPlain:   "Water, Sewage",
			wantItalian: "Water, Sewage",
		},
		{
			name: "a peak in a part of the month",
			line: billing.Line{
				Kind: billing.DemandLine, Description: "Peak demand, 2024-03-05 10:00",
				Start: march(1), End: march(11), Basis: shorthand,
			},
			wantPlain:   "Peak demand, 2024-03-05 10:00",
			wantItalian: "Potenza massima, dal 01/03/2024 al 10/03/2024",
		},
		{
			name: "an adjustment to the last day of February",
			line: billing.Line{
				Kind: billing.AdjustmentLine, Start: march(0), End: march(1),
				Basis: &billing.Basis{Shorthand: true, Adjusts: "energy", Name: "Energy"},
			},
			wantPlain:   "Adjustment: Energy, 2024-02-29",
			wantItalian: "Conguaglio: Energia, 29/02/2024",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.wantPlain, viewOfLine("", test.line).title())
			require.Equal(t, test.wantItalian, viewOfLine("it", test.line).title())
		})
	}
}

func TestLineUnitsInItalian(t *testing.T) {
	tests := []struct {
		name string
		line billing.Line
		want string
	}{
		{name: "energy", line: billing.Line{Kind: billing.EnergyLine, Unit: "kWh"}, want: "kWh"},
		{name: "a month", line: billing.Line{Kind: billing.StandingLine, Unit: "month"}, want: "mese"},
		{name: "one day credited", line: billing.Line{Kind: billing.StandingLine, Quantity: number("-1")}, want: "giorno"},
		{name: "two days", line: billing.Line{Kind: billing.StandingLine, Quantity: number("2")}, want: "giorni"},
		{
			name: "days times a value",
			line: billing.Line{Kind: billing.StandingLine, Basis: &billing.Basis{Times: optional("3")}},
			want: "",
		},
		{
			name: "a part of a month",
			line: billing.Line{Kind: billing.DemandLine, Unit: "kW", Days: 10, MonthDays: 31},
			want: "kW × 10/31 giorni",
		},
		{name: "an equal share", line: billing.Line{Kind: billing.PoolLine, Unit: "share"}, want: "quota"},
		{name: "an equal share by days", line: billing.Line{Kind: billing.PoolLine, Unit: "share-days"}, want: "giorni"},
		{name: "a value", line: billing.Line{Kind: billing.PoolLine, Unit: "area"}, want: "area"},
		{name: "a value by days", line: billing.Line{Kind: billing.PoolLine, Unit: "area-days"}, want: "area × giorni"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, viewOfLine("it", test.line).unitColumn())
		})
	}
}

func TestLineDetails(t *testing.T) {
	tests := []struct {
		name  string
		kind  billing.Kind
		unit  string
		basis billing.Basis
		want  string
	}{
		{name: "nothing to explain", kind: billing.EnergyLine, unit: "kWh", want: ""},
		{
			name: "a slice with a factor",
			kind: billing.EnergyLine,
			unit: "kWh",
			basis: billing.Basis{
				Measured: number("500"),
				Above:    &billing.Bound{Value: number("100")},
				UpTo:     &billing.Bound{Value: number("310"), Rate: number("10"), Days: 31},
				Factor:   optional("1.1"),
			},
			want: "measured: 500.000 kWh, above 100.000, up to 310.000 (10 × 31 days), × 1.1",
		},
		{
			name: "reactive energy above a share of the active",
			kind: billing.ReactiveLine,
			unit: "kvarh",
			basis: billing.Basis{
				Measured: number("50"),
				Above:    &billing.Bound{Value: number("33"), Rate: number("33"), Active: optional("100")},
			},
			want: "measured: 50.000 kvarh, above 33.000 (33% of 100.000 kWh)",
		},
		{
			name:  "days times a value",
			kind:  billing.StandingLine,
			basis: billing.Basis{Measured: number("31"), Times: optional("3"), TimesName: "kW"},
			want:  "31 days × 3 kW",
		},
		{
			name:  "a peak",
			kind:  billing.DemandLine,
			basis: billing.Basis{PeakAt: march(5)},
			want:  "highest quarter hour: 2024-03-05 00:00",
		},
		{
			name:  "an average price, partly billed before",
			kind:  billing.AdjustmentLine,
			unit:  "kWh",
			basis: billing.Basis{Average: true, Billed: optional("7")},
			want:  "average price, weighted by use; less 7.000 kWh billed before",
		},
		{
			name:  "a tax on some charges",
			kind:  billing.TaxLine,
			basis: billing.Basis{Of: []string{"Energy", "Grid"}},
			want:  "on: Energy, Grid",
		},
		{
			name: "a minimum for a part of a month",
			kind: billing.MinimumLine,
			basis: billing.Basis{
				Measured: number("4"),
				Minimum:  &billing.Bound{Value: number("10"), Rate: number("31"), Days: 10, OfDays: 31},
			},
			want: "minimum of 10.00 (31 × 10/31 days), less the 4.00 EUR above",
		},
		{
			name: "a pool share by area and days",
			kind: billing.PoolLine,
			unit: "area-days",
			basis: billing.Basis{
				Measured: number("700"),
				Share: &billing.Share{
					Whole: number("90"), Keys: number("2000"), Energy: optional("300"),
					By: "area", Days: 10, Vacant: number("100"),
				},
			},
			want: "shared cost of 90.00 EUR × your 700 / 2000 in all; the cost is for 300.000 kWh; " +
				"100 of it for vacant premises; 60 area × 10 days",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			line := &billing.Line{Kind: test.kind, Unit: test.unit, Basis: &test.basis}
			require.Equal(t, test.want, LineDetail(emptyBill(), line))
		})
	}
}

func TestTheDetailNamesABandThatTheNameDoesNot(t *testing.T) {
	require.Equal(t, "F1", viewOfLine("", billing.Line{Description: "Peak rate", Band: "F1"}).detail())
	require.Empty(t, viewOfLine("", billing.Line{Description: "Rate F1", Band: "F1"}).detail())
}
