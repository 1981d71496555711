package meter_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
)

func TestSecondDeviceIsNotLoggedAfterAReconnect(t *testing.T) {
	// A simulated meter's counters depend on its address. The socket keeps the address 1.
	seconds := map[string]sim.Device{
		"with a lower total":  rig.Meter(t, 1, "DMED330"),
		"with a higher total": rig.Meter(t, 9, "DMED330"),
		"of another model":    rig.Meter(t, 5, "DMED320"),
	}
	for name, second := range seconds {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, "DMED330", meter.Options{})
			first := rig.Meter(t, 5, "DMED330")
			f.socket.Plug(first)
			before, _ := f.poll()

			f.bus.HasSecondDevice = true
			f.bus.OnTurnAway = func() {}
			f.bus.Epoch++
			f.socket.Plug(second)
			for range 2 {
				_, err := f.read()
				require.ErrorContains(t, err, "two devices are dialling in")
			}

			// The first device has dialled in again, and gets its turn when the second is turned away.
			f.bus.OnTurnAway = func() { f.socket.Plug(first) }
			_, _ = f.read() // This poll may be needed to turn the second away.
			after, _ := f.poll()
			require.InDelta(t, before["active_energy_import"], after["active_energy_import"], 1)
		})
	}
}

func TestReplacedMeterIsLoggedIfOnlyOneDeviceDialsIn(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	before, _ := f.poll()

	f.bus.Epoch++
	f.socket.Plug(rig.Meter(t, 9, "DMED330"))
	after, _ := f.poll()

	require.Greater(t, after["active_energy_import"], before["active_energy_import"]+1000)
}
