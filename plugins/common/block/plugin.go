package block

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime/debug"
	"sync"
	"syscall"
	"time"

	"github.com/influxdata/telegraf"

	"github.com/wattline/wattline/meter"
)

// startedBlocks holds the claims of all blocks that Telegraf has started and not yet stopped.
var startedBlocks Claims

var errNotOpen = errors.New("the plugin has not been initialised")

// Plugin is the part of a Telegraf input that is the same for every vendor. A vendor's plugin
// embeds it, and calls [Plugin.Open] from its Init method. Telegraf then calls Start, Gather at
// every interval, and Stop.
//
// It is a service input only so that Telegraf stops it, which frees the serial port for a reload.
type Plugin struct {
	Config
	Log telegraf.Logger `toml:"-"`

	// Open sets these. They outlast Stop, so that Start can open the block again.
	measurement string
	vendor      *meter.Vendor

	// Stop cancels ctx to end a round that is under way.
	ctx    context.Context
	cancel context.CancelFunc

	// mu is held during a Gather, so that Stop does not close the block under it.
	mu    sync.Mutex
	block *Block // It is nil before Open and after Stop.
	round Round
	sink  telegrafSink // It is kept here to save an allocation in each Gather.
}

// Open checks the options for the vendor's meters, whose readings will have the given measurement.
// It does not connect.
func (p *Plugin) Open(measurement string, vendor *meter.Vendor) error {
	p.Stop()
	p.measurement = measurement
	p.vendor = vendor
	p.ctx, p.cancel = context.WithCancel(context.Background())

	b, err := Open(&p.Config, vendor)
	if err != nil {
		return err
	}
	p.block = b
	p.round = Round{Blocks: []*Block{b}}
	return nil
}

// Start joins the block to the others that run in this process, and starts its share. It refuses a
// meter name or an address that another block uses.
func (p *Plugin) Start(telegraf.Accumulator) error {
	if p.vendor == nil {
		return errNotOpen
	}
	if p.block == nil {
		// The plugin has been stopped, or its Open has failed.
		if err := p.Open(p.measurement, p.vendor); err != nil {
			return err
		}
	}

	if err := startedBlocks.Add(p.block); err != nil {
		return err
	}
	const serveShare = true
	p.block.Start(p.ctx, serveShare, p.warn)
	return nil
}

func (p *Plugin) warn(message string) {
	if p.Log != nil {
		p.Log.Warn(message)
	}
}

// Stop ends a round that is under way. It closes the connection unless another block uses it too.
func (p *Plugin) Stop() {
	if p.cancel != nil {
		p.cancel()
	}

	p.mu.Lock()
	defer p.mu.Unlock()
	if p.block == nil {
		return
	}
	startedBlocks.Remove(p.block)
	p.block.Close()
	p.block = nil
}

// Gather polls each meter once. A meter's failure is added to the accumulator when the meter goes
// down, and not again in every poll.
func (p *Plugin) Gather(acc telegraf.Accumulator) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.block == nil {
		return errNotOpen
	}

	ctx, stopWatching := untilShutdown(p.ctx)
	defer stopWatching()
	releaseBus := p.block.Bus.Reserve()
	defer releaseBus()

	p.sink = telegrafSink{measurement: p.measurement, accumulator: acc, log: p.Log}
	_ = p.round.Run(ctx, time.Now(), &p.sink) // It fails only when Telegraf is stopping, which is no error.
	return nil
}

// untilShutdown returns a context that also ends at the signals on which Telegraf stops or reloads.
// Telegraf calls Stop only after Gather has returned, so a long round would otherwise hold it up.
// The signals of any other program that uses the plugin are left alone.
func untilShutdown(ctx context.Context) (context.Context, context.CancelFunc) {
	if !isTelegrafBinary() {
		return ctx, func() {}
	}
	return signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
}

// isTelegrafBinary reports whether this package has been compiled into Telegraf itself.
var isTelegrafBinary = sync.OnceValue(func() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && info.Path == "github.com/influxdata/telegraf/cmd/telegraf"
})
