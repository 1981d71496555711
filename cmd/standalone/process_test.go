//go:build unix

package main

import (
	"bufio"
	"context"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// runAsMainVariable is set in the environment of a child process. The test binary then runs main in
// place of the tests, so it is also the program under test.
const runAsMainVariable = "WATTLINE_AS_MAIN"

func TestMain(m *testing.M) {
	if os.Getenv(runAsMainVariable) != "" {
		main()
	}
	os.Exit(m.Run())
}

// patience is the time after which a process is killed. It is far beyond any wait that works, and
// far short of the timeouts in the configs of these tests.
const patience = 30 * time.Second

// process is the program under test.
type process struct {
	t   *testing.T
	cmd *exec.Cmd

	// stdin is nil if the process reads from /dev/null.
	stdin io.WriteCloser

	// stdout is the test's end of a pipe, and lines reads from it.
	stdout *os.File
	lines  *bufio.Reader

	// stderr may be read only after wait.
	stderr strings.Builder
}

// start runs the program on a config, with /dev/null for its input.
func start(t *testing.T, config string, args ...string) *process {
	t.Helper()

	p := newProcess(t, config, args)
	p.start()
	return p
}

// startPrompted runs the program on a config as Telegraf does, with a pipe for its input.
func startPrompted(t *testing.T, config string, args ...string) *process {
	t.Helper()

	p := newProcess(t, config, args)
	stdin, err := p.cmd.StdinPipe()
	require.NoError(t, err)
	p.stdin = stdin

	p.start()
	return p
}

// newProcess prepares a process that is killed after patience, or when the test ends.
func newProcess(t *testing.T, config string, args []string) *process {
	t.Helper()

	configPath := filepath.Join(t.TempDir(), "wattline.conf")
	require.NoError(t, os.WriteFile(configPath, []byte(config), 0o600))

	// EMULATOR is set when the tests are built for another processor.
	command := strings.Fields(os.Getenv("EMULATOR"))
	command = append(command, os.Args[0], "--config", configPath)
	command = append(command, args...)

	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)

	p := &process{t: t, cmd: exec.CommandContext(ctx, command[0], command[1:]...)}
	p.cmd.Stderr = &p.stderr

	// The race detector would otherwise sleep for a second before each exit.
	p.cmd.Env = append(os.Environ(), runAsMainVariable+"=1", "GORACE=atexit_sleep_ms=0")
	return p
}

// start starts the process. The pipe for its output is not that of exec.Cmd, which would be closed
// as soon as the process has exited.
func (p *process) start() {
	p.t.Helper()

	readEnd, writeEnd, err := os.Pipe()
	require.NoError(p.t, err)
	p.cmd.Stdout = writeEnd
	p.stdout = readEnd
	p.lines = bufio.NewReader(readEnd)

	require.NoError(p.t, p.cmd.Start())
	require.NoError(p.t, writeEnd.Close())

	p.t.Cleanup(func() {
		p.wait()
		_ = readEnd.Close() // The test may have closed it already.
	})
}

// prompt asks for a poll by a line on the input.
func (p *process) prompt() {
	p.t.Helper()

	_, err := io.WriteString(p.stdin, "\n")
	require.NoError(p.t, err)
}

func (p *process) signal(signal syscall.Signal) {
	p.t.Helper()
	require.NoError(p.t, p.cmd.Process.Signal(signal))
}

// awaitPoll reads the two lines of one meter's poll: its values and its status.
func (p *process) awaitPoll() {
	p.t.Helper()

	for _, measurement := range []string{"lovato", "lovato_status"} {
		line, err := p.lines.ReadString('\n')
		require.NoError(p.t, err)
		require.True(p.t, strings.HasPrefix(line, measurement+","), line)
	}
}

// awaitListener waits until something listens at a loopback address.
func awaitListener(t *testing.T, address string) {
	t.Helper()

	isListening := func() bool {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			return false
		}
		_ = conn.Close() // Nothing was sent, so nothing can be lost.
		return true
	}
	require.Eventually(t, isListening, patience, 10*time.Millisecond)
}

// readRest returns the output that has not been read yet, up to its end.
func (p *process) readRest() string {
	p.t.Helper()

	rest, err := io.ReadAll(p.lines)
	require.NoError(p.t, err)
	return string(rest)
}

// wait waits for the process to end. It returns the exit status, which is -1 if it was killed.
func (p *process) wait() int {
	_ = p.cmd.Wait() // The status says all that the error would.
	return p.cmd.ProcessState.ExitCode()
}
