package protocol

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wattline/wattline/internal/shared/sleep"
)

const (
	// cancelCheck is the longest that one read blocks, and so the time that a cancellation takes.
	cancelCheck = 100 * time.Millisecond
	// damageGrace is the quiet after a damaged reply that ends the wait for a sound one.
	damageGrace = 50 * time.Millisecond
)

// exchange is one request and the wait for its reply.
type exchange struct {
	*sharedBus
	client *Client
	req    Request
	// marking is set when the reply serves only to settle the ledger.
	isProbe bool
	// suspect, if set, is an answered read; sawSuspect says that a second reply fitted it.
	suspect    requestKey
	sawSuspect bool

	sent           bool
	otherFrames    int
	ambiguous      bool // an exception came that may belong to another request
	repeated       bool // the reply may be the last one over again
	headerMismatch headerMismatch
}

// run does the exchange, and returns the reply's PDU, which is valid until the
// line is read again. If a connection that was already open turns out dead, as
// when a gateway closes idle sockets, it dials again at once.
func (x *exchange) run(ctx context.Context) ([]byte, error) {
	reused := x.conn != nil
	pdu, err := x.once(ctx)
	if reused && errors.Is(err, ErrConnectionLost) && (!x.sent || !x.req.Function.writes()) {
		pdu, err = x.once(ctx)
	}
	x.client.stats.count(err)
	x.client.epoch = x.epoch
	if record := x.client.bus.record; record != nil && !x.isProbe && answered(err) {
		record(x.pdu, pdu)
	}
	return pdu, err
}

func (x *exchange) once(ctx context.Context) ([]byte, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := x.connect(ctx, x.client); err != nil {
		return nil, err
	}
	x.in.mode, x.in.listening = x.mode, listening{}
	if err := x.awaitQuiet(ctx); err != nil {
		return nil, err
	}
	deadline, err := x.send()
	if err != nil {
		return nil, err
	}
	pdu, err := x.awaitReply(ctx, deadline)
	if err != nil {
		x.lastActivity = time.Now()
	}
	x.holdUntil(x.lastActivity.Add(x.client.Gap))
	return pdu, err
}

// receive reads once, until the deadline at most, and reports whether anything came.
func (x *exchange) receive(ctx context.Context, deadline time.Time) (bool, error) {
	if err := ctx.Err(); err != nil {
		return false, err
	}
	if limit := time.Now().Add(cancelCheck); limit.Before(deadline) {
		deadline = limit
	}
	if x.mode == TCP && x.client.bus.target.kind == kindUDP { // with no checksum, two must not be joined
		x.in.skip(len(x.in.pending), 0)
	}
	buf := x.in.space()
	n, err := x.conn.read(buf, deadline)
	if err != nil {
		return false, x.lost(err)
	}
	if n > 0 {
		x.lastActivity = time.Now()
		x.in.add(n)
		x.log("<", buf[:n])
	}
	return n > 0, nil
}

// awaitQuiet waits out the pauses, and discards what arrives meanwhile.
func (x *exchange) awaitQuiet(ctx context.Context) error {
	ready := x.readyAt(x.client.Gap)
	// Transaction IDs make old frames harmless. Before a write it still pays to
	// look: a closed socket found now does not leave the outcome unknown.
	if x.numbered() && !x.req.Function.writes() {
		return sleep.For(ctx, time.Until(ready))
	}
	patience := max(0, time.Until(ready)) + x.client.bus.timeout + x.settings.timing(x.mode).Frame(maxPDU)
	for giveUp := time.Now().Add(patience); ; {
		got, err := x.receive(ctx, ready)
		if err != nil {
			return err
		}
		for f, ok := x.in.next(); ok; f, ok = x.in.next() {
			x.recordReply(f)
		}
		switch now := time.Now(); {
		case !got && !now.Before(ready):
			x.in.pending = nil
			return nil
		case now.After(giveUp):
			x.dropSocket()
			return fmt.Errorf("%w: the line is never quiet; check for a second master or a faulty device", ErrTimeout)
		}
		ready = x.readyAt(x.client.Gap)
	}
}

// send writes the request, and returns the deadline of its reply.
func (x *exchange) send() (time.Time, error) {
	c, function := x.client, x.req.Function
	x.transaction = max(1, x.transaction+1)
	x.asked++
	x.pdu = x.req.AppendPDU(x.pdu[:0])
	x.out = Frame{x.transaction, c.slave, x.pdu}.Append(x.out[:0], x.mode)
	x.in.listening = listening{transaction: x.transaction, slave: c.slave, asked: x.req.requestKey()}
	// The reply to a write or status request can equal the request or its start.
	if x.mode != TCP && x.echo != echoAbsent || function.readsRange() || function == ReportID {
		x.in.echo = x.out
	}
	now := time.Now()
	x.slave(c.slave).add(pendingRequest{requestKey: x.req.requestKey(), call: x.calls, sent: now, timeout: c.bus.timeout})
	x.sent, x.otherFrames = true, 0
	c.stats.Requests++
	x.log(">", x.out)
	if err := x.conn.write(x.out); err != nil {
		return time.Time{}, x.lost(err)
	}
	return time.Now().Add(c.bus.timeout + x.settings.timing(x.mode).wireTime(x.req)), nil
}

func (x *exchange) awaitReply(ctx context.Context, deadline time.Time) ([]byte, error) {
	for {
		until := deadline
		if early := x.lastActivity.Add(damageGrace); x.in.damaged && !x.in.arriving && early.Before(until) {
			until = early
		}
		if !time.Now().Before(until) {
			return nil, x.handleTimeout()
		}
		if _, err := x.receive(ctx, until); err != nil {
			return nil, err
		}
		for f, ok := x.in.next(); ok; f, ok = x.in.next() {
			if done, err := x.matchReply(f); done {
				return f.PDU, err
			}
		}
	}
}

// consider reports whether f ends the exchange, and with which error.
func (x *exchange) matchReply(f Frame) (bool, error) {
	asked, state := x.req.requestKey(), x.slave(x.client.slave)
	if x.mode == TCP {
		x.repairHeader(&f)
	}
	if f.Slave != x.client.slave || !asked.matches(f.PDU) || x.mode == TCP && f.Transaction != x.transaction {
		x.recordReply(f)
		return false, nil
	}
	x.confirmFraming()
	x.learnEcho()
	if asked.answeredBy(f.PDU) {
		x.recordReply(f)
		state.answered(x.req)
		x.repeated = !x.req.Function.writes() && x.repeats(f.PDU)
		return true, nil
	}
	code := Exception(f.PDU[1])
	if code.FromGateway() {
		return true, code // the slave still owes its reply
	}
	own := state.ownsExceptions(x.req, x.calls)
	x.recordReply(f)
	switch {
	case own || x.isProbe:
		return true, code
	case x.numbered():
		return true, errAmbiguous
	}
	x.ambiguous = true
	return false, nil
}

// book enters a valid frame in its slave's ledger.
func (x *exchange) recordReply(f Frame) {
	x.otherFrames++
	state := x.slaves[f.Slave]
	if state == nil {
		return
	}
	state.heard = state.heard || len(f.PDU) != 2 || f.PDU[0]&exceptionBit == 0 || !Exception(f.PDU[1]).FromGateway()
	if !x.numbered() || f.Transaction == x.transaction && x.sent {
		x.sawSuspect = x.sawSuspect || f.Slave == x.client.slave && x.suspect.answeredBy(f.PDU)
		state.settle(f.PDU)
	}
}

// learnEcho concludes from an answered read whether the line echoes. One echo
// decides for good, since a write that is confirmed by its echo is the worse mistake.
func (x *exchange) learnEcho() {
	const shortestRequest = 4
	switch {
	case x.req.Function.writes() || x.req.Function == ReadStatus:
	case x.in.echoed:
		x.echo = echoPresent
	case x.echo == echoUnknown && x.in.stray < shortestRequest:
		x.echo = echoAbsent
	}
}

// expire ends an exchange that got no reply.
func (x *exchange) handleTimeout() error {
	x.cautious = true
	x.restoreSettings(x.client.bus)
	switch {
	case x.ambiguous:
		return errAmbiguous
	case x.headerMismatch.field != "":
		return x.resolveMismatch()
	case x.otherFrames == 0:
		x.overdue = x.transaction
	}
	err := x.diagnose()
	switch {
	case x.mode == TCP && (x.otherFrames > 0 || x.in.arriving), x.in.stray > receiverSize:
		x.dropSocket()
	case errors.Is(err, ErrTimeout) && x.modeKnown() && !x.warmingUp() && x.hangs():
		x.dropSocket()
	}
	if x.mode == TCP {
		x.in.pending = nil
	}
	return err
}

// hangs reports whether the connection, rather than the slave, seems to be dead:
// nobody has answered on it since this slave last failed.
func (x *exchange) hangs() bool {
	const silentCallsIfNeverHeard = 3 // fewer would redial at every address of a scan
	state := x.slave(x.client.slave)
	silentCalls := 0
	if state.repliesAtSilence == x.replies {
		silentCalls = state.silentCalls
	}
	return silentCalls >= silentCallsIfNeverHeard || state.heard && (silentCalls > 0 || len(x.slaves) == 1)
}

// dropSocket has the next request dial again. That mends nothing on a serial port, and cannot be done to a device that dials in.
func (x *exchange) dropSocket() {
	if kind := x.client.bus.target.kind; kind == kindTCP || kind == kindUDP {
		x.drop()
	}
}

func (x *exchange) log(direction string, data []byte) {
	switch b := x.client.bus; {
	case b.trace == nil:
	case x.mode == ASCII:
		b.trace(fmt.Sprintf("%v %s %q", b, direction, data))
	default:
		b.trace(fmt.Sprintf("%v %s % X", b, direction, data))
	}
}
