package slave

import (
	"bytes"
	"io"
	"time"

	"github.com/wattline/wattline/protocol"
)

const (
	// bufferSize is the size of a connection's receive buffer, in bytes.
	bufferSize = 1024

	// maxPending is the most bytes that are kept from one read to the next while they make up no
	// request. Older bytes are dropped, so that noise cannot fill the buffer.
	maxPending = bufferSize / 2
)

// connection is the state of a plain server's work for one master.
type connection struct {
	server *Server
	stream io.ReadWriteCloser

	// pending is the part of buffer that has been received and is not yet part of a request.
	buffer  [bufferSize]byte
	pending []byte

	// request is used again for every request. Its Mode is the framing that was seen last.
	request Request
}

func newConnection(server *Server, stream io.ReadWriteCloser) *connection {
	return &connection{
		server:  server,
		stream:  stream,
		request: Request{Mode: server.mode, Conn: stream},
	}
}

// serve reads and handles requests until the connection fails.
func (c *connection) serve() {
	for {
		if err := c.receive(); err != nil {
			return
		}
		c.handlePending()
	}
}

// receive waits for more bytes, and adds them to the pending ones.
func (c *connection) receive() error {
	dropped := max(0, len(c.pending)-maxPending)
	kept := copy(c.buffer[:], c.pending[dropped:])

	received, err := c.stream.Read(c.buffer[kept:])
	if err != nil {
		return err
	}

	c.pending = c.buffer[:kept+received]
	c.request.Arrived = time.Now()
	return nil
}

// handlePending passes each whole request in the pending bytes to the handler.
func (c *connection) handlePending() {
	for {
		// A master that has spoken Modbus TCP keeps to it. On a serial line, one master may follow
		// another, so the framing is detected for each request.
		if c.server.mode == protocol.Auto && c.request.Mode != protocol.TCP {
			c.request.Mode = detectMode(c.pending)
			if c.request.Mode == protocol.Auto {
				return
			}
		}

		frame, used, found := protocol.ScanRequest(c.request.Mode, c.pending)
		c.pending = c.pending[used:]
		if !found {
			return
		}

		c.request.Frame = frame
		c.callHandler()
	}
}

// callHandler passes the current request to the handler, as soon as no other is being handled.
func (c *connection) callHandler() {
	c.server.lineMu.Lock()
	defer c.server.lineMu.Unlock()
	c.server.handler(c.server.ctx, &c.request)
}

// detectMode returns the framing in which data holds a whole request, or [protocol.Auto] if there
// is none yet.
func detectMode(data []byte) protocol.Mode {
	_, _, isASCII := protocol.ScanRequest(protocol.ASCII, data)
	if isASCII {
		return protocol.ASCII
	}

	// An RTU read of address 0 starts like a Modbus TCP header. Its checksum tells the two apart.
	_, used, looksLikeTCP := protocol.ScanRequest(protocol.TCP, data)
	if looksLikeTCP && !isOneRTURequest(data[:used]) {
		return protocol.TCP
	}

	_, _, isRTU := protocol.ScanRequest(protocol.RTU, data)
	if isRTU {
		return protocol.RTU
	}
	return protocol.Auto
}

// isOneRTURequest reports whether data is an RTU request, with nothing before or after it.
func isOneRTURequest(data []byte) bool {
	frame, _, found := protocol.ScanRequest(protocol.RTU, data)
	return found && bytes.Equal(frame.Append(nil, protocol.RTU), data)
}
