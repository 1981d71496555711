// Package device finds out what answers at one slave address, whoever made it. It only reads.
//
// Start reading at [Identify]. The [Device] that it returns is what the commands for a single
// meter work on.
package device

import (
	"context"
	"fmt"
	"strings"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// Device is a Modbus slave, and what is known about it.
type Device struct {
	// Bus and Client lead to the slave. Both are nil if the user has only named a model, as for a
	// dry run without a connection.
	Bus     *protocol.Bus
	Client  *protocol.Client
	SlaveID byte

	// Vendor is the vendor whose identity request the slave answered with data, or nil.
	Vendor *meter.Vendor

	// Model is nil if the model is not known.
	Model *meter.Model

	// Identity is what the slave said about itself.
	Identity meter.Identity

	// Refusals has a text for each identity request that the slave turned down.
	Refusals []string
	// failureReports counts those of the refusals that were exception 04.
	failureReports int
}

// String names the device, as in "DMED330 at slave 1 on /dev/ttyUSB0".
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

// Reported describes how a device of an unknown model answered the identity requests. The text
// follows the word "reports" in a message.
func (d *Device) Reported() string {
	if d.Vendor == nil {
		return "no identity (" + strings.Join(d.Refusals, "; ") + ")"
	}
	return fmt.Sprintf("%v, in reply to %v", d.Identity, d.Vendor.Identity)
}

// UnknownModelError returns the error for a device whose model is not known. It wraps
// [meter.ErrUnknownModel], or [protocol.DeviceFailure] if that was all that the device has answered.
func (d *Device) UnknownModelError() error {
	reportsOnlyFailures := d.Vendor == nil && d.failureReports > 0 && d.failureReports == len(d.Refusals)
	if reportsOnlyFailures {
		return fmt.Errorf("slave %d on %v answers each request for its identity with %w; "+
			"check the meter, and the connection between the gateway and it", d.SlaveID, d.Bus, protocol.DeviceFailure)
	}

	hint := "it answers, so reads work; if the name on its label is a supported model, " +
		"give that as --model, since siblings differ in scale"
	if d.Vendor == nil {
		hint += ". Some meters have no identity, and some gateways do not pass function 17"
	}

	return fmt.Errorf("%w: slave %d on %v reports %s; %s",
		meter.ErrUnknownModel, d.SlaveID, d.Bus, d.Reported(), hint)
}

// ReadWords reads count registers, from an address as the vendor's manual prints it. The device's
// Vendor must be set.
func (d *Device) ReadWords(ctx context.Context, address uint16, count int) ([]uint16, error) {
	request := d.Vendor.Read(address, count)
	data, err := d.Client.Read(ctx, nil, request)
	if err != nil {
		return nil, err
	}
	return protocol.Words(data), nil
}

// ReadUint32 is like [Device.ReadWords] for a number in two registers, with the high word first.
func (d *Device) ReadUint32(ctx context.Context, address uint16) (uint32, error) {
	words, err := d.ReadWords(ctx, address, 2)
	if err != nil {
		return 0, err
	}

	high := uint32(words[0])
	low := uint32(words[1])
	return high<<16 | low, nil
}
