package rig

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"math/rand/v2"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/shared/sleep"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/protocol"
)

const (
	// gatewayAddress names the queue for the replies that a gateway makes itself.
	gatewayAddress = 0
	// queueLength is how many replies a device can fall behind. After that it misses requests.
	queueLength = 3

	// These are offsets in the MBAP header: the low byte of the length, and the unit ID.
	mbapLengthLow = 5
	mbapUnit      = 6

	// heartbeatText is what some serial servers send to announce themselves.
	heartbeatText = "MAC:00A0\r\n\x00\x00\x00\x00\x00\x40"
)

// Line is a serial line with devices on it, whose replies suffer faults. Each device answers its requests
// in order. A late reply goes to whichever connection is open then, as it does through a transparent gateway.
type Line struct {
	Devices []sim.Device
	// Timeout is the client's timeout. All delays are multiples of it.
	Timeout time.Duration
	// Echo sends each request back first, as some RS-485 adapters do.
	Echo bool
	// Choose picks the fault for each request. It is never called twice at the same time.
	Choose func(r *slave.Request) Fault
	// Random decides the details of each fault.
	Random *rand.Rand
	// Foreign returns the replies to another master, for the faults that need them. It is called like Choose.
	Foreign func() []protocol.Frame

	// Only Handle uses these fields.
	queues map[byte]chan delivery
	// previousReply is the reply to the previous request, if that request had no fault and its reply
	// did not have to wait. A gateway can repeat only what it has passed on.
	previousReply []byte
	// missesNextRequest is set after the fault Deaf.
	missesNextRequest bool

	// senders are the goroutines that empty the queues.
	senders sync.WaitGroup
	// unsent counts the replies that are in the queues, or are being sent.
	unsent atomic.Int32
	// wire holds a token while a device sends, so that two replies never mix.
	wire chan struct{}

	mu sync.Mutex // It guards the fields below.
	// conn and lastTransaction are those of the newest request.
	conn            io.Writer
	lastTransaction uint16
	// blockedConn is a connection on which nothing gets through any more.
	blockedConn io.Writer
}

// delivery is a reply that is waiting to be sent.
type delivery struct {
	due time.Time
	// pieces are sent with pauses between them.
	pieces [][]byte
	// takesNewestTransaction gives the reply the transaction ID of the request that is newest when it is sent.
	takesNewestTransaction bool
	// blocksConn lets nothing more through on the connection. TCP can lose only the bytes at its end.
	blocksConn bool
}

// Wait waits for the line's goroutines, which end when its server is closed.
func (l *Line) Wait() {
	l.senders.Wait()
}

// Handle answers a request, with the fault that Choose picks for it. It is a [slave.Handler].
func (l *Line) Handle(ctx context.Context, r *slave.Request) {
	if isBlocked := l.noteRequest(r); isBlocked {
		return
	}
	if l.Echo {
		r.Send(r.Frames(r.PDU))
	}

	fault := l.Choose(r)
	if l.missesNextRequest {
		fault = Silence
	}
	l.missesNextRequest = fault == Deaf
	previousReply := l.previousReply
	l.previousReply = nil

	switch fault {
	case Silence:
	case NoPath:
		l.refuseAtGateway(ctx, r, protocol.GatewayNoPath)
	case NoReply:
		l.refuseAtGateway(ctx, r, protocol.GatewayNoReply)
	case Closed, Reset, Deaf:
		HangUp(r.Conn, fault == Reset)
	default:
		for _, device := range l.Devices {
			if device.Address() == r.Slave {
				l.answer(ctx, device, r, fault, previousReply)
			}
		}
	}
}

// noteRequest makes a request the newest one, and reports whether its connection is blocked.
func (l *Line) noteRequest(r *slave.Request) (isBlocked bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.conn = r.Conn
	l.lastTransaction = r.Transaction
	return l.conn == l.blockedConn
}

func (l *Line) refuseAtGateway(ctx context.Context, r *slave.Request, code protocol.Exception) {
	frame := r.Frames(sim.Refusal(r.PDU, code))
	l.enqueue(ctx, gatewayAddress, delivery{pieces: [][]byte{frame}})
}

// answer queues a device's reply to a request, with a fault applied to it.
func (l *Line) answer(ctx context.Context, device sim.Device, r *slave.Request, fault Fault, previousReply []byte) {
	reply := device.Answer(r.PDU, r.Mode)
	if fault == None && l.unsent.Load() == 0 {
		l.previousReply = reply
	}
	if fault == Replayed && previousReply != nil {
		reply = previousReply
	}
	if reply != nil {
		l.enqueue(ctx, r.Slave, l.applyFault(fault, r, reply))
	}
}

// HangUp closes a connection: with RST if reset is set, and otherwise with FIN.
func HangUp(conn io.Closer, reset bool) {
	// Both calls fail only if the connection is closed already.
	if socket, ok := conn.(*net.TCPConn); ok && reset {
		_ = socket.SetLinger(0)
	}
	_ = conn.Close()
}

// applyFault frames the PDU of a reply, and changes its bytes or its timing as the fault says.
func (l *Line) applyFault(fault Fault, r *slave.Request, reply []byte) delivery {
	frame := r.Frames(reply)
	randomOffset := 1 + l.Random.IntN(len(frame)-1)
	d := delivery{due: r.Arrived}

	switch fault {
	case Late, Relabelled:
		d.due = d.due.Add(l.Timeout * 3 / 2)
		d.takesNewestTransaction = fault == Relabelled
	case VeryLate:
		tenths := 20 + l.Random.IntN(25)
		d.due = d.due.Add(l.Timeout * time.Duration(tenths) / 10)
	case StrayBefore:
		frame = append(l.noise(), frame...)
	case StrayAfter:
		frame = append(frame, l.noise()...)
	case Heartbeat:
		frame = append([]byte(heartbeatText), frame...)
	case WrongLength:
		frame[mbapLengthLow] += byte(l.Random.IntN(6) - 2)
	case WrongUnit:
		frame[mbapUnit] = 0xFF
	case OtherSlave:
		decoy := protocol.Frame{Transaction: r.Transaction, Slave: 200, PDU: withOtherData(reply)}
		frame = append(decoy.Append(nil, r.Mode), frame...)
	case ForeignID:
		decoy := protocol.Frame{Transaction: r.Transaction - 100, Slave: r.Slave, PDU: withOtherData(reply)}
		frame = append(decoy.Append(nil, r.Mode), frame...)
	case ForeignAfter:
		frame = append(frame, l.foreignBytes(r.Mode)...)
	case ForeignBefore:
		d.pieces = append(d.pieces, l.foreignBytes(r.Mode))
	case ForeignInstead:
		frame = l.foreignBytes(r.Mode)
	case Repeated:
		frame = append(frame, frame...)
	case Pieces:
		d.pieces = append(d.pieces, frame[:randomOffset])
		frame = frame[randomOffset:]
	case Damaged:
		frame[randomOffset] ^= 1 << l.Random.IntN(3)
	case CutOff:
		frame = frame[:randomOffset]
		d.blocksConn = r.Mode == protocol.TCP
	case Busy:
		frame = r.Frames(sim.Refusal(r.PDU, protocol.DeviceBusy))
	}

	d.pieces = append(d.pieces, frame)
	return d
}

// foreignBytes returns the next replies to another master, as they go on the wire.
func (l *Line) foreignBytes(mode protocol.Mode) []byte {
	var data []byte
	for _, frame := range l.Foreign() {
		data = frame.Append(data, mode)
	}
	return data
}

// noise returns one to six random bytes.
func (l *Line) noise() []byte {
	data := make([]byte, 1+l.Random.IntN(6))
	for i := range data {
		data[i] = byte(l.Random.IntN(256))
	}
	return data
}

// withOtherData returns a PDU with the function code and byte count of a reply, but with other data.
func withOtherData(reply []byte) []byte {
	const headerLength = 2
	data := bytes.Repeat([]byte{0x11}, len(reply)-headerLength)
	return append(bytes.Clone(reply[:headerLength]), data...)
}

// enqueue hands a reply to the goroutine that sends for an address, and starts that goroutine if need be.
func (l *Line) enqueue(ctx context.Context, address byte, d delivery) {
	if l.queues == nil {
		l.queues = map[byte]chan delivery{}
		l.wire = make(chan struct{}, 1)
	}

	queue, ok := l.queues[address]
	if !ok {
		queue = make(chan delivery, queueLength)
		l.queues[address] = queue
		l.senders.Go(func() { l.sendQueued(ctx, queue) })
	}

	l.unsent.Add(1)
	select {
	case queue <- d:
	default:
		l.unsent.Add(-1) // The device is so far behind that it misses this request.
	}
}

// sendQueued sends the replies in a queue, one after the other, until ctx ends.
func (l *Line) sendQueued(ctx context.Context, queue <-chan delivery) {
	for {
		select {
		case <-ctx.Done():
			return
		case d := <-queue:
			l.send(ctx, d)
		}
	}
}

// send waits until a reply is due and the wire is free, and then sends its pieces.
func (l *Line) send(ctx context.Context, d delivery) {
	sleep.Until(ctx, d.due)
	// A device takes some time over each request. So its reply to a retry comes when the client has
	// already accepted the late reply, and has sent its next request.
	sleep.Until(ctx, time.Now().Add(l.Timeout/20))

	l.wire <- struct{}{}
	defer func() { <-l.wire }()
	for i, piece := range d.pieces {
		if i > 0 {
			sleep.Until(ctx, time.Now().Add(l.Timeout/4))
		}
		if i == len(d.pieces)-1 {
			l.unsent.Add(-1) // The client may send its next request as soon as it has this piece.
		}
		l.write(piece, d)
	}
}

// write sends one piece of a reply on the newest connection.
func (l *Line) write(piece []byte, d delivery) {
	l.mu.Lock()
	defer l.mu.Unlock()

	if d.takesNewestTransaction {
		binary.BigEndian.PutUint16(piece, l.lastTransaction)
	}
	if l.conn != l.blockedConn {
		_, _ = l.conn.Write(piece) // The client may have hung up.
	}
	if d.blocksConn {
		l.blockedConn = l.conn
	}
}
