package report

import (
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
)

// documentWithEveryRecord returns a document that gives one row of each kind.
func documentWithEveryRecord() *Document {
	number := decimal.RequireFromString
	report := &billing.Report{
		Currency: "EUR",
		Decimals: 2,
		Range:    billing.Range{From: march, To: april},
		Balance: []billing.Balance{
			{Meter: "main", Energy: new(number("9")), Children: number("7"), Remainder: new(number("2"))},
		},
		Unbilled: []billing.Unbilled{{Meter: "shed", Energy: number("1.5")}},
		Pools:    []billing.Statement{{Name: "Lift", Total: new(number("8"))}},
		Warnings: []string{"Look."},
	}
	statement := &billing.Statement{
		Name:   "Flat",
		Start:  march,
		End:    april,
		Energy: new(number("7")),
		Total:  new(number("10")),
		Readings: []billing.Reading{{
			Series:      billing.Series{Meter: "m"},
			Description: "energy",
			Unit:        "kWh",
			Opening:     billing.Mark{Time: march, Value: number("100")},
			Closing:     billing.Mark{Time: april, Value: number("107"), Estimated: true},
		}},
		Periods: []billing.Period{{
			Start:    march,
			End:      april,
			Energy:   new(number("7")),
			Counters: []billing.CounterUse{{Name: "Water", Unit: "m³"}},
		}},
		Lines: []billing.Line{{
			Kind:        billing.DemandLine,
			Description: "Peak",
			Start:       march,
			End:         april,
			Quantity:    number("2"),
			Unit:        "kW",
			Price:       number("15.5"),
			Days:        10,
			MonthDays:   31,
			Amount:      number("10"),
			Basis:       &billing.Basis{PeakAt: march},
		}},
		Notes: []string{"A gap."},
	}
	return &Document{Report: report, Bills: []*bill.Bill{{Statement: statement, Report: report, Number: "2024-0001"}}}
}

func TestCSVHasARowForEachRecord(t *testing.T) {
	const want = `account,record,description,start,end,quantity,unit,price,days,month_days,amount,currency,remark
Flat,number,2024-0001,MARCH,APRIL,,,,,,,,
Flat,opening,"m, energy",MARCH,MARCH,100.000,kWh,,,,,,
Flat,closing,"m, energy",APRIL,APRIL,107.000,kWh,,,,,,estimated
Flat,period,Energy,MARCH,APRIL,7.000,kWh,,,,,,
Flat,period,Water,MARCH,APRIL,,m³,,,,,,
Flat,line,Peak,MARCH,APRIL,2.000,kW,15.50,10,31,10.00,EUR,highest quarter hour: 2024-03-01 00:00
Flat,total,Total,MARCH,APRIL,7.000,kWh,,,,10.00,EUR,
Flat,note,A gap.,MARCH,APRIL,,,,,,,,
,balance,main,MARCH,APRIL,9.000,kWh,,,,,,
,children,main,MARCH,APRIL,7.000,kWh,,,,,,
,remainder,main,MARCH,APRIL,2.000,kWh,,,,,,
,unbilled,shed,MARCH,APRIL,1.500,kWh,,,,,,
,pool,Lift,MARCH,APRIL,,kWh,,,,8.00,EUR,
,warning,Look.,MARCH,APRIL,,,,,,,,
`
	times := strings.NewReplacer("MARCH", "2024-03-01T00:00:00Z", "APRIL", "2024-04-01T00:00:00Z")
	require.Equal(t, times.Replace(want), render(t, Writer{Format: FormatCSV}, documentWithEveryRecord()))
}

func TestDecimalCommasChangeOnlyTheNumbers(t *testing.T) {
	text := render(t, Writer{Format: FormatCSV, DecimalComma: true}, documentWithEveryRecord())
	require.Contains(t, text, ";2,000;kW;15,50;10;31;10,00;EUR;")
	require.Contains(t, text, ";A gap.;")
}

func TestTextCannotBecomeAFormula(t *testing.T) {
	for _, text := range []string{"=1+1", "+1", "-1", "@SUM(A1)", "  =1", "\tx", "\rx"} {
		require.Equal(t, "'"+text, escapeFormula(text))
	}
	for _, text := range []string{"", "Flat 1-2", " x"} {
		require.Equal(t, text, escapeFormula(text))
	}
}
