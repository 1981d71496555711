package cli_test

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/cli"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// loggerConfigVariable names the environment variable that has [TestLoggerProcess] log a config.
const loggerConfigVariable = "WATTLINE_TEST_LOGGER_CONFIG"

// TestLoggerProcess is the body of the process that startLogger starts. Within one process, a scan
// would use the logger's own connection, and never meet the lock of the port.
func TestLoggerProcess(t *testing.T) {
	config := os.Getenv(loggerConfigVariable)
	if config == "" {
		t.Skip("it runs only as a process of another test")
	}

	args := []string{"--config", config, "--poll-interval", "300ms"}
	require.Equal(t, statusDone, cli.Run(t.Context(), args, os.Stdin, os.Stdout, os.Stderr))
}

// startLogger starts a process that logs a config, and waits for its first output. The process ends
// when stop is called, or else with the test.
func startLogger(t *testing.T, config string) (stop func()) {
	t.Helper()

	logger := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestLoggerProcess$")
	logger.Env = append(os.Environ(), loggerConfigVariable+"="+config)
	_, err := logger.StdinPipe() // A logger runs for as long as its input is open.
	require.NoError(t, err)
	stdout, err := logger.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, logger.Start())

	stop = func() {
		_ = logger.Process.Kill() // Both calls fail if the process has been stopped before.
		_ = logger.Wait()
	}
	t.Cleanup(stop)

	output := bufio.NewReader(stdout)
	line, err := output.ReadString('\n')
	require.NoError(t, err)
	require.Contains(t, line, "meter=main")
	go func() { _, _ = io.Copy(io.Discard, output) }()
	return stop
}

func textOf(t *testing.T, path string) string {
	t.Helper()

	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

func TestScanBesideARealLogger(t *testing.T) {
	t.Parallel()

	for _, transport := range []rig.Transport{rig.RTU, rig.RTUOverTCP} {
		t.Run(transport.Name, func(t *testing.T) {
			t.Parallel()

			conto := recordedMeter(t, 4, "CONTOD4PD")
			ignoreFunction(conto, protocol.ReportID)
			controller := controllerOf(t, transport, rig.Meter(t, 1, "DMED330"), rig.Meter(t, 2, "DMG700"), conto)
			share := rig.FreeAddress(t)
			original := lovatoBlock(controller,
				fmt.Sprintf("transmission_mode = %q", transport.Name),
				"baud_rate = 19200",
				"timeout = '500ms'",
				fmt.Sprintf("share = 'tcp://%s'", share),
				"meter = [{slave_id = 1, name = 'main'}]",
			)
			config := file(t, original)
			stopLogger := startLogger(t, config)

			scan := run(t, statusDone, "scan --ids 1-4 --add-to", config)

			require.Contains(t, scan.errors, "scanned through its share")
			require.Contains(t, scan.errors, "Found: DMG700 at slave 2 on "+controller+"\n")
			require.Contains(t, scan.errors, config+": 2.")

			added := strings.TrimPrefix(textOf(t, config), original)
			require.Contains(t, added, fmt.Sprintf("controller = %q", controller))
			require.Contains(t, added, fmt.Sprintf("transmission_mode = %q", transport.Name))
			require.Contains(t, added, "baud_rate = 19200")
			require.NotContains(t, added, share)
			require.NotContains(t, added, "slave_id = 3")

			stopLogger()
			poll := run(t, statusDone, "--once --config", config)
			require.Regexp(t, "(?s)meter=main,.*model=DMG700.*model=CONTOD4PD", poll.out)
		})
	}
}

func TestScanBesideALoggerTakesOnlyItsLineSettings(t *testing.T) {
	t.Parallel()

	port := controllerOf(t, rig.RTU, rig.Meter(t, 1, "DMED330"))
	original := lovatoBlock(port,
		fmt.Sprintf("share = 'tcp://%s'", rig.FreeAddress(t)),
		"meter = [{slave_id = 1, name = 'main'}]",
	)
	config := file(t, original)
	startLogger(t, config)

	others := []string{
		"--baud-rate 19200", "--baud-rate all", "--parity N,E", "--stop-bits 2", "--transmission-mode ASCII", "--rs485",
	}
	for _, flags := range others {
		r := run(t, statusUsage, "scan --ids 1 "+flags+" --add-to", config)
		require.Contains(t, r.errors, strings.Fields(flags)[0]+": "+port+" is being logged at 9600 8N1")
	}

	// The same port and settings are taken under any name.
	alias := filepath.Join(t.TempDir(), "port")
	require.NoError(t, os.Symlink(port, alias))
	const sameSettings = "--baud-rate 9600 --parity none --transmission-mode rtu"
	run(t, statusDone, "scan --ids 1 "+sameSettings+" --add-to", config, "--controller", alias)

	require.Equal(t, original, textOf(t, config))
}

// A simulated meter stands in for the proxy.
func TestScanChoosesBetweenTheLineAndItsProxy(t *testing.T) {
	t.Parallel()

	tests := []struct {
		name      string
		transport rig.Transport
		option    string
		wantProxy bool
	}{
		{name: "a free serial port", transport: rig.RTU},
		{
			name:      "a serial port that is free between rounds",
			transport: rig.RTU,
			option:    "workarounds = {close_connection_after_gather = true}",
			wantProxy: true,
		},
		{name: "a transparent gateway", transport: rig.RTUOverTCP, wantProxy: true},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			direct := recordedMeter(t, 1, "DMED330")
			proxied := recordedMeter(t, 1, "DMED330")
			controller := controllerOf(t, test.transport, direct)

			// Only the second block of the bus has the share.
			share := fmt.Sprintf("share = %q", controllerOf(t, rig.TCP, proxied))
			config := lovatoBlock(controller, "meter = [{slave_id = 1}]") +
				lovatoBlock(controller, share, test.option, "meter = [{slave_id = 2}]")

			run(t, statusDone, "scan --ids 1 --timeout 30s --add-to", file(t, config))

			require.Equal(t, test.wantProxy, len(proxied.Asked()) > 0)
			require.Equal(t, test.wantProxy, len(direct.Asked()) == 0)
		})
	}
}
