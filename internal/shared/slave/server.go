// Package slave is the serving end of a Modbus line, on a socket or a pseudo-terminal (pty).
//
// A [Server] cuts the bytes that arrive into requests, and passes each request to a [Handler].
// There are two kinds of server:
//
//   - A plain server, from [New], behaves like a serial line. It handles one request at a time and
//     skips noise. The simulator and the tests use it.
//   - A guarded server, from [NewGuarded], is for other people's programs. It speaks only Modbus
//     TCP, serves its clients side by side, and enforces the limits of a [Guard].
//
// Start reading at [Server.Serve]. The work on one connection is in connection.go.
package slave

import (
	"context"
	"fmt"
	"io"
	"math"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wattline/wattline/internal/shared/allow"
	"github.com/wattline/wattline/protocol"
)

// Request is one frame from a master. It is valid only until its handler returns.
type Request struct {
	// Frame holds the slave address, the PDU and, in Modbus TCP, the transaction ID.
	protocol.Frame

	// Mode is the framing in which the request came.
	Mode protocol.Mode

	// Arrived is when the last bytes of the request were read.
	Arrived time.Time

	// Conn leads back to the master.
	Conn io.ReadWriteCloser
}

// Frames returns the bytes that carry pdu as the reply to this request.
func (r *Request) Frames(pdu []byte) []byte {
	reply := protocol.Frame{Transaction: r.Transaction, Slave: r.Slave, PDU: pdu}
	return reply.Append(nil, r.Mode)
}

// Send writes bytes to the master. If the master has gone, or does not read them in time, Send
// closes the connection.
func (r *Request) Send(data []byte) {
	if _, err := r.Conn.Write(data); err != nil {
		_ = r.Conn.Close() // The connection has failed already.
	}
}

// Handler answers a request with [Request.Send], or stays silent. Its context ends when the server
// is closed. A plain server calls it for one request at a time, as on a real line. A guarded server
// calls it for several clients at once.
type Handler func(ctx context.Context, r *Request)

// Guard holds the limits of a server that other people's programs connect to.
type Guard struct {
	// Allowed holds the networks that may connect.
	Allowed allow.List

	// Clients is the most connections that are served at once.
	Clients int

	// Idle is the longest that a client may take to send its next request, and to read a reply.
	Idle time.Duration

	// Warn is told about connections that are turned away.
	Warn func(message string)
}

// Server serves one Modbus line, to which any number of masters may connect.
type Server struct {
	// Controller is what a client puts in its option of that name to reach this server. It is set
	// by Listen and by OpenPTY.
	Controller string

	mode    protocol.Mode
	handler Handler

	// guard is nil on a plain server.
	guard *Guard

	// lineMu is held while a plain server runs the handler.
	lineMu sync.Mutex

	// clients counts the connections that are being served.
	clients atomic.Int32

	// ctx ends when Close calls stop, and running counts the goroutines that Close waits for.
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
}

// New returns a plain server that has no connection yet. In the mode [protocol.Auto] it answers
// each request in the framing in which the request came.
func New(mode protocol.Mode, handler Handler) *Server {
	ctx, stop := context.WithCancel(context.Background())
	return &Server{mode: mode, handler: handler, ctx: ctx, stop: stop}
}

// NewGuarded returns a Modbus TCP server that serves its clients side by side. It disconnects a
// client that breaks the limits of the guard, or sends a malformed frame.
func NewGuarded(guard Guard, handler Handler) *Server {
	server := New(protocol.TCP, handler)
	server.guard = &guard
	return server
}

// Listen serves TCP connections on host:port in the background. Port 0 picks a free port.
func (s *Server) Listen(address string) error {
	var config net.ListenConfig
	listener, err := config.Listen(s.ctx, "tcp", address)
	if err != nil {
		return fmt.Errorf("cannot serve: %w", err)
	}

	s.Controller = "tcp://" + listener.Addr().String()
	s.closeOnShutdown(listener)
	s.running.Go(func() { s.acceptClients(listener) })
	return nil
}

// acceptClients serves the connections that the guard admits, until the listener is closed.
func (s *Server) acceptClients(listener net.Listener) {
	guard := s.guard
	if guard == nil {
		// A plain server admits everybody.
		guard = &Guard{Allowed: allow.Anybody, Clients: math.MaxInt32, Warn: func(string) {}}
	}

	hasWarnedOfLimit := false
	serveIfRoom := func(conn net.Conn) {
		if int(s.clients.Load()) < guard.Clients {
			s.Serve(conn)
			return
		}

		_ = conn.Close() // Nothing was sent, so nothing can be lost.
		if !hasWarnedOfLimit {
			hasWarnedOfLimit = true
			guard.Warn(fmt.Sprintf("clients beyond the limit of %d are closed", guard.Clients))
		}
	}
	guard.Allowed.Accept(listener, serveIfRoom, guard.Warn)
}

// Serve answers the requests on conn in the background, until conn fails or the server is closed.
// It then closes conn.
func (s *Server) Serve(conn io.ReadWriteCloser) {
	s.clients.Add(1)
	s.running.Go(func() {
		defer s.clients.Add(-1)

		hangUp := func() { _ = conn.Close() } // The connection is over, so nothing can be lost.
		defer hangUp()

		// Closing the connection is the only way to end a Read that is waiting.
		cancelHangUpOnShutdown := context.AfterFunc(s.ctx, hangUp)
		defer cancelHangUpOnShutdown()

		newConnection(s, conn).serve()
	})
}

// Close ends all connections, and waits until no handler runs any more.
func (s *Server) Close() {
	s.stop()
	s.running.Wait()
}

// closeOnShutdown has [Server.Close] close the resource too.
func (s *Server) closeOnShutdown(resource io.Closer) {
	s.running.Go(func() {
		<-s.ctx.Done()
		_ = resource.Close() // The server is stopping, so nothing can be lost.
	})
}

func (s *Server) isGuarded() bool {
	return s.guard != nil
}
