package protocol_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// Sockets whose framing the client has to detect.
var (
	autoTCP = rig.Transport{Name: "auto", Mode: protocol.TCP}
	autoRTU = rig.Transport{Name: "auto", Mode: protocol.RTU}
)

// Sets of sockets for onFakeClock.
var (
	onlyTCP           = []rig.Transport{rig.TCP}
	onlyRTU           = []rig.Transport{rig.RTUOverTCP}
	unnumberedSockets = []rig.Transport{rig.RTUOverTCP, rig.ASCIIOverTCP}
	autoSockets       = []rig.Transport{autoTCP, autoRTU}
	fixedSockets      = slices.Concat(onlyTCP, unnumberedSockets)
	allSockets        = slices.Concat(fixedSockets, autoSockets)
)

// fakeGateway is a gateway in memory. It has no goroutine: the client's write calls the handler,
// and the client's read sleeps until the handler's bytes are due. So a test needs no locks.
type fakeGateway struct {
	// options lead to the gateway. A test may change them before it calls open.
	options protocol.Options
	mode    protocol.Mode
	handler slave.Handler

	// conn is the latest connection, and dials counts all of them.
	conn  *fakeConn
	dials int
	// requests holds each request that was in the gateway's framing.
	requests []slave.Request
}

// gatewayCount gives each gateway a name of its own, since handles on one name share a bus.
var gatewayCount atomic.Int32

// onFakeClock runs a subtest for each kind of socket, with a new gateway and a fake clock.
func onFakeClock(t *testing.T, sockets []rig.Transport, test func(*testing.T, *fakeGateway)) {
	t.Helper()
	for _, socket := range sockets {
		t.Run(socket.Name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				controller := fmt.Sprintf("tcp://gateway%d.invalid:502", gatewayCount.Add(1))
				gateway := &fakeGateway{options: socket.Options(controller), mode: socket.Mode}
				gateway.options.Dial = gateway.dial
				test(t, gateway)
			})
		})
	}
}

// open has the handler answer from now on, and returns a handle that lasts until the test ends.
func (g *fakeGateway) open(t *testing.T, handler slave.Handler) *protocol.Bus {
	t.Helper()
	g.handler = handler
	return rig.Open(t, g.options)
}

func (g *fakeGateway) dial(context.Context, string) (net.Conn, error) {
	g.dials++
	g.conn = &fakeConn{gateway: g}
	return g.conn, nil
}

// sendAfter has data reach the client after a delay, on the latest connection.
func (g *fakeGateway) sendAfter(delay time.Duration, data []byte) {
	if len(data) == 0 {
		return
	}
	conn := g.conn
	conn.deliveries = append(conn.deliveries, delivery{due: time.Now().Add(delay), data: bytes.Clone(data)})
	slices.SortStableFunc(conn.deliveries, func(a, b delivery) int { return a.due.Compare(b.due) })
}

// hangUp closes the latest connection. The client can still read what has been sent on it.
func (g *fakeGateway) hangUp() {
	g.conn.isHungUp = true
}

// readsSince returns the registers that each read has asked for, from the request at index on.
func (g *fakeGateway) readsSince(index int) []protocol.Span {
	var spans []protocol.Span
	for _, r := range g.requests[index:] {
		words := protocol.Words(r.PDU[1:])
		spans = append(spans, protocol.Span{Address: words[0], Count: int(words[1])})
	}
	return spans
}

// delivery is bytes on their way to the client.
type delivery struct {
	due  time.Time
	data []byte
}

// fakeConn is the client's end of a connection to a fakeGateway.
type fakeConn struct {
	net.Conn // It is nil, and stands in for the methods that the client does not call.

	gateway      *fakeGateway
	deliveries   []delivery
	readDeadline time.Time
	isHungUp     bool
}

// Write passes a request to the handler. Bytes in another framing are ignored.
func (c *fakeConn) Write(data []byte) (int, error) {
	gateway := c.gateway
	frame, _, ok := protocol.ScanRequest(gateway.mode, bytes.Clone(data))
	if !ok || c.isHungUp {
		return len(data), nil
	}

	request := slave.Request{Frame: frame, Mode: gateway.mode, Arrived: time.Now(), Conn: gatewayEnd{gateway: gateway}}
	gateway.requests = append(gateway.requests, request)
	gateway.handler(context.Background(), &request)
	return len(data), nil
}

// Read waits for the next delivery, or until the deadline.
func (c *fakeConn) Read(buf []byte) (int, error) {
	if len(c.deliveries) == 0 && c.isHungUp {
		return 0, io.EOF
	}
	if len(c.deliveries) == 0 || c.deliveries[0].due.After(c.readDeadline) {
		time.Sleep(time.Until(c.readDeadline))
		return 0, os.ErrDeadlineExceeded
	}

	next := &c.deliveries[0]
	time.Sleep(time.Until(next.due))
	n := copy(buf, next.data)
	next.data = next.data[n:]
	if len(next.data) == 0 {
		c.deliveries = c.deliveries[1:]
	}
	return n, nil
}

func (c *fakeConn) SetReadDeadline(deadline time.Time) error {
	c.readDeadline = deadline
	return nil
}

func (c *fakeConn) SetWriteDeadline(time.Time) error { return nil }
func (c *fakeConn) Close() error                     { return nil }

// gatewayEnd is the handler's end of a fakeGateway's latest connection.
type gatewayEnd struct {
	io.Reader // It is nil, since handlers do not read.

	gateway *fakeGateway
}

func (e gatewayEnd) Write(data []byte) (int, error) {
	e.gateway.sendAfter(0, data)
	return len(data), nil
}

func (e gatewayEnd) Close() error {
	e.gateway.hangUp()
	return nil
}
