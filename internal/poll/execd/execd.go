// Package execd runs the blocks of a config file as a process under Telegraf's inputs.execd.
package execd

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/logging"
	"github.com/wattline/wattline/plugins/common/block"
)

const (
	// DefaultInterval holds until the first prompt, if no interval is given.
	DefaultInterval = 10 * time.Second
	// stopGrace is the time that the buses get to finish the line they are writing.
	stopGrace = 500 * time.Millisecond
	// stallLimit is how long output may be stuck once nobody prompts any more.
	stallLimit = 5 * time.Second
)

// ErrMeterFailed is the result of a single round in which a meter was down.
var ErrMeterFailed = errors.New("a meter failed")

// Options say when to poll, and where the lines go.
type Options struct {
	// Once polls every meter one time.
	Once bool
	// Interval, if not 0, has polls start on the clock's multiples of it.
	Interval time.Duration
	// UntilPrompt ends the polls of Interval at the first prompt.
	UntilPrompt bool
	// Unprompted is set if no program is there to go on prompting, so that this deserves a warning.
	Unprompted bool
	// Immediately has the first poll start at once.
	Immediately bool
	// Prompts carries a count of polls that were asked for together. When it is closed, Run finishes them and returns.
	Prompts <-chan int
	Format  Format
	Out     io.Writer
	Log     *logging.Logger
	// Observer may be nil.
	Observer Observer
}

// Observer is told of each poll and each round, by the goroutine of its bus. A round is named by its first meter.
type Observer interface {
	Polled(m *block.Meter, r *block.Result)
	Round(first *block.Meter, began time.Time, took time.Duration)
}

// Run polls until ctx ends, the prompts end, or the output fails.
func Run(ctx context.Context, inputs config.Inputs, o Options) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	out := newOutput(o.Out)
	for _, in := range inputs {
		in.Start(ctx, !o.Once, o.Log.Warn)
	}
	var buses []*bus
	var running sync.WaitGroup
	for _, blocks := range inputs.ByBus() {
		b := newBus(blocks, &o, out)
		buses = append(buses, b)
		running.Go(func() {
			if err := b.run(ctx); err != nil {
				stop(outputError{err})
			}
		})
	}
	if o.Once || o.Immediately {
		promptAll(buses, 1)
	}
	if !o.Once {
		dispatch(ctx, buses, o)
	}
	for _, b := range buses {
		b.queue.close()
	}
	if err := await(ctx, &running, out, !o.Once); err != nil {
		return err
	}
	if failure, ok := errors.AsType[outputError](context.Cause(ctx)); ok {
		return failure
	}
	for _, b := range buses {
		if o.Once && b.failed.Load() {
			return ErrMeterFailed
		}
	}
	return nil
}

type outputError struct{ error }

func (e outputError) Error() string { return fmt.Sprintf("cannot write the metrics: %v", e.error) }
func (e outputError) Unwrap() error { return e.error }

func promptAll(buses []*bus, count int) {
	now := time.Now()
	for _, b := range buses {
		b.queue.add(count, now)
	}
}

// dispatch passes on prompts and ticks.
func dispatch(ctx context.Context, buses []*bus, o Options) {
	var tick <-chan time.Time
	var next time.Time
	arm := func() {
		// If the timer has run ahead of the wall clock, the tick just served is not served again.
		now := time.Now().Round(0)
		if early := next.Sub(now); early > 0 && early < o.Interval/2 {
			now = next
		}
		next = now.Add(o.Interval - time.Duration(now.UnixNano())%o.Interval)
		tick = time.After(time.Until(next))
	}
	if o.Interval > 0 {
		arm()
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick:
			promptAll(buses, 1)
			arm()
		case count, open := <-o.Prompts:
			if !open {
				return
			}
			if o.UntilPrompt && tick != nil {
				if tick = nil; o.Unprompted {
					o.Log.Warn(fmt.Sprintf("this prompt ends the polls every %v: from now on it polls only when prompted; give --poll-interval to keep them", o.Interval))
				}
			}
			promptAll(buses, count)
		}
	}
}

// await waits for the buses, but not for one that is stuck in a write.
func await(ctx context.Context, running *sync.WaitGroup, out *output, limitStall bool) error {
	done := make(chan struct{})
	go func() {
		running.Wait()
		close(done)
	}()
	for {
		select {
		case <-done:
			return nil
		case <-ctx.Done():
			select {
			case <-done:
			case <-time.After(stopGrace):
			}
			return nil
		case <-time.After(stallLimit / 10):
			if limitStall && out.stalled() > stallLimit {
				return outputError{errors.New("nobody reads them")}
			}
		}
	}
}
