// Package sizing works out what a config asks of each bus.
package sizing

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/columns"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/common/block"
	"github.com/wattline/wattline/protocol"
)

// standIns are assumed for a meter whose model is neither set nor to be had, by vendor.
var standIns = map[string]string{"Lovato": "DMED330", "IME": "CONTOD4PD"}

// Plan lists each bus's requests and its expected poll time, if the meters answer after latency.
// It asks only those meters that have no model set. The warnings are of measurements that are too wide for InfluxDB 3.
func Plan(ctx context.Context, inputs config.Inputs, latency time.Duration) (_ string, warnings []string, _ error) {
	buses, tables := inputs.ByBus(), &tables{}
	texts, errs := make([]string, len(buses)), make([]error, len(buses))
	var planning sync.WaitGroup
	for i, blocks := range buses {
		planning.Go(func() { texts[i], errs[i] = (&busPlan{latency: latency, tables: tables}).describe(ctx, blocks) })
	}
	planning.Wait()
	widths, warnings := tables.describe()
	return strings.Join(append(texts, widths), "\n"), warnings, errors.Join(append(errs, ctx.Err())...)
}

type busPlan struct {
	latency time.Duration
	tables  *tables
	// silent counts the meters that could not be asked.
	silent  int
	assumed bool

	rows      [][]string
	requests  int
	everyPoll time.Duration
	slow      time.Duration
	slowShare float64 // of the bus's time
}

func (p *busPlan) describe(ctx context.Context, blocks config.Inputs) (string, error) {
	p.rows = [][]string{{"Meter", "Slave", "Model", "Address", "Registers", "Time", "Every", "Groups"}}
	for _, in := range blocks {
		for _, m := range in.Meters {
			if err := p.add(ctx, &in, m); err != nil {
				return "", fmt.Errorf("%v: %w", m, err)
			}
		}
	}
	bus := blocks[0].Bus
	text := fmt.Sprintf("%v, with meters that answer after %v\n", bus, p.latency) + columns.Format("  ", "lrllrrll", p.rows)
	text += fmt.Sprintf("  Expected poll time: %.3f s (%d requests)\n", p.everyPoll.Seconds(), p.requests)
	if p.slow > 0 {
		text += fmt.Sprintf("  Slow groups take %.1f%% of the bus's time besides; the first poll reads them all, in %.3f s.\n", 100*p.slowShare, (p.everyPoll + p.slow).Seconds())
	}
	if !bus.Serial() {
		text += "  This is for a serial line behind the gateway, at the block's baud_rate.\n"
	}
	if p.assumed {
		text += "  A model with a question mark is assumed, since the meter could not be asked: set its model.\n"
	}
	return text, nil
}

func (p *busPlan) add(ctx context.Context, b *config.Input, m *block.Meter) error {
	model, name := p.modelOf(ctx, b.Block, m)
	requests, err := m.Reader.Requests(model)
	p.tables.add(b, m, requests)
	for _, r := range requests {
		took, every, groups := b.Bus.Timing().Transaction(r.Request, p.latency, model.Gap), "poll", "scale"
		if r.Interval == 0 {
			p.requests, p.everyPoll = p.requests+1, p.everyPoll+took
		} else {
			every, p.slow, p.slowShare = r.Interval.String(), p.slow+took, p.slowShare+float64(took)/float64(r.Interval)
		}
		if r.Groups != nil {
			var names []string
			for _, g := range r.Groups {
				names = append(names, g.String())
			}
			groups = strings.Join(names, " ")
		}
		p.rows = append(p.rows, []string{
			m.Name, fmt.Sprint(m.SlaveID), name, fmt.Sprintf("0x%04X", r.Address+b.Vendor.FirstAddress), fmt.Sprint(r.Count),
			fmt.Sprintf("%.1f ms", took.Seconds()*1000), every, groups,
		})
	}
	return err
}

func (p *busPlan) modelOf(ctx context.Context, b *block.Block, m *block.Meter) (model *meter.Model, name string) {
	const patience = 2 // the line may not be wired yet
	if p.silent >= patience {
		var cancel context.CancelFunc
		ctx, cancel = context.WithCancel(ctx)
		cancel()
	}
	model, err := m.Reader.Identify(ctx)
	if err == nil {
		return model, model.Name
	}
	if p.silent++; errors.Is(err, protocol.ErrConnect) {
		p.silent = patience
	}
	p.assumed = true
	model, _ = b.Vendor.Model(standIns[b.Vendor.Name])
	return model, model.Name + "?"
}
