package assemble

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/result"
)

// poolWithInvoices returns a config in which one account pays all of a pool with these invoices.
func poolWithInvoices(invoices string) string {
	return "account = [{name = 'A'}]\npool = [{name = 'P', by = 'equal', invoice = [" + invoices + "]}]"
}

func TestInvoiceLines(t *testing.T) {
	tests := map[string]struct {
		invoices  string
		wantLines []string
		wantTotal string
	}{
		"exactly the range": {
			invoices:  "{from = 2024-06-01, to = 2024-07-01, amount = 300}",
			wantLines: []string{"Invoice, 2024-06-01 to 2024-06-30: 300 x 0/0 = 300"},
			wantTotal: "300",
		},
		"across both edges": {
			invoices: "{from = 2024-05-22, to = 2024-06-11, amount = 100}, " +
				"{from = 2024-06-11, to = 2024-07-11, amount = 90}",
			wantLines: []string{
				"Invoice, 2024-05-22 to 2024-06-10: 100 x 10/20 = 50",
				"Invoice, 2024-06-11 to 2024-07-10: 90 x 20/30 = 60",
			},
			wantTotal: "110",
		},
		"outside the range": {
			invoices:  "{from = 2024-05-01, to = 2024-06-01, amount = 300}",
			wantTotal: "0",
		},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			pool := testJob{config: poolWithInvoices(tc.invoices)}.assemble(t).Pools[0]

			var lines []string
			for _, l := range pool.Lines {
				text := fmt.Sprintf("%s: %v x %d/%d = %v", l.Description, l.Price, l.Days, l.MonthDays, l.Amount)
				lines = append(lines, text)
			}
			require.Equal(t, tc.wantLines, lines)
			require.Equal(t, tc.wantTotal, figureText(pool.Total))
		})
	}
}

func TestPartsOfAnInvoiceAddUp(t *testing.T) {
	job := testJob{config: poolWithInvoices("{from = 2024-06-01, to = 2024-06-04, amount = 1}")}

	var parts []string
	for day := range 3 {
		job.span = config.Range{From: atHour(24 * day), To: atHour(24 * (day + 1)), By: config.Whole}
		parts = append(parts, figureText(job.assemble(t).Pools[0].Total))
	}

	// The totals up to each day are 0.33, 0.67 and 1.
	require.Equal(t, []string{"0.33", "0.34", "0.33"}, parts)
}

func TestDaysWithoutInvoiceMakeThePoolAndItsPayersIncomplete(t *testing.T) {
	job := testJob{config: poolWithInvoices("{from = 2024-06-11, to = 2024-06-21, amount = 10}")}

	report := job.assemble(t)

	wantNotes := []string{
		"No invoice of P covers 2024-06-01 00:00 to 2024-06-11 00:00, so that time is not charged.",
		"No invoice of P covers 2024-06-21 00:00 to 2024-07-01 00:00, so that time is not charged.",
	}
	for _, statement := range []result.Statement{report.Pools[0], report.Statements[0]} {
		require.Equal(t, wantNotes, statement.Notes, statement.Name)
		require.Equal(t, result.Quality{Incomplete: true}, statement.Quality, statement.Name)
	}
}
