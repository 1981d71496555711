package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// connection is a target whose bus is open.
type connection struct {
	target *target

	// stated is the device as the user has stated it, with the open bus. The meter may turn out to
	// be something else.
	stated *device.Device

	// isProxied is true if another process is logging the bus, so that the meter is reached through
	// the Modbus proxy of that process. The proxy passes on reads only.
	isProxied bool
}

// open opens the bus of a target. It sends no request to the meter. The caller must close the
// connection.
func (a *app) open(ctx context.Context, t *target) (*connection, error) {
	stated, err := t.statedDevice()
	if err != nil {
		return nil, err
	}

	if t.options.Controller == "" {
		return nil, usage("--controller is required, or --config and --meter; wattline scan lists the serial ports")
	}
	bus, err := protocol.Open(t.options)
	if err != nil {
		return nil, asFlagError(err)
	}
	if err := bus.CheckSlave(stated.SlaveID); err != nil {
		bus.Close()
		return nil, usage("--slave-id: %v", err)
	}
	bus.SetWarn(a.log.Warn)

	proxy := t.openProxyIfLogged(ctx, bus)
	if proxy != nil {
		if t.announcesProxy {
			a.log.Info(fmt.Sprintf("%v is being logged, so it is read through its share", bus))
		}
		bus.Close()
		bus = proxy
	}
	if t.trace {
		bus.SetTrace(a.log.Trace)
	}

	stated.Bus = bus
	stated.Client = bus.Client(stated.SlaveID)
	stated.Client.Gap = stated.Vendor.Gap
	return &connection{target: t, stated: stated, isProxied: proxy != nil}, nil
}

// openProxyIfLogged returns a bus that leads to the target's Modbus proxy, if another process is
// logging the direct bus. Otherwise it returns nil.
//
// A serial port is being logged if it is locked. A socket has no lock, so there the only sign is
// that the proxy accepts a connection.
func (t *target) openProxyIfLogged(ctx context.Context, direct *protocol.Bus) *protocol.Bus {
	if t.proxyController == "" {
		return nil
	}

	if direct.Serial() {
		err := direct.Connect(ctx)
		if !errors.Is(err, protocol.ErrInUse) {
			return nil
		}
	}

	return t.connectProxy(ctx)
}

// connectProxy returns a bus that leads to the target's Modbus proxy, or nil if that accepts no
// connection.
func (t *target) connectProxy(ctx context.Context) *protocol.Bus {
	proxy, err := protocol.Open(t.proxyOptions())
	if err != nil {
		return nil
	}
	if err := proxy.Connect(ctx); err != nil {
		proxy.Close()
		return nil
	}
	return proxy
}

// proxyOptions returns the options that lead to the target's Modbus proxy. The proxy speaks Modbus
// TCP whatever the bus behind it is, and it applies the workarounds of that bus itself.
func (t *target) proxyOptions() protocol.Options {
	// The proxy queues a request behind its own polls. It answers within this time, if only with an
	// exception.
	const longestQueueTime = protocol.Duration(35 * time.Second)

	options := t.options
	options.Controller = t.proxyController
	options.TransmissionMode = "TCP"
	options.DataBits = 8
	options.RS485 = nil
	options.Timeout = max(options.Timeout, longestQueueTime)
	options.Workarounds = protocol.Workarounds{}
	return options
}

func (c *connection) close() {
	c.stated.Bus.Close()
}

// identify asks the meter what it is, and returns the device to work with. isRecognised is true if
// the meter itself has named the model of that device.
//
// If the user has stated a model, the meter must not name another. If the meter names no known
// model, or does not answer the question, the stated model is taken on trust. If the user has
// stated none, the device's Model is nil for such a meter.
func (c *connection) identify(ctx context.Context) (d *device.Device, isRecognised bool, err error) {
	stated := c.stated
	if stated.Model == meter.Generic {
		return stated, false, nil
	}

	found, err := device.Identify(ctx, stated.Bus, stated.SlaveID)
	if err != nil {
		couldNotAsk := ctx.Err() != nil || errors.Is(err, protocol.ErrConnect)
		if stated.Model == nil || couldNotAsk {
			return nil, false, err
		}
		return stated, false, nil
	}

	switch {
	case stated.Model == nil:
		return found, found.Model != nil, nil
	case found.Model == nil:
		return stated, false, nil
	case found.Model == stated.Model:
		return found, true, nil
	default:
		mismatch := &meter.MismatchError{Configured: stated.Model, Reported: found.Model}
		return nil, false, fmt.Errorf("slave %d on %v: %w", found.SlaveID, found.Bus, mismatch)
	}
}

// newReader returns a reader for a device that identify has returned. With nil for the groups, it
// reads the default ones.
func (c *connection) newReader(d *device.Device, groups []meter.Group) (*meter.Reader, error) {
	customRegisters := c.target.readerOptions.Custom

	if d.Model == nil {
		return nil, d.UnknownModelError()
	}
	if d.Model == meter.Generic && customRegisters == nil {
		return nil, usage("--model generic has no values to read; use read --address")
	}

	reader, err := meter.NewReader(d.Bus, d.SlaveID, d.Vendor, meter.Options{
		Model:        d.Model,
		Groups:       groups,
		Custom:       customRegisters,
		MaxRegisters: c.maxRegisters(d.Model),
		MaxGap:       c.target.options.Workarounds.MaxGap,
	})
	return reader, asFlagError(err)
}

// maxRegisters returns the most registers to ask for in one read, or 0 to leave that to the reader.
//
// Some models take fewer registers in ASCII. A reader knows that, but behind the proxy it sees only
// Modbus TCP, so it has to be told.
func (c *connection) maxRegisters(model *meter.Model) int {
	limit := c.target.options.Workarounds.MaxRegistersPerRequest

	mode, _ := protocol.ParseMode(c.target.options.TransmissionMode) // Opening the bus has checked it.
	if !c.isProxied || mode != protocol.ASCII {
		return limit
	}

	if limit == 0 {
		limit = protocol.MaxRegisters
	}
	return min(limit, model.ReadLimit(protocol.ASCII))
}
