package field

import (
	"context"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// This file tests meters that start up, fall silent or give wrong values.

const (
	// patient is the timeout of a test in which every request is answered, however busy the machine is.
	patient = `timeout = "30s"`
	// brief is the timeout of a test that has to wait out some requests.
	brief = `timeout = "400ms"`

	energy = "active_energy_import"
)

// startWith starts the site's program on a line that has the device on it.
func (s *site) startWith(device sim.Device, options ...string) {
	s.start(s.transport.Start(s, sim.Bus(sim.Wire{}, device)).Controller, options...)
}

// startAiling starts the site's program with a meter that is sound so far.
func (s *site) startAiling(options ...string) *rig.Ailing {
	device := rig.NewAiling(s, rig.Meter(s, 1, s.model), s.model)
	s.startWith(device, options...)
	return device
}

// requireSameEnergy requires that two polls, moments apart, have logged about the same total.
func (s *site) requireSameEnergy(before, after map[string]any) {
	s.Helper()
	require.InDelta(s, before[energy], after[energy], 1)
}

func TestMeterRefusesItsFirstReadWhileItBoots(t *testing.T) {
	onEachSite(t, []setup{dmg}, serialAndGateway, func(s *site) {
		const identityAndFirstRead = 2
		device := rig.NewAiling(s, rig.InTenths{Device: rig.Meter(s, 1, s.model)}, s.model)
		device.Suffer(rig.RefusesReads, identityAndFirstRead)
		s.startWith(device, patient)

		fields := s.pollAllFields()

		volts, _ := fields["voltage_l1"].(float64)
		amperes, _ := fields["current_l1"].(float64)
		require.InEpsilon(s, volts*amperes, fields["apparent_power_l1"], 0.01)
	})
}

func TestRegistersThatHaveWorkedAreRefusedForAWhile(t *testing.T) {
	onEachSite(t, bothVendors, serialAndGateway, func(s *site) {
		device := s.startAiling(patient)
		s.pollAllFields()

		device.Suffer(rig.RefusesEnergies, rig.UntilHealed)
		fields := s.poll()
		require.Contains(s, fields, "voltage_l1")
		require.NotContains(s, fields, energy)

		device.Heal()
		s.pollAllFields()
	})
}

func TestOneReplyToTheStatusReadIsLost(t *testing.T) {
	onEachSite(t, []setup{dmed}, serialAndGateway, func(s *site) {
		var statusReads atomic.Int32
		socket := rig.NewSocket(rig.Meter(s, 1, s.model))
		socket.Override(func(pdu []byte) ([]byte, bool) {
			if protocol.Function(pdu[0]) != protocol.ReadStatus {
				return nil, false
			}
			if statusReads.Add(1) == 1 {
				return nil, true
			}
			return []byte{pdu[0], 0x01}, true
		})
		s.startWith(socket, brief)

		s.pollAllFields()
		s.pollAllFields()

		require.Contains(s, s.logger.messages(), "the meter's status reports a fault")
	})
}

func TestGatewayReportsOneLostFrame(t *testing.T) {
	onEachSite(t, bothVendors, onlyModbusTCP, func(s *site) {
		var losesNext atomic.Bool
		line := sim.Bus(sim.Wire{}, rig.Meter(s, 1, s.model))
		gateway := s.transport.Start(s, func(ctx context.Context, r *slave.Request) {
			if losesNext.Swap(false) {
				r.Send(r.Frames(sim.Refusal(r.PDU, protocol.GatewayNoReply)))
				return
			}
			line(ctx, r)
		})
		s.start(gateway.Controller, patient)
		s.pollAllFields()

		losesNext.Store(true)
		s.pollAllFields()
		require.Empty(s, s.logger.messages())
	})
}

func TestMeterIgnoresLongReads(t *testing.T) {
	onEachSite(t, bothVendors, serialAndGateway, func(s *site) {
		device := s.startAiling(brief)
		device.Suffer(rig.IgnoresLongReads, rig.UntilHealed)

		s.pollAllFields()

		require.Contains(s, s.logger.messages(), "does not answer long reads")
		require.NotContains(s, s.logger.messages(), "A/B")
	})
}

func TestMeterIgnoresSomeRegisters(t *testing.T) {
	onEachSite(t, bothVendors, serialAndGateway, func(s *site) {
		device := s.startAiling(brief)
		device.Suffer(rig.IgnoresEnergies, rig.UntilHealed)

		require.Len(s, s.poll(), s.fieldCount-1)

		require.Contains(s, s.logger.messages(), "does not answer "+energy)
	})
}

func TestEveryRegisterReadsZeroForOnePoll(t *testing.T) {
	onEachSite(t, bothVendors, serialAndGateway, func(s *site) {
		device := s.startAiling(patient)
		before := s.pollAllFields()

		device.Suffer(rig.ReadsZeros, rig.UntilHealed)
		require.Empty(s, s.poll())

		device.Heal()
		s.requireSameEnergy(before, s.pollAllFields())
	})
}

func TestPowerCutShowsAsZeroVolts(t *testing.T) {
	onEachSite(t, []setup{dmed}, serialAndGateway, func(s *site) {
		const endOfInstantValues = 0x100
		device := rig.Meter(s, 1, s.model)
		socket := rig.NewSocket(device)
		s.startWith(socket, patient)
		before := s.pollAllFields()

		socket.Override(func(pdu []byte) ([]byte, bool) {
			address, count, isRead := sim.ReadOf(pdu)
			zeros := append([]byte{pdu[0], byte(2 * count)}, make([]byte, 2*count)...)
			return zeros, isRead && address < endOfInstantValues
		})
		after := s.pollAllFields()

		require.Zero(s, after["voltage_l1"])
		s.requireSameEnergy(before, after)
	})
}

func TestCounterIsReadBetweenTheUpdatesOfItsWords(t *testing.T) {
	onEachSite(t, bothVendors, serialAndGateway, func(s *site) {
		device := s.startAiling(patient)
		before := s.pollAllFields()

		for _, fault := range []rig.MeterFault{rig.LateCarry, rig.EarlyCarry} {
			// Either model has its total in the first two reads of a poll, and then gives it right.
			device.Suffer(fault, 2)
			s.requireSameEnergy(before, s.pollAllFields())

			device.Suffer(fault, rig.UntilHealed)
			require.NotContains(s, s.poll(), energy)

			device.Heal()
			s.requireSameEnergy(before, s.pollAllFields())
		}
	})
}

func TestProxyReportsThatItCannotReachItsMeter(t *testing.T) {
	onEachSite(t, bothVendors, onlyModbusTCP, func(s *site) {
		device := s.startAiling(patient)
		s.pollAllFields()

		device.Suffer(rig.ReportsFailure, rig.UntilHealed)
		require.Empty(s, s.poll())
		require.Empty(s, s.poll())

		require.Contains(s, s.logger.messages(), "the device or its gateway reports a failure")
		require.NotContains(s, s.logger.messages(), "unknown model")
	})
}

func TestExceptionsComeWithAWrongChecksum(t *testing.T) {
	onEachSite(t, bothVendors, []rig.Transport{rig.RTU}, func(s *site) {
		device := rig.NewAiling(s, rig.Meter(s, 1, s.model), s.model)
		device.Suffer(rig.RefusesEnergies, rig.UntilHealed)
		line := s.transport.Start(s, func(_ context.Context, r *slave.Request) {
			const exceptionBit = 0x80
			reply := device.Answer(r.PDU, r.Mode)
			frame := r.Frames(reply)
			if reply[0]&exceptionBit != 0 {
				frame[len(frame)-1] ^= 0xFF
			}
			r.Send(frame)
		})
		s.start(line.Controller, patient)

		require.Contains(s, s.poll(), "voltage_l1")

		require.Contains(s, s.logger.messages(), "bad checksum in a reply that reads as exception 02")
		require.NotContains(s, s.logger.messages(), "baud")
	})
}
