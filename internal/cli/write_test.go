package cli_test

import (
	"bufio"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/creack/pty"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/cli"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

func writes(s *rig.Socket) string {
	var pdus []string
	for _, pdu := range s.Writes() {
		pdus = append(pdus, fmt.Sprintf("%X", pdu))
	}
	return strings.Join(pdus, " ")
}

func TestManualsWriteFrames(t *testing.T) {
	const save = "01 06 2F 02 00 05 E0 DD"
	for line, frames := range map[string][]string{
		"param set P02.01 3 --model DMED330":            {"01 06 4F FF 00 02 2E EF", "01 06 50 01 00 01 08 CA", "01 06 50 03 00 03 28 CB", save},
		"param set P09.2.01 1 --model DMED330":          {"01 06 4F FF 00 09 6F 28", "01 06 50 00 00 02 19 0B", "01 06 50 01 00 01 08 CA", "01 06 50 03 00 01 A9 0A", save},
		"param set P.01 1.0 --model DMK22 --slave-id 8": {"08 06 20 01 00 0A 53 54"},
	} {
		require.Regexp(t, "(?s)"+strings.Join(frames, "\n.*"), run(t, 0, line+" --dry-run").out)
	}
}

func TestWhatGoesOnTheWire(t *testing.T) {
	rig.Together(t, func(g *rig.Group) {
		for _, x := range []struct{ model, line, pdus string }{
			{"DMED330", "command reset-partial-energy", "062FEF0002"},
			{"DMED330", "command set-tariff 2", "0641FF0002"},
			{"DMED330", "command reboot", "062F000001"},
			{"DMECD", "command reset-partial-energy", "062FEF0000"},
			{"DMK22", "command reset-hi-lo", "0623FF0002 0623FF0003"},
			{"CONTOD4PD", "command reset-partial-reactive-energy", "1000C80001020002"},
			{"DMED310T2", "param set P08.2.03 -500", "065483FE0C 062F020004"},
			{"DMED320", "param set P01.03 400000", "10500300020400061A80 062F020004"},
			{"DMED310T2", "param set P10.1.06 kWh", "105C0F0003066B5768000000 062F020004"},
			{"DMED320", "param set P07.01 5 P07.02 3 P01.01 200", "064FFF00C8 0653010003 0652FF0005 062F020004"},
			{"DMED330", "param set P08.1.03 -1", "064FFF0008 0650000001 0650010003 065003FFFF 062F020005"},
		} {
			g.Run(x.line, func(t *testing.T) {
				device := rig.NewSocket(rig.Meter(t, 1, x.model))
				bus := serve(t, device)
				run(t, 0, x.line+" --dry-run"+bus)
				require.Contains(t, run(t, 2, x.line+bus).errors, "--yes")
				require.Empty(t, writes(device))
				r := run(t, 0, x.line+" --yes"+bus)
				require.Equal(t, x.pdus, writes(device))
				require.Equal(t, strings.Contains(x.line, "P07"), strings.Contains(r.errors, ") will cut the connection"))
			})
		}
	})
}

func TestCounterGoesToZero(t *testing.T) {
	for model, field := range map[string]string{"DMED330": "active_energy_import_partial", "DMG210": "apparent_energy_partial", "CONTOD4PD": "active_energy_import_partial"} {
		bus := serve(t, rig.Meter(t, 1, model, sim.Idle))
		require.Greater(t, fields(t, "--groups partial"+bus)[field], 100.0)
		run(t, 0, "command reset-partial-energy --yes"+bus)
		after := fields(t, "--groups partial,energy"+bus)
		require.Contains(t, after, field)
		require.Zero(t, after[field])
		require.Greater(t, after["active_energy_import"], 100.0)
	}
}

func TestRefusedWrites(t *testing.T) {
	dmg, stranger := rig.NewSocket(rig.Meter(t, 1, "DMG7000")), posing(t, 2, "DMED330", 0x33)
	dmed := rig.NewSocket(rig.Meter(t, 3, "DMED320"))
	bus := " --yes" + serve(t, dmg, stranger, dmed)
	require.Contains(t, run(t, 2, "command reset-total-energy"+bus).errors, "has no command")
	require.Contains(t, run(t, 1, "command reboot --model DMED330"+bus).errors, "reports DMG7000")
	run(t, 1, "command reboot --slave-id 2"+bus)
	run(t, 1, "command reboot --slave-id 2 --model DMED330"+bus)
	require.Contains(t, run(t, 2, "param set P02.01 1 P01.01 10001 --slave-id 3"+bus).errors, "expected 1 to 10000")
	require.Contains(t, run(t, 2, "param restore ../../testdata/formats/backup-1.toml --slave-id 3"+bus).errors, "backup is of a DMED310T2")
	require.Empty(t, writes(dmg)+writes(stranger)+writes(dmed))
	require.Contains(t, run(t, 0, "command"+bus).out, "reset-hi-lo")
}

func TestUnansweredWrite(t *testing.T) {
	device := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
	device.Override(func(pdu []byte) ([]byte, bool) { return nil, protocol.Function(pdu[0]) == protocol.WriteSingle })
	require.Contains(t, run(t, 1, "command reset-hi-lo --yes"+serve(t, device)).errors, "outcome is unknown")
	require.Equal(t, "062FEF0000", writes(device))
}

func TestWiringTest(t *testing.T) {
	require.Contains(t, run(t, 1, "command wiring-test --yes"+serve(t, rig.Meter(t, 1, "DMED330", sim.ReversedCT))).out, "CT2 is inverted")
}

func TestBackupAndRestore(t *testing.T) {
	old, spare := serve(t, rig.Meter(t, 1, "DMED310T2")), serve(t, rig.Meter(t, 1, "DMED310T2"))
	run(t, 0, "param set --yes"+old, "P01.01", "250", "P03.02", "1234", "P10.2.05", `a "b" ${c}`)
	require.NotContains(t, run(t, 0, "param backup"+old).out, "1234")
	require.NotContains(t, run(t, 0, "param list"+old).out, "1234")
	path := filepath.Join(t.TempDir(), "backup.toml")
	run(t, 0, "param backup"+spare, path)
	run(t, 0, "param backup --passwords"+old, path)
	require.FileExists(t, path+".old")
	run(t, 0, "param restore --yes"+spare, path)
	run(t, 0, "command reboot --yes"+spare) // only what was saved outlasts it
	require.Equal(t, run(t, 0, "param list --passwords"+old).out, run(t, 0, "param list --passwords"+spare).out)
	require.Contains(t, run(t, 0, "param get P03.02"+spare).out, "1234")
}

func TestQuestionOnATerminal(t *testing.T) {
	for answer, want := range map[string]string{"y": "062FEF0001", "": "", "no": ""} {
		device := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
		args := strings.Fields("command reset-max-demand" + serve(t, device))
		keyboard, terminal, err := pty.Open()
		require.NoError(t, err)
		status := make(chan int)
		go func() { status <- cli.Run(t.Context(), args, terminal, terminal, terminal) }()
		shown, err := bufio.NewReader(keyboard).ReadString(']')
		require.NoError(t, err)
		require.Regexp(t, `(?s)DMED330.*clear the maximum demand.*\[y/N\]`, shown)
		require.Empty(t, writes(device))
		_, err = io.WriteString(keyboard, answer+"\n")
		require.NoError(t, err)
		require.Equal(t, want == "", <-status == 1)
		require.Equal(t, want, writes(device))
		require.NoError(t, terminal.Close())
		require.NoError(t, keyboard.Close())
	}
}
