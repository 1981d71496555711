package layout

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/page"
)

func TestAnIssuedBillInItsTenantsLanguage(t *testing.T) {
	b := emptyBill()
	b.Language = "it"
	b.Number = "2024-0007"
	b.Issued = billing.Date{Year: 2024, Month: time.April, Day: 2}
	b.Due = billing.Date{Year: 2024, Month: time.May, Day: 2}
	b.Issuer = &billing.Issuer{Name: "Estates", TaxID: "IT1", Payment: "IBAN 1\nBIC 2\n"}
	b.Address = []string{"Via Roma 1"}
	b.Tariff = "shops"
	b.Energy = optional("4000")
	b.Total = optional("1000")
	b.Estimated = true

	sheet := TenantSheet(b)
	require.Equal(t, "it", sheet.Language)
	require.Equal(t, page.Heading{
		Kind:    "Rendiconto dei consumi 2024-0007",
		Title:   "Bakery",
		Details: []string{"dal 01/03/2024 al 31/03/2024", "UTC", "tariffa shops"},
		Result:  page.Fact{Label: "Totale", Value: "1.000,00 EUR"},
		Aside:   "4.000,000 kWh",
	}, sheet.Heading)
	require.Equal(t, []page.Party{
		{Label: "Emittente", Lines: []string{"Estates", "P. IVA / C.F. IT1"}},
		{Label: "Destinatario", Lines: []string{"Bakery", "Via Roma 1"}},
	}, sheet.Parties)
	require.Equal(t, []page.Fact{
		{Label: "Numero", Value: "2024-0007"},
		{Label: "Data", Value: "02/04/2024"},
		{Label: "Scadenza", Value: "02/05/2024"},
	}, sheet.Facts)
	require.Contains(t, sheet.Alerts[0], "stimato")
	require.Equal(t, []string{"Addebiti", "Pagamento"}, sectionHeadings(sheet))
	require.Equal(t, []string{"IBAN 1", "BIC 2"}, sheet.Sections[1].Lines)

	require.Equal(t, "Rendiconto dei consumi 2024-0007, Bakery, dal 01/03/2024 al 31/03/2024", Title(b))
	require.Equal(t, "Energy statement 2024-0007", FullSheet(b).Heading.Kind)
}

func TestWithoutATotalTheEnergyIsTheMainFigure(t *testing.T) {
	b := emptyBill()
	b.Energy = optional("30")

	sheet := FullSheet(b)
	require.Equal(t, page.Fact{Label: "Energy", Value: "30.000 kWh"}, sheet.Heading.Result)
	require.Empty(t, sheet.Heading.Aside)
	require.Empty(t, sheet.Parties)
	require.Empty(t, sheet.Sections)
	require.Empty(t, sheet.Footer)
}

func TestACreditNoteAsksForNoPayment(t *testing.T) {
	b := emptyBill()
	b.Number = "2024-0002"
	b.Cancels = "2024-0001"
	b.Total = optional("-10")
	b.Issuer = &billing.Issuer{Name: "Estates", Payment: "IBAN 1"}

	sheet := FullSheet(b)
	require.Equal(t, "Credit note 2024-0002", sheet.Heading.Kind)
	require.Equal(t, []string{"This credit note cancels statement 2024-0001 in full."}, sheet.Alerts)
	require.Equal(t, []string{"Charges"}, sectionHeadings(sheet))
}

func TestANameThatIsCutOffInTheHeadingIsGivenInFullBelow(t *testing.T) {
	b := emptyBill()
	b.Name = strings.Repeat("é", 81)

	sheet := FullSheet(b)
	require.Equal(t, strings.Repeat("é", 80)+"…", sheet.Heading.Title)
	require.Equal(t, []string{b.Name}, sheet.Parties[0].Lines)
}

func TestReadingRows(t *testing.T) {
	register := marchReading("main", "50", "12.5")
	register.Field = importField + "_t2"
	register.Serial = "X9"
	register.Closing.Time = march(20)
	register.Closing.Estimated = true

	pulses := marchReading("box", "3", "-100")
	pulses.Field = "counter_1"
	pulses.Description = "Water"
	pulses.Unit = "m³"

	b := emptyBill()
	b.Readings = []billing.Reading{register, pulses}

	require.Equal(t, [][]page.Cell{
		{
			{Text: "main, energy, tariff register 2, serial X9"},
			{Text: "1000.000"},
			{Text: "1050.000", Detail: "2024-03-20 00:00, estimated"},
			{Text: "50.000"},
			{Text: "kWh"},
			{Text: "12.5%"},
		},
		page.Row("box, Water", "1000.000", "1003.000", "3.000", "m³", "subtracted"),
	}, plainView(b).readingsTable().Rows)
}

func TestPeriodTablesHoldFourCountersEach(t *testing.T) {
	water := billing.CounterUse{Name: "Water", Unit: "m³", Quantity: optional("2")}
	unknownGas := billing.CounterUse{Name: "Gas", Unit: "m³"}

	b := emptyBill()
	b.Energy = optional("24")
	b.Readings = []billing.Reading{marchReading("main", "24", "100")}
	b.Periods = []billing.Period{{
		Start:    march(1),
		End:      march(2),
		Energy:   b.Energy,
		Counters: []billing.CounterUse{water, water, water, unknownGas},
		Quality:  billing.Quality{Incomplete: true},
	}}
	require.Empty(t, plainView(b).periodTables(), "the report is not split into periods")

	b.Report.By = billing.Day
	tables := plainView(b).periodTables()
	require.Len(t, tables, 2)
	require.Equal(t, page.Row("2024-03-01", "24.000", "2.000", "2.000", "2.000", "incomplete"), tables[0].Rows[0])
	require.Equal(t, "Gas m³", tables[1].Columns[1].Head)
	require.Equal(t, page.Row("2024-03-01", "-", "incomplete"), tables[1].Rows[0])

	// Without the energy, the four counters fit into one table.
	b.Energy = nil
	b.Report.By = billing.Hour
	tables = plainView(b).periodTables()
	require.Len(t, tables, 1)
	require.Equal(t, page.Row("2024-03-01 00:00 UTC", "2.000", "2.000", "2.000", "-", "incomplete"), tables[0].Rows[0])
}

func TestTheChartExplainsItsPaleAndUnknownDays(t *testing.T) {
	estimated := billing.DayUse{
		Date:       billing.Date{Year: 2024, Month: time.March, Day: 1},
		Quality:    billing.Quality{Estimated: true},
		Quantities: []decimal.Decimal{number("24")},
	}

	unknown := billing.DayUse{Quality: billing.Quality{NoData: true, Incomplete: true}}

	b := emptyBill()
	b.Daily = billing.Daily{Unit: "kWh", Bands: []string{""}, Days: []billing.DayUse{estimated}}
	chart := plainView(b).dailyChart()
	require.Equal(t, "all hours", chart.Legend[0].Title)
	require.Equal(t, "2024-03-01 24.000 kWh estimated", chart.Bars[0].Title)
	require.Equal(t, []string{"Pale days are estimated or incomplete."}, chart.Remarks)

	b.Daily.Days = []billing.DayUse{unknown}
	require.Equal(t, []string{"? is a day with no data."}, plainView(b).dailyChart().Remarks)
}

func TestALongerChartHasFewerLabels(t *testing.T) {
	dates := []billing.Date{
		{Year: 2024, Month: time.January, Day: 1},
		{Year: 2024, Month: time.January, Day: 2},
		{Year: 2024, Month: time.February, Day: 1},
	}
	tests := []struct {
		name string
		days int
		want []string
	}{
		{name: "days", days: 40, want: []string{"1", "2", "1"}},
		{name: "months", days: 400, want: []string{"Jan", "", "Feb"}},
		{name: "years", days: 401, want: []string{"2024", "", ""}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			b := emptyBill()
			b.Daily.Days = slices.Repeat([]billing.DayUse{{}}, test.days)

			var labels []string
			for _, date := range dates {
				labels = append(labels, plainView(b).axisLabel(date))
			}
			require.Equal(t, test.want, labels)
		})
	}
}
