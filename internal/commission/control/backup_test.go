package control

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// loadBackupText loads a backup from a file that holds the text.
func loadBackupText(t *testing.T, text string) (*Backup, error) {
	path := filepath.Join(t.TempDir(), "backup.toml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return LoadBackup(path)
}

// Users keep their backups, so this text must not change without a new version.
const savedBackup = `# Parameters read on 2024-03-01. To write them back: wattline param restore FILE
# Left out, as passwords or refused by the meter: P03.02 P03.03
format_version = 1
model = "DMED310T2"

[parameters]
"P01.02" = 1 # CT secondary (5A)
"P07.06" = "10.0.0.7" # IP address
"P08.2.03" = -500 # Upper threshold
"P10.1.05" = "é \"b\" \u0024{c}" # Counter description
`

func TestFormatBackupWritesTheStoredFormatAndLoadBackupReadsIt(t *testing.T) {
	model := findModel(t, "DMED310T2")
	read := newSettings(t, model, "P01.02", "5A", "P07.06", "10.0.0.7", "P08.2.03", "-500", "P10.1.05", `é "b" ${c}`)

	var settings []Setting
	for _, password := range findParameters(t, model, "P03.02", "P03.03") {
		settings = append(settings, Setting{Parameter: password})
	}
	settings = append(settings, read...)

	text := FormatBackup(model, settings, time.Date(2024, time.March, 1, 12, 0, 0, 0, time.UTC))
	require.Equal(t, savedBackup, text)

	backup, err := loadBackupText(t, text)
	require.NoError(t, err)
	loaded, err := backup.settings(model)
	require.NoError(t, err)
	require.Equal(t, read, loaded)
}

func TestLoadBackupReadsTheFirstReleasedFormat(t *testing.T) {
	backup, err := LoadBackup("../../../testdata/formats/backup-1.toml")
	require.NoError(t, err)

	want := map[string]storedValue{
		"P01.01":   {text: "200"},
		"P01.03":   {text: "400000"},
		"P07.06":   {text: "10.0.0.7"},
		"P08.2.03": {text: "-500"},
		"P10.1.05": {text: "Café"},
	}
	require.Equal(t, "DMED310T2", backup.Model)
	require.Equal(t, want, backup.Parameters)
}

func TestBackupOmissionsNamesTheParametersWhoseRegistersAreNotKnown(t *testing.T) {
	require.Empty(t, BackupOmissions(findModel(t, "DMED320"), nil))

	want := "This backup is partial. It cannot hold the CT and VT ratios, the wiring, and the communication settings, " +
		"whose registers are not known: note those from the display."
	require.Equal(t, []string{want}, BackupOmissions(findModel(t, "DMG700"), nil))
}

func TestLoadBackupRefuses(t *testing.T) {
	tests := []struct {
		name string
		text string
		want string
	}{
		{name: "no version", text: `model = "DMK22"`, want: "this is no parameter backup"},
		{name: "no model", text: "format_version = 1", want: "this is no parameter backup"},
		{
			name: "newer version",
			text: "model = 'DMK22'\nformat_version = 2",
			want: "backup.toml:2: the backup has format version 2; this wattline reads up to 1",
		},
		{
			name: "no parameters",
			text: "format_version = 1\nmodel = 'DMK22'\n[parameters]",
			want: "backup.toml:3: the backup holds no parameters",
		},
		{name: "another kind of file", text: "[[inputs.lovato]]", want: `unknown key "inputs"`},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := loadBackupText(t, test.text)
			require.ErrorContains(t, err, test.want)
		})
	}
}
