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
// Start reading at [Server.Serve]. The work on one connection is in connection.go for a plain
// server, and in client.go for a guarded one. The limits are in guard.go and roster.go.
package slave

import (
	"context"
	"fmt"
	"io"
	"net"
	"sync"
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

	// InputEnded is closed once the master sends no more requests. TCP does not show whether it has
	// gone then, or has only closed its sending half. On a plain server, InputEnded is nil.
	InputEnded <-chan struct{}

	// Displaced is closed if a master whose input has ended is disconnected to make room for a newer
	// one. The handler must then stop waiting, but may finish work that it has begun. On a plain
	// server, Displaced is nil.
	Displaced <-chan struct{}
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
// calls it for several clients at once, and also ends the context when the client has surely gone.
type Handler func(ctx context.Context, r *Request)

// Server serves one Modbus line, to which any number of masters may connect.
type Server struct {
	// Controller is what a client puts in its option of that name to reach this server. It is set
	// by Listen and by OpenPTY.
	Controller string

	mode    protocol.Mode
	handler Handler

	// admission is nil on a plain server.
	admission *admission

	// lineMu is held while a plain server runs the handler.
	lineMu sync.Mutex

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
	server.admission = newAdmission(guard)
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

// acceptClients serves the connections that are admitted, until the listener is closed.
func (s *Server) acceptClients(listener net.Listener) {
	serve := func(conn net.Conn) { s.Serve(conn) }
	if s.isGuarded() {
		s.admission.acceptClients(listener, serve)
		return
	}
	allow.Anybody.Accept(listener, serve, func(string) {})
}

// Serve answers the requests on conn in the background, until conn fails or the server is closed.
// It then closes conn.
func (s *Server) Serve(conn io.ReadWriteCloser) {
	if s.isGuarded() {
		c := newClient(s.ctx, s.admission, s.handler, conn)
		s.admission.roster.add(c, time.Now())
		s.running.Go(c.serve)
		return
	}

	s.running.Go(func() {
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
	return s.admission != nil
}
