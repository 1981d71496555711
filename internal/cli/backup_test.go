package cli_test

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/commission/control"
	"github.com/wattline/wattline/internal/test/rig"
)

func TestBackupAndRestore(t *testing.T) {
	t.Parallel()

	const password = "1234"
	original := serve(t, rig.Meter(t, 1, "DMED310T2"))
	spare := serve(t, rig.Meter(t, 1, "DMED310T2"))
	run(t, statusDone, "param set --yes"+original+impatient,
		"P01.01", "250",
		"P03.02", password,
		"P10.2.05", `a "b" ${c}`,
	)

	// A password is left out unless it is asked for.
	require.NotContains(t, run(t, statusDone, "param backup"+original).out, password)
	require.NotContains(t, run(t, statusDone, "param list"+original).out, password)

	// A backup does not destroy an earlier one.
	path := filepath.Join(t.TempDir(), "backup.toml")
	run(t, statusDone, "param backup"+spare, path)
	run(t, statusDone, "param backup --passwords"+original, path)
	require.FileExists(t, path+".old")

	// Only what the restore has saved outlasts the reboot.
	run(t, statusDone, "param restore --yes"+spare+impatient, path)
	run(t, statusDone, "command reboot --yes"+spare+impatient)

	originalList := run(t, statusDone, "param list --passwords"+original)
	spareList := run(t, statusDone, "param list --passwords"+spare)
	require.Equal(t, originalList.out, spareList.out)
	require.Contains(t, run(t, statusDone, "param get P03.02"+spare).out, password)
}

func TestNoCommandOverwritesABackup(t *testing.T) {
	t.Parallel()

	path := filepath.Join(t.TempDir(), "main.toml")
	run(t, statusDone, "param backup"+serve(t, rig.Meter(t, 1, "DMK22")), path)
	run(t, statusDone, "param backup"+serve(t, rig.Meter(t, 1, "DMG700")), path)

	bus := serve(t, rig.Meter(t, 1, "DMED320"))
	third := run(t, statusDone, "param backup"+bus, path)
	require.Contains(t, third.errors, "the earlier file is kept as "+path+".old.2\n")
	check := run(t, statusDone, "check"+bus+" --capture", path)
	require.Contains(t, check.errors, "the earlier file is kept as "+path+".old.3\n")

	for ending, model := range map[string]string{".old": "DMK22", ".old.2": "DMG700", ".old.3": "DMED320"} {
		backup, err := control.LoadBackup(path + ending)
		require.NoError(t, err)
		require.Equal(t, model, backup.Model)
	}
}

func TestBackupSaysWhatItLacks(t *testing.T) {
	t.Parallel()

	r := run(t, statusDone, "param backup"+serve(t, rig.Meter(t, 1, "DMG700")))

	require.Regexp(t, "# .*cannot hold the CT", r.out)
	require.Contains(t, r.errors, "cannot hold the CT")
}

// On a DMK22, P.01 is the CT ratio and P.41 is the slave address.
func TestRestoreKeepsTheAddressOfTheSpare(t *testing.T) {
	t.Parallel()

	bus := serve(t, rig.Meter(t, 8, "DMK22"), rig.Meter(t, 10, "DMK22"))
	original := bus + " --slave-id 8"
	spare := bus + " --slave-id 10"
	path := filepath.Join(t.TempDir(), "backup")
	run(t, statusDone, "param set P.01 40 --yes"+original)
	run(t, statusDone, "param backup"+original, path)

	restore := run(t, statusDone, "param restore --yes"+spare, path)

	require.Contains(t, restore.out, "--communication")
	get := run(t, statusDone, "param get P.01 P.41"+spare)
	require.Regexp(t, `= 40.0 .*\nP.41 = 10 `, get.out)
}

func TestReleasedBackupOpens(t *testing.T) {
	t.Parallel()

	bus := serve(t, rig.Meter(t, 1, "DMED310T2"))

	run(t, statusDone, "param restore --communication --yes"+bus+impatient, formatsDir+"backup-1.toml")

	r := run(t, statusDone, "param get P01.01 P01.03 P08.2.03 P10.1.05 P07.06"+bus)
	require.Regexp(t, `= 200 .*\n.*= 400000 .*\n.*= -500 .*\n.*= "Café" .*\n.*= 10.0.0.7 `, r.out)
}

// A backup holds what the meter gave, whether or not that fits the range which is inferred for the
// parameter. Here 65036 is -500 as an unsigned word.
func TestRestoreTakesValuesBeyondInferredRanges(t *testing.T) {
	t.Parallel()

	backup := file(t, `format_version = 1
model = 'DMED330'
[parameters]
'P08.1.03' = 65036
'P09.2.01' = 3
'P09.1.05/8' = 'Pump'
`)

	r := run(t, statusDone, "param restore --dry-run --model DMED330", backup)

	require.Regexp(t, `(?s)to -500.*to "Pump".*to 3\n`, r.out)
}

func TestBackupOfSelectedParametersOpens(t *testing.T) {
	t.Parallel()

	bus := serve(t, rig.Meter(t, 1, "DMED330"))
	path := filepath.Join(t.TempDir(), "backup")
	run(t, statusDone, "param backup"+bus, path)

	r := run(t, statusDone, "param restore --yes"+bus+impatient, path)

	require.Contains(t, r.out, "P07.01 P07.02", "the communication settings are not named as left out")
}
