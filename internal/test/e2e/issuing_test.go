//go:build e2e && linux

package e2e

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const tenants = 40

// issueArgs returns the arguments that issue a bill for each tenant into a folder. The later the tenant,
// the larger its bill's files are, so that a limit on the size of files stops the run part way.
func issueArgs(t *testing.T, folder string) []string {
	config := billingConfig("price = 1", 0)
	for tenant := range tenants {
		padding := strings.Repeat("0123456789 ", 4*tenant*tenant)
		config += accountTable(tenant) + fmt.Sprintf("tax_id = '%s'\n", padding)
	}

	return []string{
		"report", "--from", "2024-03-01", "--to", "2024-03-02",
		"--config", tempFile(t, config),
		"--input", readingsFile(t, 1, tenants, time.Hour),
		"--issue", folder,
	}
}

// billPaths returns the paths of the bills in a folder, in order of their numbers.
func billPaths(t *testing.T, folder string) []string {
	paths, err := filepath.Glob(folder + "/*.json")
	require.NoError(t, err)
	return paths
}

// readIssuedBills returns the JSON of each bill in a folder. It checks that the numbers have no gap,
// and that each tenant has at most one bill.
func readIssuedBills(t *testing.T, folder string) []string {
	bills := []string{}
	for i, path := range billPaths(t, folder) {
		text := readFile(t, path)
		var bill struct{ Number, Name, Total string }
		require.NoError(t, json.Unmarshal([]byte(text), &bill))

		_, sequenceNumber, _ := strings.Cut(bill.Number, "-")
		require.Equal(t, fmt.Sprintf("%04d", i+1), sequenceNumber)
		require.Equal(t, fmt.Sprintf("a%d", i), bill.Name)
		require.Equal(t, "1440.00", bill.Total, "60 kW for 24 hours")
		bills = append(bills, text)
	}
	return bills
}

// requireFilesOfBills checks that a folder holds its lock, its records and two files for each bill,
// and returns them.
func requireFilesOfBills(t *testing.T, folder string, bills int) []os.DirEntry {
	files, err := os.ReadDir(folder)
	require.NoError(t, err)
	require.Len(t, files, 2+2*bills)
	return files
}

// requireAllIssued checks that every tenant has a bill, with a PDF that shows its number.
func requireAllIssued(t *testing.T, folder string) {
	require.Len(t, readIssuedBills(t, folder), tenants)
	for _, file := range requireFilesOfBills(t, folder, tenants) {
		if number, isPDF := strings.CutSuffix(file.Name(), ".pdf"); isPDF {
			require.Contains(t, run(t, "pdftotext", filepath.Join(folder, file.Name()), "-"), number)
		}
	}
}

func TestKillLosesNoBill(t *testing.T) {
	folder := t.TempDir()
	args := issueArgs(t, folder)
	random := rand.New(rand.NewPCG(1, 2))

	before := []string{}
	for len(before) < tenants {
		issuer := start(t, nil, wattline, args...)
		hasNewBill := func() bool {
			paths, err := filepath.Glob(folder + "/*.json")
			return err == nil && len(paths) > len(before)
		}
		require.Eventually(t, hasNewBill, patience, 100*time.Microsecond)

		// A kill at once falls between the two files of a bill. A later one falls within the next bill.
		if random.IntN(2) == 1 {
			time.Sleep(time.Duration(random.Int64N(int64(20 * time.Millisecond))))
		}
		_ = issuer.Process.Kill() // It may have finished already.
		issuer.stop()

		after := readIssuedBills(t, folder)
		require.Equal(t, before, after[:len(before)])
		before = after
	}

	run(t, wattline, args...)
	requireAllIssued(t, folder)
}

func TestFullDiskLosesNoBill(t *testing.T) {
	folder := t.TempDir()
	args := issueArgs(t, folder)

	// A limit on the size of files cuts a write short, as a full disk does.
	limited := start(t, nil, "prlimit", append([]string{"--fsize=50000", wattline}, args...)...)
	require.EqualError(t, limited.Wait(), "exit status 1")

	issued := len(readIssuedBills(t, folder))
	require.Positive(t, issued)
	require.Contains(t, limited.stderr.String(), fmt.Sprintf(`-%04d, for "a%d"`, issued+1, issued))
	requireFilesOfBills(t, folder, issued)

	run(t, wattline, args...)
	requireAllIssued(t, folder)
}

func TestFullDiskInTheRecordsIssuesNothing(t *testing.T) {
	folder := t.TempDir()
	args := issueArgs(t, folder)

	limited := start(t, nil, "prlimit", append([]string{"--fsize=500", wattline}, args...)...)
	require.EqualError(t, limited.Wait(), "exit status 1")
	require.Contains(t, limited.stderr.String(), "cannot store the records, so nothing is issued")
	requireFilesOfBills(t, folder, 0)

	run(t, wattline, args...)
	requireAllIssued(t, folder)
}

// The meters of writeReadings draw 60 kW from 1 March on. March has 744 hours, and April 720.
func TestIssuingFromInfluxDB(t *testing.T) {
	db := startInflux(t, "")
	writeDays := func(days int) {
		var lines strings.Builder
		require.NoError(t, writeReadings(&lines, days, 2, 5*time.Minute))
		db.write(t, lines.String())
	}

	folder := t.TempDir()
	config := tempFile(t, billingConfig("price = 1, demand_price = 10", 2))
	issue := func(month string, flags ...string) []string {
		var result struct{ Accounts []struct{ Total string } }
		common := []string{"--config", config, "--issue", folder, "--month", month, "--format", "json"}
		require.NoError(t, json.Unmarshal([]byte(report(t, db.behindCoreLimit(t).flags(), common, flags)), &result))

		var totals []string
		for _, account := range result.Accounts {
			totals = append(totals, account.Total)
		}
		return totals
	}

	writeDays(27)
	require.Equal(t, []string{"39480.00", "39480.00"}, issue("2024-03", "--accept", "a0", "--accept", "a1"),
		"27 days, and 600 for the peak")

	// The last four days of March arrive, and its first 20 expire. April is skipped for now.
	writeDays(100)
	db.query(t, "DELETE FROM lovato WHERE time < '2024-03-21T00:00:00Z'")
	require.Equal(t, []string{"51000.00", "51000.00"}, issue("2024-05"), "45,240 for May, and 5,760 for March")
	require.Equal(t, []string{"43800.00", "43800.00"}, issue("2024-04"))

	// March is issued again when all its readings have expired.
	db.query(t, "DELETE FROM lovato WHERE time < '2024-05-01T00:00:00Z'")
	first := strings.TrimSuffix(filepath.Base(billPaths(t, folder)[0]), ".json")
	report(t, []string{"--issue", folder, "--cancel", first})
	require.Equal(t, []string{"39480.00", "39480.00"}, issue("2024-03"), "45,240, less the 5,760 that May has billed")
}

func TestRivalProcessesIssueEachBillOnce(t *testing.T) {
	folder := t.TempDir()
	args := issueArgs(t, folder)

	reports := make([]liveText, 4)
	var rivals []*process
	for i := range reports {
		rivals = append(rivals, start(t, &reports[i], wattline, args...))
	}

	for i, rival := range rivals {
		require.NoError(t, rival.Wait(), rival.stderr.String())
		require.Equal(t, reports[0].String(), reports[i].String())
	}
	requireAllIssued(t, folder)
}

func TestPDFsReadBack(t *testing.T) {
	const accountName = `Müller & <b>(Søn)\`
	const hoursInMarch = 744
	readings := readingsFile(t, 31, 1, time.Hour)
	spaces := regexp.MustCompile(`\p{Zs}+`)
	hourRow := regexp.MustCompile(`UTC 60[.,]000`)

	// The bill is for 60 kW in each hour of March, at 0.25 for each kWh.
	tests := []struct {
		language string
		want     []string
	}{
		{language: "en", want: []string{"44,640.000", "11,160.00"}},
		{language: "it", want: []string{"44.640,000", "11.160,00", "31/03/2024"}},
		{language: "de", want: []string{"44.640,000", "11.160,00", "31.03.2024"}},
		{language: "fr", want: []string{"44 640,000", "11 160,00", "31/03/2024"}},
		{language: "es", want: []string{"44.640,000", "11.160,00", "31/03/2024"}},
	}
	for _, test := range tests {
		t.Run(test.language, func(t *testing.T) {
			config := fmt.Sprintf(`timezone = 'UTC'
language = %q
tariff = [{name = 't', price = 0.25}]
account = [{name = '%s', tariff = 't', meters = ['m0']}]`, test.language, accountName)
			pdf := tempFile(t, run(t, wattline, "report", "--month", "2024-03", "--by", "hour", "--format", "pdf",
				"--config", tempFile(t, config), readings))
			require.Contains(t, run(t, "pdfinfo", pdf), "(A4)")

			text := spaces.ReplaceAllString(run(t, "pdftotext", "-layout", pdf, "-"), " ")
			for _, figure := range test.want {
				require.Contains(t, text, figure)
			}
			require.Len(t, hourRow.FindAllString(text, -1), hoursInMarch)

			// pdftotext ends each page with a form feed.
			pages := strings.Split(strings.TrimSuffix(text, "\f"), "\f")
			require.Greater(t, len(pages), 10)
			for _, page := range pages {
				require.Contains(t, page, accountName)
			}
		})
	}
}
