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

// issuing returns the arguments that issue a bill for each tenant. The later the tenant, the longer its bill.
func issuing(t *testing.T, folder string) []string {
	config := "timezone = 'UTC'\ntariff = [{name = 't', price = 1}]\n"
	for m := range tenants {
		config += fmt.Sprintf("[[account]]\nname = 'a%d'\ntariff = 't'\nmeters = ['m%[1]d']\ntax_id = '%s'\n", m, strings.Repeat("0123456789 ", m*m*4))
	}
	var readings strings.Builder
	require.NoError(t, writeReadings(&readings, 1, tenants, time.Hour))
	return []string{"report", "--from", "2024-03-01", "--to", "2024-03-02", "--config", file(t, config), "--input", file(t, readings.String()), "--issue", folder}
}

// issued checks that the numbers have no gap and that no tenant has two bills. It returns the bills.
func issued(t *testing.T, folder string) (bills []string) {
	paths, err := filepath.Glob(folder + "/*.json")
	require.NoError(t, err)
	for i, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		var b struct{ Number, Name, Total string }
		require.NoError(t, json.Unmarshal(text, &b))
		require.Equal(t, fmt.Sprintf("%04d a%d 1440.00", i+1, i), b.Number[5:]+" "+b.Name+" "+b.Total)
		bills = append(bills, string(text))
	}
	return bills
}

func requireComplete(t *testing.T, folder string) {
	require.Len(t, issued(t, folder), tenants)
	files, err := os.ReadDir(folder)
	require.NoError(t, err)
	require.Len(t, files, 1+2*tenants, "the lock, and two files for each")
	for _, f := range files {
		if number, isPDF := strings.CutSuffix(f.Name(), ".pdf"); isPDF {
			require.Contains(t, output(t, "pdftotext", filepath.Join(folder, f.Name()), "-"), number)
		}
	}
}

func TestAKillLosesNoBill(t *testing.T) {
	folder, dice := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	args := issuing(t, folder)
	for before := []string{}; len(before) < tenants; {
		p := start(t, nil, wattline, args...)
		require.Eventually(t, func() bool {
			paths, _ := filepath.Glob(folder + "/*.json")
			return len(paths) > len(before)
		}, patience, 100*time.Microsecond)
		time.Sleep(time.Duration(dice.IntN(2) * dice.IntN(20e6))) // at once, which is between the two files, or within the next bill
		_ = p.Process.Kill()
		p.stop()
		after := issued(t, folder)
		require.Equal(t, before, after[:len(before)])
		before = after
	}
	output(t, wattline, args...)
	requireComplete(t, folder)
}

// A limit on the size of files cuts a write short, as a full disk does.
func TestAFullDiskLosesNoBill(t *testing.T) {
	folder := t.TempDir()
	args := issuing(t, folder)
	p := start(t, nil, "prlimit", append([]string{"--fsize=50000", wattline}, args...)...)
	require.EqualError(t, p.Wait(), "exit status 1")
	some := len(issued(t, folder))
	require.Positive(t, some)
	require.Contains(t, p.log.String(), fmt.Sprintf(`-%04d, for "a%d"`, some+1, some))
	files, err := os.ReadDir(folder)
	require.NoError(t, err)
	require.Len(t, files, 1+2*some)
	output(t, wattline, args...)
	requireComplete(t, folder)
}

func TestRivalProcessesIssueEachBillOnce(t *testing.T) {
	folder := t.TempDir()
	args, reports, rivals := issuing(t, folder), make([]log, 4), []*process{}
	for i := range reports {
		rivals = append(rivals, start(t, &reports[i], wattline, args...))
	}
	for i, p := range rivals {
		require.NoError(t, p.Wait(), p.log.String())
		require.Equal(t, reports[0].String(), reports[i].String())
	}
	requireComplete(t, folder)
}

func TestPDFsReadBack(t *testing.T) {
	var readings strings.Builder
	require.NoError(t, writeReadings(&readings, 31, 1, time.Hour))
	const name = `Müller & <b>(Søn)\`
	// 60 kW × 744 h × 0.25
	for language, want := range map[string][]string{
		"en": {"44,640.000", "11,160.00"}, "it": {"44.640,000", "11.160,00", "31/03/2024"}, "de": {"44.640,000", "11.160,00", "31.03.2024"},
		"fr": {"44 640,000", "11 160,00", "31/03/2024"}, "es": {"44.640,000", "11.160,00", "31/03/2024"},
	} {
		config := fmt.Sprintf("timezone = 'UTC'\nlanguage = %q\ntariff = [{name = 't', price = 0.25}]\naccount = [{name = '%s', tariff = 't', meters = ['m0']}]", language, name)
		pdf := file(t, output(t, wattline, "report", "--month", "2024-03", "--by", "hour", "--format", "pdf", "--config", file(t, config), file(t, readings.String())))
		require.Contains(t, output(t, "pdfinfo", pdf), "(A4)")
		text := regexp.MustCompile(`\p{Zs}+`).ReplaceAllString(output(t, "pdftotext", "-layout", pdf, "-"), " ")
		for _, figure := range want {
			require.Contains(t, text, figure, language)
		}
		require.Len(t, regexp.MustCompile(`UTC 60[.,]000`).FindAllString(text, -1), 744, "a row for each hour")
		pages := strings.Split(strings.TrimSuffix(text, "\f"), "\f")
		require.Greater(t, len(pages), 10)
		for _, page := range pages {
			require.Contains(t, page, name)
		}
	}
}
