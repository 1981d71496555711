package meter_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// touchesCosPhi reports whether a read includes any of a DMED's three cos phi values.
func touchesCosPhi(registers protocol.Span) bool {
	const first, end = 0x002C - 1, 0x0032 - 1
	return registers.Address < end && registers.End() > first
}

// isEnergyRead reports whether a read lies beyond a DMED's instant values.
func isEnergyRead(registers protocol.Span) bool {
	return registers.Address >= wireEnergies
}

func TestRefusedRegistersAreNarrowedDownOnce(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	f.refuseReads(protocol.IllegalAddress, touchesCosPhi)

	fields, warnings := f.poll()
	require.Len(t, fields, dmed330Fields-3)
	require.NotContains(t, fields, "cos_phi_l2")
	require.Len(t, warnings, 1)
	require.Contains(t, warnings[0], "cos_phi_l1, cos_phi_l2, cos_phi_l3")

	f.takeRequests()
	fields, warnings = f.poll()
	require.Len(t, fields, dmed330Fields-3)
	require.Empty(t, warnings)
	require.Len(t, f.takeRequests(), 3, "one read on each side of the hole, and the energies")
}

func TestReadThatHasNeverWorkedIsTriedAgainAtGrowingIntervals(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	f.refuseReads(protocol.IllegalAddress, touchesCosPhi)
	f.poll()

	require.Equal(t, []int{10, 20, 40, 80}, f.secondsOfExceptions(100))

	f.socket.Override(nil)
	f.wait(time.Minute)
	fields, _ := f.poll()
	require.Len(t, fields, dmed330Fields)
}

func TestReadThatHasWorkedIsTriedAgainAtTheNextPoll(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	f.poll()
	f.refuseReads(protocol.IllegalAddress, isEnergyRead)

	fields, warnings := f.poll()
	require.Len(t, fields, dmed330Fields-5)
	require.Len(t, warnings, 1)
	require.Contains(t, warnings[0], "it gave that read before, so it may be restarting")

	require.Equal(t, []int{1, 2, 4, 8, 16}, f.secondsOfExceptions(20))
}

// secondsOfExceptions polls once a second, and returns the seconds in which the meter refused a read.
func (f *fixture) secondsOfExceptions(polls int) []int {
	var seconds []int
	for second := 1; second <= polls; second++ {
		before := f.reader.Stats().Exceptions
		f.poll()
		if f.reader.Stats().Exceptions > before {
			seconds = append(seconds, second)
		}
	}
	return seconds
}

func TestRefusedReadIsNarrowedDownAfreshAfterAnHour(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	f.refuseReads(protocol.IllegalAddress, touchesCosPhi)
	f.poll()

	// The block is still refused, but now only for cos_phi_l1.
	f.refuseReads(protocol.IllegalAddress, func(registers protocol.Span) bool { return covers(registers, 0x002C-1) })
	f.wait(time.Hour)
	fields, _ := f.poll()

	require.Len(t, fields, dmed330Fields-1)
}

// The meter refuses its first reads, however many those are, and is sound from then on.
func TestNothingIsLearnedFromAMeterThatStartsUp(t *testing.T) {
	for refusals := 1; refusals < 100; refusals++ {
		f := newFixture(t, "DMED330", meter.Options{})
		reads := 0
		f.refuseReads(protocol.IllegalAddress, func(protocol.Span) bool {
			reads++
			return reads <= refusals
		})

		_, _ = f.read() // The poll fails if the refusals outlast it.
		f.socket.Override(nil)
		fields, warnings := f.poll()

		require.Len(t, fields, dmed330Fields, "after %d refusals", refusals)
		require.Empty(t, warnings, "after %d refusals", refusals)
	}
}

func TestSilenceIsNarrowedDown(t *testing.T) {
	tests := []struct {
		name        string
		isIgnored   func(registers protocol.Span) bool
		wantFields  int
		wantWarning string
		maxTimeouts int64
	}{
		{
			name:       "long reads",
			isIgnored:  func(registers protocol.Span) bool { return registers.Count > 32 },
			wantFields: dmed330Fields, wantWarning: "does not answer long reads", maxTimeouts: 5,
		},
		{
			name:       "three values",
			isIgnored:  touchesCosPhi,
			wantFields: dmed330Fields - 3, wantWarning: "does not answer cos_phi_l1, cos_phi_l2", maxTimeouts: 16,
		},
		{
			name:       "a whole block",
			isIgnored:  isEnergyRead,
			wantFields: dmed330Fields - 5, wantWarning: "does not answer active_energy_import", maxTimeouts: 9,
		},
	}
	for _, test := range tests {
		for _, model := range []*meter.Model{nil, modelNamed(t, "DMED330")} {
			t.Run(fmt.Sprint(test.name, "/configured=", model != nil), func(t *testing.T) {
				f := newFixture(t, "DMED330", meter.Options{Model: model})
				f.ignoreReads(test.isIgnored)

				fields, warnings := f.poll()
				require.Len(t, fields, test.wantFields)
				require.Len(t, warnings, 1)
				require.Contains(t, warnings[0], test.wantWarning)
				timeouts := f.reader.Stats().Timeouts
				require.LessOrEqual(t, timeouts, test.maxTimeouts)

				fields, _ = f.poll()
				require.Len(t, fields, test.wantFields)
				require.Equal(t, timeouts, f.reader.Stats().Timeouts)
			})
		}
	}
}

func TestMeterThatFallsSilentDuringNarrowingEndsThePollSoon(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{Groups: meter.AllGroups()})
	requests, err := f.reader.Requests(modelNamed(t, "DMED330"))
	require.NoError(t, err)

	refusalsLeft := len(requests)
	f.socket.Override(func(pdu []byte) ([]byte, bool) {
		if functionOf(pdu) == protocol.ReportID {
			return nil, false
		}
		refusalsLeft--
		if refusalsLeft < 0 {
			return nil, true
		}
		return sim.Refusal(pdu, protocol.IllegalAddress), true
	})
	_, err = f.read()

	require.ErrorIs(t, err, protocol.ErrTimeout)
	require.LessOrEqual(t, f.reader.Stats().Timeouts, int64(7))
}

// The meter ignores long reads, and each pair of neighbouring replies is lost in turn.
func TestLostRepliesDuringNarrowingCostNoValueForLong(t *testing.T) {
	for firstLost := 1; firstLost < 20; firstLost++ {
		f := newFixture(t, "DMED330", meter.Options{})
		reads := 0
		f.ignoreReads(func(registers protocol.Span) bool {
			reads++
			return registers.Count > 32 || reads == firstLost || reads == firstLost+1
		})

		_, _ = f.read() // The poll fails if its control read is lost.
		_, _ = f.read()
		reads = 100
		fields, _ := f.poll()

		require.Len(t, fields, dmed330Fields, "from read %d", firstLost)
	}
}

func TestValueThatHasWorkedComesBackBesideOneThatNeverHas(t *testing.T) {
	lacksExport := func(registers protocol.Span) bool { return covers(registers, wireEnergies+4) }
	f := newFixture(t, "DMED330", meter.Options{})
	f.refuseReads(protocol.IllegalAddress, lacksExport)
	f.poll()

	// All energies are refused just when the limits have expired, and are learned afresh.
	f.wait(time.Hour)
	f.refuseReads(protocol.IllegalAddress, isEnergyRead)
	f.poll()
	f.refuseReads(protocol.IllegalAddress, lacksExport)
	fields, _ := f.poll()

	require.Len(t, fields, dmed330Fields-1)
}

func TestAbsentMeterCostsOnlyItsRetries(t *testing.T) {
	for _, model := range []*meter.Model{nil, modelNamed(t, "DMED330")} {
		f := newFixture(t, "DMED330", meter.Options{Model: model})
		f.socket.Plug(nil)

		for range 2 {
			_, err := f.read()
			require.ErrorIs(t, err, protocol.ErrTimeout)
			require.Len(t, f.takeRequests(), 1+meter.FakeRetries)
		}
	}
}

func TestFirstReadOfABusyMeterGetsItsRetry(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{Model: modelNamed(t, "DMED330")})
	reads := 0
	f.refuseReads(protocol.DeviceBusy, func(protocol.Span) bool {
		reads++
		return reads == 1
	})

	fields, _ := f.poll()

	require.Len(t, fields, dmed330Fields)
}

func TestLearnedLimitsOutlastAnOutage(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	f.refuseReads(protocol.IllegalAddress, touchesCosPhi)
	f.poll()
	exceptionsBefore := f.reader.Stats().Exceptions

	f.ignoreReads(func(protocol.Span) bool { return true })
	_, err := f.read()
	require.ErrorIs(t, err, protocol.ErrTimeout)

	f.refuseReads(protocol.IllegalAddress, touchesCosPhi)
	f.poll()
	require.Equal(t, exceptionsBefore, f.reader.Stats().Exceptions)
}

func TestWarningNamesOnlyTheFirstRefusedFields(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	f.refuseReads(protocol.IllegalAddress, func(registers protocol.Span) bool {
		return registers.Address < 0x0014-1 // These are the nine voltages and currents.
	})

	_, warnings := f.poll()

	want := "the meter refuses voltage_l1, voltage_l2, voltage_l3, current_l1, current_l2, current_l3, and 3 more, " +
		"which will be left out; its firmware may be older than the manual"
	require.Equal(t, []string{want}, warnings)
}

func TestLongReadsAreShortenedWithoutSplittingAValue(t *testing.T) {
	signWordByPower := map[uint16]uint16{
		0x1014: 0x101A,
		0x1016: 0x101B,
		0x102C: 0x1032,
		0x1030: 0x1034,
		0x1039: 0x103D,
	}

	for _, code := range []protocol.Exception{protocol.IllegalAddress, protocol.IllegalValue} {
		t.Run(code.Error(), func(t *testing.T) {
			f := newFixture(t, "CONTOD4PD", meter.Options{}, sim.Exporting)
			f.refuseReads(code, func(registers protocol.Span) bool { return registers.Count > 12 })
			_, warnings := f.poll()
			require.Len(t, warnings, 1)
			exceptionsBefore := f.reader.Stats().Exceptions
			f.takeRequests()

			fields, _ := f.poll()
			require.Len(t, fields, 21+2, "the instant values and the energies")
			require.Negative(t, fields["active_power_l3"])
			require.Equal(t, exceptionsBefore, f.reader.Stats().Exceptions)

			requests := f.takeRequests()
			for power, signWord := range signWordByPower {
				require.True(t, areReadTogether(requests, power, signWord), "0x%X and its sign", power)
			}
		})
	}
}

// areReadTogether reports whether one of the requests reads both addresses.
func areReadTogether(requests [][]byte, a, b uint16) bool {
	return slices.ContainsFunc(requests, func(pdu []byte) bool {
		address, count, _ := sim.ReadOf(pdu)
		registers := protocol.Span{Address: address, Count: count}
		return covers(registers, a) && covers(registers, b)
	})
}

func TestGatewayWithoutAPathTeachesNothing(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	f.refuseReads(protocol.GatewayNoPath, isEnergyRead)

	reading, err := f.read()
	require.ErrorIs(t, err, protocol.GatewayNoPath)
	require.Empty(t, reading.Values)

	f.socket.Override(nil)
	fields, warnings := f.poll()
	require.Len(t, fields, dmed330Fields)
	require.Empty(t, warnings)
}

func TestDeviceFailureLeavesABlockOutOnlyWhileItLasts(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	f.refuseReads(protocol.DeviceFailure, isEnergyRead)

	fields, warnings := f.poll()
	require.Len(t, fields, dmed330Fields-5)
	require.Len(t, warnings, 1)
	require.Contains(t, warnings[0], "values are left out while the meter refuses them")

	f.socket.Override(nil)
	fields, _ = f.poll()
	require.Len(t, fields, dmed330Fields)
}

func TestMeterThatRefusesEverything(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{})
	f.refuseReads(protocol.IllegalAddress, func(protocol.Span) bool { return true })

	_, err := f.read()
	require.ErrorIs(t, err, meter.ErrNoValues)
	require.ErrorIs(t, err, protocol.IllegalAddress)

	f.socket.Override(nil)
	fields, warnings := f.poll()
	require.Len(t, fields, dmed330Fields)
	require.Empty(t, warnings)
}

func TestOlderFirmwareIsReadAtItsOwnAddresses(t *testing.T) {
	f := newFixture(t, "DMG210", meter.Options{Groups: []meter.Group{meter.Energy}}, sim.OldFirmware)

	fields, warnings := f.poll()
	require.Len(t, fields, 5)
	require.Empty(t, warnings)

	f.takeRequests()
	f.poll()
	require.Equal(t, [][]byte{rig.Bytes(t, "04 1A1F 000A")}, f.takeRequests())
}

// The counters of older firmware wrap early, so they are no substitute on a meter that has the new ones.
func TestOlderAddressesAreNotUsedOnAMeterThatHasGivenTheNewOnes(t *testing.T) {
	f := newFixture(t, "DMG210", meter.Options{})
	f.poll()

	f.refuseReads(protocol.IllegalAddress, isEnergyRead)
	fields, _ := f.poll()

	require.NotContains(t, fields, "active_energy_import")
}

// A DMED301 has its energies where an old DMG210 has them, but in another unit.
func TestSiblingIsNotTakenForOlderFirmware(t *testing.T) {
	tests := []struct {
		actualModel string
		wantEnergy  bool
	}{
		{actualModel: "DMG210", wantEnergy: true},
		{actualModel: "DMED301", wantEnergy: false},
	}
	for _, test := range tests {
		t.Run(test.actualModel, func(t *testing.T) {
			f := newFixture(t, test.actualModel, meter.Options{Model: modelNamed(t, "DMG210")})
			f.editRepliesWithoutIdentity(rig.Meter(t, 1, test.actualModel, sim.OldFirmware), leaveUnchanged)

			for range 2 {
				fields, _ := f.poll()
				require.Equal(t, test.wantEnergy, fields["active_energy_import"] > 0)
			}
		})
	}
}

func TestOlderAddressesAreUsedOnceTheCheckForASiblingSucceeds(t *testing.T) {
	const wireHighestInstantValue = 0x0048 - 1
	options := meter.Options{Model: modelNamed(t, "DMG210"), Groups: []meter.Group{meter.Energy, meter.Max}}
	f := newFixture(t, "DMG210", options, sim.OldFirmware)
	refusesCheck := true
	f.socket.Override(func(pdu []byte) ([]byte, bool) {
		address, _, isRead := sim.ReadOf(pdu)
		return sim.Refusal(pdu, protocol.IllegalAddress), !isRead || (refusesCheck && address == wireHighestInstantValue)
	})
	fields, _ := f.poll()
	require.NotContains(t, fields, "active_energy_import")

	refusesCheck = false
	f.wait(10 * time.Second)
	fields, _ = f.poll()
	require.Contains(t, fields, "active_energy_import")
}
