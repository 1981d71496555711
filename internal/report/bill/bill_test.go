package bill_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
)

var (
	march = time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)
	april = time.Date(2024, time.April, 1, 0, 0, 0, 0, time.UTC)
)

func number(text string) decimal.Decimal {
	return decimal.RequireFromString(text)
}

// issuedBill returns a bill of 30.00, which has a share of one of its report's two pools.
func issuedBill() *bill.Bill {
	poolLine := billing.Line{
		Kind:        billing.PoolLine,
		Description: "Stairs",
		Quantity:    number("60"),
		Unit:        "area",
		Price:       number("0.5"),
		Amount:      number("30"),
		Basis:       &billing.Basis{Share: &billing.Share{Whole: number("100"), Keys: number("200"), By: "area"}},
	}
	water := []billing.CounterUse{{Name: "Water", Unit: "m³", Quantity: new(number("2"))}}

	return &bill.Bill{
		Statement: &billing.Statement{
			Name:    "Flat",
			Start:   march,
			End:     april,
			Total:   new(number("30")),
			Lines:   []billing.Line{poolLine},
			Periods: []billing.Period{{Start: march, End: april, Counters: water}},
		},
		Report: &billing.Report{
			Timezone: "UTC",
			Currency: "EUR",
			Decimals: 2,
			Range:    billing.Range{From: march, To: april},
			Pools:    []billing.Statement{{Name: "Lift"}, {Name: "Stairs"}},
		},
		Language: "de",
		Number:   "2024-0001",
		Issued:   billing.Date{Year: 2024, Month: time.April, Day: 2},
	}
}

func encode(t *testing.T, b *bill.Bill) []byte {
	t.Helper()
	text, err := b.Encode()
	require.NoError(t, err)
	return text
}

// bill-1.json is an issued bill of the first format. Later versions may add keys to it.
func TestAStoredBillOpensWhole(t *testing.T) {
	released, err := os.ReadFile("../../../testdata/formats/bill-1.json")
	require.NoError(t, err)
	b, err := bill.Decode(released)
	require.NoError(t, err)
	require.Equal(t, "Europe/Rome", b.Start.Location().String())

	var want, got map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(released, &want))
	require.NoError(t, json.Unmarshal(encode(t, b), &got))
	for key, value := range want {
		require.Equal(t, string(value), string(got[key]), key)
	}
}

func TestAStoredBillKeepsOnlyThePoolsThatItShares(t *testing.T) {
	text := encode(t, issuedBill())
	b, err := bill.Decode(text)
	require.NoError(t, err)

	require.Len(t, b.Report.Pools, 1)
	require.Equal(t, "Stairs", b.Report.Pools[0].Name)
	require.Equal(t, string(text), string(encode(t, b)))
	require.True(t, b.IsIssued())
	require.False(t, b.IsCreditNote())
}

func TestTaxIncludesTheAdjustmentsToTax(t *testing.T) {
	line := func(kind, adjusts billing.Kind, amount string) billing.Line {
		return billing.Line{Kind: kind, Amount: number(amount), Basis: &billing.Basis{Adjusts: string(adjusts)}}
	}
	b := issuedBill()
	b.Lines = append(b.Lines,
		line(billing.TaxLine, "", "20"),
		line(billing.AdjustmentLine, billing.EnergyLine, "10"),
		line(billing.AdjustmentLine, billing.TaxLine, "2"),
		line(billing.ItemLine, "", "100"),
	)
	require.Equal(t, "22", b.Tax().String())
}

func TestAnAdjustmentKeepsItsCorrectionWhenItIsStored(t *testing.T) {
	b := issuedBill()
	b.Replaces = []string{"2023-0009"}
	b.Lines[0].Kind = billing.AdjustmentLine
	b.Lines[0].Basis = &billing.Basis{
		Adjusts: string(billing.PoolLine),
		Correction: &billing.Correction{
			Bill: "2023-0007", Reason: billing.InvoiceReason, Cost: new(number("50")), Billed: new(number("20")),
		},
	}

	stored, err := bill.Decode(encode(t, b))
	require.NoError(t, err)
	require.Equal(t, b.Replaces, stored.Replaces)
	require.False(t, stored.IsFormat1)

	correction := stored.Lines[0].Basis.Correction
	got := fmt.Sprintf("%s %s %v %v", correction.Bill, correction.Reason, correction.Cost, correction.Billed)
	require.Equal(t, "2023-0007 invoice 50 20", got)
}

func TestDecodeRefusesDamagedText(t *testing.T) {
	const version = `"format_version": 2,`
	const total = `"total": "30.00"`

	tests := []struct {
		name string
		// The text is that of an intact bill, with wrong in place of right.
		right, wrong string
		want         string
	}{
		{
			name:  "a newer format",
			right: version,
			wrong: `"format_version": 3,`,
			want:  "its format_version is 3, and this Wattline knows up to 2",
		},
		{name: "newer types", right: version, wrong: `"format_version": 3, "lines": 7,`, want: "use a newer one"},
		{name: "no version", right: version, wrong: ``, want: "parts are missing"},
		{name: "bad syntax", right: `"Flat",`, wrong: `"Flat"`, want: "it is damaged: invalid character"},
		{name: "an exponent", right: total, wrong: `"total": "3e1"`, want: `it is damaged: expected a number, got "3e1"`},
		{name: "another total", right: total, wrong: `"total": "30.01"`, want: "its lines do not add up"},
		{name: "an unknown zone", right: `"UTC"`, wrong: `"Mars"`, want: `unknown zone "Mars"`},
		{name: "an unknown language", right: `"de"`, wrong: `"nl"`, want: "it is damaged: expected one of en"},
	}
	intact := string(encode(t, issuedBill()))
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := bill.Decode([]byte(strings.Replace(intact, test.right, test.wrong, 1)))
			require.ErrorContains(t, err, test.want)
		})
	}
}

func TestDecodeRefusesAnIncompleteBill(t *testing.T) {
	damages := map[string]func(b *bill.Bill){
		"no total":                     func(b *bill.Bill) { b.Total = nil },
		"no time span":                 func(b *bill.Bill) { b.End = b.Start },
		"a period without its counter": func(b *bill.Bill) { b.Periods = append(b.Periods, billing.Period{}) },
		"a day without its band": func(b *bill.Bill) {
			b.Daily = billing.Daily{Bands: []string{"F1"}, Days: []billing.DayUse{{Date: b.Issued}}}
		},
	}
	for name, damage := range damages {
		b := issuedBill()
		damage(b)
		_, err := bill.Decode(encode(t, b))
		require.ErrorContains(t, err, "parts are missing", name)
	}
}

// The keys are those of docs/billing-formats.md.
func TestReportJSON(t *testing.T) {
	report := &billing.Report{
		Timezone: "UTC",
		Currency: "EUR",
		Range:    billing.Range{From: march, To: april},
		Unbilled: []billing.Unbilled{{Meter: "shed", Energy: number("1.5")}},
		Balance:  []billing.Balance{{Meter: "main", Children: number("7")}},
	}
	draft := &bill.Bill{Statement: &billing.Statement{Name: "Flat", Start: march, End: april}, Report: report}

	var text bytes.Buffer
	require.NoError(t, bill.WriteReportJSON(&text, report, []*bill.Bill{draft}))
	require.JSONEq(t, `{
		"timezone": "UTC", "currency": "EUR", "from": "2024-03-01T00:00:00Z", "to": "2024-04-01T00:00:00Z",
		"accounts": [{
			"name": "Flat", "tariff": "", "start": "2024-03-01T00:00:00Z", "end": "2024-04-01T00:00:00Z",
			"energy_kwh": null, "estimated": false, "incomplete": false, "no_data": false, "doubtful": false,
			"total": null, "readings": [], "lines": [], "periods": [], "findings": [], "notes": []
		}],
		"pools": [],
		"warnings": [],
		"unbilled": [{"meter": "shed", "energy_kwh": "1.500"}],
		"balance": [{
			"meter": "main", "energy_kwh": null, "children_kwh": "7.000", "remainder_kwh": null,
			"incomplete": false, "doubtful": false
		}]
	}`, text.String())
}

func TestFiguresArePaddedButNeverRounded(t *testing.T) {
	require.Equal(t, "1.500", bill.FormatQuantity(new(number("1.5"))))
	require.Equal(t, "1.23456", bill.FormatQuantity(new(number("1.23456"))))
	require.Empty(t, bill.FormatQuantity(nil))

	b := issuedBill()
	require.Equal(t, "-2.00", b.FormatMoney(new(number("-2"))))
	require.Equal(t, "0.0125", b.FormatMoney(new(number("0.0125"))))
}

func TestALinesUnitDecidesItsPlaces(t *testing.T) {
	tests := []struct {
		kind       billing.Kind
		unit, want string
	}{
		{kind: billing.EnergyLine, unit: "kWh", want: "5.000"},
		{kind: billing.TaxLine, unit: "EUR", want: "5.00"},
		{kind: billing.MinimumLine, unit: "EUR", want: "5.00"},
		{kind: billing.StandingLine, unit: "days", want: "5"},
		{kind: billing.InvoiceLine, unit: "", want: "5"},
		{kind: billing.PoolLine, unit: "area", want: "5"},
		{kind: billing.PoolLine, unit: "kWh", want: "5.000"},
	}
	for _, test := range tests {
		line := &billing.Line{Kind: test.kind, Unit: test.unit}
		require.Equal(t, test.want, issuedBill().FormatInUnitOf(line, number("5")), test.kind)
	}
}
