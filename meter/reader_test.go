package meter_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// bench is one meter on a line, with a clock that the test moves.
type bench struct {
	*testing.T
	*rig.Socket
	reader *meter.Reader
	now    time.Time
}

func newBench(t *testing.T, tr rig.Transport, model string, options meter.Options, condition ...sim.Condition) *bench {
	vendor, _, err := catalog.Find(model)
	require.NoError(t, err)
	b := &bench{T: t, Socket: rig.NewSocket(rig.Meter(t, 1, model, condition...)), now: time.Now()}
	b.reader, err = meter.NewReader(rig.Open(t, tr.Serve(t, sim.Bus(sim.Wire{}, b.Socket))), 1, vendor, options)
	require.NoError(t, err)
	return b
}

func (b *bench) try() (meter.Reading, error) {
	b.now = b.now.Add(time.Second)
	return b.reader.Read(b.Context(), b.now, nil)
}

func (b *bench) poll() (fields map[string]float64, warnings []string) {
	b.Helper()
	reading, err := b.try()
	require.NoError(b, err)
	fields = map[string]float64{}
	for _, v := range reading.Values {
		fields[v.Field] = v.Number
	}
	return fields, reading.Warnings
}

// refuse has the reads that match answered with an exception. Addresses are on the wire.
func (b *bench) refuse(code protocol.Exception, match func(address, end int) bool) {
	b.Override(func(pdu []byte) ([]byte, bool) {
		address, count, ok := sim.ReadOf(pdu)
		return sim.Refusal(pdu, code), ok && match(int(address), int(address)+count)
	})
}

func modelNamed(t *testing.T, name string) *meter.Model {
	_, m, err := catalog.Find(name)
	require.NoError(t, err)
	return m
}

func TestEveryModelOnEveryTransport(t *testing.T) {
	rig.Together(t, func(g *rig.Group) {
		for _, vendor := range catalog.Vendors() {
			for _, model := range vendor.Models {
				for _, tr := range rig.Transports {
					g.Run(model.Name+"/"+tr.Name, func(t *testing.T) {
						b := newBench(t, tr, model.Name, meter.Options{Model: model, Groups: meter.AllGroups()})
						fields, warnings := b.poll()
						require.Len(t, fields, len(model.Rows))
						require.Empty(t, warnings)
						require.Empty(t, b.Writes())
						require.LessOrEqual(t, b.reader.Stats().Exceptions, int64(len(model.ByName)), "a read is beyond the model's limits")
					})
				}
			}
		}
	})
}

func TestRefusedRegistersAreNarrowedDownOnce(t *testing.T) {
	b := newBench(t, rig.RTU, "DMED330", meter.Options{})
	b.refuse(protocol.IllegalAddress, func(address, end int) bool { return address < 0x31 && end > 0x2B }) // cos phi
	fields, warnings := b.poll()
	require.Len(t, fields, 36+5-3)
	require.NotContains(t, fields, "cos_phi_l2")
	require.Len(t, warnings, 1)
	require.Contains(t, warnings[0], "cos_phi_l1, cos_phi_l2, cos_phi_l3")

	b.Asked()
	fields, warnings = b.poll()
	require.Len(t, fields, 36+5-3)
	require.Empty(t, warnings)
	require.Len(t, b.Asked(), 3, "one read on each side of the hole, and the energies")
}

func TestLongReadsAreShortenedWithoutSplittingAValue(t *testing.T) {
	for _, code := range []protocol.Exception{protocol.IllegalAddress, protocol.IllegalValue} {
		b := newBench(t, rig.TCP, "CONTOD4PD", meter.Options{}, sim.Exporting)
		b.refuse(code, func(address, end int) bool { return end-address > 12 })
		_, warnings := b.poll()
		require.Len(t, warnings, 1)
		exceptions := b.reader.Stats().Exceptions
		b.Asked()
		fields, _ := b.poll()
		require.Len(t, fields, 21+2)
		require.Negative(t, fields["active_power_l3"])
		require.Equal(t, exceptions, b.reader.Stats().Exceptions)
		asked := b.Asked()
		for power, sign := range map[uint16]uint16{0x1014: 0x101A, 0x1016: 0x101B, 0x102C: 0x1032, 0x1030: 0x1034, 0x1039: 0x103D} {
			require.True(t, slices.ContainsFunc(asked, func(pdu []byte) bool {
				address, count, _ := sim.ReadOf(pdu)
				return address <= power && int(sign) < int(address)+count
			}), "0x%X and its sign", power)
		}
	}
}

func TestGatewayExceptionTeachesNothing(t *testing.T) {
	b := newBench(t, rig.TCP, "DMED330", meter.Options{})
	b.refuse(protocol.GatewayNoReply, func(address, _ int) bool { return address > 0x1000 })
	reading, err := b.try()
	require.ErrorIs(t, err, protocol.GatewayNoReply)
	require.Empty(t, reading.Values)
	b.Override(nil)
	fields, warnings := b.poll()
	require.Len(t, fields, 36+5)
	require.Empty(t, warnings)
}

func TestReplacedMeter(t *testing.T) {
	for name, outage := range map[string]bool{"after an outage": true, "between two polls": false} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, rig.RTU, "DMG210", meter.Options{}, sim.OldFirmware)
			b.poll()
			if outage {
				b.Plug(nil)
				_, err := b.try()
				require.ErrorIs(t, err, protocol.ErrTimeout)
			}
			b.Plug(rig.Meter(t, 1, "DMG700"))
			reading, err := b.try()
			require.NoError(t, err)
			require.Equal(t, "DMG700", reading.Model.Name)
			require.Empty(t, wrongValue(reading.Values, 1, 0))
			b.Asked()
			b.poll()
			require.Contains(t, b.Asked(), rig.Bytes(t, "04 1B1F 0014"), "what was learned of the old meter still holds")
		})
	}
}

func TestIdentifiedNowAndThen(t *testing.T) {
	b := newBench(t, rig.TCP, "DMED330", meter.Options{})
	b.poll()
	b.Plug(rig.Meter(t, 1, "DMED330MID"))
	b.now = b.now.Add(time.Minute)
	reading, err := b.try()
	require.NoError(t, err)
	require.Equal(t, "DMED330MID", reading.Model.Name)
}

func TestConfiguredModel(t *testing.T) {
	b := newBench(t, rig.RTU, "DMG700", meter.Options{Model: modelNamed(t, "DMED330")})
	reading, err := b.try()
	require.ErrorContains(t, err, "the model is set to DMED330, but the meter reports DMG700")
	require.Empty(t, reading.Values)

	for name, reply := range map[string][]byte{"unknown": {17, 4, 0x01, 0, 0, 0}, "refused": {0x91, 1}, "ignored": nil} {
		for _, configured := range []*meter.Model{modelNamed(t, "DMED330"), nil} {
			b := newBench(t, rig.RTU, "DMED330", meter.Options{Model: configured})
			b.Override(func(pdu []byte) ([]byte, bool) { return reply, pdu[0] == 17 })
			reading, err := b.try()
			require.Equal(t, configured == nil, err != nil, "%s: %v", name, err)
			require.Equal(t, configured == nil, len(reading.Values) == 0, name)
		}
	}
}

func TestPowerScaleChangesBetweenPolls(t *testing.T) {
	b := newBench(t, rig.TCP, "DMG700", meter.Options{})
	b.poll()
	// From now on the meter counts powers in tenths, so its raw numbers are ten times smaller.
	inner := rig.Meter(t, 1, "DMG700")
	b.Override(func(pdu []byte) ([]byte, bool) {
		address, count, _ := sim.ReadOf(pdu)
		if address == 0x2F6F {
			return []byte{4, 2, 0, 1}, true
		}
		reply := inner.Answer(pdu, protocol.TCP)
		for i := 0; i < count; i += 2 {
			if printed := int(address) + 1 + i; printed >= 0x14 && printed <= 0x24 || printed >= 0x3A && printed <= 0x3E {
				n, _ := protocol.Uint32.Decode(reply[2+2*i:])
				tenth := n.Magnitude / 10
				copy(reply[2+2*i:], []byte{byte(tenth >> 24), byte(tenth >> 16), byte(tenth >> 8), byte(tenth)})
			}
		}
		return reply, true
	})
	fields, _ := b.poll()
	require.InEpsilon(t, fields["voltage_l1"]*fields["current_l1"], fields["apparent_power_l1"], 0.01)
}

func TestDeadMeterBacksOff(t *testing.T) {
	b := newBench(t, rig.TCP, "DMED330", meter.Options{MaxBackoff: 8 * time.Second})
	b.poll()
	b.Override(func(pdu []byte) ([]byte, bool) { return sim.Refusal(pdu, protocol.GatewayNoReply), true })
	b.Asked()
	var tried []int
	for second := range 42 {
		_, err := b.try()
		require.Error(t, err)
		if asked := len(b.Asked()); asked > 0 {
			require.True(t, asked == 1 || second < 3)
			tried = append(tried, second)
		}
	}
	// Each pause of 1, 2, 4, 8, 8 s starts when its poll ends, so it runs into the following second.
	require.Equal(t, []int{0, 1, 2, 4, 7, 12, 21, 30, 39}, tried)
	b.Override(nil)
	b.now = b.now.Add(8 * time.Second)
	b.poll()
	b.poll()
}

func TestSlowGroupsAreSpread(t *testing.T) {
	b := newBench(t, rig.TCP, "DMG700", meter.Options{
		Groups: []meter.Group{meter.Instant, meter.Harmonics}, Intervals: map[meter.Group]time.Duration{meter.Harmonics: 9 * time.Second},
	})
	b.poll()
	times := map[string]int{}
	for range 27 {
		fields, _ := b.poll()
		require.Len(t, fields, 33+30, "the instant values, and one of nine channels")
		for field := range fields {
			times[field]++
		}
	}
	require.Len(t, times, 33+9*30)
	require.Equal(t, 3, times["current_l2_h7"])
}

func TestCustomRowReplacesAField(t *testing.T) {
	b := newBench(t, rig.TCP, "DMED330", meter.Options{Custom: []meter.Row{{Field: "frequency", Address: 0x32, Type: protocol.Uint32, Factor: 2, Exponent: -3}}})
	fields, _ := b.poll()
	require.Len(t, fields, 36+5)
	require.InDelta(t, 100, fields["frequency"], 0.2)
}

func TestUnknownScalesAreLeftOut(t *testing.T) {
	b := newBench(t, rig.TCP, "NEMO96HD", meter.Options{}, sim.OldFirmware)
	b.Override(func(pdu []byte) ([]byte, bool) { // K = 10000 x 100.0
		address, _, _ := sim.ReadOf(pdu)
		return rig.Bytes(t, "03 04 2710 03E8"), address == 0x1200
	})
	fields, warnings := b.poll()
	require.NotContains(t, fields, "active_energy_import")
	require.Contains(t, fields, "active_power")
	require.Len(t, warnings, 1)

	b = newBench(t, rig.TCP, "DMK22", meter.Options{})
	inner := rig.Meter(t, 1, "DMK22")
	b.Override(func(pdu []byte) ([]byte, bool) {
		reply := inner.Answer(pdu, protocol.TCP)
		if address, count, _ := sim.ReadOf(pdu); address <= 0x3B && int(address)+count > 0x3B {
			copy(reply[2+2*(0x3B-address):], rig.Bytes(t, "000003D4")) // 980, as if in thousandths
		}
		return reply, true
	})
	for _, want := range []int{1, 0} {
		fields, warnings = b.poll()
		require.NotContains(t, fields, "power_factor_l1")
		require.Len(t, warnings, want)
	}
}

func TestModelNames(t *testing.T) {
	for name, want := range map[string]string{"DME D330": "DMED330", "dmed330": "DMED330", "DMK52": "DMK22", "ce4dt06": "CONTOD4PD", "CONTO D4-Pd": "CONTOD4PD"} {
		require.Equal(t, want, modelNamed(t, name).Name)
	}
}
