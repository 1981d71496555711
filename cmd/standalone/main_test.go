//go:build unix

package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

// The test binary is also the process under test.
func TestMain(m *testing.M) {
	if os.Getenv("WATTLINE_AS_MAIN") != "" {
		main()
	}
	os.Exit(m.Run())
}

// patience is far beyond any wait that works, and far short of the timeouts in these configs.
const patience = 30 * time.Second

type process struct {
	*exec.Cmd
	stdin  io.WriteCloser
	stdout *os.File
	lines  *bufio.Reader
	errors strings.Builder
}

func block(controller, meters string) string {
	return fmt.Sprintf("[[inputs.lovato]]\ncontroller = %q\ntimeout = '5m'\nmeter = [%s]\n", controller, meters)
}

// start runs the process with pipes, or with /dev/null for its input.
func start(t *testing.T, config string, prompted bool, args ...string) *process {
	path := filepath.Join(t.TempDir(), "wattline.conf")
	require.NoError(t, os.WriteFile(path, []byte(config), 0o600))
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	// EMULATOR is set when the tests are built for another processor.
	command := slices.Concat(strings.Fields(os.Getenv("EMULATOR")), os.Args[:1], args, []string{"--config", path})
	p := &process{Cmd: exec.CommandContext(ctx, command[0], command[1:]...)}
	out, in, err := os.Pipe()
	require.NoError(t, err)
	p.Env, p.Stdout, p.Stderr, p.stdout, p.lines = append(os.Environ(), "WATTLINE_AS_MAIN=1"), in, &p.errors, out, bufio.NewReader(out)
	if prompted {
		p.stdin, err = p.StdinPipe()
		require.NoError(t, err)
	}
	require.NoError(t, p.Start())
	require.NoError(t, in.Close())
	t.Cleanup(func() {
		cancel()
		_, _ = p.Wait(), out.Close()
	})
	return p
}

func (p *process) prompt(t *testing.T) {
	_, err := io.WriteString(p.stdin, "\n")
	require.NoError(t, err)
}

func (p *process) awaitPoll(t *testing.T) {
	for _, start := range []string{"lovato,", "lovato_status,"} {
		line, err := p.lines.ReadString('\n')
		require.NoError(t, err)
		require.True(t, strings.HasPrefix(line, start), line)
	}
}

// exit returns the status, which is -1 if the process had to be killed.
func (p *process) exit() int {
	_ = p.Wait()
	return p.ProcessState.ExitCode()
}

func live(t *testing.T, tr rig.Transport) string {
	return tr.Start(t, sim.Bus(sim.Wire{}, rig.Meter(t, 1, "DMED330"))).Controller
}

func TestPrompts(t *testing.T) {
	p := start(t, block(live(t, rig.TCP), "{slave_id = 1}"), true)
	p.prompt(t)
	p.awaitPoll(t)
	for _, signal := range []syscall.Signal{syscall.SIGUSR1, syscall.SIGUSR2, syscall.SIGHUP} {
		require.NoError(t, p.Process.Signal(signal))
		p.awaitPoll(t)
	}
	p.prompt(t)
	require.NoError(t, p.stdin.Close())
	p.awaitPoll(t)
	require.Zero(t, p.exit())
	require.Empty(t, p.errors.String())
}

func TestHungGatewayHoldsUpNobodyNorSIGTERM(t *testing.T) {
	hung := block(rig.TCP.Start(t, sim.Bus(sim.Wire{})).Controller, "{slave_id = 1}") + block(rig.RTU.Start(t, sim.Bus(sim.Wire{})).Controller, "{slave_id = 1}")
	p := start(t, hung+block(live(t, rig.TCP), "{slave_id = 1}"), false, "--poll-interval", "50ms")
	for range 5 {
		p.awaitPoll(t)
	}
	require.NoError(t, p.Process.Signal(syscall.SIGTERM))
	require.Zero(t, p.exit())
	require.NotContains(t, p.errors.String(), "E! ")
}

func TestStalledReader(t *testing.T) {
	var requests atomic.Int64
	meters := sim.Bus(sim.Wire{}, rig.Meter(t, 1, "DMG700"))
	controller := rig.TCP.Start(t, func(ctx context.Context, r *slave.Request) { requests.Add(1); meters(ctx, r) }).Controller
	p := start(t, block(controller, "{slave_id = 1, groups = ['all']}"), false, "--poll-interval", "1ms")
	p.awaitPoll(t)
	// Once the pipe is full the polls stop, so nothing can pile up.
	var before int64
	require.Eventually(t, func() bool {
		last := before
		before = requests.Load()
		return before == last
	}, patience, 300*time.Millisecond)
	require.NoError(t, p.Process.Signal(syscall.SIGTERM))
	require.Zero(t, p.exit())
	rest, err := io.ReadAll(p.lines)
	require.NoError(t, err)
	require.Regexp(t, ` [0-9]{19}\n$`, string(rest[len(rest)-30:]), "the last line is not whole")
}

func TestReaderGoesAway(t *testing.T) {
	p := start(t, block(live(t, rig.TCP), "{slave_id = 1}"), false, "--poll-interval", "10ms")
	p.awaitPoll(t)
	require.NoError(t, p.stdout.Close())
	require.Equal(t, 1, p.exit())
	require.Contains(t, p.errors.String(), "E! cannot write the metrics")
}

func TestSlowBusIsReportedOnceAndPromptsDoNotPileUp(t *testing.T) {
	controller := rig.TCP.Start(t, sim.Bus(sim.Wire{Latency: 60 * time.Millisecond}, rig.Meter(t, 1, "DMED330"))).Controller
	p := start(t, block(controller, "{slave_id = 1}"), true)
	p.prompt(t)
	p.awaitPoll(t)
	const prompts = 100
	for range prompts {
		p.prompt(t)
		time.Sleep(10 * time.Millisecond)
	}
	require.NoError(t, p.stdin.Close())
	out, err := io.ReadAll(p.lines)
	require.NoError(t, err)
	require.Zero(t, p.exit())
	require.Less(t, strings.Count(string(out), "up=true"), prompts/2)
	require.Regexp(t, `^W! .* cannot keep up with an interval of .* needs [0-9]+ms[^\n]*\n$`, p.errors.String())
}

func TestPortIsLockedAgainstOtherProcesses(t *testing.T) {
	config := block(live(t, rig.RTU), "{slave_id = 1}")
	first := start(t, config, true)
	first.prompt(t)
	first.awaitPoll(t)
	second := start(t, config, false, "--once")
	require.Equal(t, 1, second.exit())
	require.Contains(t, second.errors.String(), "the port is locked: another process")
	first.prompt(t)
	first.awaitPoll(t)
}
