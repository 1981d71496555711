package cli_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// oneHourOfB has two readings of the meter "b" on 1 March 2024, so its bill for March is incomplete.
const oneHourOfB = `lovato,meter=b active_energy_import=1 1709300000000000000
lovato,meter=b active_energy_import=2 1709303600000000000
`

func TestIssueHoldBackAndCancel(t *testing.T) {
	t.Parallel()
	billsFolder := t.TempDir()
	copiesFolder := t.TempDir()
	config := file(t, withAccountB("b"))
	input := file(t, steadyKilowatt(0, 900)+oneHourOfB)
	issue := fmt.Sprintf("report --month 2024-03 --format json --config %s --issue %s --input %s",
		config, billsFolder, input)

	// A number starts with the year of issue in Rome, which is an hour ahead of UTC at New Year.
	year := time.Now().Add(time.Hour).UTC().Year()
	number := func(sequence int) string { return fmt.Sprintf("%d-%04d", year, sequence) }

	r := run(t, 1, issue, "--output", copiesFolder)
	require.Contains(t, r.errors, "I! starting a new folder of bills")
	require.Contains(t, r.errors, `E! the bill of "b" is held back: it is marked incomplete`)
	copies, err := os.ReadDir(copiesFolder)
	require.NoError(t, err)
	require.Len(t, copies, 1, "a bill that is held back gets no copy")

	r = run(t, 0, issue, "--accept", "b")
	require.NotContains(t, r.errors, "new folder")
	accounts := accountsOf(t, r)
	require.Equal(t, number(1), accounts[0].Number)
	require.Equal(t, number(2), accounts[1].Number)

	r = run(t, 0, "report --format json --issue", billsFolder, "--cancel", number(1))
	creditNote := accountsOf(t, r)[0]
	require.Equal(t, number(3), creditNote.Number)
	require.Equal(t, new("-220.40"), creditNote.Total)
}

// issuedList is the output of --list in JSON.
type issuedList struct {
	Bills []struct {
		Number, Name, Total, Cancels string
		CancelledBy                  string `json:"cancelled_by"`
	}
}

func listOf(t *testing.T, folder string) issuedList {
	t.Helper()
	var list issuedList
	require.NoError(t, json.Unmarshal([]byte(run(t, 0, "report --list --format json --issue", folder).out), &list))
	return list
}

func TestLateReadingsFromStandardInputAreAdjusted(t *testing.T) {
	t.Parallel()
	folder := filepath.Join(t.TempDir(), "bills")
	issue := fmt.Sprintf("report --format json --config %s --issue %s", file(t, billingFile), folder)

	// The log ends at 01:00 on Saturday 30 March. It lacks 46 hours, none of which is in F1.
	short := issue + " --month 2024-03 --input " + file(t, steadyKilowatt(0, 769))
	r := run(t, 0, short+" --dry-run --accept", hostileName)
	require.Empty(t, accountsOf(t, r)[0].Number)
	require.NoDirExists(t, folder)
	r = run(t, 0, short+" --accept", hostileName)
	require.Equal(t, new("208.90"), accountsOf(t, r)[0].Total)

	// The next range is a Saturday, which starts 397 days after March has ended.
	later := strings.Fields(issue + " --from 2025-05-03 --to 2025-05-04 --input -")
	r = runWith(t.Context(), steadyKilowatt(769, 11_000), later...)
	require.Equal(t, statusDone, r.status, r.errors)
	require.Equal(t, new("17.50"), accountsOf(t, r)[0].Total, "24 hours and 46 late ones, at 0.25")
	require.Contains(t, r.errors, "has no bill for 2024-04-01 to 2025-05-02")
}

func TestAnOpenAdjustmentIsOnlyAWarningUntilItIsAccepted(t *testing.T) {
	t.Parallel()
	folder, copies := t.TempDir(), t.TempDir()
	issue := fmt.Sprintf("report --month 2024-03 --config %s --issue %s --input", file(t, withAccountB("main")), folder)
	run(t, 0, issue, file(t, steadyKilowatt(0, 769)), "--accept", "b", "--accept", hostileName)

	all := file(t, steadyKilowatt(0, 900))
	r := run(t, 0, issue, all)
	require.Contains(t, r.errors, `W! "b" has an open adjustment of 11.50 EUR`)

	run(t, 0, issue, all, "--accept", "b", "--output", copies)
	supplementary := listOf(t, folder).Bills[2]
	require.Equal(t, "11.50", supplementary.Total)
	require.FileExists(t, filepath.Join(copies, "b.txt"))
	require.FileExists(t, filepath.Join(copies, "b "+supplementary.Number+".txt"))
}

func TestAFailedOutputNamesTheBillsThatAreIssued(t *testing.T) {
	t.Parallel()
	notAFolder := file(t, "")

	r := run(t, 1, "report --month 2024-03", "--config", file(t, billingFile),
		"--input", file(t, steadyKilowatt(0, 900)), "--issue", t.TempDir(), "--output", notAFolder)
	require.Regexp(t, `The bills from \d+-0001 to \d+-0001 are issued`, r.errors)
}

func TestADryRunOfCancelStoresNothing(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	require.NoError(t, os.CopyFS(folder, os.DirFS(formatsDir+"bills-1")))

	r := run(t, 0, "report --dry-run --cancel 2026-0001 --format json --issue", folder)
	require.Equal(t, new("-580.00"), accountsOf(t, r)[0].Total)
	require.Len(t, listOf(t, folder).Bills, 5)

	r = run(t, 1, "report --cancel 2026-0099 --issue", folder)
	require.Contains(t, r.errors, `has no bill "2026-0099"`)
}

func TestBillsOfFormat1PrintAndList(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	require.NoError(t, os.CopyFS(folder, os.DirFS(formatsDir+"bills-1")))

	list := listOf(t, folder)
	require.Equal(t, "2026-0005", list.Bills[1].CancelledBy)
	require.Equal(t, "2026-0002", list.Bills[4].Cancels)
	require.Equal(t, "-580.00", list.Bills[4].Total)

	// The readings are long gone.
	for _, format := range []string{"table", "csv", "json", "html"} {
		r := run(t, 0, "report --month 2024-03 --format "+format,
			"--config", formatsDir+"bills-1.toml", "--input", file(t, steadyKilowatt(0, 1)), "--issue", folder)
		require.Contains(t, r.out, "2026-0004")
		require.Contains(t, r.out, "471.87")
	}
}

func TestAMistakeInTheConfigMakesNoFolder(t *testing.T) {
	t.Parallel()
	folder := filepath.Join(t.TempDir(), "bills")
	broken := file(t, billingFile+"[[account.item]]\nname = 'Fee'\namount = 1\n")

	r := run(t, 2, "report --month 2024-03 --input x --config", broken, "--issue", folder)
	require.Contains(t, r.errors, ":17: date: every item needs one")
	require.NoDirExists(t, folder)

	r = run(t, 2, "report --month 2024-03 --input x --config", broken, "--issue", t.TempDir())
	require.Contains(t, r.errors, ":17: date: every item needs one")
}

func TestBadIssueFlagsAreRefused(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	const report = "report --month 2024-03 --input x"
	issue := report + " --config " + file(t, billingFile) + " --issue " + folder

	tests := []struct {
		name, command, want string
	}{
		{name: "an unknown account", command: issue + " --accept c", want: `the config has no account "c"`},
		{name: "cancelling a range", command: issue + " --cancel 1", want: "--cancel takes no range"},
		{name: "copies among the bills", command: issue + " --output " + folder, want: "need a folder each"},
		{name: "accepting a draft", command: report + " --accept b", want: "need --issue"},
		{name: "a dry run of a draft", command: report + " --dry-run", want: "need --issue"},
		{name: "listing a range", command: issue + " --list", want: "it takes no range"},
		{name: "listing as a PDF", command: "report --list --format pdf --issue " + folder, want: "table, csv, json"},
		{name: "listing no folder", command: "report --list --issue " + folder + "/absent", want: "--issue: "},
		{name: "an unknown account to bill", command: issue + " --account c", want: `no account "c"`},
		{name: "no config", command: report + " --issue " + folder, want: "--issue needs --config"},
		{name: "an empty folder name", command: report + " --issue=", want: "--issue must not be empty"},
		{name: "cancelling in no folder", command: "report --cancel 1 --issue " + folder + "/absent", want: "--issue: "},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			r := run(t, 2, test.command)
			require.Contains(t, r.errors, test.want)
		})
	}
}
