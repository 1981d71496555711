//go:build compare

package compare

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"slices"
	"time"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/protocol"
)

// replyTimeout is the client's timeout, by which the gateway measures lateness.
const replyTimeout = time.Second

// gateway is a faulty gateway on a fake clock. It has no goroutines, so a seed always gives the same
// bytes at the same times.
type gateway struct {
	random *rand.Rand
	log    *transcript
	mode   protocol.Mode
	meters []*faultyMeter

	// One request in faultRate meets a fault.
	faultRate int
	// permanentFault, if set, is applied to every reply.
	permanentFault fault
	echoes         bool

	conn            *gatewayConn
	lastReply       []byte
	lastTransaction uint16
	// deliveries are in order of time. They go to whichever connection is open then.
	deliveries []delivery
}

// delivery is bytes that reach the client at a given time.
type delivery struct {
	due  time.Time
	data []byte
	// takesLatestID gives the frame the transaction ID of the latest request.
	takesLatestID bool
	// closes ends the connection, in place of delivering data.
	closes bool
}

// reply is a reply on its way to the client, for a fault to spoil.
type reply struct {
	request protocol.Frame
	frame   []byte
	delay   time.Duration
}

func (g *gateway) logf(format string, args ...any) {
	g.log.printf(time.Now().Format("15:04:05.000000 ")+format, args...)
}

// dial is the client's [protocol.Options.Dial].
func (g *gateway) dial(context.Context, string) (net.Conn, error) {
	if oneIn(g.random, 2*g.faultRate) {
		g.logf("dial refused")
		return nil, errors.New("connection refused")
	}
	g.logf("dial")
	g.conn = &gatewayConn{gateway: g}
	if oneIn(g.random, g.faultRate) {
		g.send(time.Millisecond, []byte("MAC:00A0\r\n"))
	}
	return g.conn, nil
}

// handle answers the bytes of one request. A request in another framing gets no answer.
func (g *gateway) handle(data []byte) {
	g.logf("> % X", data)
	if g.echoes {
		g.send(time.Millisecond, data)
	}
	request, _, ok := protocol.ScanRequest(g.mode, data)
	if !ok {
		return
	}
	g.lastTransaction = request.Transaction

	pdu := g.askMeter(request)
	if pdu == nil {
		return
	}
	r := &reply{request: request, frame: g.frameOf(request, pdu), delay: 20 * time.Millisecond}
	if g.permanentFault != nil {
		g.permanentFault(g, r)
	}
	if oneIn(g.random, g.faultRate) {
		pick(g.random, faults...)(g, r)
	}
	g.lastReply = pdu
	g.send(r.delay, r.frame)
}

func (g *gateway) askMeter(request protocol.Frame) []byte {
	for _, m := range g.meters {
		if m.address == request.Slave {
			return m.answer(request.PDU, g.mode)
		}
	}
	return nil
}

func (g *gateway) frameOf(request protocol.Frame, pdu []byte) []byte {
	request.PDU = pdu
	return request.Append(nil, g.mode)
}

func (g *gateway) send(delay time.Duration, data []byte) {
	if len(data) > 0 {
		g.schedule(delivery{due: time.Now().Add(delay), data: bytes.Clone(data)})
	}
}

func (g *gateway) schedule(d delivery) {
	g.deliveries = append(g.deliveries, d)
	slices.SortStableFunc(g.deliveries, func(a, b delivery) int { return a.due.Compare(b.due) })
}

func (g *gateway) noise(length int) []byte {
	data := make([]byte, length)
	for i := range data {
		data[i] = byte(g.random.IntN(256))
	}
	return data
}

// gatewayConn is the client's end of one connection.
type gatewayConn struct {
	net.Conn // The methods that a bus does not call are left out.
	gateway  *gateway
	deadline time.Time
	isClosed bool
	// isHung makes the connection swallow all requests.
	isHung bool
}

func (c *gatewayConn) SetWriteDeadline(time.Time) error { return nil }

func (c *gatewayConn) SetReadDeadline(deadline time.Time) error {
	c.deadline = deadline
	return nil
}

func (c *gatewayConn) Close() error {
	c.gateway.logf("close")
	return nil
}

func (c *gatewayConn) Write(data []byte) (int, error) {
	switch {
	case c.isClosed:
		return 0, io.ErrClosedPipe
	case c.isHung:
		c.gateway.logf("> % X is swallowed", data)
	default:
		c.gateway.handle(data)
	}
	return len(data), nil
}

func (c *gatewayConn) Read(buffer []byte) (int, error) {
	g := c.gateway
	if c.isClosed {
		return 0, io.EOF
	}
	if len(g.deliveries) == 0 || g.deliveries[0].due.After(c.deadline) {
		time.Sleep(time.Until(c.deadline))
		return 0, os.ErrDeadlineExceeded
	}

	next := &g.deliveries[0]
	time.Sleep(time.Until(next.due))
	if next.closes {
		g.deliveries = g.deliveries[1:]
		c.isClosed = true
		return 0, io.EOF
	}
	if next.takesLatestID {
		next.data[0] = byte(g.lastTransaction >> 8)
		next.data[1] = byte(g.lastTransaction)
		next.takesLatestID = false
	}

	n := copy(buffer, next.data)
	next.data = next.data[n:]
	if len(next.data) == 0 {
		g.deliveries = g.deliveries[1:]
	}
	return n, nil
}

// A fault spoils one reply.
type fault func(g *gateway, r *reply)

var faults = []fault{
	silence, silence, late, late, veryLate, lateWithLatestID, noiseBefore, noiseAfter, flood, babble,
	otherSlaveFirst, foreignIDFirst, inPieces, damaged, cutOff, twice, previousPayload, wrongLength, wrongUnit,
	zeroID, exception, exception, lateException, hangUp, hangUpLater, hang,
}

func silence(_ *gateway, r *reply) { r.frame = nil }

func late(_ *gateway, r *reply) { r.delay = replyTimeout * 3 / 2 }

func veryLate(g *gateway, r *reply) {
	r.delay = replyTimeout * time.Duration(20+g.random.IntN(120)) / 10
}

func lateWithLatestID(g *gateway, r *reply) {
	late(g, r)
	if g.mode == protocol.TCP {
		g.schedule(delivery{due: time.Now().Add(r.delay), data: r.frame, takesLatestID: true})
		r.frame = nil
	}
}

func noiseBefore(g *gateway, r *reply) { r.frame = append(g.noise(1+g.random.IntN(6)), r.frame...) }

func noiseAfter(g *gateway, r *reply) { r.frame = append(r.frame, g.noise(1+g.random.IntN(6))...) }

func flood(g *gateway, r *reply) { r.frame = g.noise(5000) }

// babble keeps the line from being quiet for up to four seconds.
func babble(g *gateway, _ *reply) {
	if !oneIn(g.random, 8) {
		return
	}
	for i := range g.random.IntN(2000) {
		g.deliveries = append(g.deliveries, delivery{
			due:  time.Now().Add(time.Duration(i) * 2 * time.Millisecond),
			data: []byte{0xFF},
		})
	}
	g.send(time.Millisecond, []byte{0xFF})
}

func otherSlaveFirst(g *gateway, r *reply) {
	other := r.request
	other.Slave = pick[byte](g.random, 1, 2, 200)
	g.send(time.Millisecond, g.frameOf(other, []byte{other.PDU[0], 4, 1, 2, 3, 4}))
}

func foreignIDFirst(g *gateway, r *reply) {
	other := r.request
	other.Transaction -= 100
	if g.lastReply != nil {
		g.send(time.Millisecond, g.frameOf(other, g.lastReply))
	}
}

func inPieces(g *gateway, r *reply) {
	cut := 1 + g.random.IntN(len(r.frame)-1)
	g.send(r.delay, r.frame[:cut])
	r.frame = r.frame[cut:]
	r.delay += replyTimeout / 4
}

func damaged(g *gateway, r *reply) { r.frame[g.random.IntN(len(r.frame))] ^= 1 << g.random.IntN(3) }

func cutOff(g *gateway, r *reply) { r.frame = r.frame[:1+g.random.IntN(len(r.frame)-1)] }

func twice(g *gateway, r *reply) {
	g.send(r.delay+pick(g.random, 0, 30*time.Millisecond, replyTimeout), r.frame)
}

func previousPayload(g *gateway, r *reply) {
	if g.lastReply != nil {
		r.frame = g.frameOf(r.request, g.lastReply)
	}
}

func wrongLength(g *gateway, r *reply) {
	if g.mode == protocol.TCP {
		r.frame[5] += byte(g.random.IntN(6) - 2)
	}
}

func wrongUnit(g *gateway, r *reply) {
	if g.mode == protocol.TCP {
		r.frame[6] = 0xFF
	}
}

func zeroID(g *gateway, r *reply) {
	if g.mode == protocol.TCP {
		clear(r.frame[:2])
	}
}

func exception(g *gateway, r *reply) {
	code := pick[protocol.Exception](g.random, 1, 2, 3, 4, 5, 6, 0x0A, 0x0B)
	r.frame = g.frameOf(r.request, sim.Refusal(r.request.PDU, code))
}

func lateException(g *gateway, r *reply) {
	exception(g, r)
	late(g, r)
}

func hangUp(g *gateway, r *reply) {
	g.schedule(delivery{due: time.Now().Add(time.Millisecond), closes: true})
	r.frame = nil
}

func hangUpLater(g *gateway, r *reply) {
	g.schedule(delivery{due: time.Now().Add(r.delay + time.Millisecond), closes: true})
}

func hang(g *gateway, r *reply) {
	g.conn.isHung = true
	r.frame = nil
}
