package control

import (
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"
)

func TestDryRunOfSetPrintsTheFramesInTheManual(t *testing.T) {
	s := newOfflineSession(t, "DMED330")
	require.NoError(t, s.Set(t.Context(), newSettings(t, s.Model, "P09.2.01", "1")))

	want := []string{
		"On the DMED330, this will:",
		"  set P09.2.01 (Alarm source) to 1 (LIM)",
		"  save the parameters and restart the meter",
		"Dry run. These frames are not sent:",
		"  01 06 4F FF 00 09 6F 28",
		"  01 06 50 00 00 02 19 0B",
		"  01 06 50 01 00 01 08 CA",
		"  01 06 50 03 00 01 A9 0A",
		"  01 06 2F 02 00 05 E0 DD",
	}
	require.Equal(t, want, s.printed)
}

func TestSetWritesReadsBackAndSaves(t *testing.T) {
	const saveIsSent = "The save command is sent. The meter restarts, and does not confirm it."

	tests := []struct {
		name           string
		model          string
		codesAndValues []string
		replies        map[string]string
		wantWrites     []string

		// wantOutcome holds the last lines that are printed, and wantWarnings a part of each warning.
		wantOutcome  []string
		wantWarnings []string
	}{
		{
			name:           "two words",
			model:          "DMED320",
			codesAndValues: []string{"P01.03", "400000"},
			wantWrites:     []string{"10500300020400061A80", "062F020004"},
			wantOutcome:    []string{"P01.03 reads back as 400000.", saveIsSent},
		},
		{
			name:           "communication goes last, and the address last of all",
			model:          "DMED320",
			codesAndValues: []string{"P07.01", "5", "P07.02", "3", "P01.01", "200"},
			wantWrites:     []string{"064FFF00C8", "0653010003", "0652FF0005", "062F020004"},
			wantOutcome:    []string{"P07.02 reads back as 3 (9600).", "P07.01 reads back as 5.", saveIsSent},
			wantWarnings:   []string{"P07.02 (Serial speed) will cut", "P07.01 (Serial address) will cut"},
		},
		{
			name:           "unlisted parameter",
			model:          "DMED330",
			codesAndValues: []string{"P01.01", "200"},
			wantWrites:     []string{"064FFF0001", "0650000000", "0650010001", "06500300C8", "062F020005"},
			wantOutcome:    []string{"P01.01 reads back as 200.", saveIsSent},
			wantWarnings:   []string{"the range and length of P01.01 are not known"},
		},
		{
			name:           "communication setting that takes effect at once",
			model:          "DMK22",
			codesAndValues: []string{"P.41", "5"},
			wantWrites:     []string{"0620110005"},
			wantOutcome:    []string{"P.41 is written.", "The meter saves them by itself."},
			wantWarnings:   []string{"P.41 (Serial address) will cut"},
		},
		{
			name:           "no save command is known",
			model:          "DMG210",
			codesAndValues: []string{"P02.07", "2"},
			wantWrites:     []string{"06508B0002"},
			wantOutcome:    []string{"P02.07 reads back as 2."},
			wantWarnings:   []string{"no save command of the DMG210 is known"},
		},
		{
			name:           "reading back is refused",
			model:          "DMED320",
			codesAndValues: []string{"P01.01", "200"},
			replies:        map[string]string{"044FFF0001": "8402"},
			wantWrites:     []string{"064FFF00C8", "062F020004"},
			wantOutcome:    []string{"P01.01 is written; the meter does not let it be read back.", saveIsSent},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSession(t, test.model)
				s.answerWith(t, test.replies)

				require.NoError(t, s.Set(t.Context(), newSettings(t, s.Model, test.codesAndValues...)))
				require.Equal(t, test.wantWrites, s.writes())
				require.Equal(t, test.wantOutcome, s.printed[len(s.printed)-len(test.wantOutcome):])

				require.Len(t, s.warnings, len(test.wantWarnings))
				for i, want := range test.wantWarnings {
					require.Contains(t, s.warnings[i], want)
				}
			})
		})
	}
}

func TestSetWritesNothingIfAnyValueIsOutOfRange(t *testing.T) {
	for _, value := range []string{"0", "10001"} {
		s := newSession(t, "DMED320")
		err := s.Set(t.Context(), newSettings(t, s.Model, "P02.01", "1", "P01.01", value))

		requireInvalid(t, err, `expected 1 to 10000, got "`+value+`"`)
		require.Empty(t, s.writes())
	}
}

func TestFailedSetSaysInWhatStateTheMeterIs(t *testing.T) {
	const refused = "exception 03 (value or length out of range)"

	tests := []struct {
		name           string
		model          string
		codesAndValues []string
		replies        map[string]string
		wantWrites     []string
		wantStart      string
		wantEnd        string
	}{
		{
			name:           "another value reads back",
			model:          "DMED320",
			codesAndValues: []string{"P01.01", "200", "P02.01", "1"},
			replies:        map[string]string{"044FFF0001": "04 02 0005"},
			wantWrites:     []string{"064FFF00C8"},
			wantStart:      "P01.01: 200 was written, but it reads back as 5",
			wantEnd:        "; nothing has been saved",
		},
		{
			name:           "nothing reads back",
			model:          "DMED320",
			codesAndValues: []string{"P01.01", "200"},
			replies:        map[string]string{"044FFF0001": silence},
			wantWrites:     []string{"064FFF00C8"},
			wantStart:      "P01.01: it is written, but cannot be read back",
			wantEnd:        "; nothing has been saved",
		},
		{
			name:           "saving is refused",
			model:          "DMED320",
			codesAndValues: []string{"P01.01", "200"},
			replies:        map[string]string{"062F020004": "8603"},
			wantWrites:     []string{"064FFF00C8", "062F020004"},
			wantStart:      "the parameters are written, but not saved",
			wantEnd:        refused,
		},
		{
			name:           "first write to a meter that saves by itself",
			model:          "DMK22",
			codesAndValues: []string{"P.02", "5"},
			replies:        map[string]string{"0620030005": "8603"},
			wantWrites:     []string{"0620030005"},
			wantStart:      "P.02: ",
			wantEnd:        refused,
		},
		{
			name:           "second write to a meter that saves by itself",
			model:          "DMK22",
			codesAndValues: []string{"P.03", "2", "P.02", "5"},
			replies:        map[string]string{"0620030005": "8603"},
			wantWrites:     []string{"0620050002", "0620030005"},
			wantStart:      "P.02: ",
			wantEnd:        "; the parameters before it are set",
		},
		{
			name:           "write after a change of the baud rate",
			model:          "DMK22",
			codesAndValues: []string{"P.42", "19200", "P.43", "even"},
			replies:        map[string]string{"0620150002": silence},
			wantWrites:     []string{"0620130005", "0620150002"},
			wantStart:      "P.43: the write was sent once and not answered",
			wantEnd:        "so connect with the new settings and run this again",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSession(t, test.model)
				s.answerWith(t, test.replies)

				err := s.Set(t.Context(), newSettings(t, s.Model, test.codesAndValues...))
				require.Error(t, err)
				require.True(t, strings.HasPrefix(err.Error(), test.wantStart), err)
				require.True(t, strings.HasSuffix(err.Error(), test.wantEnd), err)
				require.Equal(t, test.wantWrites, s.writes())
			})
		})
	}
}
