// Package slave is the serving end of a Modbus line, on a socket or a pty.
package slave

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"github.com/wattline/wattline/internal/shared/sleep"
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

// Send writes bytes to the master. If it has gone, the next read ends the connection.
func (r *Request) Send(data []byte) { _, _ = r.Conn.Write(data) }

// Handler answers a request, or does not. A server calls it for one request at a time, as on a real line.
type Handler func(ctx context.Context, r *Request)

// Server serves one line.
type Server struct {
	// Controller is what a client puts in its option of that name.
	Controller string

	mode    protocol.Mode
	handler Handler
	line    sync.Mutex
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
}

// New returns a server with no connection yet. In the Auto mode it answers in the framing of the request.
func New(mode protocol.Mode, handler Handler) *Server {
	ctx, stop := context.WithCancel(context.Background())
	return &Server{mode: mode, handler: handler, ctx: ctx, stop: stop}
}

// Listen serves TCP connections on host:port. Port 0 picks a free one.
func (s *Server) Listen(address string) error {
	listener, err := new(net.ListenConfig).Listen(s.ctx, "tcp", address)
	if err != nil {
		return fmt.Errorf("cannot serve: %w", err)
	}
	s.Controller = "tcp://" + listener.Addr().String()
	s.closeAtEnd(listener)
	s.running.Go(func() {
		for {
			conn, err := listener.Accept()
			if errors.Is(err, net.ErrClosed) {
				return
			}
			if err == nil {
				s.Serve(conn)
			} else { // out of descriptors, most likely
				sleep.Until(s.ctx, time.Now().Add(100*time.Millisecond))
			}
		}
	})
	return nil
}

func (s *Server) closeAtEnd(c io.Closer) {
	s.running.Go(func() {
		<-s.ctx.Done()
		_ = c.Close() // nothing is left to lose
	})
}

// Serve answers on conn in the background, until it fails or the server is closed.
func (s *Server) Serve(conn io.ReadWriteCloser) {
	s.running.Go(func() {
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
	for {
		kept := copy(store[:], pending[max(0, len(pending)-len(store)/2):])
		n, err := conn.Read(store[kept:])
		if err != nil {
			return
		}
		pending, request.Arrived = store[:kept+n], time.Now()
		for {
			if s.mode == protocol.Auto && request.Mode != protocol.TCP {
				if request.Mode = detect(pending); request.Mode == protocol.Auto {
					break
				}
			}
			frame, used, ok := protocol.ScanRequest(request.Mode, pending)
			if pending = pending[used:]; !ok {
				break
			}
			request.Frame = frame
			s.line.Lock()
			s.handler(s.ctx, &request)
			s.line.Unlock()
		}
	}
}

// detect returns the framing in which data holds a whole request, or Auto.
func detect(data []byte) protocol.Mode {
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
