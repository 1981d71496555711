package block

import (
	"context"
	"time"
)

// Sink takes what a [Round] finds. Its methods are called by the goroutine that runs the round.
// Every error and message names the meter and its bus.
type Sink interface {
	// Error is called when a meter goes down, and not again for the polls that follow.
	Error(err error)
	// Info is called when a meter that was down answers again.
	Info(message string)
	// Warn is called for something that was left out of a reading.
	Warn(message string)

	// Write is called last, for every poll, whether the meter is up or not. The result and its
	// values are valid only during the call. An error ends the round.
	Write(m *Meter, result *Result) error
}

// Round polls the meters of some blocks, one after the other. Keep one Round and run it at every
// interval, since it reuses its memory. It is not safe for concurrent use.
type Round struct {
	// Blocks are polled in this order.
	Blocks []*Block

	// result holds the latest poll. The next poll reuses the memory of its values.
	result Result
}

// Run polls each meter once, passes what it finds to the sink, and then calls [Block.EndRound] on
// each block. The intervals of slow groups and the pauses of dead meters are measured at the time
// began, so that they do not depend on how long the earlier meters took.
//
// A meter that fails does not end the round. Run returns an error, at once, only if ctx ends or the
// sink's Write fails. A poll that ctx has cut short does not reach the sink.
//
// The caller should hold a reservation of the bus, so that other masters do not delay the round.
func (r *Round) Run(ctx context.Context, began time.Time, sink Sink) error {
	for _, b := range r.Blocks {
		b.stagger()
		for _, m := range b.Meters {
			if err := r.pollMeter(ctx, began, m, sink); err != nil {
				return err
			}
		}
	}

	for _, b := range r.Blocks {
		b.EndRound(ctx)
	}
	return nil
}

func (r *Round) pollMeter(ctx context.Context, began time.Time, m *Meter, sink Sink) error {
	r.result = m.Poll(ctx, began, r.result.Values)
	if err := ctx.Err(); err != nil {
		return err
	}

	if r.result.Failure != nil {
		sink.Error(r.result.Failure)
	}
	if r.result.Recovery != "" {
		sink.Info(r.result.Recovery)
	}
	for _, warning := range r.result.Warnings {
		sink.Warn(warning)
	}
	return sink.Write(m, &r.result)
}
