package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/wattline/wattline/internal/commission/scan"
	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/protocol"
)

// configuredBus is what the config of --add-to says about the bus that is to be scanned.
type configuredBus struct {
	// name is the port or the socket, as messages give it.
	name string

	// options are those of the first config block of the bus.
	options protocol.Options

	// mode is the framing on which its blocks agree. It is [protocol.Auto] if that has to be detected.
	mode protocol.Mode

	// proxyController leads to the Modbus proxy of the bus. It is "" if the bus has none.
	proxyController string

	// slaveIDs are the addresses of its meters.
	slaveIDs []byte

	// closesBetweenRounds is true if a logger closes the port after a round of polls.
	closesBetweenRounds bool
}

// configuredBus returns the bus of --controller in the config of --add-to, or else the only bus of
// that config. It returns nil if there is no config, or if the bus is new to it.
func (o *scanOptions) configuredBus() (*configuredBus, error) {
	if o.addToPath == "" {
		return nil, nil
	}

	// The key is taken first, because a handle with other settings cannot be opened beside the config's.
	controller := o.options.Controller
	key := busKey(controller)

	inputs, err := config.Load(o.addToPath)
	if err != nil {
		return nil, usageError{err}
	}
	defer inputs.Close()

	buses := inputs.ByBus()
	if controller == "" {
		if len(buses) > 1 {
			return nil, usage("%s has %d buses; say which with --controller", o.addToPath, len(buses))
		}
		return newConfiguredBus(buses[0]), nil
	}

	isOnController := func(input config.Input) bool {
		hasSameName := input.Bus.String() == controller || strings.EqualFold(input.Options.Controller, controller)
		return hasSameName || input.Bus.Key() == key
	}
	for _, busInputs := range buses {
		if slices.ContainsFunc(busInputs, isOnController) {
			return newConfiguredBus(busInputs), nil
		}
	}
	return nil, nil
}

// busKey returns the key that all names of a port or gateway have in common. It returns "" if the
// controller cannot be opened without further options.
func busKey(controller string) string {
	options := protocol.DefaultOptions()
	options.Controller = controller

	bus, err := protocol.Open(options)
	if err != nil {
		return ""
	}
	defer bus.Close()
	return bus.Key()
}

// newConfiguredBus sums up the open config blocks of one bus.
func newConfiguredBus(busInputs config.Inputs) *configuredBus {
	first := busInputs[0]
	bus := &configuredBus{
		name:            first.Bus.String(),
		options:         first.Options,
		mode:            first.Bus.Timing().Mode,
		proxyController: proxyControllerOf(busInputs),
	}

	for _, input := range busInputs {
		if input.Options.Workarounds.CloseConnectionAfterGather {
			bus.closesBetweenRounds = true
		}
		for _, m := range input.Meters {
			bus.slaveIDs = append(bus.slaveIDs, m.SlaveID)
		}
	}
	return bus
}

// useProxyIfLogged has a scan go through the Modbus proxy of its bus, if another process is logging
// that bus. It fails if the scan asks for line settings that the logger does not use.
func (o *scanOptions) useProxyIfLogged(ctx context.Context, sweep *scan.Sweep, bus *configuredBus) error {
	proxyOptions, isLogged := bus.findProxy(ctx)
	if !isLogged {
		return nil
	}

	for _, setting := range sweep.Settings {
		if flag := bus.conflictingFlag(setting); flag != "" {
			return usage("%s: %s is being logged at %s, and its share cannot change that; "+
				"leave the flag out, or stop logging first", flag, bus.name, bus.describeLine())
		}
	}

	// The new config block must agree with those that are there, also where a flag says "auto".
	setting := sweep.Settings[0]
	setting.TransmissionMode = bus.options.TransmissionMode
	setting.RS485 = bus.options.RS485

	sweep.Settings = []protocol.Options{setting}
	sweep.Proxy = &scan.Proxy{Options: proxyOptions, LineMode: bus.mode, LoggedIDs: bus.slaveIDs}
	o.app.log.Info(fmt.Sprintf("%s is being logged, so it is scanned through its share; "+
		"each empty address costs several of the logger's timeouts, so narrow --ids if you can", bus.name))
	return nil
}

// findProxy returns the options that lead to the Modbus proxy of the bus, if the bus is being logged.
func (b *configuredBus) findProxy(ctx context.Context) (proxyOptions protocol.Options, isLogged bool) {
	if b.proxyController == "" {
		return protocol.Options{}, false
	}
	direct, err := protocol.Open(b.options)
	if err != nil {
		return protocol.Options{}, false // The scan opens the bus too, and reports the error.
	}
	defer direct.Close()

	t := target{options: b.options, proxyController: b.proxyController}
	var proxy *protocol.Bus
	if b.closesBetweenRounds {
		// Such a logger leaves the port unlocked for a while, and a scan would then keep it out.
		proxy = t.connectProxy(ctx)
	} else {
		proxy = t.openProxyIfLogged(ctx, direct)
	}
	if proxy == nil {
		return protocol.Options{}, false
	}

	proxy.Close()
	return t.proxyOptions(), true
}

// conflictingFlag returns the first flag by which a setting differs from the line settings of the
// bus, or "". The setting must have been checked.
func (b *configuredBus) conflictingFlag(setting protocol.Options) string {
	mode, _ := protocol.ParseMode(setting.TransmissionMode)
	asksForRS485 := setting.RS485 != nil
	hasRS485 := b.options.RS485 != nil

	switch {
	case setting.BaudRate != b.options.BaudRate:
		return "--baud-rate"
	case parityLetter(setting.Parity) != parityLetter(b.options.Parity):
		return "--parity"
	case setting.DataBits != b.options.DataBits:
		return "--data-bits"
	case setting.StopBits != b.options.StopBits:
		return "--stop-bits"
	case mode != protocol.Auto && mode != b.mode:
		return "--transmission-mode"
	case asksForRS485 != hasRS485:
		return "--rs485"
	default:
		return ""
	}
}

// parityLetter returns "N", "E" or "O" for any valid way to write a parity, such as "even".
func parityLetter(parity string) string {
	return strings.ToUpper(strings.TrimSpace(parity))[:1]
}

// describeLine returns the line settings of the bus, as in "9600 8N1 (framing RTU)".
func (b *configuredBus) describeLine() string {
	return fmt.Sprintf("%s (framing %v)", scan.SerialSetting(&b.options), b.mode)
}
