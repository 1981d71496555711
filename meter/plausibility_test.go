package meter_test

import (
	"context"
	"io"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/protocol"
)

func TestAGatewayThatDoesNotPassFunction17(t *testing.T) {
	refuse := func(code protocol.Exception) func(*slave.Request) {
		return func(r *slave.Request) { r.Send(r.Frames(sim.Refusal(r.PDU, code))) }
	}
	rig.Together(t, func(g *rig.Group) {
		for name, fail := range map[string]func(*slave.Request){
			"silence": func(*slave.Request) {}, "hang": func(*slave.Request) {},
			"01": refuse(protocol.IllegalFunction), "06": refuse(protocol.DeviceBusy), "0B": refuse(protocol.GatewayNoReply),
			"close":   func(r *slave.Request) { rig.HangUp(r.Conn, true) },
			"garbage": func(r *slave.Request) { r.Send([]byte{1, 17, 200, 7}) },
		} {
			for _, tr := range []rig.Transport{rig.TCP, {Name: "auto", Mode: protocol.RTU}} {
				g.Run(name+"/"+tr.Name, func(t *testing.T) {
					var hung io.Closer
					line := sim.Bus(sim.Wire{}, rig.Meter(t, 1, "DMED330"))
					o := tr.Serve(t, func(ctx context.Context, r *slave.Request) {
						switch {
						case r.PDU[0] == 17 && name == "hang":
							hung = r.Conn
						case r.PDU[0] == 17:
							fail(r)
						case r.Conn != hung:
							line(ctx, r)
						}
					})
					for _, model := range []*meter.Model{modelNamed(t, "DMED330"), nil} {
						bus := rig.Open(t, o)
						reader, err := meter.NewReader(bus, 1, lovato.Vendor(), meter.Options{Model: model})
						require.NoError(t, err)
						for range 2 {
							reading, err := reader.Read(t.Context(), time.Now(), nil)
							if model != nil {
								require.NoError(t, err)
								require.Len(t, reading.Values, 36+5)
							} else if name != "hang" {
								require.Regexp(t, "reads work.*set model", err)
							}
						}
						bus.Close()
					}
				})
			}
		}
	})
}

// edit changes the data of each reply to a read of a device.
func (b *bench) edit(device sim.Device, change func(address uint16, data []byte)) {
	b.Override(func(pdu []byte) ([]byte, bool) {
		reply := device.Answer(pdu, protocol.TCP)
		if address, _, ok := sim.ReadOf(pdu); ok && len(reply) > 2 {
			change(address, reply[2:])
		} else if pdu[0] == 17 {
			reply = sim.Refusal(pdu, protocol.IllegalFunction)
		}
		return reply, true
	})
}

func TestWhatNoSupplyCanGiveIsNotLogged(t *testing.T) {
	swapWords := func(address uint16, data []byte) {
		for ; address == 0x1000 && len(data) >= 4; data = data[4:] {
			data[0], data[1], data[2], data[3] = data[2], data[3], data[0], data[1]
		}
	}
	at := func(want uint16, hex string) func(uint16, []byte) {
		return func(address uint16, data []byte) {
			if address == want {
				copy(data, rig.Bytes(t, hex))
			}
		}
	}
	for _, groups := range [][]meter.Group{nil, {meter.Energy}} {
		for _, x := range []struct {
			is, named, gives string
			change           func(uint16, []byte)
		}{
			{"DMED320", "DMED330", `[45]\.?[0-9]* Hz`, at(0, "")},
			{"NEMO96HD", "auto", "V.*word order", swapWords},
			{"EMDX3", "EMDX3", "6029 V", at(0x1000, "005C0003 005C0003 005C0003 00000000 00000000 00000000 00000000 00000000 00000000 00000000")},
			{"CE4DF3DT", "CE4DF3DT", "a power of 1000000", at(0x5059, "000186A0 000186A0 000186A0")},
			{"CE4DF3DT", "CE4DF3DT", "ratio is 40", at(0x5001, "0028")},
		} {
			o := meter.Options{Groups: groups}
			if x.named != "auto" {
				o.Model = modelNamed(t, x.named)
			}
			b := newBench(t, rig.TCP, x.is, o)
			b.edit(rig.Meter(t, 1, x.is), x.change)
			for range 2 {
				reading, err := b.try()
				require.ErrorIs(t, err, meter.ErrImplausible, x.gives)
				require.Regexp(t, x.gives, err)
				require.Empty(t, reading.Values)
			}
		}
	}
	for _, condition := range sim.Conditions {
		b := newBench(t, rig.TCP, "DMED301", meter.Options{Model: modelNamed(t, "DMED301")}, condition)
		b.poll()
		b.edit(rig.Meter(t, 1, "DMED301", condition), func(_ uint16, data []byte) { clear(data) }) // unpowered
		b.poll()
	}
}

func TestASiblingIsNotTakenForOlderFirmware(t *testing.T) {
	for is, want := range map[string]bool{"DMG210": true, "DMED301": false} {
		b := newBench(t, rig.TCP, is, meter.Options{Model: modelNamed(t, "DMG210")})
		b.edit(rig.Meter(t, 1, is, sim.OldFirmware), func(uint16, []byte) {})
		for range 2 {
			fields, _ := b.poll()
			require.Equal(t, want, fields["active_energy_import"] > 0, is)
		}
	}
}

func TestAZeroAtBootIsLeftOut(t *testing.T) {
	b := newBench(t, rig.TCP, "DMED330", meter.Options{Model: modelNamed(t, "DMED330")})
	var count byte
	b.edit(rig.Meter(t, 1, "DMED330"), func(address uint16, data []byte) {
		if address == 0x1B1F {
			clear(data)
			data[7] = count
		}
	})
	for i, x := range []struct {
		count  byte
		after  time.Duration
		logged bool
	}{{0, 0, true}, {9, 0, true}, {0, 0, false}, {1, 0, true}, {0, 0, false}, {0, 4 * time.Minute, false}, {0, time.Minute, true}, {0, 0, true}} {
		b.Asked() // its lock orders the change
		count, b.now = x.count, b.now.Add(x.after)
		b.Asked()
		fields, _ := b.poll()
		_, logged := fields["active_energy_import"]
		require.Equal(t, x.logged, logged, i)
		require.Contains(t, fields, "active_energy_export", "it has never been higher")
	}
}

func TestACachedMeterIsStale(t *testing.T) {
	b := newBench(t, rig.TCP, "DMED330", meter.Options{Model: modelNamed(t, "DMED330")})
	staleFrom := func(volts byte, step time.Duration) int {
		b.edit(rig.Meter(t, 1, "DMED330"), func(address uint16, data []byte) {
			if address == 1 {
				clear(data)
				data[2] = volts
			}
		})
		for poll := 1; poll <= 40; poll++ {
			b.now = b.now.Add(step - time.Second)
			reading, err := b.try()
			require.NoError(t, err)
			if reading.Stale {
				require.Regexp(t, "stale", reading.Warnings)
				return poll
			}
		}
		return 0
	}
	require.Equal(t, 31, staleFrom(90, 10*time.Second), "five minutes")
	require.Equal(t, 10, staleFrom(91, time.Hour), "ten polls")
	require.Zero(t, staleFrom(0, time.Hour), "an unpowered input")
}

func TestFaultFlagsAreLogged(t *testing.T) {
	b := newBench(t, rig.TCP, "DMED330", meter.Options{})
	b.Override(func(pdu []byte) ([]byte, bool) { return []byte{7, 1}, pdu[0] == 7 })
	_, warnings := b.poll()
	require.Regexp(t, "fault.*checksum", warnings)
	b.now = b.now.Add(time.Hour)
	_, warnings = b.poll()
	require.Empty(t, warnings)
}
