package price

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/billing/result"
)

// In these tests, an account draws 1 kW all the time, which is 24 kWh a day. All dates are in 2025, in UTC.

var euros = Money{Currency: "EUR", Decimals: 2}

func number(text string) decimal.Decimal {
	return decimal.RequireFromString(text)
}

func dayOf(month time.Month, day int) calendar.Date {
	return calendar.Date{Year: 2025, Month: month, Day: day}
}

// tariffOf returns a tariff in which each charge has a rank of its own.
func tariffOf(charges ...*Charge) *Tariff {
	tariff := &Tariff{Name: "test"}
	for rank, charge := range charges {
		charge.Rank = rank
		tariff.Add(charge)
	}
	return tariff
}

// steadyLoad returns the electricity of the account, from the start of one day to the start of another.
// Its meter counts only imported energy.
func steadyLoad(tariff *Tariff, fromDay, toDay calendar.Date) *Measured {
	from := fromDay.Start(time.UTC)
	to := toDay.Start(time.UTC)
	timetable := tariff.Timetable(from, to, "")
	terms := []allocate.Term{{Meter: "main", Percent: number("100")}}
	measured := &Measured{
		Supply:    &Supply{Field: allocate.ImportField, Unit: "kWh", Tariff: tariff, Terms: terms},
		Timetable: timetable,
		Slots:     timetable.Slots,
		Quarters:  allocate.Quarters(from, to),
		ByField:   map[string]*allocate.Usage{},
	}

	for _, field := range measured.Fields() {
		profile := allocate.NewProfile(slices.Clone(timetable.Grid.Cuts), []*allocate.Grid{measured.Quarters})
		if field == allocate.ImportField {
			kWh := to.Sub(from).Hours()
			profile.Add(&validate.Stretch{From: from.UnixNano(), To: to.UnixNano(), Rise: validate.CountOf(kWh)})
		}
		measured.ByField[field] = &allocate.Usage{Terms: terms, Profiles: []*allocate.Profile{profile}}
	}
	return measured
}

// summaries writes each line as "description: quantity x price = amount", with its fraction of a month.
func summaries(lines []result.Line) []string {
	var texts []string
	for _, line := range lines {
		fraction := ""
		if line.MonthDays != 0 {
			fraction = fmt.Sprintf(" x %d/%d", line.Days, line.MonthDays)
		}
		texts = append(texts, fmt.Sprintf("%s: %v x %v%s = %s",
			line.Description, line.Quantity, line.Price, fraction, line.Amount.StringFixed(2)))
	}
	return texts
}

func findingKinds(bill Bill) []result.FindingKind {
	var kinds []result.FindingKind
	for _, finding := range bill.Findings {
		kinds = append(kinds, finding.Kind)
	}
	return kinds
}

func TestLinesOfEachKindOfCharge(t *testing.T) {
	energy := func() *Charge {
		return &Charge{Name: "Energy", Per: KWh, Price: number("0.1")}
	}
	tests := []struct {
		name         string
		charges      []*Charge
		want         []string
		wantFindings []result.FindingKind
	}{
		{
			name:    "the months of a flat price make one line",
			charges: []*Charge{energy()},
			want:    []string{"Energy: 960 x 0.1 = 96.00"},
		},
		{
			name: "standing charges",
			charges: []*Charge{
				energy(),
				{Name: "Meter", Per: Day, Price: number("0.25")},
				{Name: "Rent", Per: Month, Price: number("31")},
			},
			want: []string{
				"Energy: 960 x 0.1 = 96.00",
				"Meter: 40 x 0.25 = 10.00",
				"Rent: 1 x 31 = 31.00",
				"Rent: 1 x 31 x 10/31 = 10.00",
			},
		},
		{
			name: "a slice starts anew each month",
			charges: []*Charge{
				{Name: "Low", Per: KWh, Price: number("0.1"), UpTo: &Limit{Number: number("500")}},
				{Name: "High", Per: KWh, Price: number("0.2"), Above: &Limit{Number: number("500")}},
			},
			want: []string{
				"Low: 500 x 0.1 = 50.00",
				"Low: 161.29 x 0.1 = 16.13", // The range has 10 of this month's 31 days.
				"High: 220 x 0.2 = 44.00",
				"High: 78.71 x 0.2 = 15.74",
			},
		},
		{
			name:    "a peak is charged by the days of its month",
			charges: []*Charge{energy(), {Name: "Demand", Per: KW, Price: number("6.2")}},
			want: []string{
				"Energy: 960 x 0.1 = 96.00",
				"Demand: 1 x 6.2 = 6.20",
				"Demand: 1 x 6.2 x 10/31 = 2.00",
			},
		},
		{
			name: "a new tax divides the lines that it applies to",
			charges: []*Charge{
				energy(),
				{Name: "VAT", Per: Percent, Price: number("20"), From: dayOf(time.April, 21)},
			},
			want: []string{
				"Energy: 480 x 0.1 = 48.00",
				"Energy: 480 x 0.1 = 48.00",
				"VAT: 48 x 0.2 = 9.60",
			},
		},
		{
			name:    "a minimum tops up only the months that fall short",
			charges: []*Charge{energy(), {Name: "Minimum", Per: Minimum, Price: number("74.4")}},
			want: []string{
				"Energy: 720 x 0.1 = 72.00",
				"Energy: 240 x 0.1 = 24.00",
				"Minimum: 2.4 x 1 = 2.40", // May needs 74.40 x 10/31, which is exactly its 24.00.
			},
		},
		{
			name:         "a counter that the meter lacks costs one line",
			charges:      []*Charge{energy(), {Name: "Export", Per: KWhExport, Price: number("-0.05")}},
			want:         []string{"Energy: 960 x 0.1 = 96.00"},
			wantFindings: []result.FindingKind{result.NoLineFinding},
		},
		{
			name:         "hours without a price are noted",
			charges:      []*Charge{{Name: "Energy", Per: KWh, Price: number("0.1"), To: dayOf(time.May, 1)}},
			want:         []string{"Energy: 720 x 0.1 = 72.00"},
			wantFindings: []result.FindingKind{result.UnpricedFinding},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			// The statement covers the 30 days of April, and 10 days of May.
			measured := steadyLoad(tariffOf(test.charges...), dayOf(time.April, 1), dayOf(time.May, 11))

			bill, err := measured.Price(euros)

			require.NoError(t, err)
			require.Equal(t, test.want, summaries(bill.Lines))
			require.Equal(t, test.wantFindings, findingKinds(bill))
		})
	}
}

func TestLateUsageIsChargedAtTheIssuedTerms(t *testing.T) {
	// The tariff's price has risen since April was issued.
	high := &Charge{Name: "High", Per: KWh, Price: number("0.3"), Above: &Limit{Number: number("700")}}
	tariff := tariffOf(high)
	issuedHigh := result.Line{
		Kind:        result.EnergyLine,
		Description: "High",
		Start:       dayOf(time.April, 1).Start(time.UTC),
		End:         dayOf(time.May, 1).Start(time.UTC),
		Price:       number("0.2"),
		Basis:       &result.Basis{Measured: number("696"), Above: &result.Bound{Value: number("700")}},
	}

	// April's bill missed its last day. Those 24 kWh take the month to 20 kWh above the limit.
	may := steadyLoad(tariff, dayOf(time.May, 1), dayOf(time.June, 1))
	may.Late = &Late{
		Measured: steadyLoad(tariff, dayOf(time.April, 30), dayOf(time.May, 1)),
		Issued:   []result.Line{issuedHigh},
	}

	bill, err := may.Price(euros)
	require.NoError(t, err)
	require.Equal(t, []string{"High: 44 x 0.3 = 13.20", "Adjustment: High: 20 x 0.2 = 4.00"}, summaries(bill.Lines))
	require.Empty(t, bill.Findings)

	may.Late.Issued = nil
	bill, err = may.Price(euros)
	require.NoError(t, err)
	require.Equal(t, []result.FindingKind{result.RepricedFinding}, findingKinds(bill), "no issued line is left")
}

func TestChargeDependsOnTheTaxesOfItsTaxes(t *testing.T) {
	energy := &Charge{Name: "Energy", Per: KWh}
	rent := &Charge{Name: "Rent", Per: Day}
	excise := &Charge{Name: "Excise", Per: Percent, Of: []string{"energy"}}
	vat := &Charge{Per: Percent, Of: []string{"Excise"}}

	tariff := tariffOf(energy, rent, excise, vat)

	require.Equal(t, []*Charge{excise, vat}, energy.dependents)
	require.Empty(t, rent.dependents)
	require.False(t, rent.needsLinePerMonth())

	tariff.Add(&Charge{Per: Minimum, Rank: 4})
	require.True(t, rent.needsLinePerMonth())
}
