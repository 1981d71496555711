package layout

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/page"
)

func TestTheLandlordsSheetHasWhatTheCopiesLeaveOut(t *testing.T) {
	b := emptyBill()
	b.Notes = []string{"A spike."}
	report := b.Report
	require.Empty(t, LandlordSheet(report, nil).Sections)

	report.Balance = []billing.Balance{{Meter: "main", Children: number("7"), Quality: billing.Quality{NoData: true}}}
	report.Unbilled = []billing.Unbilled{{Meter: "shed", Energy: number("1.5")}}
	report.Warnings = []string{"The shed is billed to nobody."}
	report.Pools = []billing.Statement{{
		Name:     "Stairs",
		Readings: []billing.Reading{marchReading("stairs", "10", "100")},
		Total:    optional("5"),
		Notes:    []string{"A gap."},
	}}

	sheet := LandlordSheet(report, []*bill.Bill{b})
	require.Equal(t, []string{
		"Balance", "Unbilled energy", "Pool Stairs", "Pool Stairs", "Notes on Stairs", "Notes on Bakery", "Warnings",
	}, sectionHeadings(sheet))
	require.Equal(t, page.Row("main", "-", "7.000", "-", "no data"), sheet.Sections[0].Table.Rows[0])
	require.Equal(t, page.Row("shed", "1.500"), sheet.Sections[1].Table.Rows[0])
	require.Equal(t, "Meter of Stairs", sheet.Sections[2].Table.Columns[0].Head)
	require.Equal(t, "Charge of Stairs", sheet.Sections[3].Table.Columns[0].Head)
}
