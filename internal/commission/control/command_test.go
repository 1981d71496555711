package control

import (
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
)

func TestCommandsListsNamesAndEffects(t *testing.T) {
	model := &meter.Model{Name: "M1"}
	require.Equal(t, "No command of the M1 is known.\n", Commands(model))

	model.Commands = []meter.Command{
		{Name: "reboot", Effect: "restart the meter"},
		{Name: "set-tariff", Effect: "switch the tariff", MaxArgument: 4},
	}
	want := "Commands of the M1:\n" +
		"  reboot        restart the meter\n" +
		"  set-tariff N  switch the tariff\n"
	require.Equal(t, want, Commands(model))
}

func TestCommandSendsItsWrites(t *testing.T) {
	tests := []struct {
		name        string
		model       string
		command     string
		arguments   []string
		wantWrites  []string
		wantEffect  string
		wantOutcome string
	}{
		{
			name:        "one write, named in another letter case",
			model:       "DMED330",
			command:     "Reset-Partial-Energy",
			wantWrites:  []string{"062FEF0002"},
			wantEffect:  "set the partial energy counters to zero",
			wantOutcome: "^Done.$",
		},
		{
			name:        "two writes",
			model:       "DMK22",
			command:     "reset-hi-lo",
			wantWrites:  []string{"0623FF0002", "0623FF0003"},
			wantEffect:  "clear the highest and the lowest values",
			wantOutcome: "^Done.$",
		},
		{
			name:        "value from the user",
			model:       "DMED330",
			command:     "set-tariff",
			arguments:   []string{"2"},
			wantWrites:  []string{"0641FF0002"},
			wantEffect:  "switch to the given tariff.*: 2$",
			wantOutcome: "^Done. This has no effect while an input",
		},
		{
			name:        "key before the value",
			model:       "NEMO96HD",
			command:     "reset-partial-energy",
			wantWrites:  []string{"1027000001025AA5", "1024000001020060"},
			wantEffect:  "partial",
			wantOutcome: "^Done.$",
		},
		{
			name:        "restart in place of an answer",
			model:       "DMED330",
			command:     "reboot",
			wantWrites:  []string{"062F000001"},
			wantEffect:  "restart the meter",
			wantOutcome: "^Sent. A meter that restarts does not confirm it.$",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSession(t, test.model)
				require.NoError(t, s.Command(t.Context(), test.command, test.arguments))

				require.Equal(t, test.wantWrites, s.writes())
				require.Len(t, s.printed, 3)
				require.Regexp(t, "^On the "+test.model+" at slave 1 on .*, this will:$", s.printed[0])
				require.Regexp(t, test.wantEffect, s.printed[1])
				require.Regexp(t, test.wantOutcome, s.printed[2])
			})
		})
	}
}

func TestCommandRefusesWhatTheModelLacks(t *testing.T) {
	model := &meter.Model{
		Name:     "M1",
		Commands: []meter.Command{{Name: "reboot"}, {Name: "set-tariff", MaxArgument: 4}},
	}
	const expectedTariff = "set-tariff on a M1 takes a value from 1 to 4, got "

	tests := []struct {
		name      string
		model     *meter.Model
		command   string
		arguments []string
		want      string
	}{
		{
			name:    "unknown name",
			model:   model,
			command: "x",
			want:    `the M1 has no command "x"; it has reboot, set-tariff`,
		},
		{name: "no commands", model: &meter.Model{Name: "M2"}, command: "x", want: "it has none that is known"},
		{
			name:      "needless value",
			model:     model,
			command:   "reboot",
			arguments: []string{"1"},
			want:      "reboot takes no value",
		},
		{name: "no value", model: model, command: "set-tariff", want: expectedTariff + `""`},
		{name: "zero", model: model, command: "set-tariff", arguments: []string{"0"}, want: expectedTariff + `"0"`},
		{name: "too high", model: model, command: "set-tariff", arguments: []string{"5"}, want: expectedTariff + `"5"`},
		{name: "two values", model: model, command: "set-tariff", arguments: []string{"1", "2"}, want: `got "1 2"`},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			s := newOfflineSession(t, "DMED330")
			s.Model = test.model

			requireInvalid(t, s.Command(t.Context(), test.command, test.arguments), test.want)
			require.Empty(t, s.printed)
		})
	}
}

func TestFailedWriteIsNotRepeatedAndEndsTheCommand(t *testing.T) {
	const firstWrite = "0623FF0002"

	tests := []struct {
		name  string
		reply string
		want  string
	}{
		{name: "no answer", reply: silence, want: "sent once and not answered, so its outcome is unknown"},
		{name: "refusal", reply: "8603", want: "exception 03"},
		{name: "busy", reply: "8606", want: "exception 06"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSession(t, "DMK22")
				s.answerWith(t, map[string]string{firstWrite: test.reply})

				require.ErrorContains(t, s.Command(t.Context(), "reset-hi-lo", nil), test.want)
				require.Equal(t, []string{firstWrite}, s.writes())
			})
		})
	}
}

func TestAcknowledgedWriteCountsAsAccepted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSession(t, "DMED330")
		s.answerWith(t, map[string]string{"062FEF0000": "8605"})

		require.NoError(t, s.Command(t.Context(), "reset-hi-lo", nil))
		require.Contains(t, s.printed, "The meter has accepted the write, and is still at work on it.")
		require.Equal(t, []string{"062FEF0000"}, s.writes())
	})
}

func TestWiringTestPrintsEachBitOfItsResult(t *testing.T) {
	const readResult = "041F1F0002"

	tests := []struct {
		name    string
		reply   string
		want    []string
		wantErr string // It is empty if there is no error.
	}{
		{name: "no fault", reply: "04 04 0000 0000", want: []string{"The wiring is correct."}},
		{
			name:  "bits 0, 9, 16 and 31",
			reply: "04 04 8001 0201",
			want: []string{
				"Found: voltage L1 is missing",
				"Found: CT2 is inverted",
				"Found: CT3 is on phase L2",
				"Found: bit 31, which the manual does not explain",
			},
			wantErr: ErrWiring.Error(),
		},
		{
			name:    "result refused",
			reply:   "8402",
			want:    []string{},
			wantErr: "the test has run, but its result cannot be read",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSession(t, "DMED330")
				s.answerWith(t, map[string]string{readResult: test.reply})

				err := s.Command(t.Context(), "wiring-test", nil)
				if test.wantErr == "" {
					require.NoError(t, err)
				} else {
					require.ErrorContains(t, err, test.wantErr)
				}

				const announcementLines = 2
				require.Equal(t, test.want, s.printed[announcementLines:])
			})
		})
	}
}
