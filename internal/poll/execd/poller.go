package execd

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/logging"
	"github.com/wattline/wattline/plugins/common/block"
)

// bus polls the blocks of one port or gateway, one meter after the other.
type bus struct {
	ctx      context.Context
	blocks   config.Inputs
	queue    *queue
	encoder  encoder
	out      *output
	log      *logging.Logger
	observer Observer
	failed   atomic.Bool

	round  block.Round
	series map[*block.Meter]*series
	// wasted is the time that the last round spent on meters that are down.
	wasted   time.Duration
	overruns int // in a row; it stops counting at the warning
}

func newBus(blocks config.Inputs, o *Options, out *output) *bus {
	b := &bus{blocks: blocks, queue: newQueue(), encoder: newEncoder(o.Format), out: out, log: o.Log, observer: o.Observer}
	b.series = map[*block.Meter]*series{}
	for i := range blocks {
		b.round.Blocks = append(b.round.Blocks, blocks[i].Block)
		for _, m := range blocks[i].Meters {
			b.series[m] = new(newSeries(&blocks[i], m))
		}
	}
	return b
}

// run returns an error only if the output fails.
func (b *bus) run(ctx context.Context) error {
	var release func() // it is kept while another round is due, so that a share never makes a late bus later
	for b.queue.next(ctx) {
		if release == nil {
			release = b.blocks[0].Bus.Reserve()
		}
		began := time.Now()
		b.ctx, b.wasted = ctx, 0
		if err := b.round.Run(ctx, began, b); err != nil && ctx.Err() == nil {
			return err
		}
		b.checkPace(time.Since(began) - b.wasted)
		if b.observer != nil {
			b.observer.Round(b.blocks[0].Meters[0], began, time.Since(began))
		}
		if !b.queue.due() {
			release()
			release = nil
		}
	}
	return nil
}

func (b *bus) Write(m *block.Meter, r *block.Result) error {
	if !r.Up {
		b.wasted += time.Since(r.Time)
	}
	if b.observer != nil {
		b.observer.Polled(m, r)
	}
	lines, err := b.encoder.encode(b.series[m], r)
	if err != nil {
		return err
	}
	return b.out.write(b.ctx, lines)
}

func (b *bus) Error(err error) {
	b.failed.Store(true)
	b.log.Error(err.Error())
}

func (b *bus) Info(message string) { b.log.Info(message) }
func (b *bus) Warn(message string) { b.log.Warn(message) }

// checkPace warns once when rounds take longer than their interval. One slow
// round is no sign of that, since the first identifies the meters; nor is the time of dead ones.
func (b *bus) checkPace(took time.Duration) {
	const overrunsToWarn = 2
	interval := b.queue.missedInterval()
	switch {
	case b.overruns == overrunsToWarn:
	case interval == 0 || took < interval+interval/50:
		b.overruns = 0
	default:
		if b.overruns++; b.overruns == overrunsToWarn {
			b.log.Warn(fmt.Sprintf("%v cannot keep up with an interval of %v: a poll of its meters needs %v, so polls are skipped; "+
				"raise the interval or the baud rate, or read slow groups less often with [intervals]",
				b.blocks[0].Bus, interval.Round(time.Millisecond), took.Round(time.Millisecond)))
		}
	}
}
