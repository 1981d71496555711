package slave

import (
	"context"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/allow"
)

// heldServer is a guarded server on loopback, whose handler echoes only after release is closed.
type heldServer struct {
	*Server
	release  chan struct{}
	warnings chan string
	// calls gets a value for each call of the handler.
	calls chan heldCall
}

type heldCall struct {
	inputEnded <-chan struct{}
	cancelled  <-chan struct{}
}

func newHeldServer(t *testing.T, guard Guard) *heldServer {
	held := &heldServer{
		release:  make(chan struct{}),
		warnings: make(chan string, 10),
		calls:    make(chan heldCall, 10*maxReadAhead),
	}
	guard.Allowed = allow.Anybody
	guard.Idle = 2 * patience
	guard.Warn = func(message string) { held.warnings <- message }

	held.Server = NewGuarded(guard, func(ctx context.Context, r *Request) {
		held.calls <- heldCall{inputEnded: r.InputEnded, cancelled: ctx.Done()}
		select {
		case <-held.release:
			echo(ctx, r)
		case <-r.Displaced:
		case <-ctx.Done():
		}
	})
	listen(t, held.Server)
	return held
}

// sendAndHalfClose connects a client that sends data and closes its sending half. It returns when the
// handler of the first request has been told so.
func (h *heldServer) sendAndHalfClose(t *testing.T, data string) net.Conn {
	t.Helper()
	conn := dial(t, h.Server)
	send(t, conn, data)
	call := receive(t, h.calls)
	require.NoError(t, asTCP(t, conn).CloseWrite())
	receive(t, call.inputEnded)
	return conn
}

func asTCP(t *testing.T, conn net.Conn) *net.TCPConn {
	t.Helper()
	socket, ok := conn.(*net.TCPConn)
	require.True(t, ok)
	return socket
}

// receive waits until a channel gives a value or is closed.
func receive[T any](t *testing.T, channel <-chan T) T {
	t.Helper()
	var value T
	select {
	case value = <-channel:
	case <-time.After(patience):
		require.FailNow(t, "nothing came")
	}
	return value
}

func TestEndOfInputFreesThePlaceWhileRequestsWait(t *testing.T) {
	server := newHeldServer(t, Guard{Clients: 1, HalfClosed: 1})
	requests := strings.Repeat(tcpRequest, maxReadAhead)

	halfClosed := server.sendAndHalfClose(t, requests)
	next := dial(t, server.Server)
	send(t, next, tcpRequest)
	receive(t, server.calls)
	close(server.release)

	requireReply(t, next, tcpRequest)
	requireReply(t, halfClosed, requests)
	requireClosed(t, halfClosed)
	require.Empty(t, server.warnings)
}

func TestMoreRequestsThanAreReadAheadAreAnsweredInOrder(t *testing.T) {
	server := newHeldServer(t, Guard{Clients: 1, HalfClosed: 1})
	var requests []byte
	for i := range 3 * maxReadAhead {
		// The last two bytes of the PDU number the request.
		requests = append(requests, tcpRequest[:len(tcpRequest)-2]...)
		requests = append(requests, byte(i>>8), byte(i))
	}
	conn := dial(t, server.Server)

	send(t, conn, string(requests))
	receive(t, server.calls)
	close(server.release)

	requireReply(t, conn, string(requests))
}

func TestRequestBeforeAMalformedFrameIsAnswered(t *testing.T) {
	server := newHeldServer(t, Guard{Clients: 1, HalfClosed: 1})
	conn := dial(t, server.Server)

	send(t, conn, tcpRequest+"this is no Modbus frame")
	receive(t, receive(t, server.calls).inputEnded)
	close(server.release)

	requireReply(t, conn, tcpRequest)
	requireClosed(t, conn)
}

func TestResetDropsAllRequests(t *testing.T) {
	server := newHeldServer(t, Guard{Clients: 1, HalfClosed: 1})
	conn := dial(t, server.Server)
	send(t, conn, strings.Repeat(tcpRequest, 5))
	call := receive(t, server.calls)

	require.NoError(t, asTCP(t, conn).SetLinger(0))
	require.NoError(t, conn.Close())

	receive(t, call.cancelled)
	server.Close()
	require.Empty(t, server.calls)
}

// brokenWriter is a connection on which every write fails.
type brokenWriter struct {
	net.Conn
}

func (brokenWriter) Write([]byte) (int, error) {
	return 0, net.ErrClosed
}

func TestFailedWriteDropsAllRequests(t *testing.T) {
	var handled atomic.Int32
	server := NewGuarded(Guard{Idle: patience}, func(ctx context.Context, r *Request) {
		handled.Add(1)
		echo(ctx, r)
	})
	master, serverEnd := net.Pipe()
	server.Serve(brokenWriter{Conn: serverEnd})

	send(t, master, strings.Repeat(tcpRequest, 5))

	requireClosed(t, master)
	server.Close()
	require.EqualValues(t, 1, handled.Load())
}

func TestOldestHalfClosedClientsMakeRoom(t *testing.T) {
	server := newHeldServer(t, Guard{Clients: 1, HalfClosed: 2})
	var conns []net.Conn
	for range 4 {
		conns = append(conns, server.sendAndHalfClose(t, tcpRequest))
	}

	requireClosed(t, conns[0])
	requireClosed(t, conns[1])
	close(server.release)
	requireReply(t, conns[2], tcpRequest)
	requireReply(t, conns[3], tcpRequest)

	require.Len(t, server.warnings, 1)
	require.Equal(t, "more than 2 clients have disconnected before their reply, so the oldest get none",
		<-server.warnings)
}

func TestIdleClientMakesRoomAndAWaitingOneDoesNot(t *testing.T) {
	server := newHeldServer(t, Guard{Clients: 2, IdleWhenFull: time.Nanosecond})
	waiting := dial(t, server.Server)
	send(t, waiting, tcpRequest)
	receive(t, server.calls)
	idle := dial(t, server.Server)

	newcomer := dial(t, server.Server)

	requireClosed(t, idle)
	close(server.release)
	requireReply(t, waiting, tcpRequest)
	requireEcho(t, newcomer, tcpRequest)
	require.Equal(t, "the limit of 2 clients is reached, so idle clients are closed to make room",
		receive(t, server.warnings))
}
