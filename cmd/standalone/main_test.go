//go:build unix

package main

import (
	"context"
	"fmt"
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

// blockTemplate is a config block with one meter. It takes the controller. Its timeout is far longer
// than patience, so a test fails if the process ever waits it out.
const blockTemplate = `[[inputs.lovato]]
controller = %q
timeout = "5m"
[[inputs.lovato.meter]]
slave_id = 1
`

// serveBlock serves a bus, and returns a config block for the meter at its address 1. Lines that are
// appended to the block belong to that meter.
func serveBlock(t *testing.T, transport rig.Transport, bus slave.Handler) string {
	t.Helper()
	return fmt.Sprintf(blockTemplate, transport.Start(t, bus).Controller)
}

// liveBus returns a bus whose meter answers at once.
func liveBus(t *testing.T) slave.Handler {
	t.Helper()
	return sim.Bus(sim.Wire{}, rig.Meter(t, 1, "DMED330"))
}

// silentBus returns a bus on which nothing ever answers.
func silentBus() slave.Handler {
	return sim.Bus(sim.Wire{})
}

func TestPrompts(t *testing.T) {
	t.Parallel()

	p := startPrompted(t, serveBlock(t, rig.TCP, liveBus(t)))
	p.prompt()
	p.awaitPoll()

	for _, signal := range []syscall.Signal{syscall.SIGUSR1, syscall.SIGUSR2, syscall.SIGHUP} {
		p.signal(signal)
		p.awaitPoll()
	}

	// A prompt is still served if the input ends right after it.
	p.prompt()
	require.NoError(t, p.stdin.Close())
	p.awaitPoll()

	require.Zero(t, p.wait())
	require.Empty(t, p.stderr.String())
}

func TestOnlyASecondSignalEndsTheDefaultPolling(t *testing.T) {
	t.Parallel()

	tests := []struct {
		name    string
		signals []syscall.Signal
		wantLog string // It is a regular expression.
	}{
		{
			name:    "one signal",
			signals: []syscall.Signal{syscall.SIGHUP},
			wantLog: `^I! the live page is at [^\n]*\n$`,
		},
		{
			name:    "three signals",
			signals: []syscall.Signal{syscall.SIGHUP, syscall.SIGUSR1, syscall.SIGUSR2},
			wantLog: `^I! [^\n]*\nW! two signals within an hour end the polls every 10s[^\n]*\n$`,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()

			// The page shows that the process is ready for a signal. A line cannot be used for that,
			// because it would end the default polling.
			address := rig.FreeAddress(t)
			p := startPrompted(t, serveBlock(t, rig.TCP, liveBus(t)), "--http", address)
			awaitListener(t, address)

			for _, signal := range test.signals {
				p.signal(signal)
				p.awaitPoll()
			}
			require.NoError(t, p.stdin.Close())

			require.Zero(t, p.wait())
			require.Regexp(t, test.wantLog, p.stderr.String())
		})
	}
}

func TestHungBusHoldsUpNeitherOthersNorSIGTERM(t *testing.T) {
	t.Parallel()

	hungGateway := serveBlock(t, rig.TCP, silentBus())
	hungPort := serveBlock(t, rig.RTU, silentBus())
	liveGateway := serveBlock(t, rig.TCP, liveBus(t))

	p := start(t, hungGateway+hungPort+liveGateway, "--poll-interval", "50ms")
	for range 5 {
		p.awaitPoll()
	}
	p.signal(syscall.SIGTERM)

	require.Zero(t, p.wait())
	require.NotContains(t, p.stderr.String(), "E! ")
}

func TestStalledReader(t *testing.T) {
	t.Parallel()

	var requestCount atomic.Int64
	bus := sim.Bus(sim.Wire{}, rig.Meter(t, 1, "DMG700"))
	countingBus := func(ctx context.Context, request *slave.Request) {
		requestCount.Add(1)
		bus(ctx, request)
	}
	config := serveBlock(t, rig.TCP, countingBus) + "groups = ['all']\n"

	p := start(t, config, "--poll-interval", "1ms")
	p.awaitPoll()

	// The test reads no more. Once the pipe is full the polls must stop, so that nothing piles up.
	var lastCount int64
	pollsHaveStopped := func() bool {
		count := requestCount.Load()
		isUnchanged := count == lastCount
		lastCount = count
		return isUnchanged
	}
	require.Eventually(t, pollsHaveStopped, patience, 300*time.Millisecond)

	p.signal(syscall.SIGTERM)
	require.Zero(t, p.wait())

	rest := p.readRest()
	ending := rest[len(rest)-30:]
	require.Regexp(t, ` [0-9]{19}\n$`, ending, "the last line does not end with its timestamp")
}

func TestReaderGoesAway(t *testing.T) {
	t.Parallel()

	p := start(t, serveBlock(t, rig.TCP, liveBus(t)), "--poll-interval", "10ms")
	p.awaitPoll()

	require.NoError(t, p.stdout.Close())

	require.Equal(t, 1, p.wait())
	require.Contains(t, p.stderr.String(), "E! cannot write the metrics")
}

func TestSlowBusIsReportedOnceAndPromptsDoNotPileUp(t *testing.T) {
	t.Parallel()

	slowBus := sim.Bus(sim.Wire{Latency: 60 * time.Millisecond}, rig.Meter(t, 1, "DMED330"))
	p := startPrompted(t, serveBlock(t, rig.TCP, slowBus))
	p.prompt()
	p.awaitPoll()

	// A poll has two requests, so about twelve prompts come during each.
	const promptCount = 100
	for range promptCount {
		p.prompt()
		time.Sleep(10 * time.Millisecond)
	}
	require.NoError(t, p.stdin.Close())

	pollCount := strings.Count(p.readRest(), "up=true")
	require.Zero(t, p.wait())
	require.Less(t, pollCount, promptCount/2)
	require.Regexp(t, `^W! .* cannot keep up with an interval of .* needs [0-9]+ms[^\n]*\n$`, p.stderr.String())
}

func TestPortIsLockedAgainstOtherProcesses(t *testing.T) {
	t.Parallel()

	config := serveBlock(t, rig.RTU, liveBus(t))
	first := startPrompted(t, config)
	first.prompt()
	first.awaitPoll()

	second := start(t, config, "--once")
	require.Equal(t, 1, second.wait())
	require.Contains(t, second.stderr.String(), "the port is locked: another process")

	first.prompt()
	first.awaitPoll()
}
