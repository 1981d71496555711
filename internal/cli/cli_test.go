package cli_test

import (
	"context"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/test/rig"
)

func TestEveryHelpHasAnExample(t *testing.T) {
	t.Parallel()
	requireExamples(t, "")
}

// subcommandRow matches a row of the list of commands in a help text.
var subcommandRow = regexp.MustCompile(`(?m)^  ([a-z]+)  `)

// requireExamples checks the help of a command, and of all commands below it.
func requireExamples(t *testing.T, command string) {
	t.Helper()

	help := run(t, statusDone, command+" --help").out
	require.Contains(t, help, "Examples:", command)

	_, subcommands, _ := strings.Cut(help, "Available Commands:")
	for _, match := range subcommandRow.FindAllStringSubmatch(subcommands, -1) {
		requireExamples(t, command+" "+match[1])
	}
}

func TestBadUsageExits2(t *testing.T) {
	t.Parallel()

	// Each of these is refused before anything is opened.
	const port = " --controller /dev/wattline-test"

	tests := []struct {
		line        string
		wantMessage string
	}{
		{line: "", wantMessage: "--config is required"},
		{line: "frobnicate", wantMessage: `unknown command "frobnicate" for "wattline"; see wattline --help`},
		{line: "--config absent.conf", wantMessage: "absent.conf"},

		{line: "demo --format xml", wantMessage: `--format: expected influx, json, got "xml"`},
		{line: "demo --poll-interval 1us", wantMessage: "--poll-interval: expected 1ms or more"},
		{line: "demo --once --http 8502", wantMessage: "--http does not go with --once"},
		{line: "demo --report --format influx", wantMessage: "--format: expected table"},

		{line: "read", wantMessage: "--controller is required"},
		{line: "read --controller tcp://nowhere", wantMessage: "--controller: "},
		{line: "read --meter main", wantMessage: "--meter needs --config"},
		{line: "read --config x --slave-id 2", wantMessage: "take the place of --controller and --slave-id"},
		{line: "read --slave-id 256" + port, wantMessage: "--slave-id: expected 1 to 255, got 256"},
		{line: "read --slave-id 0" + port, wantMessage: "--slave-id: "},
		{line: "read --model DMX" + port, wantMessage: `--model: unknown model "DMX"`},
		{line: "read --max-gap 999" + port, wantMessage: "--max-gap: "},
		{line: "read --groups none" + port, wantMessage: "--groups: "},
		{line: "read --count 2" + port, wantMessage: "--count needs --address"},
		{line: "read --address 0xFFFE --count 3" + port, wantMessage: "--count: expected 1 to 2, got 3"},
		{line: "read --model generic" + port, wantMessage: "use read --address"},
		{line: "read --model generic --address 0" + port, wantMessage: "Lovato's addresses start at 1"},

		{line: "scan --controller COM3 --ids 0-9", wantMessage: "--ids: "},
		{line: "scan --baud-rate fast" + port, wantMessage: `--baud-rate: expected numbers or all, got "fast"`},
		{line: "scan --parity N,X" + port, wantMessage: "--parity: "},
		{line: "scan --parity=" + port, wantMessage: "must not be empty"},

		{line: "simulate", wantMessage: "there is nothing to serve"},
		{line: "simulate --meter 1=DMX", wantMessage: `--meter 1=DMX: unknown model "DMX"`},
		{line: "simulate --meter DMED330", wantMessage: "expected ID=MODEL"},
		{line: "simulate --meter 1=DMK22:wet", wantMessage: `unknown condition "wet"`},
		{line: "simulate --meter 1-3=DMK22 --meter 3=DMECD", wantMessage: "slave ID 3 is used twice"},
		{line: "simulate --meter 1=DMK22 --listen 1502", wantMessage: "--listen: expected tcp://host:port or pty"},
		{line: "simulate --latency -1s", wantMessage: "must not be negative"},

		{line: "param", wantMessage: "expected param list, get, set, backup or restore"},
		{line: "param set P01.01", wantMessage: "expected a value for each code; see wattline param set --help"},
		{line: "param list --model CONTOD4PD", wantMessage: "no setup parameter of the CONTOD4PD is known"},
		{line: "param get P01.01 --model DMED330", wantMessage: "--controller is required"},
		{line: "command reboot --model NEMO96HD --dry-run", wantMessage: "has no command"},
		{line: "command --model generic", wantMessage: "--model generic has no commands or parameters"},

		{line: "plan", wantMessage: "--config is required"},

		{line: "report", wantMessage: "--month"},
		{line: "report --month 2024-13 --input x", wantMessage: "--month: "},
		{line: "report --month 2024-03", wantMessage: "--input"},
		{line: "report --from 2024-03-02 --to 2024-03-01 --input x", wantMessage: "end"},
		{line: "report --month 2024-03 --timezone Mars --input x", wantMessage: "--timezone: "},
	}
	for _, test := range tests {
		t.Run(test.line, func(t *testing.T) {
			r := run(t, statusUsage, test.line)

			require.Regexp(t, `^E! [^\n]+\n$`, r.errors)
			require.Contains(t, r.errors, test.wantMessage)
			require.Empty(t, r.out)
		})
	}
}

func TestUnknownFlagsGetASuggestion(t *testing.T) {
	t.Parallel()

	tests := []struct {
		line string
		want string
	}{
		{line: "read --baud 1", want: "--baud-rate"},
		{line: "param list --slave 1", want: "--slave-id"},
		{line: "scan --slave 1", want: "--ids"},
		{line: "check --port x", want: "--controller"},
		{line: "simulate --port x", want: "--listen"},
		{line: "report --mont x", want: "--month"},
	}
	for _, test := range tests {
		t.Run(test.line, func(t *testing.T) {
			r := run(t, statusUsage, test.line)
			require.Contains(t, r.errors, "the nearest is "+test.want)
		})
	}
}

func TestInterruptedCommandFails(t *testing.T) {
	t.Parallel()

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	args := strings.Fields("read" + serve(t, interruptingMeter(t, 1, interrupt)))

	r := runWith(ctx, "", args...)

	require.Equal(t, result{status: statusFailed, errors: "E! interrupted\n"}, r)
}

// interruptingMeter returns a meter that calls interrupt in place of answering.
func interruptingMeter(t *testing.T, slaveID byte, interrupt func()) *rig.Socket {
	t.Helper()

	device := recordedMeter(t, slaveID, "DMK22")
	device.Override(func([]byte) (reply []byte, handled bool) {
		interrupt()
		return nil, true
	})
	return device
}

func TestVersion(t *testing.T) {
	t.Parallel()

	fromCommand := run(t, statusDone, "version").out
	fromFlag := run(t, statusDone, "--version").out

	require.Regexp(t, `^wattline \S+ \(commit \w+, `+runtime.GOOS+"/"+runtime.GOARCH+`\)\n$`, fromCommand)
	require.Equal(t, fromCommand, fromFlag)
}
