package cli_test

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestIssueHoldBackAndCancel(t *testing.T) {
	folder, copies, year := t.TempDir(), t.TempDir(), time.Now().Add(time.Hour).UTC().Year()
	config := file(t, billingFile+"[[account]]\nname = 'b'\ntariff = 'business'\nmeters = ['b']")
	short := "lovato,meter=b active_energy_import=1 1709300000000000000\nlovato,meter=b active_energy_import=2 1709303600000000000\n"
	issue := fmt.Sprintf("report --month 2024-03 --format json --config %s --issue %s --input %s", config, folder, file(t, kilowatt(0, 900)+short))

	r := run(t, 1, issue+" --output "+copies)
	require.Contains(t, r.errors, `E! the bill of "b" is held back: it is marked incomplete`)
	sent, err := filepath.Glob(copies + "/*")
	require.NoError(t, err)
	require.Len(t, sent, 1)

	accounts := bill(t, run(t, 0, issue+" --accept b")).Accounts
	require.Equal(t, fmt.Sprintf("%d-0001 %[1]d-0002", year), accounts[0].Number+" "+accounts[1].Number)
	note := bill(t, run(t, 0, "report --format json --issue "+folder+" --cancel "+accounts[0].Number)).Accounts[0]
	require.Equal(t, fmt.Sprintf("%d-0003 -220.40", year), note.Number+" "+*note.Total)

	for _, line := range []string{issue + " --accept c", issue + " --cancel 1", issue + " --output " + folder, "report --month last --input x --accept b", "report --month last --input x --issue " + folder} {
		run(t, 2, line)
	}
}

func TestReportUpToNow(t *testing.T) {
	now, lines := time.Now(), ""
	for i := range 3 {
		lines += fmt.Sprintf("lovato,meter=m active_energy_import=100.00%d %d\n", i, now.Add(time.Duration(i-2)*time.Second).UnixNano())
	}
	for _, span := range []string{"--month this", "--from " + now.AddDate(0, 0, -2).Format(time.DateOnly)} {
		require.Equal(t, "0.002", *bill(t, run(t, 0, "report --format json "+span+" --input "+file(t, lines))).Accounts[0].Energy)
	}
	require.Contains(t, run(t, 2, "report --from 2999-01-01 --input x").errors, "future")
}
