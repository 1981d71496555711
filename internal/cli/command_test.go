package cli_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// resetHiLoPDU writes 0 to the command register 2FF0H of a DMED330.
const resetHiLoPDU = "062FEF0000"

func TestCommandsAreListed(t *testing.T) {
	t.Parallel()

	fromMeter := run(t, statusDone, "command"+serve(t, rig.Meter(t, 1, "DMG7000")))
	fromModel := run(t, statusDone, "command --model DMG7000")

	require.Contains(t, fromMeter.out, "reset-hi-lo")
	require.Equal(t, fromMeter.out, fromModel.out)
}

func TestCounterGoesToZero(t *testing.T) {
	t.Parallel()

	tests := []struct {
		model string
		field string
	}{
		{model: "DMED330", field: "active_energy_import_partial"},
		{model: "DMG210", field: "apparent_energy_partial"},
		{model: "CONTOD4PD", field: "active_energy_import_partial"},
	}
	for _, test := range tests {
		t.Run(test.model, func(t *testing.T) {
			// With no load, the counter stays at zero after the reset.
			bus := serve(t, rig.Meter(t, 1, test.model, sim.Idle))
			before := readFields(t, "--groups partial"+bus)
			require.Greater(t, before[test.field], 100.0)

			run(t, statusDone, "command reset-partial-energy --yes"+bus)

			after := readFields(t, "--groups partial,energy"+bus)
			require.Contains(t, after, test.field)
			require.Zero(t, after[test.field])
			require.Greater(t, after["active_energy_import"], 100.0)
		})
	}
}

func TestAcknowledgedWriteIsAccepted(t *testing.T) {
	t.Parallel()

	device := recordedMeter(t, 1, "DMED330")
	device.Override(func(pdu []byte) (reply []byte, handled bool) {
		return sim.Refusal(pdu, protocol.Acknowledge), hasFunction(pdu, protocol.WriteSingle)
	})

	r := run(t, statusDone, "command reset-hi-lo --yes"+serve(t, device))

	require.Contains(t, r.out, "accepted")
	require.Equal(t, []string{resetHiLoPDU}, takeWrites(device))
}

func TestUnansweredWriteIsNotRepeated(t *testing.T) {
	t.Parallel()

	device := recordedMeter(t, 1, "DMED330")
	ignoreFunction(device, protocol.WriteSingle)

	r := run(t, statusFailed, "command reset-hi-lo --yes"+serveOn(t, rig.RTU, device)+impatient)

	require.Contains(t, r.errors, "outcome is unknown")
	require.Equal(t, []string{resetHiLoPDU}, takeWrites(device))
}

func TestWiringTest(t *testing.T) {
	t.Parallel()

	bus := serve(t, rig.Meter(t, 1, "DMED330", sim.ReversedCT))

	r := run(t, statusFailed, "command wiring-test --yes"+bus)

	require.Contains(t, r.out, "CT2 is inverted")
}
