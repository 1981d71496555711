package block

import (
	"context"
	"errors"
	"maps"
	"os"
	"os/signal"
	"runtime/debug"
	"strconv"
	"sync"
	"syscall"
	"time"

	"github.com/influxdata/telegraf"

	"github.com/wattline/wattline/meter"
)

// running holds the claims of the blocks that Telegraf has started.
var running Claims

var errNotOpen = errors.New("the plugin has not been initialised")

// Plugin is a Telegraf service input, but for the vendor. It is a service so
// that Telegraf stops it, which frees the serial port for a reload.
type Plugin struct {
	Config
	Log telegraf.Logger `toml:"-"`

	measurement string
	vendor      *meter.Vendor

	mu     sync.Mutex // held during a Gather
	block  *Block
	ctx    context.Context
	cancel context.CancelFunc
	round  Round
	sink   telegrafSink
}

// Open checks the options for the vendor's meters. It does not connect.
func (p *Plugin) Open(measurement string, vendor *meter.Vendor) (err error) {
	p.Stop()
	p.measurement, p.vendor = measurement, vendor
	p.ctx, p.cancel = context.WithCancel(context.Background())
	p.block, err = Open(&p.Config, vendor)
	p.round = Round{Blocks: []*Block{p.block}}
	return err
}

// Start refuses a meter name or address that another block uses.
func (p *Plugin) Start(telegraf.Accumulator) error {
	if p.vendor == nil {
		return errNotOpen
	}
	if p.block == nil {
		if err := p.Open(p.measurement, p.vendor); err != nil {
			return err
		}
	}
	if err := running.Add(p.block); err != nil {
		return err
	}
	p.block.Start(p.ctx, true, p.warn)
	return nil
}

func (p *Plugin) warn(message string) {
	if p.Log != nil {
		p.Log.Warn(message)
	}
}

// Stop ends a poll that is under way, and closes the connection unless another block shares it.
func (p *Plugin) Stop() {
	if p.cancel != nil {
		p.cancel()
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.block != nil {
		running.Remove(p.block)
		p.block.Close()
		p.block = nil
	}
}

// Gather polls each meter once. A meter's failure goes to the accumulator when it begins, not in every poll.
func (p *Plugin) Gather(acc telegraf.Accumulator) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.block == nil {
		return errNotOpen
	}
	ctx, stop := untilShutdown(p.ctx)
	defer stop()
	defer p.block.Bus.Reserve()()
	p.sink = telegrafSink{measurement: p.measurement, accumulator: acc, log: p.Log}
	_ = p.round.Run(ctx, time.Now(), &p.sink) // It fails only when Telegraf is stopping, which is no error.
	return nil
}

var inTelegraf = sync.OnceValue(func() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && info.Path == "github.com/influxdata/telegraf/cmd/telegraf"
})

// untilShutdown ends a round at the signals on which Telegraf stops or reloads, since it calls Stop only once Gather has
// returned. Any other program keeps its signals to itself.
func untilShutdown(ctx context.Context) (context.Context, context.CancelFunc) {
	if inTelegraf() {
		return signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	}
	return ctx, func() {}
}

// MetricTags returns the tags of the readings, or with no model those of the status line.
func (m *Meter) MetricTags(model string) map[string]string {
	tags := map[string]string{"meter": m.Name, "slave_id": strconv.Itoa(int(m.SlaveID))}
	if model != "" {
		tags["model"] = model
	}
	maps.Copy(tags, m.Tags)
	return tags
}
