//go:build e2e && linux

package e2e

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// root is the top folder of the checkout.
var root, _ = filepath.Abs("../../..")

// The Makefile builds these programs.
var (
	wattline = root + "/bin/wattline"
	// builtInTelegraf has Wattline's plugins compiled in, and stockTelegraf does not.
	builtInTelegraf = root + "/bin/telegraf"
	stockTelegraf   = root + "/.tools/telegraf"
	// releasedWattline is the last release. Only the benchmarks use it.
	releasedWattline = root + "/bin/wattline-released"
)

// run runs a program to its end, outside the checkout, and returns its standard output.
// The test fails if the program is missing or fails.
func run(t testing.TB, program string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	defer cancel()

	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir = os.TempDir()
	cmd.Stderr = &stderr

	stdout, err := cmd.Output()
	require.NoError(t, err, "%s %v\n%s%s", program, args, stdout, &stderr)
	return string(stdout)
}

// liveText collects what a process writes. It can be read while the process runs.
type liveText struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *liveText) Write(data []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(data)
}

func (l *liveText) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// count returns how often a text has been written so far.
func (l *liveText) count(text string) int {
	return strings.Count(l.String(), text)
}

// process is a program that runs beside the test.
type process struct {
	*exec.Cmd
	stderr liveText
	// stop sends SIGTERM and waits for the process to end. It may be called more than once.
	stop func()
}

// start starts a program, and stops it when the test ends. If stdout is nil, that output is dropped.
func start(t testing.TB, stdout io.Writer, program string, args ...string) *process {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())

	p := &process{Cmd: exec.CommandContext(ctx, program, args...)}
	p.Stdout = stdout
	p.Stderr = &p.stderr
	p.Cancel = func() error { return p.Process.Signal(syscall.SIGTERM) }
	p.WaitDelay = 20 * time.Second // After that, the process is killed.
	require.NoError(t, p.Start())

	p.stop = sync.OnceFunc(func() {
		cancel()
		_ = p.Wait() // A test that cares how the process ended looks at ProcessState.
	})
	t.Cleanup(p.stop)
	return p
}

// cpuSeconds returns the CPU time of a process that has ended, and of the children that it has waited for.
func cpuSeconds(state *os.ProcessState) float64 {
	return (state.UserTime() + state.SystemTime()).Seconds()
}

// statusValue returns a number from /proc/PID/status. It returns 0 if the process has ended.
func statusValue(pid int, key string) int {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0
	}

	_, rest, _ := strings.Cut(string(status), "\n"+key+":")
	var value int
	if _, err := fmt.Sscan(rest, &value); err != nil {
		return 0
	}
	return value
}

// peakMiB returns the most resident memory that a running process has had.
func peakMiB(pid int) float64 {
	return float64(statusValue(pid, "VmHWM")) / 1024
}

// childrenOf returns the IDs of the running processes that a process has started.
func childrenOf(t testing.TB, parent int) []int {
	entries, err := os.ReadDir("/proc")
	require.NoError(t, err)

	var children []int
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		isProcess := err == nil
		if isProcess && statusValue(pid, "PPid") == parent {
			children = append(children, pid)
		}
	}
	return children
}
