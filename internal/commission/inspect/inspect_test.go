package inspect

import (
	"bytes"
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// These requests ask for the status, and for the serial number at the printed address 0x1FF0.
var (
	statusRequest = []byte{0x07}
	serialRequest = []byte{0x04, 0x1F, 0xEF, 0x00, 0x02}
)

// connect puts the slave behind a gateway, and identifies it.
func connect(t *testing.T, slave sim.Device) *device.Device {
	bus := fakegateway.Gateway{Devices: []sim.Device{slave}}.Open(t)
	found, err := device.Identify(t.Context(), bus, slave.Address())
	require.NoError(t, err)
	return found
}

func newReader(t *testing.T, d *device.Device) *meter.Reader {
	reader, err := meter.NewReader(d.Bus, d.SlaveID, d.Vendor, meter.Options{})
	require.NoError(t, err)
	return reader
}

func TestTakeAddsStatusAndSerialNumber(t *testing.T) {
	tests := []struct {
		name        string
		model       string
		statusReply []byte
		serialReply []byte
		wantStatus  *byte
		wantSerial  *uint32
	}{
		{
			name:        "meter gives both",
			model:       "DMG7000",
			statusReply: []byte{0x07, 0x01},
			serialReply: []byte{0x04, 0x04, 0x00, 0x01, 0x00, 0x02},
			wantStatus:  new(byte(1)),
			wantSerial:  new(uint32(65536 + 2)),
		},
		{
			name:        "meter refuses both",
			model:       "DMG7000",
			statusReply: sim.Refusal(statusRequest, protocol.IllegalFunction),
			serialReply: sim.Refusal(serialRequest, protocol.IllegalAddress),
		},
		{
			name:        "model has neither, so they are not asked for",
			model:       "CONTOD4PD",
			statusReply: []byte{0x07, 0x01},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				slave := rig.NewSocket(rig.Meter(t, 1, test.model))
				slave.Override(func(request []byte) ([]byte, bool) {
					if bytes.Equal(request, statusRequest) {
						return test.statusReply, true
					}
					return test.serialReply, bytes.Equal(request, serialRequest)
				})
				d := connect(t, slave)

				start := time.Now()
				snapshot, err := Take(t.Context(), d, newReader(t, d))
				require.NoError(t, err)

				require.Equal(t, start, snapshot.Time)
				require.Equal(t, test.model, snapshot.Model.Name)
				require.NotEmpty(t, snapshot.Values)
				require.Equal(t, test.wantStatus, snapshot.Status)
				require.Equal(t, test.wantSerial, snapshot.SerialNumber)
			})
		})
	}
}

func TestTakeFailsIfThePollDoes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slave := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
		d := connect(t, slave)
		slave.Plug(nil)

		_, err := Take(t.Context(), d, newReader(t, d))
		require.ErrorIs(t, err, protocol.ErrTimeout)
	})
}

func TestTakeFailsIfInterruptedAfterThePoll(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()

		slave := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
		slave.Override(func(request []byte) ([]byte, bool) {
			isStatus := bytes.Equal(request, statusRequest)
			if isStatus {
				interrupt()
			}
			return nil, isStatus
		})
		d := connect(t, slave)

		_, err := Take(ctx, d, newReader(t, d))
		require.ErrorIs(t, err, context.Canceled)
	})
}

// bareSnapshot returns a snapshot of a meter that tells nothing but three values.
func bareSnapshot(t *testing.T) Snapshot {
	return Snapshot{
		Device: &device.Device{Bus: fakegateway.Gateway{}.Open(t), SlaveID: 3},
		Time:   time.Date(2024, time.March, 1, 12, 30, 0, 0, time.UTC),
		Reading: meter.Reading{
			Model:    &meter.Model{Name: "M1"},
			Identity: meter.Identity{Code: -1},
			Values: []meter.Value{
				{Field: "voltage_l1", Number: 230.5},
				{Field: "power_factor", Number: -0.9},
				{Field: "alarm_1", Number: 1, Flag: true},
			},
		},
	}
}

// fullSnapshot returns a snapshot that also has an identity, a serial number and a status.
func fullSnapshot(t *testing.T) Snapshot {
	snapshot := bareSnapshot(t)
	snapshot.Identity = meter.Identity{Code: 0xE9, Revisions: "software 4"}
	snapshot.SerialNumber = new(uint32(1234))
	snapshot.Status = new(byte(0))
	return snapshot
}
