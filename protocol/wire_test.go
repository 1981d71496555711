package protocol_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// answer gives each register its own address as its value, and confirms any write.
func answer(r *slave.Request) []byte {
	address, count, ok := sim.ReadOf(r.PDU)
	switch {
	case r.PDU[0] == byte(protocol.ReportID):
		return r.Frames([]byte{17, 4, 0xE9, 4, 0, 1})
	case !ok:
		return r.Frames(r.PDU[:5])
	}
	reply := []byte{r.PDU[0], byte(2 * count)}
	for i := range uint16(count) {
		reply = binary.BigEndian.AppendUint16(reply, address+i)
	}
	return r.Frames(reply)
}

func sound(_ context.Context, r *slave.Request) { r.Send(answer(r)) }

func requireRead(t *testing.T, client *protocol.Client, address uint16) {
	t.Helper()
	data, err := client.Read(t.Context(), nil, read(address, 2))
	require.NoError(t, err)
	require.Equal(t, []uint16{address, address + 1}, protocol.Words(data))
}

func eachTransport(t *testing.T, test func(*testing.T, rig.Transport)) {
	rig.Together(t, func(g *rig.Group) {
		for _, tr := range rig.Transports {
			g.Run(tr.Name, func(t *testing.T) { test(t, tr) })
		}
	})
}

func TestLateReplyIsNotTakenForTheNext(t *testing.T) {
	eachTransport(t, func(t *testing.T, tr rig.Transport) {
		// The peer holds back its reply to address 100 until the very moment when it is asked again.
		var held []byte
		o := tr.Serve(t, func(_ context.Context, r *slave.Request) {
			if address, _, _ := sim.ReadOf(r.PDU); address == 100 {
				held = answer(r)
				return
			}
			r.Send(append(held, answer(r)...))
			held = nil
		})
		o.Retries = 0
		client := rig.Open(t, o).Client(1)
		_, err := client.Read(t.Context(), nil, read(100, 2))
		require.ErrorIs(t, err, protocol.ErrTimeout)
		require.ErrorContains(t, err, "check the slave address, the baud rate and the A/B wires")
		for _, address := range []uint16{200, 300, 400} {
			requireRead(t, client, address)
		}
	})
}

func TestReplyCutAnywhere(t *testing.T) {
	eachTransport(t, func(t *testing.T, tr rig.Transport) {
		var cut atomic.Int32
		client := rig.Open(t, tr.Serve(t, func(_ context.Context, r *slave.Request) {
			frame := answer(r)
			n := 1 + int(cut.Add(1))%(len(frame)-1)
			r.Send(frame[:n])
			time.Sleep(30 * time.Millisecond)
			r.Send(frame[n:])
		})).Client(1)
		for address := range uint16(18) {
			requireRead(t, client, address)
		}
		require.Zero(t, client.Stats().Errors)
	})
}

func TestEchoAloneIsNoAnswer(t *testing.T) {
	for _, tr := range []rig.Transport{rig.RTU, rig.ASCII, rig.RTUOverTCP} {
		var deaf atomic.Bool
		var writes atomic.Int32
		o := tr.Serve(t, func(_ context.Context, r *slave.Request) {
			if r.Send(r.Frames(r.PDU)); r.PDU[0] == 6 {
				writes.Add(1)
			}
			if !deaf.Load() {
				r.Send(answer(r))
			}
		})
		o.Retries = 0
		client := rig.Open(t, o).Client(1)
		require.NoError(t, client.Write(t.Context(), write(0x2FEF, 2)))
		requireRead(t, client, 7)
		deaf.Store(true)
		require.ErrorIs(t, client.Write(t.Context(), write(0x2FEF, 2)), protocol.ErrUnconfirmed)
		require.EqualValues(t, 2, writes.Load())
		_, err := client.Read(t.Context(), nil, read(7, 2))
		require.ErrorIs(t, err, protocol.ErrTimeout)
		require.ErrorContains(t, err, "echo")
	}
}

func TestWriteIsNeverRepeated(t *testing.T) {
	eachTransport(t, func(t *testing.T, tr rig.Transport) {
		faults := map[string]func(*slave.Request){
			"silence": func(*slave.Request) {},
			"busy":    func(r *slave.Request) { r.Send(r.Frames(sim.Refusal(r.PDU, protocol.DeviceBusy))) },
			"damage":  func(r *slave.Request) { frame := answer(r); frame[3] ^= 1; r.Send(frame) },
		}
		if !tr.Serial {
			faults["hang-up"] = func(r *slave.Request) { rig.HangUp(r.Conn, false) }
		}
		for name, fault := range faults {
			var writes atomic.Int32
			o := tr.Serve(t, func(ctx context.Context, r *slave.Request) {
				if r.PDU[0] != 6 {
					sound(ctx, r)
					return
				}
				writes.Add(1)
				fault(r)
			})
			o.Retries = 3
			client := rig.Open(t, o).Client(1)
			requireRead(t, client, 1)
			want := protocol.ErrUnconfirmed
			if name == "busy" {
				want = protocol.DeviceBusy
			}
			require.ErrorIs(t, client.Write(t.Context(), write(0x2FEF, 2)), want, name)
			require.EqualValues(t, 1, writes.Load(), name)
		}
	})
}

func TestExceptionNamesBusSlaveAndRegisters(t *testing.T) {
	o := rig.TCP.Serve(t, func(_ context.Context, r *slave.Request) {
		r.Send(r.Frames(sim.Refusal(r.PDU, protocol.IllegalAddress)))
	})
	client := rig.Open(t, o).Client(7)
	_, err := client.Read(t.Context(), nil, read(0x1B1F, 4))
	require.ErrorIs(t, err, protocol.IllegalAddress)
	require.EqualError(t, err, o.Controller+", slave 7, reading 4 registers at wire address 0x1B1F: exception 02 (the device lacks this address)")
	require.Equal(t, protocol.Stats{Requests: 1, Errors: 1, Exceptions: 1}, client.Stats())
}

func TestWireTimeIsAddedToTheTimeout(t *testing.T) {
	// 8 + 165 bytes at 1200 baud take 1.44 s.
	o := rig.RTU.Serve(t, func(_ context.Context, r *slave.Request) {
		for _, b := range answer(r) {
			r.Send([]byte{b})
			time.Sleep(4 * time.Millisecond)
		}
	})
	o.BaudRate, o.Retries = 1200, 0
	data, err := rig.Open(t, o).Client(1).Read(t.Context(), nil, read(0, 80))
	require.NoError(t, err)
	require.Len(t, data, 160)
}

// pauses records the quiet before each request, from the last reply or from connecting.
type pauses struct {
	mu    sync.Mutex
	last  time.Time
	quiet []time.Duration
}

func (p *pauses) handle(_ context.Context, r *slave.Request) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.quiet, p.last = append(p.quiet, r.Arrived.Sub(p.last)), time.Now()
	if r.Slave == 9 {
		r.Send(r.Frames(sim.Refusal(r.PDU, protocol.IllegalAddress)))
	} else {
		r.Send(answer(r))
	}
}

func (p *pauses) requireAtLeast(t *testing.T, least time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	require.NotEmpty(t, p.quiet)
	for _, quiet := range p.quiet {
		require.GreaterOrEqual(t, quiet, least)
	}
	p.quiet = nil
}

func TestPausesHold(t *testing.T) {
	var p pauses
	o := rig.RTU.Serve(t, p.handle)
	o.BaudRate = 2400
	client := rig.Open(t, o).Client(1)
	for range 3 {
		requireRead(t, client, 1)
	}
	p.requireAtLeast(t, 35*time.Second/2400)

	client.Gap = 25 * time.Millisecond
	requireRead(t, client, 1)
	p.requireAtLeast(t, client.Gap)

	// Another block's pause holds for this one too, and after a failure.
	o.Workarounds.PauseBetweenRequests = protocol.Duration(60 * time.Millisecond)
	_, err := rig.Open(t, o).Client(9).Read(t.Context(), nil, read(1, 2))
	require.ErrorIs(t, err, protocol.IllegalAddress)
	requireRead(t, client, 1)
	p.requireAtLeast(t, 60*time.Millisecond)
}

func TestPauseAfterEveryConnect(t *testing.T) {
	p := pauses{last: time.Now()}
	o := rig.TCP.Serve(t, func(ctx context.Context, r *slave.Request) {
		p.handle(ctx, r)
		rig.HangUp(r.Conn, false)
	})
	o.Workarounds.PauseAfterConnect = protocol.Duration(50 * time.Millisecond)
	client := rig.Open(t, o).Client(1)
	for range 3 {
		requireRead(t, client, 1)
	}
	p.requireAtLeast(t, 50*time.Millisecond)
}

func TestEndlessStreamCostsOneTimeout(t *testing.T) {
	eachTransport(t, func(t *testing.T, tr rig.Transport) {
		o := tr.Serve(t, func(ctx context.Context, r *slave.Request) {
			for end := time.Now().Add(time.Minute); time.Now().Before(end) && ctx.Err() == nil; {
				if _, err := r.Conn.Write(bytes.Repeat([]byte{1, 4, ':', 0xFF}, 256)); err != nil {
					return
				}
			}
		})
		o.Retries = 0
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
		defer cancel()
		client := rig.Open(t, o).Client(1)
		for range 2 {
			_, err := client.Read(ctx, nil, read(1, 2))
			require.Error(t, err)
			require.NoError(t, ctx.Err(), "the stream has held the client")
		}
		assert.LessOrEqual(t, client.Stats().Requests, int64(2))
	})
}

func TestCancelEndsAWait(t *testing.T) {
	eachTransport(t, func(t *testing.T, tr rig.Transport) {
		ctx, cancel := context.WithCancel(t.Context())
		o := tr.Serve(t, func(context.Context, *slave.Request) { cancel() })
		o.Timeout = protocol.Duration(5 * time.Minute)
		_, err := rig.Open(t, o).Client(1).Read(ctx, nil, read(1, 2))
		require.ErrorIs(t, err, context.Canceled)
	})
}
