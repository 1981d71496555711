package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// connection is the flags that the commissioning commands share.
type connection struct {
	protocol.Options
	slaveID int
	model   string
	trace   bool
	flags   *pflag.FlagSet

	config, meter string
	// The rest is known once those two have been resolved.
	share      string
	vendor     *meter.Vendor
	configured meter.Options
	// shared is set once the meter is reached through the share.
	shared bool
}

// addBusFlags adds all but the speed and parity, of which scan takes lists.
func (c *connection) addBusFlags(flags *pflag.FlagSet) {
	c.Options, c.flags = protocol.DefaultOptions(), flags
	flags.StringVar(&c.Controller, "controller", "", "serial port, tcp://host:port, udp://host:port, or listen://:port")
	flags.StringSliceVar(&c.AllowFrom, "allow-from", nil, "the addresses or networks that may dial in to listen://")
	flags.BoolFunc("rs485", "use the kernel's RS-485 mode, with RTS high while sending", func(text string) error {
		on, err := strconv.ParseBool(text)
		if c.RS485 = nil; on {
			c.RS485 = &protocol.RS485{RTSHighDuringSend: true}
		}
		return err
	})
	flags.StringVar(&c.TransmissionMode, "transmission-mode", c.TransmissionMode, "RTU, ASCII; on tcp: TCP, RTUoverTCP, ASCIIoverTCP")
	flags.IntVar(&c.DataBits, "data-bits", c.DataBits, "7 or 8; ASCII is often 7, with parity E")
	flags.IntVar(&c.StopBits, "stop-bits", c.StopBits, "1 or 2")
	flags.Var(durationFlag{&c.Timeout}, "timeout", "the meter's time to answer")
	flags.IntVar(&c.Retries, "retries", c.Retries, "how often a failed read is repeated; a write never is")
	flags.Var(durationFlag{&c.Workarounds.PauseAfterConnect}, "pause-after-connect", "wait this long before the first request")
	flags.Var(durationFlag{&c.Workarounds.PauseBetweenRequests}, "pause-between-requests", "wait this long between requests")
	flags.BoolVar(&c.trace, "trace", false, "log every frame")
}

func (c *connection) addFlags(flags *pflag.FlagSet) {
	c.addBusFlags(flags)
	flags.IntVar(&c.BaudRate, "baud-rate", c.BaudRate, "the line's speed")
	flags.StringVar(&c.Parity, "parity", c.Parity, "N, E or O")
	flags.StringVar(&c.config, "config", "", "take the connection from this config, and go through its share while the line is logged")
	flags.StringVar(&c.meter, "meter", "", "the meter's name in --config")
	flags.IntVar(&c.slaveID, "slave-id", 1, "the meter's address, 1 to 255; in Modbus TCP also 0")
	flags.StringVar(&c.model, "model", "auto", "the model that the meter must be")
	flags.IntVar(&c.Workarounds.MaxRegistersPerRequest, "max-registers-per-request", 0, "the longest read; 0 is the model's limit")
	flags.IntVar(&c.Workarounds.MaxGap, "max-gap", 0, "unlisted registers that one read may span")
}

// stated returns the device that the flags describe. Its model is nil if they name none.
func (c *connection) stated() (*device.Device, error) {
	if c.slaveID < 0 || c.slaveID > 255 {
		return nil, usage("--slave-id: expected 1 to 255, got %d", c.slaveID)
	}
	d := &device.Device{SlaveID: byte(c.slaveID), Vendor: cmp.Or(c.vendor, catalog.Vendors()[0])}
	var err error
	if d.Model, err = d.Vendor.Model(c.model); err != nil { // neither auto, generic nor the first vendor's
		if d.Vendor, d.Model, err = catalog.Find(c.model); err != nil {
			return nil, usage("--model: %v", err)
		}
	}
	return d, nil
}

// open returns the bus and the device that the flags describe, without a word to the meter.
func (a *app) open(ctx context.Context, c *connection) (*device.Device, error) {
	d, err := c.stated()
	if err != nil {
		return nil, err
	}
	if c.Controller == "" {
		return nil, usage("--controller is required, or --config and --meter; wattline scan lists the serial ports")
	}
	if d.Bus, err = protocol.Open(c.Options); err != nil {
		return nil, asFlagError(err)
	}
	if err := d.Bus.CheckSlave(d.SlaveID); err != nil {
		d.Bus.Close()
		return nil, usage("--slave-id: %v", err)
	}
	d.Bus.SetWarn(a.warn)
	if share := c.openShare(ctx, d.Bus); share != nil {
		if c.flags.Changed("meter") {
			a.log.Info(fmt.Sprintf("%v is being logged, so it is read through its share", d.Bus))
		}
		d.Bus.Close()
		d.Bus, c.shared = share, true
	}
	if c.trace {
		d.Bus.SetTrace(a.log.Trace)
	}
	d.Client = d.Bus.Client(d.SlaveID)
	d.Client.Gap = d.Vendor.Gap
	return d, nil
}

// identify holds the meter against the stated model. For a meter that names no
// known model it returns the stated device, or what was found if none is stated.
func identify(ctx context.Context, stated *device.Device) (d *device.Device, recognised bool, err error) {
	if stated.Model == meter.Generic {
		return stated, false, nil
	}
	switch found, err := device.Identify(ctx, stated.Bus, stated.SlaveID); {
	case stated.Model != nil && (err == nil && found.Model == nil || err != nil && ctx.Err() == nil && !errors.Is(err, protocol.ErrConnect)):
		return stated, false, nil
	case err != nil:
		return nil, false, err
	case stated.Model != nil && found.Model != stated.Model:
		return nil, false, fmt.Errorf("slave %d on %v: %w", found.SlaveID, found.Bus, &meter.MismatchError{Configured: stated.Model, Reported: found.Model})
	default:
		return found, found.Model != nil, nil
	}
}

// reader returns a reader of a device that identify has returned.
func (c *connection) reader(d *device.Device, groups []meter.Group) (*meter.Reader, error) {
	longest := c.Workarounds.MaxRegistersPerRequest
	switch mode, _ := protocol.ParseMode(c.TransmissionMode); {
	case d.Model == nil:
		return nil, d.Unknown()
	case d.Model == meter.Generic && c.configured.Custom == nil:
		return nil, usage("--model generic has no values to read; use read --address")
	case c.shared && mode == protocol.ASCII: // the share hides the line's framing
		longest = min(cmp.Or(longest, protocol.MaxRegisters), d.Model.ReadLimit(mode))
	}
	reader, err := meter.NewReader(d.Bus, d.SlaveID, d.Vendor, meter.Options{
		Model: d.Model, Groups: groups, Custom: c.configured.Custom, MaxRegisters: longest, MaxGap: c.Workarounds.MaxGap,
	})
	return reader, asFlagError(err)
}
