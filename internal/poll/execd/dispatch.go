package execd

import (
	"context"
	"fmt"
	"time"
)

// signalWindow is the time within which two signals show that a program is prompting. A single
// signal shows nothing, because a closed terminal or a log rotation sends SIGHUP too.
const signalWindow = time.Hour

// dispatchPrompts calls prompt for each tick of options.Interval, and for each prompt from
// options.Prompts and options.Signals. It returns when ctx ends or options.Prompts is closed.
func dispatchPrompts(ctx context.Context, prompt func(rounds int), options *Options) {
	ticker := alignedTicker{interval: options.Interval}
	if options.Interval > 0 {
		ticker.arm()
	}

	var lastSignal time.Time // It is zero until a signal has come.
	for {
		select {
		case <-ctx.Done():
			return

		case <-ticker.tick:
			prompt(1)
			ticker.arm()

		case rounds, isOpen := <-options.Prompts:
			if !isOpen {
				return
			}
			if options.UntilPrompt && ticker.isArmed() {
				ticker.disarm()
				warnIfUnprompted(options)
			}
			prompt(rounds)

		case <-options.Signals:
			isRepeated := !lastSignal.IsZero() && time.Since(lastSignal) <= signalWindow
			lastSignal = time.Now()
			if isRepeated && options.UntilPrompt && ticker.isArmed() {
				ticker.disarm()
				warnOfSignals(options)
			}
			prompt(1)
		}
	}
}

// warnIfUnprompted warns that the rounds of the interval have stopped, unless a program is there
// that will go on prompting.
func warnIfUnprompted(options *Options) {
	if options.Unprompted {
		options.Log.Warn(fmt.Sprintf("this prompt ends the polls every %v: "+
			"from now on it polls only when prompted; give --poll-interval to keep them", options.Interval))
	}
}

// warnOfSignals warns that signals have stopped the rounds of the interval. Nothing shows who sent
// them, or whether more will follow.
func warnOfSignals(options *Options) {
	options.Log.Warn(fmt.Sprintf("two signals within an hour end the polls every %v: "+
		"from now on it polls only when prompted; give --poll-interval to keep them", options.Interval))
}

// alignedTicker ticks when the wall clock reaches a multiple of an interval. It must be armed anew
// for each tick, which lets it follow a clock that has been set.
type alignedTicker struct {
	interval time.Duration
	// tick is nil, and so never ready, while the ticker is not armed.
	tick <-chan time.Time
	// due is the time for which the ticker was last armed.
	due time.Time
}

func (t *alignedTicker) arm() {
	wallClock := time.Now().Round(0) // This drops the monotonic reading.
	t.due = nextTick(wallClock, t.due, t.interval)
	t.tick = time.After(time.Until(t.due))
}

func (t *alignedTicker) disarm() {
	t.tick = nil
}

func (t *alignedTicker) isArmed() bool {
	return t.tick != nil
}

// nextTick returns the first multiple of interval, counted from the Unix epoch, that lies after
// now. previous is the time for which the last tick was due.
func nextTick(now, previous time.Time, interval time.Duration) time.Time {
	// A timer can run slightly ahead of the wall clock. The tick that it has just given must not be
	// given again. A larger lead means that the clock has been set back.
	lead := previous.Sub(now)
	if lead > 0 && lead < interval/2 {
		now = previous
	}

	sinceMultiple := time.Duration(now.UnixNano()) % interval
	return now.Add(interval - sinceMultiple)
}
