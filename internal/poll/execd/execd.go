// Package execd polls the blocks of a config file, and writes their metrics to standard output, as
// Telegraf's inputs.execd expects of the program that it runs.
//
// A prompt is a request for one round of all meters. It is a line on standard input (see [Prompts]),
// a signal (see [Signals]), or a tick of the program's own clock. [Run] puts each prompt into the
// queue of every bus. Each bus has a goroutine of its own, so a slow bus delays no other.
package execd

import (
	"context"
	"errors"
	"io"
	"os"
	"sync"
	"time"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/logging"
	"github.com/wattline/wattline/plugins/common/block"
)

const (
	// DefaultInterval is the time between rounds if the user gives no interval. It applies only
	// until another program takes over the prompting. See Options.UntilPrompt.
	DefaultInterval = 10 * time.Second

	// stopGrace is the time that the buses get, when the program is told to stop, to finish the line
	// that they are writing.
	stopGrace = 500 * time.Millisecond

	// stallLimit is how long a write may be stuck after the prompts have ended.
	stallLimit = 5 * time.Second
)

// ErrMeterFailed is the result of [Run] with Options.Once if a meter was down.
var ErrMeterFailed = errors.New("a meter failed")

// Options say when to poll, and where the metrics go.
type Options struct {
	// Once polls every meter one time. The other options about when to poll are then ignored.
	Once bool
	// Interval, if not 0, starts a round whenever the clock reaches a multiple of it.
	Interval time.Duration
	// UntilPrompt stops the rounds of Interval when the first prompt comes from Prompts, or when two
	// have come from Signals within an hour.
	UntilPrompt bool
	// Unprompted is true if no program is there to send further lines. A line that stops the rounds
	// of Interval then gives a warning. Signals that stop them always give one.
	Unprompted bool
	// Immediately starts the first round at once.
	Immediately bool
	// Prompts carries the number of rounds that were asked for together. When it is closed, Run
	// finishes those rounds and returns. It may be nil.
	Prompts <-chan int
	// Signals carries signals that each ask for one round. It may be nil.
	Signals <-chan os.Signal

	Format Format
	Out    io.Writer
	Log    *logging.Logger
	// Observer may be nil.
	Observer Observer
}

// Observer follows the polling. Its methods are called by the goroutines of all buses.
type Observer interface {
	// Polled is called after each poll of a meter. The result is valid only during the call.
	Polled(m *block.Meter, result *block.Result)
	// Round is called after each round of a bus. The bus is identified by its first meter.
	Round(first *block.Meter, began time.Time, took time.Duration)
}

// Run polls until ctx ends, the prompts end, or the output fails. The end of ctx is no error.
func Run(ctx context.Context, inputs config.Inputs, options Options) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)

	serveShares := !options.Once
	for _, input := range inputs {
		input.Start(ctx, serveShares, options.Log.Warn)
	}

	out := newOutput(options.Out)
	lines := newBatch(ctx, out)
	var pollers busPollers
	for _, blocks := range inputs.ByBus() {
		pollers = append(pollers, newBusPoller(blocks, &options, lines))
	}
	finished := pollers.start(ctx, stop)

	if options.Once || options.Immediately {
		pollers.prompt(1)
	}
	if !options.Once {
		dispatchPrompts(ctx, pollers.prompt, &options)
	}
	pollers.closeQueues()

	// A single round waits as long as its reader likes, as any command would.
	limitStall := !options.Once
	if err := awaitPollers(ctx, finished, out, limitStall); err != nil {
		return err
	}
	if failure, ok := errors.AsType[outputError](context.Cause(ctx)); ok {
		return failure
	}
	if options.Once && pollers.sawFailure() {
		return ErrMeterFailed
	}
	return nil
}

// busPollers holds the pollers of all buses.
type busPollers []*busPoller

// start runs each poller in a goroutine, and returns a channel that is closed when all have ended.
// If the output fails, it calls stop with an [outputError].
func (pollers busPollers) start(ctx context.Context, stop context.CancelCauseFunc) <-chan struct{} {
	var running sync.WaitGroup
	for _, poller := range pollers {
		running.Go(func() {
			if err := poller.run(ctx); err != nil {
				stop(outputError{cause: err})
			}
		})
	}

	finished := make(chan struct{})
	go func() {
		running.Wait()
		close(finished)
	}()
	return finished
}

// prompt asks every bus for the given number of rounds.
func (pollers busPollers) prompt(rounds int) {
	now := time.Now()
	for _, poller := range pollers {
		poller.queue.add(rounds, now)
	}
}

// closeQueues makes each poller end when it has run the rounds that are pending.
func (pollers busPollers) closeQueues() {
	for _, poller := range pollers {
		poller.queue.close()
	}
}

// sawFailure reports whether any meter has gone down.
func (pollers busPollers) sawFailure() bool {
	for _, poller := range pollers {
		if poller.sink.sawFailure.Load() {
			return true
		}
	}
	return false
}

// awaitPollers waits until the pollers have finished. A poller can be stuck in a write, so the wait
// also ends shortly after ctx does. If limitStall is true, a write that takes longer than
// stallLimit ends the wait with an error.
func awaitPollers(ctx context.Context, finished <-chan struct{}, out *output, limitStall bool) error {
	const checkInterval = stallLimit / 10

	for {
		select {
		case <-finished:
			return nil

		case <-ctx.Done():
			select {
			case <-finished:
			case <-time.After(stopGrace):
			}
			return nil

		case <-time.After(checkInterval):
			if limitStall && out.stalledFor() > stallLimit {
				return outputError{cause: errors.New("nobody reads them")}
			}
		}
	}
}
