package device

import (
	"context"
	"time"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// Fits returns the names of the models that an unknown device might be. It tries only the models
// whose type code is not known, since [Identify] would have recognised the others.
//
// A fit proves nothing, because related models have the same registers with different scales. Only
// the user can name the model, from the meter's label.
func (d *Device) Fits(ctx context.Context) []string {
	return d.FitsBehindProxy(ctx, protocol.Auto)
}

// FitsBehindProxy is like [Device.Fits], for a device whose Bus leads to a Modbus proxy. Some models
// take fewer registers in ASCII, and the proxy does not show the framing of its serial line. That
// framing is lineMode, or [protocol.Auto] if only the framing of Bus is known.
func (d *Device) FitsBehindProxy(ctx context.Context, lineMode protocol.Mode) []string {
	var names []string
	for _, vendor := range catalog.Vendors() {
		for _, model := range vendor.Models {
			if model.ByName == nil {
				continue
			}

			options := meter.Options{Model: model}
			if lineMode == protocol.ASCII {
				options.MaxRegisters = model.ReadLimit(protocol.ASCII)
			}
			if d.readsAs(ctx, vendor, options) {
				names = append(names, model.ByName...)
			}
		}
	}
	return names
}

// readsAs reports whether the device has every register that a default poll with the options
// reads, and whether that poll gives a plausible reading.
func (d *Device) readsAs(ctx context.Context, vendor *meter.Vendor, options meter.Options) bool {
	reader, err := meter.NewReader(d.Bus, d.SlaveID, vendor, options)
	if err != nil {
		return false
	}

	// A reader works around registers that a meter refuses, so the requests are tried directly.
	requests, _ := reader.Requests(options.Model) // This cannot fail, since NewReader has planned them.
	for _, request := range requests {
		if _, err := d.Client.Read(ctx, nil, request.Request); err != nil {
			return false
		}
	}

	_, err = reader.Read(ctx, time.Now(), nil)
	return err == nil
}
