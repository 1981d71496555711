package execd

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/logging"
	"github.com/wattline/wattline/plugins/common/block"
	"github.com/wattline/wattline/protocol"
)

// busPoller runs the rounds of one serial port or gateway.
type busPoller struct {
	bus   *protocol.Bus
	queue *queue
	round block.Round
	sink  *outputSink
	pace  paceMonitor
	log   *logging.Logger

	observer Observer // It may be nil.
	// firstMeter identifies the bus to the observer.
	firstMeter *block.Meter
}

// newBusPoller returns a poller for blocks that are all on one bus.
func newBusPoller(blocks config.Inputs, options *Options, out *batch) *busPoller {
	p := &busPoller{
		bus:        blocks[0].Bus,
		queue:      newQueue(),
		sink:       newOutputSink(blocks, options, out),
		log:        options.Log,
		observer:   options.Observer,
		firstMeter: blocks[0].Meters[0],
	}
	for _, input := range blocks {
		p.round.Blocks = append(p.round.Blocks, input.Block)
	}
	return p
}

// run runs a round whenever the queue has one pending, until the queue is closed or ctx ends. It
// returns an error only if the output fails.
func (p *busPoller) run(ctx context.Context) error {
	var releaseBus func() // It is nil while the bus is not reserved.

	for p.queue.next(ctx) {
		if releaseBus == nil {
			releaseBus = p.bus.Reserve()
		}
		if err := p.runRound(ctx); err != nil {
			return err
		}

		// A bus that is late already stays reserved, so that other masters never make it later.
		if !p.queue.hasPending() {
			releaseBus()
			releaseBus = nil
		}
	}
	return nil
}

// runRound polls each meter once. It returns an error only if the output fails.
func (p *busPoller) runRound(ctx context.Context) error {
	began := time.Now()
	p.sink.timeOnDeadMeters = 0
	roundErr := p.round.Run(ctx, began, p.sink)
	flushErr := p.sink.out.flush()
	if err := cmp.Or(roundErr, flushErr); err != nil && ctx.Err() == nil {
		return err
	}
	took := time.Since(began)

	// Time that is lost on dead meters is no sign that the interval is too short.
	p.checkPace(took - p.sink.timeOnDeadMeters)
	if p.observer != nil {
		p.observer.Round(p.firstMeter, began, took)
	}
	return nil
}

// checkPace warns, once, if the rounds take longer than the time between prompts.
func (p *busPoller) checkPace(took time.Duration) {
	interval := p.queue.missedInterval()
	shouldWarn := p.pace.record(took, interval)
	if !shouldWarn {
		return
	}

	p.log.Warn(fmt.Sprintf("%v cannot keep up with an interval of %v: "+
		"a poll of its meters needs %v, so polls are skipped; "+
		"raise the interval or the baud rate, or read slow groups less often with [intervals]",
		p.bus, interval.Round(time.Millisecond), took.Round(time.Millisecond)))
}

// overrunsToWarn is how many rounds in a row must be too slow for a warning. One is not enough,
// because the first round also identifies the meters.
const overrunsToWarn = 2

// paceMonitor decides when to warn that a bus cannot keep up with its prompts.
type paceMonitor struct {
	// overruns counts the latest rounds that were all too slow.
	overruns  int
	hasWarned bool
}

// record notes how long a round took, and reports whether to warn now. missedInterval is the time
// between prompts if one came during the round, and 0 otherwise.
func (m *paceMonitor) record(took, missedInterval time.Duration) (shouldWarn bool) {
	if m.hasWarned {
		return false
	}

	tolerance := missedInterval / 50 // 2%
	keptUp := missedInterval == 0 || took < missedInterval+tolerance
	if keptUp {
		m.overruns = 0
		return false
	}

	m.overruns++
	m.hasWarned = m.overruns == overrunsToWarn
	return m.hasWarned
}
