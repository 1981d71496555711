package rig

import (
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"net"
	"sync"
	"time"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/shared/sleep"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/protocol"
)

// Fault is what goes wrong with one request.
type Fault string

// The faults.
const (
	None        Fault = ""
	Silence     Fault = "silence"
	Late        Fault = "late"
	VeryLate    Fault = "very late"
	StrayBefore Fault = "stray bytes before"
	StrayAfter  Fault = "stray bytes after"
	OtherSlave  Fault = "frame from another slave"
	Pieces      Fault = "pieces"
	Damaged     Fault = "bad checksum"
	CutOff      Fault = "cut off"
	Busy        Fault = "busy"
	Repeated    Fault = "repeated frame"
	ForeignID   Fault = "foreign transaction ID"
	Relabelled  Fault = "late under the next ID"
	NoPath      Fault = "gateway 0A"
	NoReply     Fault = "gateway 0B"
	Closed      Fault = "FIN"
	Reset       Fault = "RST"
	Replayed    Fault = "the last payload again"
	Heartbeat   Fault = "heartbeat"
	Deaf        Fault = "deaf after connecting"
	WrongLength Fault = "wrong length in the header"
	WrongUnit   Fault = "unit 255 in the header"
)

// Faults returns those that can occur on the transport.
func (tr Transport) Faults() []Fault {
	faults := []Fault{Silence, Late, VeryLate, StrayBefore, StrayAfter, OtherSlave, Pieces, CutOff, Busy}
	if tr.Mode == protocol.TCP { // TCP has checksums of its own
		faults = append(faults, Repeated, ForeignID, Relabelled, WrongLength, WrongUnit)
	} else {
		faults = append(faults, Damaged)
	}
	if !tr.Serial {
		faults = append(faults, NoPath, NoReply, Closed, Reset, Replayed, Heartbeat, Deaf)
	}
	return faults
}

// Line is devices on a line with faults. Each device answers in order, and a
// late reply goes to the connection of that moment, as through a transparent gateway.
type Line struct {
	Devices []sim.Device
	// Timeout is the client's, by which lateness is measured.
	Timeout time.Duration
	Echo    bool
	// Choose is called for each request, one at a time.
	Choose func(r *slave.Request) Fault
	Random *rand.Rand

	queues  map[byte]chan delivery
	running sync.WaitGroup
	wire    chan struct{} // full while a device sends

	mu     sync.Mutex
	conn   io.Writer
	stuck  io.Writer
	lastID uint16

	// previous is the reply to the last request, if nothing befell it.
	previous []byte
	deaf     bool
}

type delivery struct {
	due     time.Time
	pieces  [][]byte
	relabel bool
	// last is set if nothing more gets through on the connection. TCP loses no bytes but those at the end.
	last bool
}

// Wait waits for the line's goroutines, which end with its server.
func (l *Line) Wait() { l.running.Wait() }

// Handle is a [slave.Handler].
func (l *Line) Handle(ctx context.Context, r *slave.Request) {
	l.mu.Lock()
	l.conn, l.lastID = r.Conn, r.Transaction
	stuck := l.conn == l.stuck
	l.mu.Unlock()
	if stuck {
		return
	}
	if l.Echo {
		r.Send(r.Frames(r.PDU))
	}
	const gateway = 0
	fault, previous := l.Choose(r), l.previous
	if l.deaf {
		fault = Silence
	}
	l.previous, l.deaf = nil, fault == Deaf
	switch fault {
	case Silence:
	case NoPath:
		l.enqueue(ctx, gateway, delivery{pieces: [][]byte{r.Frames(sim.Refusal(r.PDU, protocol.GatewayNoPath))}})
	case NoReply:
		l.enqueue(ctx, gateway, delivery{pieces: [][]byte{r.Frames(sim.Refusal(r.PDU, protocol.GatewayNoReply))}})
	case Closed, Reset, Deaf:
		HangUp(r.Conn, fault == Reset)
	default:
		for _, d := range l.Devices {
			if d.Address() != r.Slave {
				continue
			}
			reply := d.Answer(r.PDU, r.Mode)
			if fault == Replayed && previous != nil {
				reply = previous
			} else if fault == None {
				l.previous = reply
			}
			if reply != nil {
				l.enqueue(ctx, r.Slave, l.spoil(r, reply, fault))
			}
		}
	}
}

// HangUp closes a connection by FIN or by RST.
func HangUp(conn io.Closer, reset bool) {
	if socket, ok := conn.(*net.TCPConn); ok && reset {
		_ = socket.SetLinger(0) // if it is closed already, so much the better
	}
	_ = conn.Close()
}

func (l *Line) spoil(r *slave.Request, reply []byte, fault Fault) delivery {
	frame, d := r.Frames(reply), delivery{due: r.Arrived}
	noise := func() []byte {
		data := make([]byte, 1+l.Random.IntN(6))
		for i := range data {
			data[i] = byte(l.Random.IntN(256))
		}
		return data
	}
	// A decoy has the reply's shape and other data.
	decoy := protocol.Frame{Transaction: r.Transaction, Slave: r.Slave, PDU: append(bytes.Clone(reply[:2]), bytes.Repeat([]byte{0x11}, len(reply)-2)...)}
	switch cut := 1 + l.Random.IntN(len(frame)-1); fault {
	case Late, Relabelled:
		d.due, d.relabel = d.due.Add(l.Timeout*3/2), fault == Relabelled
	case VeryLate:
		d.due = d.due.Add(l.Timeout * time.Duration(20+l.Random.IntN(25)) / 10)
	case StrayBefore:
		frame = append(noise(), frame...)
	case Heartbeat:
		frame = append([]byte("MAC:00A0\r\n\x00\x00\x00\x00\x00\x40"), frame...)
	case WrongLength:
		frame[5] += byte(l.Random.IntN(6) - 2)
	case WrongUnit:
		frame[6] = 0xFF
	case StrayAfter:
		frame = append(frame, noise()...)
	case OtherSlave:
		decoy.Slave = 200
		frame = append(decoy.Append(nil, r.Mode), frame...)
	case ForeignID:
		decoy.Transaction -= 100
		frame = append(decoy.Append(nil, r.Mode), frame...)
	case Repeated:
		frame = append(frame, frame...)
	case Pieces:
		d.pieces, frame = [][]byte{frame[:cut]}, frame[cut:]
	case Damaged:
		frame[cut] ^= 1 << l.Random.IntN(3)
	case CutOff:
		frame, d.last = frame[:cut], r.Mode == protocol.TCP
	case Busy:
		frame = r.Frames(sim.Refusal(r.PDU, protocol.DeviceBusy))
	}
	d.pieces = append(d.pieces, frame)
	return d
}

func (l *Line) enqueue(ctx context.Context, address byte, d delivery) {
	if l.queues == nil {
		l.queues, l.wire = map[byte]chan delivery{}, make(chan struct{}, 1)
	}
	queue := l.queues[address]
	if queue == nil {
		queue = make(chan delivery, 3)
		l.queues[address] = queue
		l.running.Go(func() { l.deliver(ctx, queue) })
	}
	select {
	case queue <- d:
	default: // a device that is far behind misses requests
	}
}

func (l *Line) deliver(ctx context.Context, queue <-chan delivery) {
	for {
		select {
		case <-ctx.Done():
			return
		case d := <-queue:
			sleep.Until(ctx, d.due)
			// A device takes time over each request, so a retry's reply comes when the next request is already out.
			sleep.Until(ctx, time.Now().Add(l.Timeout/20))
			l.wire <- struct{}{}
			for i, piece := range d.pieces {
				sleep.Until(ctx, time.Now().Add(time.Duration(i)*l.Timeout/4))
				l.send(piece, &d)
			}
			<-l.wire
		}
	}
}

func (l *Line) send(piece []byte, d *delivery) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if d.relabel {
		piece[0], piece[1] = byte(l.lastID>>8), byte(l.lastID)
	}
	if l.conn != l.stuck {
		_, _ = l.conn.Write(piece) // the master may have gone
	}
	if d.last {
		l.stuck = l.conn
	}
}
