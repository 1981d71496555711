package protocol_test

import (
	"bytes"
	"context"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

func TestEchoAloneIsNoAnswer(t *testing.T) {
	onFakeClock(t, unnumberedSockets, func(t *testing.T, gateway *fakeGateway) {
		isDeaf := false
		writes := 0
		gateway.options.Retries = 0
		client := gateway.open(t, func(_ context.Context, r *slave.Request) {
			if isWrite(r) {
				writes++
			}
			r.Send(echoOf(r))
			if !isDeaf {
				r.Send(soundReply(r))
			}
		}).Client(1)
		require.NoError(t, client.Write(t.Context(), write(0x2FEF, 2)))
		requireRead(t, client, 7)

		isDeaf = true
		require.ErrorIs(t, client.Write(t.Context(), write(0x2FEF, 2)), protocol.ErrUnconfirmed)
		require.Equal(t, 2, writes)

		err := readError(t, client, 7)
		require.ErrorIs(t, err, protocol.ErrTimeout)
		require.ErrorContains(t, err, "echo")
	})
}

func TestWireTimeIsAddedToTheTimeout(t *testing.T) {
	onFakeClock(t, onlyRTU, func(t *testing.T, gateway *fakeGateway) {
		// The reply's 165 bytes take 1.375 s at 1200 baud, which is far more than the timeout.
		const characterTime = 10 * time.Second / 1200
		gateway.options.BaudRate = 1200
		gateway.options.Retries = 0
		client := gateway.open(t, func(_ context.Context, r *slave.Request) {
			for i, b := range soundReply(r) {
				gateway.sendAfter(time.Duration(i+1)*characterTime, []byte{b})
			}
		}).Client(1)

		data, err := client.Read(t.Context(), nil, read(0, 80))
		require.NoError(t, err)
		require.Len(t, data, 160)
	})
}

// lastPause returns the time between the gateway's last two requests. If the first of them was
// answered at once, that is the quiet time before the second.
func lastPause(gateway *fakeGateway) time.Duration {
	last := len(gateway.requests) - 1
	return gateway.requests[last].Arrived.Sub(gateway.requests[last-1].Arrived)
}

func TestPausesHold(t *testing.T) {
	onFakeClock(t, onlyRTU, func(t *testing.T, gateway *fakeGateway) {
		const refusingSlave = 9
		gateway.options.BaudRate = 2400
		bus := gateway.open(t, func(_ context.Context, r *slave.Request) {
			if r.Slave == refusingSlave {
				r.Send(exceptionReply(r, protocol.IllegalAddress))
			} else {
				r.Send(soundReply(r))
			}
		})
		client := bus.Client(1)
		requireRead(t, client, 1)

		const silence = 35 * time.Second / 2400 // 3.5 characters of 10 bits
		for range 2 {
			requireRead(t, client, 1)
			assert.InDelta(t, silence, lastPause(gateway), float64(time.Microsecond))
			assert.GreaterOrEqual(t, lastPause(gateway), silence)
		}

		client.Gap = 25 * time.Millisecond
		requireRead(t, client, 1)
		assert.Equal(t, client.Gap, lastPause(gateway), "the gap before the slave's request")
		requireRead(t, bus.Client(2), 10)
		assert.Equal(t, client.Gap, lastPause(gateway), "the gap after the slave's reply")

		const pause = 60 * time.Millisecond
		gateway.options.Workarounds.PauseBetweenRequests = protocol.Duration(pause)
		otherHandle := rig.Open(t, gateway.options)
		require.ErrorIs(t, readError(t, otherHandle.Client(refusingSlave), 1), protocol.IllegalAddress)
		assert.Equal(t, pause, lastPause(gateway))
		requireRead(t, client, 1)
		assert.Equal(t, pause, lastPause(gateway), "another handle's pause, and after a failure")
	})
}

func TestFastBusSlowsDownAfterATimeout(t *testing.T) {
	onFakeClock(t, onlyRTU, func(t *testing.T, gateway *fakeGateway) {
		const standardSilence = 1750 * time.Microsecond
		bus := gateway.open(t, onlySlave1)
		requireRead(t, bus.Client(1), 1)
		requireRead(t, bus.Client(1), 1)
		assert.Less(t, lastPause(gateway), standardSilence)

		require.ErrorIs(t, readError(t, bus.Client(2), 1), protocol.ErrTimeout)
		requireRead(t, bus.Client(1), 1)
		requireRead(t, bus.Client(1), 1)
		assert.Equal(t, standardSilence, lastPause(gateway))

		time.Sleep(time.Hour)
		requireRead(t, bus.Client(1), 1)
		requireRead(t, bus.Client(1), 1)
		assert.Less(t, lastPause(gateway), standardSilence, "what the timeout has taught has expired")
	})
}

func TestPauseAfterEveryConnect(t *testing.T) {
	onFakeClock(t, onlyTCP, func(t *testing.T, gateway *fakeGateway) {
		const pause = 50 * time.Millisecond
		gateway.options.Workarounds.PauseAfterConnect = protocol.Duration(pause)
		client := gateway.open(t, soundSlave).Client(1)

		for range 3 {
			start := time.Now()
			requireRead(t, client, 1)
			assert.Equal(t, pause, time.Since(start))
			gateway.hangUp()
		}
	})
}

func TestDamagedReplyEndsTheWaitEarly(t *testing.T) {
	onFakeClock(t, unnumberedSockets, func(t *testing.T, gateway *fakeGateway) {
		gateway.options.Retries = 0
		client := gateway.open(t, func(_ context.Context, r *slave.Request) {
			r.Send(damagedReply(r))
		}).Client(1)

		require.ErrorIs(t, readError(t, client, 1), protocol.ErrChecksum)
		assert.Equal(t, 50*time.Millisecond, time.Since(gateway.requests[0].Arrived))
	})
}

func TestBusThatIsNeverQuietGetsNoRequest(t *testing.T) {
	onFakeClock(t, onlyRTU, func(t *testing.T, gateway *fakeGateway) {
		gateway.options.BaudRate = 1200 // The silence is then 29 ms.
		gateway.options.Retries = 0
		client := gateway.open(t, soundSlave).Client(1)
		requireRead(t, client, 1)

		for delay := time.Duration(0); delay < 5*time.Second; delay += 20 * time.Millisecond {
			gateway.sendAfter(delay, []byte{0xFF})
		}
		err := readError(t, client, 1)
		require.ErrorIs(t, err, protocol.ErrTimeout)
		require.ErrorContains(t, err, "never quiet")
		assert.Len(t, gateway.requests, 1)

		requireRead(t, client, 1)
		assert.Equal(t, 2, gateway.dials)
	})
}

func TestTraceAndRecorderSeeTheExchange(t *testing.T) {
	onFakeClock(t, onlyTCP, func(t *testing.T, gateway *fakeGateway) {
		bus := gateway.open(t, soundSlave)
		var traced []string
		bus.SetTrace(func(message string) {
			traced = append(traced, strings.TrimPrefix(message, bus.String()))
		})
		var recorded [][]byte
		bus.SetRecorder(func(request, reply []byte) {
			recorded = append(recorded, bytes.Clone(request), bytes.Clone(reply))
		})

		requireRead(t, bus.Client(1), 0x15)
		assert.Equal(t, []string{
			" > 00 01 00 00 00 06 01 04 00 15 00 02",
			" < 00 01 00 00 00 07 01 04 04 00 15 00 16",
		}, traced)
		assert.Equal(t, [][]byte{rig.Bytes(t, "04 0015 0002"), rig.Bytes(t, "04 04 0015 0016")}, recorded)
	})
}

// countingConn answers every request with one fixed PDU, and counts the reads and writes. Unlike a
// fakeGateway, it allocates nothing.
type countingConn struct {
	net.Conn // It is nil, and stands in for the methods that the client does not call.

	mode     protocol.Mode
	replyPDU []byte
	unread   []byte
	deadline time.Time
	reads    int
	writes   int
}

func (c *countingConn) Write(data []byte) (int, error) {
	c.writes++
	frame, _, _ := protocol.ScanRequest(c.mode, data)
	frame.PDU = c.replyPDU
	c.unread = frame.Append(c.unread[:0], c.mode)
	return len(data), nil
}

func (c *countingConn) Read(buf []byte) (int, error) {
	c.reads++
	if len(c.unread) == 0 {
		time.Sleep(time.Until(c.deadline))
		return 0, os.ErrDeadlineExceeded
	}
	n := copy(buf, c.unread)
	c.unread = c.unread[:0]
	return n, nil
}

func (c *countingConn) SetReadDeadline(deadline time.Time) error {
	c.deadline = deadline
	return nil
}

func (c *countingConn) SetWriteDeadline(time.Time) error { return nil }
func (c *countingConn) Close() error                     { return nil }

func TestCostOfASoundExchange(t *testing.T) {
	sockets := []rig.Transport{rig.TCP, rig.RTUOverTCP}
	// RTU needs one more read, to see that the bus is quiet before the request.
	readsPerExchange := map[protocol.Mode]int{protocol.TCP: 1, protocol.RTU: 2}

	onFakeClock(t, sockets, func(t *testing.T, gateway *fakeGateway) {
		conn := &countingConn{mode: gateway.mode, replyPDU: rig.Bytes(t, "04 04 0001 FB00")}
		options := gateway.options
		options.Dial = func(context.Context, string) (net.Conn, error) { return conn, nil }
		client := rig.Open(t, options).Client(1)

		const runs = 100
		ctx := t.Context()
		data := make([]byte, 0, 4)
		allocations := testing.AllocsPerRun(runs, func() {
			if _, err := client.Read(ctx, data, read(0x15, 2)); err != nil {
				t.Error(err)
			}
		})

		const exchanges = runs + 1 // AllocsPerRun warms up with one more.
		assert.Zero(t, allocations)
		assert.Equal(t, exchanges, conn.writes)
		assert.Equal(t, exchanges*readsPerExchange[gateway.mode], conn.reads)
	})
}
