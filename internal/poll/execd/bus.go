package execd

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/logging"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/common/block"
)

// bus polls the blocks of one port or gateway, one meter after the other.
type bus struct {
	blocks   config.Inputs
	queue    *queue
	encoder  encoder
	out      *output
	log      *logging.Logger
	observer Observer
	failed   atomic.Bool

	series []series // one for each meter
	values []meter.Value
	// wasted is the time that the last round spent on meters that are down.
	wasted   time.Duration
	overruns int // in a row; it stops counting at the warning
}

func newBus(blocks config.Inputs, o *Options, out *output) *bus {
	b := &bus{blocks: blocks, queue: newQueue(), encoder: newEncoder(o.Format), out: out, log: o.Log, observer: o.Observer}
	for i := range blocks {
		for _, m := range blocks[i].Meters {
			b.series = append(b.series, newSeries(&blocks[i], m))
		}
	}
	for i, s := range b.series {
		s.meter.Reader.Stagger(i, len(b.series))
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
		if err := b.round(ctx, began); err != nil && ctx.Err() == nil {
			return err
		}
		b.checkPace(time.Since(began) - b.wasted)
		if b.observer != nil {
			b.observer.Round(b.series[0].meter, began, time.Since(began))
		}
		if !b.queue.due() {
			release()
			release = nil
		}
	}
	return nil
}

func (b *bus) round(ctx context.Context, began time.Time) error {
	b.wasted = 0
	for i := range b.series {
		s := &b.series[i]
		r := s.meter.Poll(ctx, began, b.values)
		if err := ctx.Err(); err != nil {
			return err
		}
		if b.values = r.Values; !r.Up {
			b.wasted += time.Since(r.Time)
		}
		if b.report(&r); b.observer != nil {
			b.observer.Polled(s.meter, &r)
		}
		lines, err := b.encoder.encode(s, &r)
		if err == nil {
			err = b.out.write(ctx, lines)
		}
		if err != nil {
			return err
		}
	}
	for _, in := range b.blocks {
		in.EndRound(ctx)
	}
	return nil
}

func (b *bus) report(r *block.Result) {
	if r.Failure != nil {
		b.failed.Store(true)
		b.log.Error(r.Failure.Error())
	}
	if r.Recovery != "" {
		b.log.Info(r.Recovery)
	}
	for _, warning := range r.Warnings {
		b.log.Warn(warning)
	}
}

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
