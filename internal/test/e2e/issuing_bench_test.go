//go:build e2e && linux

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const (
	issuingAccounts = 200
	issuingMonths   = 24
)

// BenchmarkIssuing issues two years of bills. It compares the last month, in the full folder, with
// the first month in an empty one.
func BenchmarkIssuing(b *testing.B) {
	const pairs = 5
	config := tempFile(b, billingConfig("price = 1, standing_charge_per_month = 10, tax_percent = 22", issuingAccounts))

	full := filepath.Join(b.TempDir(), "bills")
	for month := range issuingMonths - 1 {
		issueMonth(b, config, monthOfReadings(b, month), month, full)
	}
	firstReadings := monthOfReadings(b, 0)
	lastReadings := monthOfReadings(b, issuingMonths-1)

	var ratios, lastSeconds []float64
	for range pairs {
		copied := b.TempDir()
		require.NoError(b, os.CopyFS(copied, os.DirFS(full)))
		run(b, "sync") // Otherwise the run would wait for the disk to take the copy.

		first := issueMonth(b, config, firstReadings, 0, b.TempDir())
		last := issueMonth(b, config, lastReadings, issuingMonths-1, copied)
		ratios = append(ratios, last/first)
		lastSeconds = append(lastSeconds, last)
	}

	hideTimePerOp(b)
	b.ReportMetric(median(ratios), "24th/first")
	b.ReportMetric(median(lastSeconds), "s")
}

// monthOfReadings returns the path of a file with a reading of each meter for each quarter hour of a
// month, which is counted from readingsStart. Each meter draws 4 kW.
func monthOfReadings(b *testing.B, month int) string {
	from, to := readingsStart.AddDate(0, month, 0), readingsStart.AddDate(0, month+1, 0)

	var lines strings.Builder
	for at := from; !at.After(to); at = at.Add(15 * time.Minute) {
		kWh := 1000 + int64(at.Sub(readingsStart)/(15*time.Minute))
		for meter := range issuingAccounts {
			fmt.Fprintf(&lines, "lovato,meter=m%d,model=DMED330 active_energy_import=%d %d\n", meter, kWh, at.UnixNano())
		}
	}
	return tempFile(b, lines.String())
}

// issueMonth issues a month into a folder, checks the totals, and returns the seconds that it took.
func issueMonth(b *testing.B, config, readings string, month int, folder string) float64 {
	from, to := readingsStart.AddDate(0, month, 0), readingsStart.AddDate(0, month+1, 0)

	var bills string
	seconds := secondsOf(func() {
		bills = run(b, wattline, "report", "--config", config, "--input", readings,
			"--month", from.Format("2006-01"), "--issue", folder)
	})

	total := fmt.Sprintf(" %.2f\n", 1.22*(4*to.Sub(from).Hours()+10))
	require.Equal(b, issuingAccounts, strings.Count(bills, total))
	return seconds
}
