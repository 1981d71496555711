//go:build e2e && linux

package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

// markupName is a meter's name that would run as a script if a page did not escape it.
const markupName = "<script>alert(1)</script>"

// foreignSlave is the address of a device that Wattline does not poll. Its first register holds 1234.
const foreignSlave = 7

// sharedLine is a serial line with two meters and the foreign slave. The second meter has a reversed CT.
type sharedLine struct {
	port string
	// config polls the two meters, as "main" and markupName, and shares the line at proxyAddress.
	config       string
	proxyAddress string
	mainMeter    *rig.Socket
}

func startSharedLine(t testing.TB, wire sim.Wire) sharedLine {
	mainMeter := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
	miswired := rig.Meter(t, 2, "DMG700", sim.ReversedCT)
	foreign := rig.NewSocket(rig.Meter(t, foreignSlave, "DMECD"))
	foreign.Override(func([]byte) (reply []byte, handled bool) {
		return rig.Bytes(t, "03 02 04D2"), true
	})

	port := rig.RTU.Start(t, sim.Bus(wire, mainMeter, miswired, foreign)).Controller
	proxyAddress := rig.FreeAddress(t)
	config := fmt.Sprintf(`[[inputs.lovato]]
controller = %q
share = 'tcp://%s'
[[inputs.lovato.meter]]
slave_id = 1
name = 'main'
[[inputs.lovato.meter]]
slave_id = 2
name = '%s'
`, port, proxyAddress, markupName)
	return sharedLine{port: port, config: config, proxyAddress: proxyAddress, mainMeter: mainMeter}
}

func TestInputsModbusReadsThroughTheShare(t *testing.T) {
	requireBothRead := func(t *testing.T, program string, line sharedLine, wattlineInput string) {
		modbusInput := fmt.Sprintf(`[[inputs.modbus]]
name = "foreign"
controller = "tcp://%s"
slave_id = %d
timeout = "5s"
holding_registers = [{name = "flow", byte_order = "AB", data_type = "UINT16", scale = 1.0, address = [0]}]
`, line.proxyAddress, foreignSlave)
		telegraf, stdout := startTelegraf(t, program, toStdout, wattlineInput, modbusInput)

		bothReadTwice := func() bool {
			return stdout.count("flow=1234") >= 2 && stdout.count("lovato,meter=main") >= 2
		}
		await(t, bothReadTwice, "too few readings\n%s", &telegraf.stderr)
		require.NotContains(t, stdout.String(), "up=false")
	}

	t.Run("built in", func(t *testing.T) {
		line := startSharedLine(t, sim.Wire{})
		requireBothRead(t, builtInTelegraf, line, line.config)
	})
	t.Run("under execd", func(t *testing.T) {
		line := startSharedLine(t, sim.Wire{})
		requireBothRead(t, stockTelegraf, line, execdInput(t, line.config))
	})
}

func TestCommissioningBesideTheLogger(t *testing.T) {
	line := startSharedLine(t, sim.Wire{})
	config := tempFile(t, line.config)
	var logged liveText
	start(t, &logged, wattline, "--config", config, "--poll-interval", "200ms")
	awaitText(t, "up=true", logged.String)

	host, port, _ := strings.Cut(line.proxyAddress, ":")
	require.Contains(t, run(t, "mbpoll", "-1", "-a", fmt.Sprint(foreignSlave), "-p", port, host), "1234")
	require.Regexp(t, `DMED330[^$]*voltage +2[23]`, run(t, wattline, "read", "--config", config, "--meter", "main"))

	failingCommands := []struct {
		command string
		want    string
	}{
		{command: "check --config " + config, want: `(?s)reversed CT.*Of 2 meters, 1 pass.*With a fault: <script>`},
		{command: "command reset-hi-lo --yes --meter main --config " + config, want: "logging must be stopped"},
		{command: "param get P02.01 --meter main --config " + config, want: "logging must be stopped"},
		{command: "read --controller " + line.port, want: "locked.*set share"},
	}
	for _, test := range failingCommands {
		var stdout liveText
		tool := start(t, &stdout, wattline, strings.Fields(test.command)...)
		require.EqualError(t, tool.Wait(), "exit status 1", test.command)
		require.Regexp(t, test.want, stdout.String()+tool.stderr.String())
	}

	require.Empty(t, line.mainMeter.Writes())
	require.NotContains(t, logged.String(), "up=false")
}
