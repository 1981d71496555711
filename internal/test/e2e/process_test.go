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

const patience = time.Minute

var (
	root, _         = filepath.Abs("../../..")
	wattline        = root + "/bin/wattline"
	builtInTelegraf = root + "/bin/telegraf"
	stockTelegraf   = root + "/.tools/telegraf"
)

func file(t testing.TB, text string) string {
	path := filepath.Join(t.TempDir(), "file.conf")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// output runs a program to its end, outside the checkout. One that is missing fails the test.
func output(t testing.TB, program string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	defer cancel()
	var errors strings.Builder
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Stderr = os.TempDir(), &errors
	out, err := cmd.Output()
	require.NoError(t, err, "%s %v\n%s%s", program, args, out, &errors)
	return string(out)
}

// log is what a process has written so far.
type log struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *log) Write(data []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(data)
}

func (l *log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

type process struct {
	*exec.Cmd
	log log
	// stop sends SIGTERM, and waits.
	stop func()
}

func start(t testing.TB, out io.Writer, program string, args ...string) *process {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	p := &process{Cmd: exec.CommandContext(ctx, program, args...)}
	p.Stdout, p.Stderr, p.WaitDelay = out, &p.log, 20*time.Second
	p.Cancel = func() error { return p.Process.Signal(syscall.SIGTERM) }
	require.NoError(t, p.Start())
	p.stop = sync.OnceFunc(func() {
		cancel()
		_ = p.Wait()
	})
	t.Cleanup(p.stop)
	return p
}

// memory returns a figure of /proc/PID/status, such as VmHWM, in MiB; 0 once the process has ended.
func memory(p *os.Process, key string) (mebibytes float64) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Pid))
	_, rest, _ := strings.Cut(string(status), key+":")
	_, _ = fmt.Sscan(rest, &mebibytes)
	return mebibytes / 1024
}

func children(p *os.Process) (list []*os.Process) {
	stats, _ := filepath.Glob("/proc/[0-9]*/status")
	for _, path := range stats {
		if status, _ := os.ReadFile(path); strings.Contains(string(status), fmt.Sprintf("\nPPid:\t%d\n", p.Pid)) {
			pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			list = append(list, &os.Process{Pid: pid})
		}
	}
	return list
}

func cpu(state *os.ProcessState) float64 { return (state.UserTime() + state.SystemTime()).Seconds() }

func agent(interval time.Duration) string {
	return fmt.Sprintf("[agent]\ninterval = %q\nflush_interval = '1s'\nomit_hostname = true\nskip_processors_after_aggregators = true\n", interval)
}

const toStdout = "[[outputs.file]]\nfiles = ['stdout']\n"
