package control

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/protocol"
)

// newBackup returns a backup of a model. Its parameters start on line 4.
func newBackup(t *testing.T, modelName string, parameterLines ...string) *Backup {
	heading := fmt.Sprintf("format_version = 1\nmodel = %q\n[parameters]\n", modelName)
	backup, err := loadBackupText(t, heading+strings.Join(parameterLines, "\n"))
	require.NoError(t, err)
	return backup
}

func TestRestore(t *testing.T) {
	// On a simulated meter, each of these parameters starts at the lowest value of its range.
	tests := []struct {
		name              string
		model             string
		parameters        []string
		withCommunication bool
		replies           map[string]string
		wantWrites        []string
		wantFirstLine     string
	}{
		{
			name:          "only what differs is written",
			model:         "DMK22",
			parameters:    []string{`"P.01" = 40.0`, `"P.02" = 2`},
			wantWrites:    []string{"0620010190"},
			wantFirstLine: "1 of the backup's 2 parameters differ on the meter.",
		},
		{
			name:          "nothing differs",
			model:         "DMK22",
			parameters:    []string{`"P.02" = 2`},
			wantFirstLine: "0 of the backup's 1 parameters differ on the meter.",
		},
		{
			name:          "nothing differs, but it may be unsaved",
			model:         "DMED320",
			parameters:    []string{`"P01.01" = 1`},
			wantWrites:    []string{"062F020004"},
			wantFirstLine: "0 of the backup's 1 parameters differ on the meter.",
		},
		{
			name:          "parameter that cannot be read counts as different",
			model:         "DMK22",
			parameters:    []string{`"P.02" = 2`},
			replies:       map[string]string{"0420030001": "8402"},
			wantWrites:    []string{"0620030002"},
			wantFirstLine: "1 of the backup's 1 parameters differ on the meter.",
		},
		{
			name:          "communication settings stay",
			model:         "DMED320",
			parameters:    []string{`"P07.02" = 3`, `"P07.01" = 8`},
			wantFirstLine: "The communication settings (P07.01 P07.02) stay as they are",
		},
		{
			name:              "communication settings are asked for",
			model:             "DMED320",
			parameters:        []string{`"P07.02" = 3`, `"P07.01" = 8`},
			withCommunication: true,
			wantWrites:        []string{"0653010003", "0652FF0008", "062F020004"},
			wantFirstLine:     "2 of the backup's 2 parameters differ on the meter.",
		},
		{
			name:          "with menu selection nothing is compared",
			model:         "DMED330",
			parameters:    []string{`"P02.01" = 0`},
			wantWrites:    []string{"064FFF0002", "0650000000", "0650010001", "0650030000", "062F020005"},
			wantFirstLine: "On the DMED330",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSession(t, test.model)
				s.answerWith(t, test.replies)
				backup := newBackup(t, test.model, test.parameters...)

				require.NoError(t, s.Restore(t.Context(), backup, test.withCommunication))
				require.Equal(t, test.wantWrites, s.writes())
				require.Contains(t, s.printed[0], test.wantFirstLine)
			})
		})
	}
}

func TestRestoreWithoutAConnectionShowsEverySetting(t *testing.T) {
	s := newOfflineSession(t, "DMK22")
	s.SlaveID = 8

	require.NoError(t, s.Restore(t.Context(), newBackup(t, "DMK22", `"P.01" = 1.0`), false))
	require.Equal(t, "  08 06 20 01 00 0A 53 54", s.lastPrinted())
}

func TestRestoreTakesAValueBeyondARangeThatIsOnlyInferred(t *testing.T) {
	s := newOfflineSession(t, "DMED330")

	// The table gives this parameter only the choices 0 and 1.
	require.NoError(t, s.Restore(t.Context(), newBackup(t, "DMED330", `"P05.01" = 7`), false))
	require.Equal(t, "  set P05.01 (not in the Modbus manual) to 7", s.printed[1])
}

func TestRestoreRefusesABackupThatDoesNotSuitTheMeter(t *testing.T) {
	tests := []struct {
		name        string
		meterModel  string
		backupModel string
		parameter   string
		want        string
	}{
		{
			name:        "another model",
			meterModel:  "DMED320",
			backupModel: "DMED310T2",
			parameter:   `"P01.01" = 5`,
			want:        "backup.toml:2: the backup is of a DMED310T2, but the meter is a DMED320",
		},
		{
			name:        "unknown code",
			meterModel:  "DMED320",
			backupModel: "DMED320",
			parameter:   `"P99.01" = 5`,
			want:        `backup.toml:4: no parameter "P99.01"`,
		},
		{
			name:        "value beyond a documented range",
			meterModel:  "DMED320",
			backupModel: "DMED320",
			parameter:   `"P01.01" = 10001`,
			want:        "expected 1 to 10000",
		},
		{
			name:        "value that fits no register",
			meterModel:  "DMED330",
			backupModel: "DMED330",
			parameter:   `"P05.01" = 70000`,
			want:        "backup.toml:4: P05.01 (Enable hour counters): expected 0=OFF 1=ON",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSession(t, test.meterModel)
				err := s.Restore(t.Context(), newBackup(t, test.backupModel, test.parameter), false)

				requireInvalid(t, err, test.want)
				require.Empty(t, s.writes())
			})
		})
	}
}

func TestRestoreWritesNothingIfItCannotCompare(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSession(t, "DMK22")
		s.answerWith(t, map[string]string{"0420030001": silence})

		err := s.Restore(t.Context(), newBackup(t, "DMK22", `"P.01" = 40.0`, `"P.02" = 2`), false)
		require.ErrorIs(t, err, protocol.ErrTimeout)
		require.Empty(t, s.writes())
	})
}
