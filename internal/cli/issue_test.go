package cli_test

import (
	"fmt"
	"os"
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
	require.Contains(t, r.errors, `E! the bill of "b" is held back: it is marked incomplete`)
	copies, err := os.ReadDir(copiesFolder)
	require.NoError(t, err)
	require.Len(t, copies, 1, "a bill that is held back gets no copy")

	r = run(t, 0, issue, "--accept", "b")
	accounts := accountsOf(t, r)
	require.Equal(t, number(1), accounts[0].Number)
	require.Equal(t, number(2), accounts[1].Number)

	r = run(t, 0, "report --format json --issue", billsFolder, "--cancel", number(1))
	creditNote := accountsOf(t, r)[0]
	require.Equal(t, number(3), creditNote.Number)
	require.Equal(t, new("-220.40"), creditNote.Total)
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
