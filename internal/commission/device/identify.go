package device

import (
	"context"
	"errors"
	"fmt"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// noTypeCode is the code in the [meter.Identity] of a device that has given none.
const noTypeCode = -1

// Identify sends each vendor's identity request to a slave, until one is answered with data. It
// fails only if the slave answers none, not even with an exception. So the device that it returns
// may have no Vendor and no Model.
func Identify(ctx context.Context, bus *protocol.Bus, slaveID byte) (*Device, error) {
	client := bus.Client(slaveID)

	// The loop below retries in place of the client, and asks every vendor in each round. A meter
	// that ignores another vendor's request then costs one timeout, and not one for each retry.
	retries := client.Retries
	client.Retries = 0
	defer func() { client.Retries = retries }()

	for round := 0; ; round++ {
		device := Unidentified(bus, client, slaveID)
		err := device.askEachVendor(ctx)
		if err == nil {
			return device, nil
		}

		isLastRound := round == retries
		if isLastRound && len(device.Refusals) > 0 {
			// A refusal shows that a slave is there, although it ignored another request.
			return device, nil
		}
		if isLastRound || ctx.Err() != nil {
			return nil, err
		}
	}
}

// Unidentified returns a device that has not been asked anything yet.
func Unidentified(bus *protocol.Bus, client *protocol.Client, slaveID byte) *Device {
	return &Device{
		Bus:      bus,
		Client:   client,
		SlaveID:  slaveID,
		Identity: meter.Identity{Code: noTypeCode},
	}
}

// askEachVendor sends the identity requests once each, and notes the answers in d. It returns nil
// if the slave gave its identity, or refused every request. Otherwise it returns the failure that
// tells the most.
func (d *Device) askEachVendor(ctx context.Context) error {
	var failure error
	for _, vendor := range catalog.Vendors() {
		// After a failure, the bus has been quiet for a whole timeout.
		isBusQuiet := failure != nil
		err := d.AskVendor(ctx, vendor, isBusQuiet)
		if err == nil {
			return nil
		}

		if meter.Refusal(err) != 0 {
			continue
		}

		if errors.Is(err, protocol.ErrConnect) || ctx.Err() != nil {
			return err
		}
		failure = moreTelling(failure, err)
	}
	return failure
}

// AskVendor sends one vendor's identity request, and notes the identity or the refusal in d. Unless
// the bus is quiet already, it first waits for the gap that the vendor's meters need. The client
// keeps that gap for later requests.
func (d *Device) AskVendor(ctx context.Context, vendor *meter.Vendor, isBusQuiet bool) error {
	d.Client.Gap = vendor.Gap
	if isBusQuiet {
		d.Client.Gap = 0
	}

	identity, model, err := vendor.Identify(ctx, d.Client)
	d.Client.Gap = vendor.Gap
	if exception := meter.Refusal(err); exception != 0 {
		d.Refusals = append(d.Refusals, fmt.Sprintf("%v: %v", vendor.Identity, exception))
		if exception == protocol.DeviceFailure {
			d.failureReports++
		}
	}
	if err != nil {
		return err
	}

	d.Vendor = vendor
	d.Model = model
	d.Identity = identity
	return nil
}

// moreTelling picks which of two failures to report. That is the earlier one, unless it is nil, or
// bytes came back only in the later one. Garbled bytes say more about the cause than silence does.
func moreTelling(earlier, later error) error {
	if earlier == nil {
		return later
	}
	if protocol.Garbled(later) && !protocol.Garbled(earlier) {
		return later
	}
	return earlier
}
