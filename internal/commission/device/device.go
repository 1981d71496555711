// Package device finds out what answers at one address, whoever made it.
package device

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// Device is a slave, and what is known about it.
type Device struct {
	Bus     *protocol.Bus
	Client  *protocol.Client
	SlaveID byte
	// Vendor is the one whose identity request it answered with data, if any.
	Vendor *meter.Vendor
	// Model is nil if it is unknown.
	Model    *meter.Model
	Identity meter.Identity
	// Refusals say how it turned down the other identity requests.
	Refusals []string
}

// Identify tries each vendor's identity request. It fails only if the slave answers none, not even with an exception.
func Identify(ctx context.Context, bus *protocol.Bus, slaveID byte) (*Device, error) {
	client := bus.Client(slaveID)
	retries := client.Retries
	defer func() { client.Retries = retries }()
	// The vendors take turns, so that a meter which ignores the other's request costs one timeout.
	client.Retries = 0
	for attempt := 0; ; attempt++ {
		d := &Device{Bus: bus, Client: client, SlaveID: slaveID, Identity: meter.Identity{Code: -1}}
		err := d.ask(ctx)
		switch {
		case d.Vendor != nil, err == nil, attempt == retries && len(d.Refusals) > 0:
			return d, nil
		case attempt == retries || ctx.Err() != nil:
			return nil, err
		}
	}
}

// ask returns the first failure that was not the slave's own refusal.
func (d *Device) ask(ctx context.Context) (failure error) {
	for _, vendor := range catalog.Vendors() {
		d.Client.Gap = vendor.Gap
		if failure != nil { // the line has been quiet for a whole timeout
			d.Client.Gap = 0
		}
		id, model, err := vendor.Identify(ctx, d.Client)
		d.Client.Gap = vendor.Gap
		switch code := meter.Refusal(err); {
		case err == nil:
			d.Vendor, d.Model, d.Identity = vendor, model, id
			return nil
		case code != 0:
			d.Refusals = append(d.Refusals, fmt.Sprintf("%v: %v", vendor.Identity, code))
		case errors.Is(err, protocol.ErrConnect) || ctx.Err() != nil:
			return err
		case failure == nil, protocol.Garbled(err) && !protocol.Garbled(failure):
			failure = err
		}
	}
	return failure
}

func (d *Device) String() string {
	name := "unknown device"
	if d.Model != nil {
		name = d.Model.Name
	}
	if d.Bus == nil {
		return name
	}
	return fmt.Sprintf("%s at slave %d on %v", name, d.SlaveID, d.Bus)
}

// Reported describes the answers of a device that is not known.
func (d *Device) Reported() string {
	if d.Vendor == nil {
		return "no identity (" + strings.Join(d.Refusals, "; ") + ")"
	}
	return fmt.Sprintf("%v, in reply to %v", d.Identity, d.Vendor.Identity)
}

// Unknown returns the error for a device without a model.
func (d *Device) Unknown() error {
	hint := "it answers, so reads work; if the name on its label is a supported model, give that as --model, since siblings differ in scale"
	if d.Vendor == nil {
		hint += ". Some meters have no identity, and some gateways do not pass function 17"
	}
	return fmt.Errorf("%w: slave %d on %v reports %s; %s", meter.ErrUnknownModel, d.SlaveID, d.Bus, d.Reported(), hint)
}

// Fits returns the names, of those that only the user can give, under which every default register is there and the reading is plausible.
func (d *Device) Fits(ctx context.Context) (names []string) {
	for _, vendor := range catalog.Vendors() {
		for _, model := range vendor.Models {
			if model.ByName != nil && d.fits(ctx, vendor, model) {
				names = append(names, model.ByName...)
			}
		}
	}
	return names
}

func (d *Device) fits(ctx context.Context, vendor *meter.Vendor, model *meter.Model) bool {
	reader, err := meter.NewReader(d.Bus, d.SlaveID, vendor, meter.Options{Model: model})
	if err != nil {
		return false
	}
	requests, _ := reader.Requests(model) // NewReader has planned them
	for _, r := range requests {
		if _, err := d.Client.Read(ctx, nil, r.Request); err != nil {
			return false
		}
	}
	_, err = reader.Read(ctx, time.Now(), nil)
	return err == nil
}

// Words reads registers at a printed address.
func (d *Device) Words(ctx context.Context, address uint16, count int) ([]uint16, error) {
	data, err := d.Client.Read(ctx, nil, d.Vendor.Read(address, count))
	return protocol.Words(data), err
}
