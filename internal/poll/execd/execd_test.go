package execd

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/logging"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/plugins/common/block"
)

// The tests in this file run on the fake clock of synctest, which starts at midnight.

// newGateway returns a gateway with one meter, at address 1.
func newGateway(t *testing.T) *fakegateway.Server {
	return fakegateway.New(t, rig.Meter(t, 1, "DMED330"))
}

// openInput opens a block with the given addresses behind the gateway. It reads only the instant
// values, which take one request.
func openInput(t *testing.T, gateway *fakegateway.Server, slaveIDs ...int) config.Input {
	t.Helper()
	blockConfig := block.DefaultConfig()
	blockConfig.Options = gateway.Options()
	for _, id := range slaveIDs {
		blockConfig.Meters = append(blockConfig.Meters, block.MeterConfig{SlaveID: id, Groups: []string{"instant"}})
	}

	b, err := block.Open(&blockConfig, lovato.Vendor())
	require.NoError(t, err)
	t.Cleanup(b.Close)
	return config.Input{Block: b, Measurement: "lovato", StatusMeasurement: "lovato_status"}
}

// process is a call of [Run] in the background. Its fields may be read once wait or stop has returned.
type process struct {
	started time.Time
	prompts chan int
	cancel  context.CancelFunc
	result  chan error

	out bytes.Buffer
	log bytes.Buffer

	mu    sync.Mutex
	polls int
	// rounds lists when each round began, counted from the start, by the first meter of its bus.
	rounds map[*block.Meter][]time.Duration
}

func start(t *testing.T, options Options, inputs ...config.Input) *process {
	p := &process{
		started: time.Now(),
		prompts: make(chan int),
		result:  make(chan error, 1),
		rounds:  map[*block.Meter][]time.Duration{},
	}
	options.Prompts = p.prompts
	options.Log = logging.New(&p.log)
	options.Observer = p
	if options.Out == nil {
		options.Out = &p.out
	}

	ctx, cancel := context.WithCancel(t.Context())
	p.cancel = cancel
	go func() { p.result <- Run(ctx, inputs, options) }()
	return p
}

func (p *process) Polled(*block.Meter, *block.Result) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.polls++
}

func (p *process) Round(first *block.Meter, began time.Time, _ time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.rounds[first] = append(p.rounds[first], began.Sub(p.started))
}

// wait returns the result of Run.
func (p *process) wait() error {
	return <-p.result
}

// stop ends the prompts, and requires that Run then succeeds.
func (p *process) stop(t *testing.T) {
	t.Helper()
	close(p.prompts)
	require.NoError(t, p.wait())
}

func seconds(counts ...int) []time.Duration {
	var durations []time.Duration
	for _, count := range counts {
		durations = append(durations, time.Duration(count)*time.Second)
	}
	return durations
}

func TestOncePollsEveryMeterOfEveryBus(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		shared := fakegateway.New(t, rig.Meter(t, 1, "DMED330"), rig.Meter(t, 2, "DMED330"))
		other := newGateway(t)
		p := start(t, Options{Once: true}, openInput(t, shared, 1), openInput(t, other, 1), openInput(t, shared, 2))

		require.NoError(t, p.wait())
		require.Equal(t, 3, p.polls)
		require.Len(t, p.rounds, 2, "blocks on one bus are polled in one round")
		require.Equal(t, 3, strings.Count(p.out.String(), "lovato,"))
		require.Equal(t, 3, strings.Count(p.out.String(), " up=true,"))
		require.Empty(t, p.log.String())
	})
}

func TestOnceFailsIfAMeterIsDown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, Options{Once: true}, openInput(t, newGateway(t), 9, 1))

		require.ErrorIs(t, p.wait(), ErrMeterFailed)
		require.Regexp(t, `^E! meter .* \(slave 9 on `, p.log.String())
		require.Regexp(t, `(?s)slave_id=9 up=false,.*slave_id=1 up=true,`, p.out.String())
	})
}

func TestWhenRoundsBegin(t *testing.T) {
	const interval = 10 * time.Second

	// Each process starts at 00:00:03, is prompted 20 s later, and is stopped after another 20 s.
	tests := []struct {
		name       string
		options    Options
		wantRounds []time.Duration
		wantLog    string
	}{
		{
			name:       "prompts only",
			wantRounds: seconds(20),
		},
		{
			name:       "interval and prompts",
			options:    Options{Interval: interval},
			wantRounds: seconds(7, 17, 20, 27, 37),
		},
		{
			name:       "immediately",
			options:    Options{Interval: interval, Immediately: true},
			wantRounds: seconds(0, 7, 17, 20, 27, 37),
		},
		{
			name:       "interval until the first prompt",
			options:    Options{Interval: interval, UntilPrompt: true},
			wantRounds: seconds(7, 17, 20),
		},
		{
			name:       "interval until a prompt that no other will follow",
			options:    Options{Interval: interval, UntilPrompt: true, Unprompted: true},
			wantRounds: seconds(7, 17, 20),
			wantLog: "W! this prompt ends the polls every 10s: from now on it polls only when prompted; " +
				"give --poll-interval to keep them\n",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				input := openInput(t, newGateway(t), 1)
				time.Sleep(3 * time.Second)

				p := start(t, test.options, input)
				time.Sleep(20 * time.Second)
				p.prompts <- 1
				time.Sleep(20 * time.Second)
				p.stop(t)

				require.Equal(t, test.wantRounds, p.rounds[input.Meters[0]])
				require.Equal(t, test.wantLog, p.log.String())
			})
		})
	}
}

func TestPendingRoundsAreRunAfterThePromptsEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, Options{}, openInput(t, newGateway(t), 1))
		p.prompts <- 3
		p.stop(t)
		require.Equal(t, 3, strings.Count(p.out.String(), "lovato_status,"))
	})
}

func TestDeadMeterDelaysNoOtherBusAndIsNoOverrun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// A poll of the absent slave 9 waits out two timeouts of 1 s, which is twice the interval.
		slow := openInput(t, newGateway(t), 9)
		quick := openInput(t, newGateway(t), 1)

		p := start(t, Options{Interval: time.Second}, slow, quick)
		time.Sleep(6500 * time.Millisecond)
		p.stop(t)

		require.Equal(t, seconds(1, 2, 3, 4, 5, 6), p.rounds[quick.Meters[0]])
		require.Contains(t, p.log.String(), "E! ")
		require.NotContains(t, p.log.String(), "cannot keep up")
	})
}

func TestBusThatCannotKeepUpWarnsOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gateway := fakegateway.Gateway{
			Devices: []sim.Device{rig.Meter(t, 1, "DMED330")},
			Latency: map[byte]time.Duration{1: 730 * time.Millisecond},
		}.Serve(t)

		p := start(t, Options{Interval: 500 * time.Millisecond}, openInput(t, gateway, 1))
		time.Sleep(10 * time.Second)
		p.stop(t)

		want := "W! " + gateway.Controller + " cannot keep up with an interval of 500ms: " +
			"a poll of its meters needs 730ms,"
		require.Contains(t, p.log.String(), want)
		require.Equal(t, 1, strings.Count(p.log.String(), "\n"))
	})
}

func TestRecoveryIsLogged(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		device := rig.Meter(t, 1, "DMED330")
		socket := rig.NewSocket(device)
		socket.Plug(nil)

		p := start(t, Options{}, openInput(t, fakegateway.New(t, socket), 1))
		p.prompts <- 1
		time.Sleep(time.Minute)
		socket.Plug(device)
		p.prompts <- 1
		p.stop(t)

		require.Regexp(t, `^E! meter .*\nI! meter .* answers again\n$`, p.log.String())
	})
}

func TestEndOfContextCutsARoundShort(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, Options{Immediately: true}, openInput(t, newGateway(t), 9))
		synctest.Wait() // The round waits for the absent meter.

		p.cancel()
		require.NoError(t, p.wait())
		require.Less(t, time.Since(p.started), stopGrace, "the round ends by itself, and is not abandoned")
		require.Empty(t, p.out.String())
		require.Empty(t, p.log.String())
	})
}

func TestFailedOutputEndsTheRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		errDiskFull := errors.New("disk full")
		reader, writer := io.Pipe()
		reader.CloseWithError(errDiskFull)

		p := start(t, Options{Interval: time.Second, Out: writer}, openInput(t, newGateway(t), 1))
		err := p.wait()
		require.ErrorIs(t, err, errDiskFull)
		require.EqualError(t, err, "cannot write the metrics: disk full")
	})
}

// stalledWriter returns a writer that blocks until the test ends.
func stalledWriter(t *testing.T) io.Writer {
	reader, writer := io.Pipe()
	t.Cleanup(func() { _ = reader.Close() })
	return writer
}

func TestStalledOutputFailsAfterThePromptsEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, Options{Out: stalledWriter(t)}, openInput(t, newGateway(t), 1))
		p.prompts <- 1
		close(p.prompts)

		require.EqualError(t, p.wait(), "cannot write the metrics: nobody reads them")
		require.InDelta(t, stallLimit.Seconds(), time.Since(p.started).Seconds(), 1)
	})
}

func TestSingleRoundWaitsForItsReaderUntilItIsStopped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, Options{Once: true, Out: stalledWriter(t)}, openInput(t, newGateway(t), 1))
		time.Sleep(time.Minute)
		require.Empty(t, p.result)

		p.cancel()
		require.NoError(t, p.wait())
		require.Equal(t, time.Minute+stopGrace, time.Since(p.started))
	})
}
