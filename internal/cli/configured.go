package cli

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/tomlfile"
	"github.com/wattline/wattline/protocol"
)

// meters returns the connection of the meter that --meter names, or else of each in --config.
func (c *connection) meters() (all []*connection, _ error) {
	inputs, err := config.Load(c.config)
	if err != nil {
		return nil, usageError{err}
	}
	defer inputs.Close()
	var names []string
	for _, blocks := range inputs.ByBus() {
		share := ""
		for _, in := range blocks {
			share = max(share, in.Share())
		}
		for _, in := range blocks {
			for _, m := range in.Meters {
				if names = append(names, m.Name); c.meter != "" && c.meter != m.Name {
					continue
				}
				own := *c
				own.take(in.Options)
				own.config, own.meter, own.share, own.vendor, own.configured = "", m.Name, share, in.Vendor, m.Reader.Options()
				if own.slaveID = int(m.SlaveID); own.configured.Model != nil && !c.flags.Changed("model") {
					own.model = own.configured.Model.Name
				}
				all = append(all, &own)
			}
		}
	}
	if all == nil {
		return nil, usage("--meter: %s has no meter %q; the nearest name is %q", c.config, c.meter, tomlfile.Nearest(c.meter, names))
	}
	return all, nil
}

// resolve puts the settings of one meter in the place of --config and --meter.
func (c *connection) resolve() error {
	if err := c.checkConfigFlags(); err != nil || c.config == "" {
		return err
	}
	all, err := c.meters()
	if err != nil {
		return err
	}
	if len(all) > 1 {
		return usage("%s has %d meters; say which with --meter, such as %q", c.config, len(all), all[0].meter)
	}
	*c = *all[0]
	return nil
}

func (c *connection) checkConfigFlags() error {
	switch {
	case c.config == "" && c.meter != "":
		return usage("--meter needs --config")
	case c.config != "" && slices.ContainsFunc([]string{"controller", "slave-id"}, c.flags.Changed):
		return usage("--config and --meter take the place of --controller and --slave-id")
	}
	return nil
}

// errLogging is the reason why nothing can be written through a share.
var errLogging = errors.New("nothing was written: the line is being logged, and its share only reads; logging must be stopped first")

// openShare returns the share of a bus that another process is logging, or nil. A socket has no lock, so there an open share is the sign.
func (c *connection) openShare(ctx context.Context, direct *protocol.Bus) *protocol.Bus {
	const queueTime = protocol.Duration(35 * time.Second) // a share answers within it, if only with an exception
	if c.share == "" || direct.Serial() && !errors.Is(direct.Connect(ctx), protocol.ErrInUse) {
		return nil
	}
	o := c.Options
	o.Controller, o.TransmissionMode, o.DataBits, o.RS485, o.Timeout = c.share, "TCP", 8, nil, max(o.Timeout, queueTime)
	o.Workarounds = protocol.Workarounds{}
	bus, err := protocol.Open(o)
	if err == nil && bus.Connect(ctx) != nil {
		bus.Close()
		return nil
	}
	return bus
}

// takeBus fills in the flags that were not given from a config's block: that of the controller, or else its only one.
func (c *connection) takeBus(path string) error {
	inputs, err := config.Load(path)
	if err != nil {
		return usageError{err}
	}
	defer inputs.Close()
	buses := inputs.ByBus()
	i := slices.IndexFunc(inputs, func(in config.Input) bool {
		return in.Bus.String() == c.Controller || strings.EqualFold(in.Options.Controller, c.Controller)
	})
	switch {
	case c.Controller == "" && len(buses) > 1:
		return usage("%s has %d buses; say which with --controller", path, len(buses))
	case c.Controller == "" || i >= 0:
		c.take(inputs[max(0, i)].Options)
	}
	return nil
}

// take sets the options, but for those that a flag has given.
func (c *connection) take(o protocol.Options) {
	given := c.Options
	c.Options = o
	for name, keep := range map[string]func(){
		"controller": func() { c.Controller = given.Controller }, "transmission-mode": func() { c.TransmissionMode = given.TransmissionMode },
		"baud-rate": func() { c.BaudRate = given.BaudRate }, "parity": func() { c.Parity = given.Parity },
		"data-bits": func() { c.DataBits = given.DataBits }, "stop-bits": func() { c.StopBits = given.StopBits },
		"timeout": func() { c.Timeout = given.Timeout }, "retries": func() { c.Retries = given.Retries },
		"allow-from": func() { c.AllowFrom = given.AllowFrom }, "rs485": func() { c.RS485 = given.RS485 },
		"pause-after-connect":       func() { c.Workarounds.PauseAfterConnect = given.Workarounds.PauseAfterConnect },
		"pause-between-requests":    func() { c.Workarounds.PauseBetweenRequests = given.Workarounds.PauseBetweenRequests },
		"max-registers-per-request": func() { c.Workarounds.MaxRegistersPerRequest = given.Workarounds.MaxRegistersPerRequest },
		"max-gap":                   func() { c.Workarounds.MaxGap = given.Workarounds.MaxGap },
	} {
		if c.flags.Changed(name) {
			keep()
		}
	}
}
