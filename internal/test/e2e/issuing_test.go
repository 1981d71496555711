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

// requireFilesOfBills checks that a folder holds its lock and two files for each bill, and returns them.
func requireFilesOfBills(t *testing.T, folder string, bills int) []os.DirEntry {
	files, err := os.ReadDir(folder)
	require.NoError(t, err)
	require.Len(t, files, 1+2*bills)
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
