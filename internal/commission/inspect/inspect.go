// Package inspect shows one meter's identity, status and values to a person or a script. It only
// reads.
//
// [Take] reads decoded values into a [Snapshot], and [TakeDump] reads raw registers into a [Dump].
// Each can be printed as a table or as JSON.
package inspect

import (
	"context"
	"time"

	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// Snapshot is one reading, together with what else the meter tells about itself.
type Snapshot struct {
	Device *device.Device
	Time   time.Time
	meter.Reading

	// Status is the meter's reply to function 07. It is nil if the meter gave none.
	Status *byte

	// SerialNumber is nil if the meter gave none.
	SerialNumber *uint32
}

// Take polls the device once with reader. It then asks for the status and the serial number, if the
// model has them. It is no error if the meter fails to give those two.
func Take(ctx context.Context, d *device.Device, reader *meter.Reader) (Snapshot, error) {
	now := time.Now()
	reading, err := reader.Read(ctx, now, nil)
	snapshot := Snapshot{Device: d, Time: now, Reading: reading}
	if err != nil {
		return snapshot, err
	}

	if reading.Model.HasStatus {
		data, err := d.Client.Read(ctx, nil, protocol.Request{Function: protocol.ReadStatus})
		if err == nil {
			snapshot.Status = &data[0]
		}
	}

	serialAddress := reading.Model.SerialNumber
	if serialAddress != 0 {
		serialNumber, err := d.ReadUint32(ctx, serialAddress)
		if err == nil {
			snapshot.SerialNumber = &serialNumber
		}
	}

	// An interruption must not pass for a meter that gave no status.
	return snapshot, ctx.Err()
}

// hasTypeCode reports whether the meter's identity holds its type.
func (s *Snapshot) hasTypeCode() bool {
	return s.Identity.Code >= 0
}
