// Package slave is the serving end of a Modbus line, on a socket or a pty.
package slave

import (
	"bytes"
	"cmp"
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

// Request is one frame from a master. It is valid until its handler returns.
type Request struct {
	protocol.Frame
	Mode    protocol.Mode
	Arrived time.Time
	// Conn leads back to the master.
	Conn io.ReadWriteCloser
}

// Frames returns the bytes that carry pdu as the reply.
func (r *Request) Frames(pdu []byte) []byte {
	return protocol.Frame{Transaction: r.Transaction, Slave: r.Slave, PDU: pdu}.Append(nil, r.Mode)
}

// Send writes bytes to the master. If it has gone, or takes none, the connection ends.
func (r *Request) Send(data []byte) {
	if _, err := r.Conn.Write(data); err != nil {
		_ = r.Conn.Close() // it has failed already
	}
}

// Handler answers a request, or does not. A server calls it for one request at a time, as on a real line, unless it is guarded.
type Handler func(ctx context.Context, r *Request)

// Server serves one line.
type Server struct {
	// Controller is what a client puts in its option of that name.
	Controller string

	mode    protocol.Mode
	handler Handler
	line    sync.Mutex
	guard   *Guard
	clients atomic.Int32
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
}

// New returns a server with no connection yet. In the Auto mode it answers in the framing of the request.
func New(mode protocol.Mode, handler Handler) *Server {
	ctx, stop := context.WithCancel(context.Background())
	return &Server{mode: mode, handler: handler, ctx: ctx, stop: stop}
}

// Guard holds the limits of a server that others' programs connect to.
type Guard struct {
	Allowed allow.List
	Clients int
	// Idle is the longest that a client may take for its next request, and to read a reply.
	Idle time.Duration
	Warn func(message string)
}

// NewGuarded returns a Modbus TCP server that serves its clients side by side, and closes one that sends a malformed frame.
func NewGuarded(guard Guard, handler Handler) *Server {
	s := New(protocol.TCP, handler)
	s.guard = &guard
	return s
}

// Listen serves TCP connections on host:port. Port 0 picks a free one.
func (s *Server) Listen(address string) error {
	listener, err := new(net.ListenConfig).Listen(s.ctx, "tcp", address)
	if err != nil {
		return fmt.Errorf("cannot serve: %w", err)
	}
	s.Controller = "tcp://" + listener.Addr().String()
	s.closeOnShutdown(listener)
	guard := cmp.Or(s.guard, &Guard{Allowed: allow.Anybody, Clients: math.MaxInt32, Warn: func(string) {}})
	full := sync.OnceFunc(func() { guard.Warn(fmt.Sprintf("clients beyond the limit of %d are closed", guard.Clients)) })
	s.running.Go(func() {
		guard.Allowed.Accept(listener, func(conn net.Conn) {
			if int(s.clients.Load()) < guard.Clients {
				s.Serve(conn)
				return
			}
			_ = conn.Close() // nothing was sent
			full()
		}, guard.Warn)
	})
	return nil
}

func (s *Server) closeOnShutdown(c io.Closer) {
	s.running.Go(func() {
		<-s.ctx.Done()
		_ = c.Close() // nothing is left to lose
	})
}

// Serve answers on conn in the background, until it fails or the server is closed.
func (s *Server) Serve(conn io.ReadWriteCloser) {
	s.clients.Add(1)
	s.running.Go(func() {
		defer s.clients.Add(-1)
		hangUp := func() { _ = conn.Close() } // nothing is left to lose
		defer hangUp()
		defer context.AfterFunc(s.ctx, hangUp)()
		s.answer(conn)
	})
}

// Close ends all connections, and waits for the handler.
func (s *Server) Close() {
	s.stop()
	s.running.Wait()
}

func (s *Server) answer(conn io.ReadWriteCloser) {
	var store [1024]byte
	var pending []byte
	request := Request{Mode: s.mode, Conn: conn}
	if s.renewDeadline(conn) != nil {
		return
	}
	for {
		kept := copy(store[:], pending[max(0, len(pending)-len(store)/2):])
		n, err := conn.Read(store[kept:])
		if err != nil {
			return
		}
		pending, request.Arrived = store[:kept+n], time.Now()
		for {
			if s.mode == protocol.Auto && request.Mode != protocol.TCP {
				if request.Mode = detectMode(pending); request.Mode == protocol.Auto {
					break
				}
			}
			frame, used, ok := protocol.ScanRequest(request.Mode, pending)
			if !ok && used > 0 && s.guard != nil {
				return
			}
			if pending = pending[used:]; !ok {
				break
			}
			if request.Frame = frame; s.handle(&request) != nil {
				return
			}
		}
	}
}

func (s *Server) handle(r *Request) error {
	if s.guard == nil {
		s.line.Lock()
		defer s.line.Unlock()
	}
	if err := s.renewDeadline(r.Conn); err != nil {
		return err
	}
	s.handler(s.ctx, r)
	return nil
}

// renewDeadline gives a guarded client its idle time anew. It fails once the client is closed.
func (s *Server) renewDeadline(conn io.ReadWriteCloser) error {
	if socket, ok := conn.(net.Conn); ok && s.guard != nil {
		return socket.SetDeadline(time.Now().Add(s.guard.Idle))
	}
	return nil
}

// detectMode returns the framing in which data holds a whole request, or Auto.
func detectMode(data []byte) protocol.Mode {
	for _, mode := range []protocol.Mode{protocol.ASCII, protocol.TCP, protocol.RTU} {
		_, used, ok := protocol.ScanRequest(mode, data)
		// An RTU read of address 0 starts like a Modbus TCP header.
		if ok && (mode != protocol.TCP || !isRTU(data[:used])) {
			return mode
		}
	}
	return protocol.Auto
}

func isRTU(data []byte) bool {
	frame, _, ok := protocol.ScanRequest(protocol.RTU, data)
	return ok && bytes.Equal(frame.Append(nil, protocol.RTU), data)
}
