package slave

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"sync"
	"time"

	"github.com/wattline/wattline/protocol"
)

// maxReadAhead is the most requests that are read from a client ahead of the one that is being
// handled. Further requests stay in the socket, and so does the end of the input behind them.
const maxReadAhead = 256

// errMalformedFrame ends the input of a guarded server's client.
var errMalformedFrame = errors.New("malformed frame")

// client is the state of a guarded server's work for one master. One goroutine reads its requests,
// and another handles them in order. So the end of the input is noticed while a request waits.
type client struct {
	admission *admission
	handler   Handler
	stream    io.ReadWriteCloser

	// ctx ends when the client has surely gone, or has to go. That closes the stream.
	ctx    context.Context
	cancel context.CancelFunc

	// requests leads from the reading goroutine to the handling one. The reading goroutine closes it
	// and inputEnded when no more requests will come.
	requests   chan *Request
	inputEnded chan struct{}

	// displaced is closed by displace.
	displaced chan struct{}
}

// newClient returns a client that is closed when ctx ends, at the latest.
func newClient(ctx context.Context, admission *admission, handler Handler, stream io.ReadWriteCloser) *client {
	ctx, cancel := context.WithCancel(ctx)
	return &client{
		admission:  admission,
		handler:    handler,
		stream:     stream,
		ctx:        ctx,
		cancel:     cancel,
		requests:   make(chan *Request, maxReadAhead),
		inputEnded: make(chan struct{}),
		displaced:  make(chan struct{}),
	}
}

// serve answers the client's requests until it has gone, or has had a reply to the last of them.
func (c *client) serve() {
	var reading sync.WaitGroup
	defer reading.Wait()
	defer c.hangUp()

	// Closing the connection is the only way to end a Read or a Write that is waiting.
	cancelHangUpOnShutdown := context.AfterFunc(c.ctx, c.hangUp)
	defer cancelHangUpOnShutdown()

	if err := c.renewDeadline(); err != nil {
		return
	}
	reading.Go(c.readInput)

	for request := range c.requests {
		if c.ctx.Err() != nil {
			return
		}
		// This fails if the connection has been closed, by displace or after a failed write.
		if err := c.renewDeadline(); err != nil {
			return
		}
		c.handler(c.ctx, request)
		c.admission.roster.noteAnswer(c, time.Now())
	}
}

// readInput reads the client's requests, and then acts on the way in which they have ended.
func (c *client) readInput() {
	defer close(c.requests)
	defer close(c.inputEnded)

	// After an orderly end, the client may have closed only its sending half. After a malformed frame
	// nothing more can be understood, but the requests before it are sound.
	err := c.readRequests()
	mayStillListen := errors.Is(err, io.EOF) || errors.Is(err, errMalformedFrame)
	if mayStillListen {
		c.admission.noteEndOfInput(c)
		return
	}
	c.hangUp()
}

// readRequests queues each request that arrives. It returns the error that has ended the input.
func (c *client) readRequests() error {
	var buffer [bufferSize]byte
	var pending []byte

	for {
		// What is pending is less than one frame, so the buffer has room for more.
		kept := copy(buffer[:], pending)
		received, err := c.stream.Read(buffer[kept:])
		if err != nil {
			return err
		}

		pending, err = c.queueRequests(buffer[:kept+received], time.Now())
		if err != nil {
			return err
		}
	}
}

// queueRequests queues each whole request in data, and returns the bytes after the last of them.
func (c *client) queueRequests(data []byte, arrived time.Time) (rest []byte, err error) {
	for {
		frame, used, found := protocol.ScanRequest(protocol.TCP, data)
		if !found && used > 0 {
			return nil, errMalformedFrame
		}
		if !found {
			return data, nil
		}
		data = data[used:]

		frame.PDU = bytes.Clone(frame.PDU) // The next read overwrites the buffer.
		request := &Request{
			Frame:      frame,
			Mode:       protocol.TCP,
			Arrived:    arrived,
			Conn:       c.stream,
			InputEnded: c.inputEnded,
			Displaced:  c.displaced,
		}

		c.admission.roster.noteRequest(c)
		select {
		case c.requests <- request:
		case <-c.ctx.Done():
			return nil, c.ctx.Err()
		}
	}
}

// renewDeadline starts the client's idle time again. It fails once the connection has been closed.
func (c *client) renewDeadline() error {
	socket, isSocket := c.stream.(net.Conn)
	if !isSocket {
		return nil
	}
	return socket.SetDeadline(time.Now().Add(c.admission.guard.Idle))
}

// displace closes the connection of a half-closed client that the roster has removed. Unlike hangUp,
// it does not cancel the handler that is running.
func (c *client) displace() {
	_ = c.stream.Close() // The replies are given up on purpose.
	close(c.displaced)
}

// hangUp closes the connection, and drops the requests that have no reply yet. It may be called from
// any goroutine, and more than once.
func (c *client) hangUp() {
	c.admission.roster.remove(c)
	c.cancel()
	_ = c.stream.Close() // The connection is over, so nothing can be lost.
}
