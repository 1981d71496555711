package cli

import (
	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/tomlfile"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/common/block"
	"github.com/wattline/wattline/protocol"
)

// target is the meter that a command works on, as the flags and the config file describe it. Its
// values are checked only when it is opened.
type target struct {
	options protocol.Options
	slaveID int
	trace   bool

	// modelName is the name of a model, "auto" or "generic".
	modelName string

	// The remaining fields are zero unless the meter comes from a config file.

	name          string
	vendor        *meter.Vendor
	readerOptions meter.Options

	// proxyController leads to the Modbus proxy that a logging process offers for the meter's bus.
	// The config file and the messages call that proxy the share. It is "" if the bus has none.
	proxyController string

	// announcesProxy is true if the user is to be told when the meter is reached through the proxy.
	announcesProxy bool
}

// target returns the one meter that the flags choose.
func (f *meterFlags) target() (*target, error) {
	if f.configPath == "" {
		return f.targetFromFlags()
	}

	targets, err := f.targetsFromConfig()
	if err != nil {
		return nil, err
	}
	if len(targets) > 1 {
		return nil, usage("%s has %d meters; say which with --meter, such as %q",
			f.configPath, len(targets), targets[0].name)
	}
	return targets[0], nil
}

// targetFromFlags returns the meter of --controller and --slave-id.
func (f *meterFlags) targetFromFlags() (*target, error) {
	if f.meterName != "" {
		return nil, usage("--meter needs --config")
	}
	return &target{options: f.options, slaveID: f.slaveID, trace: f.trace, modelName: f.modelName}, nil
}

// targetsFromConfig returns the meter of --config that --meter names. Without --meter it returns
// all meters, bus by bus. It returns at least one.
func (f *meterFlags) targetsFromConfig() ([]*target, error) {
	if f.isGiven("controller") || f.isGiven("slave-id") {
		return nil, usage("--config and --meter take the place of --controller and --slave-id")
	}

	inputs, err := config.Load(f.configPath)
	if err != nil {
		return nil, usageError{err}
	}
	defer inputs.Close()

	var targets []*target
	var allNames []string
	for _, busInputs := range inputs.ByBus() {
		proxyController := proxyControllerOf(busInputs)

		for _, input := range busInputs {
			for _, m := range input.Meters {
				allNames = append(allNames, m.Name)
				if f.meterName == "" || f.meterName == m.Name {
					targets = append(targets, f.configuredTarget(input, m, proxyController))
				}
			}
		}
	}

	if len(targets) == 0 {
		nearest := tomlfile.Nearest(f.meterName, allNames)
		return nil, usage("--meter: %s has no meter %q; the nearest name is %q", f.configPath, f.meterName, nearest)
	}
	return targets, nil
}

// proxyControllerOf returns the controller that leads to the Modbus proxy of a bus, or "". Any of
// the config blocks of the bus may be the one that sets it up.
func proxyControllerOf(busInputs config.Inputs) string {
	var controller string
	for _, input := range busInputs {
		controller = max(controller, input.Share())
	}
	return controller
}

// configuredTarget returns one meter of a config block. Flags that the user gave override the block.
func (f *meterFlags) configuredTarget(input config.Input, m *block.Meter, proxyController string) *target {
	readerOptions := m.Reader.Options()

	modelName := f.modelName
	if readerOptions.Model != nil && !f.isGiven("model") {
		modelName = readerOptions.Model.Name
	}

	return &target{
		options:         f.override(input.Options),
		slaveID:         int(m.SlaveID),
		trace:           f.trace,
		modelName:       modelName,
		name:            m.Name,
		vendor:          input.Vendor,
		readerOptions:   readerOptions,
		proxyController: proxyController,
		announcesProxy:  f.isGiven("meter"),
	}
}

// statedDevice returns the device as the user has stated it, without a bus. Its Model is nil for
// "auto". Its Vendor is the first of the catalog if neither the model nor the config gives one.
func (t *target) statedDevice() (*device.Device, error) {
	if t.slaveID < 0 || t.slaveID > maxSlaveID {
		return nil, usage("--slave-id: expected 1 to 255, got %d", t.slaveID)
	}

	vendor := t.vendor
	if vendor == nil {
		vendor = catalog.Vendors()[0]
	}

	// A vendor knows "auto", "generic" and its own models. Any other name may be another vendor's.
	model, err := vendor.Model(t.modelName)
	if err != nil {
		vendor, model, err = catalog.Find(t.modelName)
	}
	if err != nil {
		return nil, usage("--model: %v", err)
	}

	return &device.Device{SlaveID: byte(t.slaveID), Vendor: vendor, Model: model}, nil
}
