package cli_test

import (
	"bufio"
	"io"
	"strings"
	"testing"

	"github.com/creack/pty"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/cli"
	"github.com/wattline/wattline/internal/test/rig"
)

func TestDryRunPrintsTheFramesOfTheManuals(t *testing.T) {
	t.Parallel()

	const saveAndReboot = "01 06 2F 02 00 05 E0 DD"

	tests := []struct {
		line       string
		wantFrames []string
	}{
		{
			line: "param set P02.01 3 --model DMED330",
			wantFrames: []string{
				"01 06 4F FF 00 02 2E EF", // Select menu 2.
				"01 06 50 01 00 01 08 CA", // Select parameter 1.
				"01 06 50 03 00 03 28 CB", // Write the value.
				saveAndReboot,
			},
		},
		{
			line: "param set P09.2.01 1 --model DMED330",
			wantFrames: []string{
				"01 06 4F FF 00 09 6F 28", // Select menu 9.
				"01 06 50 00 00 02 19 0B", // Select submenu 2.
				"01 06 50 01 00 01 08 CA", // Select parameter 1.
				"01 06 50 03 00 01 A9 0A", // Write the value.
				saveAndReboot,
			},
		},
		{
			line:       "param set P.01 1.0 --model DMK22 --slave-id 8",
			wantFrames: []string{"08 06 20 01 00 0A 53 54"},
		},
	}
	for _, test := range tests {
		t.Run(test.line, func(t *testing.T) {
			r := run(t, statusDone, test.line+" --dry-run")

			framesInOrder := "(?s)" + strings.Join(test.wantFrames, "\n.*")
			require.Regexp(t, framesInOrder, r.out)
		})
	}
}

func TestDryRunOfChoicesAndKeys(t *testing.T) {
	t.Parallel()

	tests := []struct {
		line        string
		wantPattern string
	}{
		{line: "param set P.42 9600 --model DMK22", wantPattern: "01 06 20 13 00 04 "},
		{line: "param set P.42 4 --model DMK22", wantPattern: `to 4 \(9600\)`},
		{line: "param set P.43 EVEN --model DMK22", wantPattern: "01 06 20 15 00 02 "},
		{line: "param set P07.04 1 --model DMED320", wantPattern: `to 1 \(2-bits\)`},
		{line: "param set P07.02 115200 --model DMED330", wantPattern: "01 06 50 03 00 07 "},
		{line: "param set P08.1.03 65036 --model DMED330", wantPattern: "01 06 50 03 FE 0C "},
		{line: "param list --model DMK22", wantPattern: `Baud rate +4 \(9600\) +0=OFF 1=1200`},
		{line: "command reboot --model DMED330 --transmission-mode ASCII", wantPattern: ":01062F000001C9"},
		{
			line:        "command reset-partial-energy --model NEMO96HD --slave-id 10",
			wantPattern: `0A 10 27 00 00 01 02 5A A5 .*\n +0A 10 24 00 00 01 02 00 60 `,
		},
	}
	for _, test := range tests {
		t.Run(test.line, func(t *testing.T) {
			r := run(t, statusDone, test.line+" --dry-run")
			require.Regexp(t, test.wantPattern, r.out)
		})
	}
}

func TestWhatGoesOnTheWire(t *testing.T) {
	t.Parallel()

	tests := []struct {
		model          string
		line           string
		wantPDUs       []string
		cutsConnection bool
	}{
		{model: "DMED330", line: "command reset-partial-energy", wantPDUs: []string{"062FEF0002"}},
		{model: "DMED330", line: "command set-tariff 2", wantPDUs: []string{"0641FF0002"}},
		{model: "DMED330", line: "command reboot", wantPDUs: []string{"062F000001"}},
		{model: "DMECD", line: "command reset-partial-energy", wantPDUs: []string{"062FEF0000"}},
		{model: "DMK22", line: "command reset-hi-lo", wantPDUs: []string{"0623FF0002", "0623FF0003"}},
		{model: "CONTOD4PD", line: "command reset-partial-reactive-energy", wantPDUs: []string{"1000C80001020002"}},
		{model: "DMED310T2", line: "param set P08.2.03 -500", wantPDUs: []string{"065483FE0C", "062F020004"}},
		{model: "DMED320", line: "param set P01.03 400000", wantPDUs: []string{"10500300020400061A80", "062F020004"}},
		{
			model:    "DMED310T2",
			line:     "param set P10.1.06 kWh",
			wantPDUs: []string{"105C0F0003066B5768000000", "062F020004"},
		},
		{
			// The speed and the slave address are written last, whatever the order of the arguments.
			model:          "DMED320",
			line:           "param set P07.01 5 P07.02 3 P01.01 200",
			wantPDUs:       []string{"064FFF00C8", "0653010003", "0652FF0005", "062F020004"},
			cutsConnection: true,
		},
		{
			model:    "DMED330",
			line:     "param set P08.1.03 -1",
			wantPDUs: []string{"064FFF0008", "0650000001", "0650010003", "065003FFFF", "062F020005"},
		},
	}
	for _, test := range tests {
		t.Run(test.model+" "+test.line, func(t *testing.T) {
			t.Parallel()

			device := recordedMeter(t, 1, test.model)
			line := test.line + serveOn(t, rig.RTU, device) + impatient

			run(t, statusDone, line+" --dry-run")
			unconfirmed := run(t, statusUsage, line)
			require.Contains(t, unconfirmed.errors, "--yes")
			require.Empty(t, takeWrites(device))

			confirmed := run(t, statusDone, line+" --yes")
			require.Equal(t, test.wantPDUs, takeWrites(device))
			require.Equal(t, test.cutsConnection, strings.Contains(confirmed.errors, ") will cut the connection"))
		})
	}
}

func TestRefusedWrites(t *testing.T) {
	t.Parallel()

	dmg := recordedMeter(t, 1, "DMG7000")
	unknown := meterWithTypeCode(t, 2, "DMED330", typeCodeUnknown)
	dmed := recordedMeter(t, 3, "DMED320")
	bus := serve(t, dmg, unknown, dmed)

	tests := []struct {
		name        string
		line        string
		wantStatus  int
		wantMessage string
	}{
		{
			name:        "the model lacks the command",
			line:        "command reset-total-energy",
			wantStatus:  statusUsage,
			wantMessage: "has no command",
		},
		{
			name:        "the meter is another model",
			line:        "command reboot --model DMED330",
			wantStatus:  statusFailed,
			wantMessage: "reports DMG7000",
		},
		{
			name:        "the meter is unknown",
			line:        "command reboot --slave-id 2",
			wantStatus:  statusFailed,
			wantMessage: "type 0x33",
		},
		{
			name:        "the meter does not confirm the stated model",
			line:        "command reboot --slave-id 2 --model DMED330",
			wantStatus:  statusFailed,
			wantMessage: "does not identify itself as a DMED330",
		},
		{
			name:        "the second value is out of range",
			line:        "param set P02.01 1 P01.01 10001 --slave-id 3",
			wantStatus:  statusUsage,
			wantMessage: "expected 1 to 10000",
		},
		{
			name:        "the backup is of another model",
			line:        "param restore " + formatsDir + "backup-1.toml --slave-id 3",
			wantStatus:  statusUsage,
			wantMessage: "backup is of a DMED310T2",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			r := run(t, test.wantStatus, test.line+" --yes"+bus)

			require.Contains(t, r.errors, test.wantMessage)
			require.Empty(t, takeWrites(dmg))
			require.Empty(t, takeWrites(unknown))
			require.Empty(t, takeWrites(dmed))
		})
	}
}

func TestQuestionOnATerminal(t *testing.T) {
	t.Parallel()

	tests := []struct {
		name       string
		answer     string
		wantStatus int
		wantPDUs   []string
	}{
		{name: "y", answer: "y", wantStatus: statusDone, wantPDUs: []string{"062FEF0001"}},
		{name: "yes in capitals", answer: " YES ", wantStatus: statusDone, wantPDUs: []string{"062FEF0001"}},
		{name: "only Enter", answer: "", wantStatus: statusFailed},
		{name: "no", answer: "no", wantStatus: statusFailed},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			device := recordedMeter(t, 1, "DMED330")
			args := strings.Fields("command reset-max-demand" + serve(t, device))

			user, terminal, err := pty.Open()
			require.NoError(t, err)
			status := make(chan int)
			go func() {
				status <- cli.Run(t.Context(), args, terminal, terminal, terminal)
			}()

			question, err := bufio.NewReader(user).ReadString(']')
			require.NoError(t, err)
			require.Regexp(t, `(?s)DMED330.*clear the maximum demand.*\[y/N\]`, question)
			require.Empty(t, takeWrites(device))

			_, err = io.WriteString(user, test.answer+"\n")
			require.NoError(t, err)
			require.Equal(t, test.wantStatus, <-status)
			require.Equal(t, test.wantPDUs, takeWrites(device))

			require.NoError(t, terminal.Close())
			require.NoError(t, user.Close())
		})
	}
}

// To read a parameter of a DMED330, its code has to be written to the meter first.
func TestDryRunCannotSelectAParameter(t *testing.T) {
	t.Parallel()

	device := recordedMeter(t, 1, "DMED330")
	bus := serve(t, device)

	for _, command := range []string{"param get P07.01", "param list", "param backup"} {
		r := run(t, statusUsage, command+" --dry-run"+bus)

		require.Contains(t, r.errors, "which --dry-run forbids")
		require.Empty(t, takeWrites(device))
	}
}
