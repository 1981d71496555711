package share

import (
	"bytes"
	"context"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// watchedLine is a line behind a share on loopback. A test can see what the line is asked, and
// what the share's queue holds, so it never has to sleep for a guessed time.
type watchedLine struct {
	proxy   *proxy
	address string

	mu sync.Mutex // It guards the fields below.
	// isPresent holds the slaves that answer.
	isPresent map[byte]bool
	// gatewayException, if it is not 0, is the reply for all other slaves.
	gatewayException protocol.Exception
	// asked holds the slave ID of each request on the line.
	asked []byte
}

func newWatchedLine(t *testing.T, transport rig.Transport, timeout time.Duration) *watchedLine {
	line := &watchedLine{isPresent: map[byte]bool{1: true, 2: true, 3: true}}
	options := transport.Serve(t, line.handle)
	options.Timeout = protocol.Duration(timeout)
	line.proxy = &proxy{bus: rig.Open(t, options)}

	config, err := Parse("tcp://127.0.0.1:5020", &options)
	require.NoError(t, err)
	server := slave.NewGuarded(config.guard(func(string) {}), line.proxy.handle)
	t.Cleanup(server.Close)
	require.NoError(t, server.Listen("127.0.0.1:0"))
	line.address = strings.TrimPrefix(server.Controller, "tcp://")
	return line
}

func (l *watchedLine) handle(_ context.Context, r *slave.Request) {
	l.mu.Lock()
	defer l.mu.Unlock()

	l.asked = append(l.asked, r.Slave)
	switch {
	case l.isPresent[r.Slave] && bytes.Equal(r.PDU, readPDU):
		r.Send(r.Frames(valuePDU(r.Slave)))
	case l.isPresent[r.Slave]:
		r.Send(r.Frames(sim.Refusal(r.PDU, protocol.IllegalAddress))) // This is a resync probe.
	case l.gatewayException != 0:
		r.Send(r.Frames(sim.Refusal(r.PDU, l.gatewayException)))
	}
}

func (l *watchedLine) askedSlaves() []byte {
	l.mu.Lock()
	defer l.mu.Unlock()
	return bytes.Clone(l.asked)
}

// awaitQueue waits until the queue holds that many requests of each kind, the current one included.
func (l *watchedLine) awaitQueue(t *testing.T, wantConnected, wantHalfClosed int) {
	t.Helper()
	s := &l.proxy.scheduler
	holdsThem := func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()

		var connected, halfClosed int
		for _, request := range append([]*ticket{s.queue.current}, s.queue.waiting...) {
			switch {
			case request == nil:
			case request.isHalfClosed:
				halfClosed++
			default:
				connected++
			}
		}
		return connected == wantConnected && halfClosed == wantHalfClosed
	}
	require.Eventually(t, holdsThem, longTimeout, time.Millisecond)
}

// readPDU is the read that the tests below send.
var readPDU = []byte{3, 0, 5, 0, 1}

// valuePDU returns a slave's reply to readPDU. Each slave has a value of its own, because the bus
// would take equal replies for a gateway's replay, and read again.
func valuePDU(slaveID byte) []byte {
	return []byte{3, 2, 0, slaveID}
}

// send connects a new client, which sends a read to each of the slaves in a row.
func (l *watchedLine) send(t *testing.T, slaveIDs ...byte) *net.TCPConn {
	t.Helper()
	var frames []byte
	for _, slaveID := range slaveIDs {
		frames = append(frames, requestFrame(slaveID, readPDU)...)
	}

	conn := dial(t, l.address)
	_, err := conn.Write(frames)
	require.NoError(t, err)
	return conn
}

// sendAndHalfClose is like send, but then closes the sending half, as nc does.
func (l *watchedLine) sendAndHalfClose(t *testing.T, slaveIDs ...byte) *net.TCPConn {
	t.Helper()
	conn := l.send(t, slaveIDs...)
	require.NoError(t, conn.CloseWrite())
	return conn
}

func TestClientThatGivesUpAndConnectsAgainStarvesNobody(t *testing.T) {
	t.Parallel()
	for _, transport := range []rig.Transport{rig.RTU, rig.TCP} {
		t.Run(transport.Name, func(t *testing.T) {
			line := newWatchedLine(t, transport, time.Second)

			// The bus is kept busy, so that the client gives up on each request before it is sent.
			releaseBus := line.proxy.bus.Reserve()
			for attempt := range 3 * maxClients {
				conn := line.send(t, absentSlave, absentSlave, absentSlave)
				// One more than the limit is left, because the request that has the turn may finish.
				line.awaitQueue(t, 1, min(attempt, maxHalfClosed+1))
				require.NoError(t, conn.Close())
				line.awaitQueue(t, 0, min(attempt+1, maxHalfClosed+1))
			}
			script := line.sendAndHalfClose(t, 2)
			other := line.send(t, 1)
			line.awaitQueue(t, 1, maxHalfClosed+1)
			releaseBus()

			require.Equal(t, valuePDU(1), readReply(other, 1))
			require.Equal(t, valuePDU(2), readReply(script, 2))
			line.awaitQueue(t, 0, 0)
			require.Equal(t, []byte{absentSlave, 1, 2}, line.askedSlaves())
		})
	}
}

func TestHalfClosedClientGetsRepliesUntilItsSlaveIsSilent(t *testing.T) {
	t.Parallel()
	tests := []struct {
		name             string
		transport        rig.Transport
		gatewayException protocol.Exception
		wantFirstFailure []byte
	}{
		{name: "timeout", transport: rig.RTU, wantFirstFailure: noReplyPDU},
		{name: "0B", transport: rig.TCP, gatewayException: protocol.GatewayNoReply, wantFirstFailure: noReplyPDU},
		{name: "0A", transport: rig.TCP, gatewayException: protocol.GatewayNoPath, wantFirstFailure: []byte{0x83, 0x0A}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			line := newWatchedLine(t, test.transport, time.Second)
			line.mu.Lock()
			line.gatewayException = test.gatewayException
			line.mu.Unlock()

			releaseBus := line.proxy.bus.Reserve()
			conn := line.sendAndHalfClose(t, 1, absentSlave, absentSlave, 1, absentSlave)
			line.awaitQueue(t, 0, 1)
			releaseBus()

			require.Equal(t, valuePDU(1), readReply(conn, 1))
			require.Equal(t, test.wantFirstFailure, readReply(conn, absentSlave))
			require.Equal(t, noReplyPDU, readReply(conn, absentSlave))
			require.Equal(t, valuePDU(1), readReply(conn, 1))
			require.Equal(t, noReplyPDU, readReply(conn, absentSlave))
			require.Equal(t, []byte{1, absentSlave, 1}, line.askedSlaves())
		})
	}
}

func TestReplyToAConnectedClientEndsTheSilence(t *testing.T) {
	t.Parallel()
	line := newWatchedLine(t, rig.TCP, time.Second)
	connected := dial(t, line.address)
	require.Equal(t, noReplyPDU, ask(connected, absentSlave, readPDU))

	// The request is dropped although it has the turn, and although the bus is not free.
	releaseBus := line.proxy.bus.Reserve()
	require.Equal(t, noReplyPDU, readReply(line.sendAndHalfClose(t, absentSlave), absentSlave))
	releaseBus()
	require.Len(t, line.askedSlaves(), 1)

	line.mu.Lock()
	line.isPresent[absentSlave] = true
	line.mu.Unlock()
	require.Equal(t, valuePDU(absentSlave), ask(connected, absentSlave, readPDU))

	releaseBus = line.proxy.bus.Reserve()
	script := line.sendAndHalfClose(t, absentSlave)
	line.awaitQueue(t, 0, 1)
	releaseBus()
	require.Equal(t, valuePDU(absentSlave), readReply(script, absentSlave))
}

func TestHalfClosedClientIsAnsweredAfterConnectedOnes(t *testing.T) {
	t.Parallel()
	line := newWatchedLine(t, rig.RTU, longTimeout)
	releaseBus := line.proxy.bus.Reserve()
	line.send(t, 1)
	line.awaitQueue(t, 1, 0)
	script := line.sendAndHalfClose(t, 2)
	line.awaitQueue(t, 1, 1)
	line.send(t, 3)
	line.awaitQueue(t, 2, 1)

	releaseBus()

	require.Equal(t, valuePDU(2), readReply(script, 2))
	require.Equal(t, []byte{1, 3, 2}, line.askedSlaves())
}

func TestResetDropsRequestsEvenForASlaveThatAnswers(t *testing.T) {
	t.Parallel()
	line := newWatchedLine(t, rig.RTU, longTimeout)
	releaseBus := line.proxy.bus.Reserve()
	first := line.send(t, 2, 2)
	second := line.send(t, 3, 3)
	line.awaitQueue(t, 2, 0)

	const withReset = true
	rig.HangUp(first, withReset)
	rig.HangUp(second, withReset)
	line.awaitQueue(t, 0, 0)
	releaseBus()

	require.Equal(t, valuePDU(1), ask(dial(t, line.address), 1, readPDU))
	require.Equal(t, []byte{1}, line.askedSlaves())
}
