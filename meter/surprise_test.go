package meter_test

import (
	"bytes"
	"encoding/binary"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// requireNoNewZeros fails the test if a field is 0 that was not 0 before.
func requireNoNewZeros(t *testing.T, before, after map[string]float64) {
	t.Helper()
	for field, number := range after {
		if before[field] != 0 {
			require.NotZero(t, number, field)
		}
	}
}

func TestZerosOfAnyLengthAreNotLogged(t *testing.T) {
	groupSets := map[string][]meter.Group{
		"all":     meter.AllGroups(),
		"instant": {meter.Instant},
		"partial": {meter.Partial},
		"tariffs": {meter.Tariffs},
	}
	for name, groups := range groupSets {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, "DMED330", meter.Options{Groups: groups})
			zerosLeft := 0
			f.editReplies(rig.Meter(t, 1, "DMED330"), func(_ uint16, data []byte) {
				if zerosLeft > 0 {
					zerosLeft--
					clear(data)
				}
			})
			sound, _ := f.poll()

			// The zeros end at each request of a poll in turn, and at last they fill the whole poll.
			for zeros := 1; zerosLeft == 0; zeros++ {
				zerosLeft = zeros
				fields, _ := f.poll()
				requireNoNewZeros(t, sound, fields)

				unused := zerosLeft
				zerosLeft = 0
				fields, _ = f.poll()
				require.Len(t, fields, len(sound), "after %d replies of zeros", zeros)
				zerosLeft = unused
			}
		})
	}
}

func TestZerosOfAMeterThatStartsUpAreLeftOutForFiveMinutes(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{Groups: []meter.Group{meter.Instant, meter.Energy, meter.Partial}})
	sound, _ := f.poll()
	f.editReplies(rig.Meter(t, 1, "DMED330"), func(_ uint16, data []byte) { clear(data) })

	fields, warnings := f.poll()
	requireNoNewZeros(t, sound, fields)
	require.Regexp(t, "all registers of a read have turned to 0", warnings)

	f.wait(4 * time.Minute)
	fields, _ = f.poll()
	requireNoNewZeros(t, sound, fields)

	f.wait(time.Minute)
	fields, _ = f.poll()
	require.Len(t, fields, len(sound))
}

func TestPowerCutIsLoggedAtOnce(t *testing.T) {
	optionSets := map[string]meter.Options{
		"with the energies":    {},
		"without the energies": {Groups: []meter.Group{meter.Instant}},
		"with slow energies":   {Intervals: map[meter.Group]time.Duration{meter.Energy: time.Hour}},
	}
	for name, options := range optionSets {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, "DMED330", options)
			f.poll()
			f.editReplies(rig.Meter(t, 1, "DMED330"), func(address uint16, data []byte) {
				if address == wireInstantValues {
					clear(data)
				}
			})

			fields, warnings := f.poll()
			require.Contains(t, fields, "voltage_l1")
			require.Zero(t, fields["voltage_l1"])
			require.Empty(t, warnings)

			f.takeRequests()
			f.poll()
			require.LessOrEqual(t, len(f.takeRequests()), 2, "zeros that last are no surprise")
		})
	}
}

func TestResetOfThePartialCountersIsLoggedAtOnce(t *testing.T) {
	const wirePartialEnergy = 0x1B34 - 1
	f := newFixture(t, "DMED330", meter.Options{Groups: []meter.Group{meter.Partial}})
	f.poll()
	f.editReplies(rig.Meter(t, 1, "DMED330"), overwriteAt(wirePartialEnergy, make([]byte, 40)))

	fields, warnings := f.poll()

	require.Contains(t, fields, "active_energy_import_partial")
	require.Zero(t, fields["active_energy_import_partial"])
	require.Empty(t, warnings)
}

func TestVoltageThatJumpsIsReadAgain(t *testing.T) {
	tests := []struct {
		name string
		// volts are what the reads of one poll give. The voltage was about 230 V before.
		volts      []uint32
		want       float64
		wantLogged bool
	}{
		{name: "one wrong read", volts: []uint32{885, 230}, want: 230, wantLogged: true},
		{name: "a lost phase", volts: []uint32{2, 3}, want: 3, wantLogged: true},
		{name: "two reads that disagree", volts: []uint32{2, 9000}, wantLogged: false},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := newFixture(t, "DMED330", meter.Options{})
			f.poll()
			volts := test.volts
			f.editReplies(rig.Meter(t, 1, "DMED330"), func(address uint16, data []byte) {
				if address == wireInstantValues {
					binary.BigEndian.PutUint32(data, 100*volts[0])
					volts = volts[1:]
				}
			})

			fields, _ := f.poll()

			voltage, isLogged := fields["voltage_l1"]
			require.Equal(t, test.wantLogged, isLogged)
			require.InDelta(t, test.want, voltage, 0)
			require.Contains(t, fields, "active_energy_import")
		})
	}
}

func TestZerosAreNotLoggedIfTheIdentityFailsToo(t *testing.T) {
	// The identity of an IME meter is a register, which reads zero. The DMED refuses its identity.
	for _, model := range []string{"CONTOD4PD", "NEMO96HD", "DMED330"} {
		f := newFixture(t, model, meter.Options{Model: modelNamed(t, model)})
		sound, _ := f.poll()
		f.editRepliesWithoutIdentity(rig.Meter(t, 1, model), func(_ uint16, data []byte) { clear(data) })

		for range 3 {
			fields, _ := f.poll()
			requireNoNewZeros(t, sound, fields)
		}
	}
}

func TestZerosAreNotLoggedAfterANewPlan(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	sound, _ := f.poll()
	f.refuseReads(protocol.IllegalAddress, touchesCosPhi)
	f.poll()

	f.editReplies(rig.Meter(t, 1, "DMED330"), func(_ uint16, data []byte) { clear(data) })
	fields, _ := f.poll()

	requireNoNewZeros(t, sound, fields)
}

func TestRepliesOfAllOnesAreNotLogged(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	f.poll()
	f.editReplies(rig.Meter(t, 1, "DMED330"), func(_ uint16, data []byte) {
		copy(data, bytes.Repeat([]byte{0xFF}, len(data)))
	})

	fields, _ := f.poll()

	require.Empty(t, fields, "a signed value would read as -1")
}

func TestPartialCountersThatDropWithATotalAreNoReset(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{Groups: []meter.Group{meter.Energy, meter.Partial}})
	sound, _ := f.poll()

	// Only the short read of a single total is answered correctly.
	const totalSize = 8
	f.editReplies(rig.Meter(t, 1, "DMED330"), func(_ uint16, data []byte) {
		if len(data) > totalSize {
			clear(data)
		}
	})
	fields, _ := f.poll()

	requireNoNewZeros(t, sound, fields)
}
