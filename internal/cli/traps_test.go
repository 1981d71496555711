package cli_test

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/cli"
	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

func TestARestoreKeepsTheSparesAddress(t *testing.T) {
	bus, path := serve(t, rig.Meter(t, 8, "DMK22"), rig.Meter(t, 10, "DMK22")), filepath.Join(t.TempDir(), "backup")
	run(t, 0, "param set P.01 40 --yes --slave-id 8"+bus)
	run(t, 0, "param backup --slave-id 8"+bus, path)
	require.Contains(t, run(t, 0, "param restore --yes --slave-id 10"+bus, path).out, "--communication")
	require.Regexp(t, `= 40.0 .*\nP.41 = 10 `, run(t, 0, "param get P.01 P.41 --slave-id 10"+bus).out)
}

func TestABackupSaysWhatItLacks(t *testing.T) {
	r := run(t, 0, "param backup"+serve(t, rig.Meter(t, 1, "DMG700")))
	require.Regexp(t, "# .*cannot hold the CT", r.out)
	require.Contains(t, r.errors, "cannot hold the CT")
}

func TestFramesOfChoicesAndKeys(t *testing.T) {
	for line, frames := range map[string]string{
		"param set P.42 9600 --model DMK22":                           "01 06 20 13 00 04 ",
		"param set P.42 4 --model DMK22":                              `to 4 \(9600\)`,
		"param set P.43 EVEN --model DMK22":                           "01 06 20 15 00 02 ",
		"param set P07.04 1 --model DMED320":                          `to 1 \(2-bits\)`,
		"param set P07.02 115200 --model DMED330":                     "01 06 50 03 00 07 ",
		"param set P08.1.03 65036 --model DMED330":                    "01 06 50 03 FE 0C ",
		"param list --model DMK22":                                    `Baud rate +4 \(9600\) +0=OFF 1=1200`,
		"command reboot --model DMED330 --transmission-mode ASCII":    ":01062F000001C9",
		"command reset-partial-energy --model NEMO96HD --slave-id 10": `0A 10 27 00 00 01 02 5A A5 .*\n +0A 10 24 00 00 01 02 00 60 `,
	} {
		require.Regexp(t, frames, run(t, 0, line+" --dry-run").out)
	}
}

func TestAnAcknowledgedWriteIsAccepted(t *testing.T) {
	device := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
	device.Override(func(pdu []byte) ([]byte, bool) { return sim.Refusal(pdu, protocol.Acknowledge), pdu[0] == 6 })
	require.Contains(t, run(t, 0, "command reset-hi-lo --yes"+serve(t, device)).out, "accepted")
	require.Equal(t, "062FEF0000", writes(device))
}

func TestFlagsOfOtherToolsGetASuggestion(t *testing.T) {
	for line, want := range map[string]string{"read --baud 1": "--baud-rate", "param list --slave 1": "--slave-id", "scan --slave 1": "--ids", "check --port x": "--controller", "report --mont x": "--month"} {
		require.Contains(t, run(t, 2, line).errors, "the nearest is "+want)
	}
}

func TestScanFindsSlowGatewaysAndASCII(t *testing.T) {
	rig.Together(t, func(g *rig.Group) {
		for _, tr := range rig.Transports {
			g.Run(tr.Name, func(t *testing.T) {
				wire := sim.Wire{}
				if tr.Mode != protocol.ASCII {
					wire.Latency = 300 * time.Millisecond
				}
				r := run(t, 0, "scan --ids 1-6 --controller", tr.Start(t, sim.Bus(wire, rig.Meter(t, 3, "DMED330"), rig.Meter(t, 4, "NEMO96HD"))).Controller)
				require.Regexp(t, "(?s)model=DMED330.*model=NEMO96HD", run(t, 0, "--once --config", file(t, r.out)).out)
			})
		}
	})
}

func TestScanNeverPicksAModel(t *testing.T) {
	r := run(t, 1, "scan --ids 1-3"+serve(t, rig.Meter(t, 1, "DMED301"), rig.Meter(t, 2, "CE4DF3DT"), rig.Meter(t, 3, "DMG900")))
	require.Regexp(t, `fit: DMED301\..*\n.*\n.*fit: CE4DF3DT\..*\n.*\n.*fit: DMG900, DMG600, DMG611, DMG615\.`, r.out)
	require.NotContains(t, r.out, "model =")
}

func TestScanAddsToAConfig(t *testing.T) {
	controller := rig.ASCII.Start(t, sim.Bus(sim.Wire{}, rig.Meter(t, 1, "DMED330"), rig.Meter(t, 2, "CONTOD4PD"))).Controller
	old := "# mine\r\n[[inputs.lovato]]\r\ncontroller = '" + controller + "'\r\nbaud_rate = 19200\r\ntransmission_mode = 'ASCII'\r\nmeter = [{slave_id = 1, name = 'main'}]"
	path := file(t, old)
	for _, added := range []string{": 1.", ": 0."} {
		require.Contains(t, run(t, 0, "scan --ids 1-2 --add-to", path).errors, added)
	}
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	require.True(t, strings.HasPrefix(string(text), old))
	require.Regexp(t, "(?s)meter=main,.*model=CONTOD4PD", run(t, 0, "--once --config", path).out)
}

func TestWatchFitsTheTerminal(t *testing.T) {
	for _, groups := range []string{"instant,energy", "all"} {
		screen, terminal, err := pty.Open()
		require.NoError(t, err)
		require.NoError(t, pty.Setsize(screen, &pty.Winsize{Rows: 24, Cols: 80}))
		ctx, interrupt := context.WithCancel(t.Context())
		args, status := strings.Fields("read --watch --interval 1ms --groups "+groups+serve(t, rig.Meter(t, 1, "DMED330"))), make(chan int)
		go func() { status <- cli.Run(ctx, args, terminal, terminal, terminal) }()
		shown := make([]byte, 5000)
		_, err = io.ReadFull(screen, shown)
		require.NoError(t, err)
		interrupt()
		require.NoError(t, screen.Close())
		<-status
		require.NoError(t, terminal.Close())
		frame := strings.Split(string(shown), "\x1b[H\x1b[2J")[1]
		require.Regexp(t, `(?s)^Meter.*L1.*voltage`, frame)
		require.NotRegexp(t, `[^\r\n]{81}`, frame)
		require.Less(t, strings.Count(frame, "\n"), 24)
		require.Equal(t, groups == "all", strings.Contains(frame, "more rows"), frame)
	}
}

func TestADeadMeterDrawsNoAdviceOnTheBaudRate(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	asked := 0
	controller := rig.RTU.Start(t, func(context.Context, *slave.Request) {
		if asked++; asked == 7 {
			stop()
		}
	}).Controller
	stdin, open := io.Pipe()
	defer func() { require.NoError(t, open.Close()) }()
	var log strings.Builder
	cli.Run(ctx, []string{"--poll-interval", "50ms", "--config", file(t, block(controller, "meter = [{slave_id = 1}]"))}, stdin, io.Discard, &log)
	require.Regexp(t, `^E! [^\n]*\n$`, log.String())
}

func TestSlaveZero(t *testing.T) {
	controller := rig.TCP.Start(t, sim.Bus(sim.Wire{}, rig.Meter(t, 0, "DMED330"))).Controller
	require.Contains(t, run(t, 0, "--once --config", file(t, block(controller, "meter = [{slave_id = 0}]"))).out, "slave_id=0 voltage")
	require.Contains(t, run(t, 2, "--once --config", file(t, block(controller, "meter = [{name = 'a'}]"))).errors, "every meter needs one")
	require.Contains(t, run(t, 2, "--once --config", file(t, block("/dev/x", "meter = [{slave_id = 0}]"))).errors, "broadcast")
}

// A backup holds what the meter gave, whether or not it fits the range that is inferred.
func TestADMED330sBackupOpens(t *testing.T) {
	backup := file(t, "format_version = 1\nmodel = 'DMED330'\n[parameters]\n'P08.1.03' = 65036\n'P09.2.01' = 3\n'P09.1.05/8' = 'Pump'\n")
	require.Regexp(t, "(?s)to -500.*to \"Pump\".*to 3\n", run(t, 0, "param restore --dry-run --model DMED330", backup).out)
	device, path := serve(t, rig.Meter(t, 1, "DMED330")), filepath.Join(t.TempDir(), "backup")
	run(t, 0, "param backup"+device, path)
	require.Contains(t, run(t, 0, "param restore --yes"+device, path).out, "P07.01 P07.02")
}
