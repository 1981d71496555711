package slave

import (
	"bytes"
	"context"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/allow"
	"github.com/wattline/wattline/protocol"
)

// These frames ask slave 1 for input registers.
const (
	rtuRequest   = "\x01\x04\x00\x15\x00\x02\x60\x0F"
	asciiRequest = ":010400000008F3\r\n"
	tcpRequest   = "\x12\x34\x00\x00\x00\x06\x01\x04\x00\x15\x00\x02"
)

// patience bounds every wait on a real socket or pty. Only a failing test waits that long.
const patience = 30 * time.Second

// echo replies with the PDU of the request, so that the reply equals the request byte for byte.
func echo(_ context.Context, r *Request) {
	r.Send(r.Frames(r.PDU))
}

// connectPipe gives the server a new connection in memory, and returns the master's end.
func connectPipe(t *testing.T, server *Server) net.Conn {
	masterEnd, serverEnd := net.Pipe()
	server.Serve(serverEnd)
	t.Cleanup(server.Close)
	return masterEnd
}

// listen starts the server on a loopback port.
func listen(t *testing.T, server *Server) {
	t.Helper()
	t.Cleanup(server.Close)
	require.NoError(t, server.Listen("127.0.0.1:0"))
}

func dial(t *testing.T, server *Server) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(server.Controller, "tcp://"))
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(patience)))
	return conn
}

func send(t *testing.T, conn io.Writer, data string) {
	t.Helper()
	_, err := io.WriteString(conn, data)
	require.NoError(t, err)
}

func requireReply(t *testing.T, conn io.Reader, want string) {
	t.Helper()
	got := make([]byte, len(want))
	_, err := io.ReadFull(conn, got)
	require.NoError(t, err)
	require.Equal(t, want, string(got))
}

func requireEcho(t *testing.T, conn io.ReadWriter, request string) {
	t.Helper()
	send(t, conn, request)
	requireReply(t, conn, request)
}

func requireClosed(t *testing.T, conn io.Reader) {
	t.Helper()
	_, err := conn.Read(make([]byte, 1))
	require.ErrorIs(t, err, io.EOF)
}

func TestAutoModeAnswersInTheFramingOfEachRequest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		master := connectPipe(t, New(protocol.Auto, echo))

		for _, request := range []string{rtuRequest, asciiRequest, rtuRequest, tcpRequest, tcpRequest} {
			requireEcho(t, master, request)
		}
	})
}

func TestRTUReadOfAddressZeroIsNotTakenForTCP(t *testing.T) {
	// Read as Modbus TCP, this has the protocol 0 and a length of 2, which its checksum fills.
	const request = "\x01\x04\x00\x00\x00\x02\x71\xCB"

	require.Equal(t, protocol.RTU, detectMode([]byte(request)))
}

func TestRequestsMayComeInPiecesOrTogether(t *testing.T) {
	for _, mode := range []protocol.Mode{protocol.RTU, protocol.Auto} {
		synctest.Test(t, func(t *testing.T) {
			master := connectPipe(t, New(mode, echo))

			send(t, master, rtuRequest[:3])
			send(t, master, rtuRequest[3:]+rtuRequest)

			requireReply(t, master, rtuRequest+rtuRequest)
		})
	}
}

func TestPlainServerSkipsMoreNoiseThanItsBufferHolds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		master := connectPipe(t, New(protocol.Auto, echo))

		send(t, master, string(bytes.Repeat([]byte{0xFF}, 3*bufferSize)))

		requireEcho(t, master, rtuRequest)
	})
}

func TestPlainServerHandlesOneRequestAtATime(t *testing.T) {
	// This runs on the real clock, because a fake one stands still while a mutex is waited for.
	var active atomic.Int32
	var hasOverlapped atomic.Bool
	server := New(protocol.TCP, func(ctx context.Context, r *Request) {
		if active.Add(1) > 1 {
			hasOverlapped.Store(true)
		}
		time.Sleep(20 * time.Millisecond)
		active.Add(-1)
		echo(ctx, r)
	})
	listen(t, server)
	first := dial(t, server)
	second := dial(t, server)

	send(t, first, tcpRequest)
	send(t, second, tcpRequest)

	requireReply(t, first, tcpRequest)
	requireReply(t, second, tcpRequest)
	require.False(t, hasOverlapped.Load())
}

func TestGuardedServerHandlesClientsSideBySide(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server := NewGuarded(Guard{Idle: time.Minute}, func(ctx context.Context, r *Request) {
			time.Sleep(time.Second)
			echo(ctx, r)
		})
		first := connectPipe(t, server)
		second := connectPipe(t, server)
		start := time.Now()

		send(t, first, tcpRequest)
		send(t, second, tcpRequest)

		requireReply(t, first, tcpRequest)
		requireReply(t, second, tcpRequest)
		require.Equal(t, time.Second, time.Since(start))
	})
}

func TestGuardedServerClosesAnIdleClient(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		master := connectPipe(t, NewGuarded(Guard{Idle: time.Minute}, echo))
		time.Sleep(50 * time.Second)
		requireEcho(t, master, tcpRequest)
		lastRequest := time.Now()

		requireClosed(t, master)

		require.Equal(t, time.Minute, time.Since(lastRequest))
	})
}

func TestGuardedServerClosesAClientThatDoesNotRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var handled atomic.Int32
		server := NewGuarded(Guard{Idle: time.Minute}, func(ctx context.Context, r *Request) {
			handled.Add(1)
			echo(ctx, r)
		})
		master := connectPipe(t, server)

		send(t, master, tcpRequest+tcpRequest)
		time.Sleep(2 * time.Minute)

		requireClosed(t, master)
		require.EqualValues(t, 1, handled.Load(), "the second request has nobody to answer to")
	})
}

func TestGuardedServerClosesAClientThatSendsAMalformedFrame(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		master := connectPipe(t, NewGuarded(Guard{Idle: time.Minute}, echo))
		start := time.Now()

		send(t, master, "this is no Modbus frame")

		requireClosed(t, master)
		require.Zero(t, time.Since(start))
	})
}

func TestGuardLimitsTheClientsAndWarnsOnce(t *testing.T) {
	warnings := make(chan string, 10)
	guard := Guard{
		Allowed: allow.Anybody,
		Clients: 1,
		Idle:    patience,
		Warn:    func(message string) { warnings <- message },
	}
	server := NewGuarded(guard, echo)
	listen(t, server)

	admitted := dial(t, server)
	requireEcho(t, admitted, tcpRequest)
	requireClosed(t, dial(t, server))
	requireClosed(t, dial(t, server))
	requireEcho(t, admitted, tcpRequest)

	server.Close()
	require.Len(t, warnings, 1)
	require.Equal(t, "clients beyond the limit of 1 are closed", <-warnings)
}

func TestGuardTurnsAwayAnUnlistedAddress(t *testing.T) {
	warnings := make(chan string, 10)
	guard := Guard{
		Clients: 1,
		Idle:    patience,
		Warn:    func(message string) { warnings <- message },
	}
	server := NewGuarded(guard, echo)
	listen(t, server)

	requireClosed(t, dial(t, server))

	require.Contains(t, <-warnings, "a connection from 127.0.0.1 is closed")
}

func TestCloseEndsTheConnectionsAndWaitsForTheHandler(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		hasReturned := false
		server := New(protocol.TCP, func(ctx context.Context, _ *Request) {
			<-ctx.Done()
			time.Sleep(time.Second)
			hasReturned = true
		})
		master := connectPipe(t, server)
		send(t, master, tcpRequest)

		server.Close()

		require.True(t, hasReturned)
		requireClosed(t, master)
	})
}

func TestListenFailsOnAPortThatIsInUse(t *testing.T) {
	first := New(protocol.TCP, echo)
	listen(t, first)
	second := New(protocol.TCP, echo)
	defer second.Close()

	err := second.Listen(strings.TrimPrefix(first.Controller, "tcp://"))

	require.ErrorContains(t, err, "cannot serve: ")
}
