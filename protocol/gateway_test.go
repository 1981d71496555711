package protocol_test

import (
	"context"
	"io"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// onSockets runs a test in each framing, once as it is set and, but for ASCII, once as auto finds it.
func onSockets(t *testing.T, test func(t *testing.T, open func(slave.Handler) *protocol.Bus)) {
	rig.Together(t, func(g *rig.Group) {
		for i, tr := range []rig.Transport{rig.TCP, rig.RTUOverTCP, rig.ASCIIOverTCP, rig.TCP, rig.RTUOverTCP} {
			if i > 2 {
				tr.Name = "auto"
			}
			g.Run(tr.Name, func(t *testing.T) {
				test(t, func(handler slave.Handler) *protocol.Bus { return rig.Open(t, tr.Serve(t, handler)) })
			})
		}
	})
}

func TestARepeatedPayloadIsReadAgain(t *testing.T) {
	onSockets(t, func(t *testing.T, open func(slave.Handler) *protocol.Bus) {
		var repeat atomic.Bool
		var last []byte
		bus := open(func(_ context.Context, r *slave.Request) {
			address, count, _ := sim.ReadOf(r.PDU)
			if !repeat.Swap(false) {
				last = slices.Concat([]byte{4, byte(2 * count)}, slices.Repeat([]byte{0, r.Slave * byte(address/10)}, count))
			}
			r.Send(r.Frames(last))
		})
		value := func(slave byte, address uint16) int {
			data, err := bus.Client(slave).Read(t.Context(), nil, read(address, 2))
			require.NoError(t, err)
			return int(data[1])
		}
		// From slave 1's address 10 to another address and to another slave; then zeros, for a register that is known to hold more.
		for _, x := range [][4]int{{10, 1, 20, 2}, {10, 2, 20, 4}, {0, 2, 20, 4}} {
			value(1, uint16(x[0]))
			repeat.Store(true)
			require.Equal(t, x[3], value(byte(x[1]), uint16(x[2])))
		}
		client := bus.Client(1)
		for range 10 {
			for _, address := range []uint16{0, 2, 70, 72} {
				_, err := client.Read(t.Context(), nil, read(address, 2))
				require.NoError(t, err)
			}
		}
		require.EqualValues(t, 40+2, client.Stats().Requests, "registers that are truly equal are doubted once")
	})
}

func TestADeviceThatIsDeafAtFirst(t *testing.T) {
	onSockets(t, func(t *testing.T, open func(slave.Handler) *protocol.Bus) {
		var conn atomic.Pointer[io.ReadWriteCloser]
		var since time.Time
		client := open(func(ctx context.Context, r *slave.Request) {
			if last := conn.Swap(new(r.Conn)); last == nil || *last != r.Conn {
				since = r.Arrived
			}
			if r.Arrived.Sub(since) > 200*time.Millisecond {
				sound(ctx, r)
			}
		}).Client(1)
		for address := range uint16(3) {
			requireRead(t, client, address)
			rig.HangUp(*conn.Load(), false)
		}
	})
}

func TestGreetingsAndHeartbeats(t *testing.T) {
	onSockets(t, func(t *testing.T, open func(slave.Handler) *protocol.Bus) {
		var extra atomic.Value
		bus := open(func(_ context.Context, r *slave.Request) {
			text, _ := extra.Load().(string)
			if r.Send([]byte(text)); r.Slave == 1 {
				time.Sleep(80 * time.Millisecond)
				r.Send(append(answer(r), text...))
			}
		})
		client := bus.Client(1)
		for i, text := range []string{"Welcome: gateway 7\r\n", "\x00\x11\x00\x00\x00\x50", "\x00", "www.example.com"} {
			extra.Store(text)
			requireRead(t, client, uint16(i))
		}
		require.Zero(t, client.Stats().Errors)
		_, err := bus.Client(2).Read(t.Context(), nil, read(1, 2))
		require.ErrorContains(t, err, "greeting or heartbeat")
	})
}

func TestWrongHeaders(t *testing.T) {
	for name, x := range map[string]struct {
		spoil func(frame []byte)
		error string
	}{
		"ID 0":       {spoil: func(f []byte) { f[0], f[1] = 0, 0 }},
		"unit 0":     {spoil: func(f []byte) { f[6] = 0 }},
		"too short":  {spoil: func(f []byte) { f[5]-- }},
		"too long":   {spoil: func(f []byte) { f[5] += 2 }},
		"no length":  {spoil: func(f []byte) { f[5] = 0 }},
		"swapped ID": {func(f []byte) { f[0], f[1] = f[1], f[0] }, "transaction ID 512, where 2 was expected"},
		"other unit": {func(f []byte) { f[6] = 9 }, "unit ID 9, where 1 was expected"},
		"protocol":   {func(f []byte) { f[3] = 1 }, "protocol ID 1"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			open := func(replies bool) *protocol.Client {
				return rig.Open(t, rig.Transport{Name: "auto", Mode: protocol.TCP}.Serve(t, func(_ context.Context, r *slave.Request) {
					frame, refuse := answer(r), r.PDU[2] == 99
					if refuse {
						frame = r.Frames(sim.Refusal(r.PDU, protocol.IllegalAddress))
					}
					if replies || refuse {
						x.spoil(frame)
					}
					r.Send(frame)
				})).Client(1)
			}
			client := open(true)
			if x.error != "" {
				_, err := client.Read(t.Context(), nil, read(1, 2))
				require.ErrorContains(t, err, x.error)
				require.NotRegexp(t, "wires|baud|timeout", err.Error())
				client = open(false)
			}
			for address := range uint16(3) {
				requireRead(t, client, address)
				if _, err := client.Read(t.Context(), nil, read(99, 2)); name != "protocol" {
					require.ErrorIs(t, err, protocol.IllegalAddress)
				}
			}
		})
	}
}

func TestAnotherFramingIsNamed(t *testing.T) {
	o := rig.TCP.Serve(t, func(_ context.Context, r *slave.Request) {
		r.Mode = protocol.RTU
		r.Send(answer(r))
		r.Mode = protocol.TCP
	})
	_, err := rig.Open(t, o).Client(1).Read(t.Context(), nil, read(1, 2))
	require.ErrorContains(t, err, `set transmission_mode to "RTUoverTCP"`)
}

func TestUnitZeroIsNeverBroadcast(t *testing.T) {
	requireRead(t, rig.Open(t, rig.Transport{Name: "auto", Mode: protocol.TCP}.Serve(t, sound)).Client(0), 1)
	for _, tr := range []rig.Transport{rig.RTU, rig.RTUOverTCP, {Name: "auto", Mode: protocol.RTU}} {
		_, err := rig.Open(t, tr.Serve(t, sound)).Client(0).Read(t.Context(), nil, read(1, 2))
		require.Error(t, err)
	}
}
