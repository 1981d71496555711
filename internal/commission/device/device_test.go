package device_test

import (
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// identify puts the slave behind a gateway, and identifies it.
func identify(t *testing.T, slave sim.Device) (*device.Device, error) {
	bus := fakegateway.Gateway{Devices: []sim.Device{slave}}.Open(t)
	return device.Identify(t.Context(), bus, slave.Address())
}

func TestString(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		bus := fakegateway.Gateway{}.Open(t)
		model := &meter.Model{Name: "M1"}

		offline := &device.Device{Model: model}
		require.Equal(t, "M1", offline.String())

		known := &device.Device{Bus: bus, SlaveID: 3, Model: model}
		require.Equal(t, "M1 at slave 3 on "+bus.String(), known.String())

		unknown := &device.Device{Bus: bus, SlaveID: 3}
		require.Equal(t, "unknown device at slave 3 on "+bus.String(), unknown.String())
	})
}

func TestReadUint32TakesTheHighWordFirstAtThePrintedAddress(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slave := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
		found, err := identify(t, slave)
		require.NoError(t, err)

		// Lovato's manuals count addresses from 1, and the wire counts from 0.
		slave.Override(func(request []byte) ([]byte, bool) {
			if string(request) == string(rig.Bytes(t, "04 0015 0002")) {
				return rig.Bytes(t, "04 04 0001 FB00"), true
			}
			return sim.Refusal(request, protocol.IllegalAddress), true
		})

		number, err := found.ReadUint32(t.Context(), 0x0016)
		require.NoError(t, err)
		require.EqualValues(t, 0x0001FB00, number)

		_, err = found.ReadUint32(t.Context(), 0x0018)
		require.ErrorIs(t, err, protocol.IllegalAddress)
	})
}

func TestFits(t *testing.T) {
	tests := []struct {
		name  string
		model string
		want  []string
	}{
		{name: "Lovato meter whose type code is not known", model: "DMED301", want: []string{"DMED301"}},
		{name: "IME meter whose type code is not known", model: "CE4DF3DT", want: []string{"CE4DF3DT"}},
		{name: "related models", model: "DMG900", want: []string{"DMG900", "DMG600", "DMG611", "DMG615"}},
		{name: "meter with other registers", model: "DMECD"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				slave := rig.NewSocket(rig.Meter(t, 1, test.model))
				found, err := identify(t, slave)
				require.NoError(t, err)

				require.Equal(t, test.want, found.Fits(t.Context()))
				require.Empty(t, slave.Writes())
			})
		})
	}
}
