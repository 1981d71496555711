package meter_test

import (
	"encoding/binary"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

func TestPowerScaleChangesBetweenPolls(t *testing.T) {
	f := newFixture(t, "DMG700", meter.Options{})
	f.poll()

	f.socket.Plug(rig.InTenths{Device: rig.Meter(t, 1, "DMG700")})
	fields, _ := f.poll()

	require.InEpsilon(t, fields["voltage_l1"]*fields["current_l1"], fields["apparent_power_l1"], 0.01)
}

// Without voltage and current, a change of scale cannot show in the values.
func TestScaleIsReadInEveryPollThatCannotCheckIt(t *testing.T) {
	f := newFixture(t, "DMG700", meter.Options{Groups: []meter.Group{meter.Max}})
	before, _ := f.poll()

	f.editReplies(rig.Meter(t, 1, "DMG700"), overwriteAt(wirePowerScale, []byte{0, 1}))
	after, _ := f.poll()

	require.InEpsilon(t, 10*before["active_power_max"], after["active_power_max"], 0.3)
}

func TestScaleThatKeepsChangingIsAnError(t *testing.T) {
	f := newFixture(t, "DMG700", meter.Options{})
	f.poll()

	// The scale differs each time it is read. Each reply also looks like one on a new connection,
	// so that the reader checks the scale after the second attempt too.
	var scale uint16
	f.editReplies(rig.Meter(t, 1, "DMG700"), func(address uint16, data []byte) {
		f.bus.Epoch++
		if address == wirePowerScale {
			scale = 1 - scale
			binary.BigEndian.PutUint16(data, scale)
		}
	})
	reading, err := f.read()

	require.ErrorContains(t, err, "the meter's identity or scale keeps changing")
	require.Empty(t, reading.Values)
}

func TestRefusedScaleRegister(t *testing.T) {
	tests := []struct {
		name         string
		wasRead      bool
		code         protocol.Exception
		wantPowers   bool
		wantWarnings int
	}{
		{name: "old firmware lacks it", code: protocol.IllegalAddress, wantPowers: true},
		{name: "the meter fails", code: protocol.DeviceFailure, wantWarnings: 1},
		{name: "the meter has given it before", wasRead: true, code: protocol.IllegalAddress, wantWarnings: 1},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := newFixture(t, "DMG700", meter.Options{})
			if test.wasRead {
				f.poll()
				f.bus.Epoch++ // This makes the reader ask for the identity and the scale again.
			}
			f.refuseReads(test.code, func(registers protocol.Span) bool { return registers.Address == wirePowerScale })

			fields, warnings := f.poll()

			_, hasPowers := fields["active_power"]
			require.Equal(t, test.wantPowers, hasPowers)
			require.Contains(t, fields, "active_energy_import")
			require.Len(t, warnings, test.wantWarnings)
		})
	}
}

func TestEnergyOfUnknownScaleIsLeftOut(t *testing.T) {
	f := newFixture(t, "NEMO96HD", meter.Options{}, sim.OldFirmware)
	ratios := rig.Bytes(t, "2710 03E8") // The current ratio is 10000, and the voltage ratio 100.0.
	f.editReplies(rig.Meter(t, 1, "NEMO96HD", sim.OldFirmware), overwriteAt(0x1200, ratios))

	fields, warnings := f.poll()

	require.NotContains(t, fields, "active_energy_import")
	require.Contains(t, fields, "active_power")
	require.Len(t, warnings, 1)
}

// dmg800InTenths returns a fixture of a DMG800 that counts its powers in tenths. The meter answers a
// read with an exception, or with silence if code is 0, whenever isFailing says so.
func dmg800InTenths(
	t *testing.T, code protocol.Exception, options meter.Options, isFailing func(address uint16) bool,
) *fixture {
	f := newFixture(t, "DMG800", options)
	f.socket.Plug(rig.InTenths{Device: rig.Meter(t, 1, "DMG800")})
	f.socket.Override(func(pdu []byte) ([]byte, bool) {
		address, _, isRead := sim.ReadOf(pdu)
		switch {
		case !isRead || !isFailing(address):
			return nil, false
		case code == 0:
			return nil, true
		default:
			return sim.Refusal(pdu, code), true
		}
	})
	return f
}

func requireRightPower(t *testing.T, fields map[string]float64) {
	t.Helper()
	require.InEpsilon(t, fields["voltage_l1"]*fields["current_l1"], fields["apparent_power_l1"], 0.01)
}

func TestScaleIsNotTakenForAbsentAfterOneFailure(t *testing.T) {
	for _, code := range []protocol.Exception{protocol.IllegalAddress, 0} {
		failures := 1 + meter.FakeRetries
		if code != 0 {
			failures = 1
		}

		// The highest powers come without a voltage and a current that could show a wrong scale.
		options := meter.Options{Groups: []meter.Group{meter.Max}}
		f := dmg800InTenths(t, code, options, func(uint16) bool {
			failures--
			return failures >= 0
		})
		sound := dmg800InTenths(t, code, options, func(uint16) bool { return false })

		fields, _ := f.poll()

		want, _ := sound.poll()
		require.InEpsilon(t, want["active_power_max"], fields["active_power_max"], 0.3)
	}
}

func TestPowersShowThatTheScaleIsNotAbsent(t *testing.T) {
	isStarting := true
	f := dmg800InTenths(t, protocol.IllegalAddress, meter.Options{}, func(address uint16) bool {
		return isStarting && address == wirePowerScale
	})

	fields, warnings := f.poll()
	require.NotContains(t, fields, "apparent_power_l1")
	require.Contains(t, fields, "active_energy_import")
	require.Regexp(t, "values of unknown scale are left out", warnings)

	isStarting = false
	fields, _ = f.poll()
	requireRightPower(t, fields)
}

func TestScaleThatWasGivenBeforeAnOutageIsNotAbsentAfterIt(t *testing.T) {
	var isDown, isStarting bool
	options := meter.Options{Groups: []meter.Group{meter.Max}}
	f := dmg800InTenths(t, 0, options, func(address uint16) bool {
		return isDown || (isStarting && address == wirePowerScale)
	})
	f.poll()
	isDown = true
	_, err := f.read()
	require.Error(t, err)

	isDown, isStarting = false, true
	fields, _ := f.poll()

	require.NotContains(t, fields, "active_power_max")
	require.Contains(t, fields, "voltage_l1_max")
}

func TestOldFirmwareThatIgnoresTheScaleRegister(t *testing.T) {
	f := newFixture(t, "DMG700", meter.Options{})
	f.ignoreReads(func(registers protocol.Span) bool { return registers.Address == wirePowerScale })

	fields, _ := f.poll()
	require.NotContains(t, fields, "active_power", "the replies may only have been lost")
	require.Contains(t, fields, "voltage_l1")

	fields, _ = f.poll()
	requireRightPower(t, fields)
}

func TestScaleThatTurnsToZeroWithTheTotalsIsNotBelieved(t *testing.T) {
	f := newFixture(t, "DMG800", meter.Options{})
	device := rig.InTenths{Device: rig.Meter(t, 1, "DMG800")}
	f.socket.Plug(device)
	f.poll()

	f.editReplies(device, func(address uint16, data []byte) {
		if address >= wireEnergies {
			clear(data)
		}
	})
	fields, _ := f.poll()
	require.NotContains(t, fields, "active_power")

	f.socket.Override(nil)
	fields, _ = f.poll()
	requireRightPower(t, fields)
}

func TestZeroInTheScaleRegisterIsReadAgain(t *testing.T) {
	for _, wasReadBefore := range []bool{false, true} {
		f := newFixture(t, "DMG800", meter.Options{})
		device := rig.NewAiling(t, rig.InTenths{Device: rig.Meter(t, 1, "DMG800")}, "DMG800")
		f.socket.Plug(device)
		if wasReadBefore {
			f.poll()
			f.wait(time.Minute) // The identity and the scale are due again.
		}

		const identityAndScale = 2
		device.Suffer(rig.ReadsZeros, identityAndScale)
		fields, _ := f.poll()

		requireRightPower(t, fields)
	}
}

func TestScaleThatHasBeenGivenIsNeverAssumed(t *testing.T) {
	isRefusing := false
	options := meter.Options{Groups: []meter.Group{meter.Max}}
	f := dmg800InTenths(t, protocol.IllegalAddress, options, func(address uint16) bool {
		return isRefusing && (address == wirePowerScale || address == wireInstantValues)
	})
	f.poll()
	isRefusing = true

	for range 20 {
		f.wait(10 * time.Minute)
		fields, _ := f.poll()
		require.NotContains(t, fields, "active_power_max")
	}
}

func TestInstantValuesAreReadToCheckAnAbsentScale(t *testing.T) {
	options := meter.Options{Groups: []meter.Group{meter.Max}}
	f := dmg800InTenths(t, protocol.IllegalAddress, options, func(address uint16) bool {
		return address == wirePowerScale
	})

	fields, _ := f.poll()

	require.NotContains(t, fields, "active_power_max")
}
