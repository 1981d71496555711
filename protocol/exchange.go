package protocol

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wattline/wattline/internal/shared/sleep"
)

// This file holds the loop of an exchange, and the work of each phase. The states and transitions
// are in exchange_state.go, and the actions in exchange_actions.go.

const (
	// longestRead is the longest that one read from the connection blocks, and so the longest time
	// that a cancellation takes.
	longestRead = 100 * time.Millisecond
	// quietAfterDamage is the quiet time after a damaged reply that ends the wait for a sound one.
	quietAfterDamage = 50 * time.Millisecond
)

// exchange is one request on the wire, and the wait for its reply. It runs within a call, and so
// holds the turn of the shared bus.
type exchange struct {
	// These fields say what to send, and do not change while the exchange runs.
	client  *Client
	shared  *sharedBus
	slave   *slaveState
	known   *slaveKnowledge
	callID  uint64
	request Request
	// isProbe is set for a resync probe, whose reply serves only to settle pending requests.
	isProbe bool
	// suspect is the reply that this probe has to confirm, or noSuspect. A read sets it to its own reply.
	suspect suspectReply

	// The remaining fields hold what the work of a phase leaves for the actions and for later phases.

	// connWasOpen is set if the exchange found the connection open, and did not open it itself.
	connWasOpen bool
	// sentAt is the time just before the request was written.
	sentAt        time.Time
	replyDeadline time.Time
	// frame is the frame that the latest event is about.
	frame Frame
	// mismatch describes the frame of the latest eventHeaderMismatch.
	mismatch headerMismatch
	// recordedFrames counts the valid frames since the request was sent.
	recordedFrames int

	result exchangeResult
	err    error
}

// exchangeResult is what an exchange has found out. It is valid even if the exchange has failed.
type exchangeResult struct {
	// pdu is the reply. It is valid until the next exchange on the bus.
	pdu []byte
	// wasSent is set if the request has gone out, or may have.
	wasSent bool
	// mayBeReplay is set if the reply may be a gateway's previous reply over again.
	mayBeReplay bool
	// sawSuspectReply is set if a frame has come that contradicts the suspect reply.
	sawSuspectReply bool
}

// newExchange returns an exchange of this call that has not started yet.
func (c *call) newExchange(req Request) exchange {
	return exchange{client: c.client, shared: c.shared, slave: c.slave, known: c.known, callID: c.id, request: req}
}

// exchange sends a request that is not a probe, and waits for its reply.
func (c *call) exchange(ctx context.Context, req Request) (exchangeResult, error) {
	x := c.newExchange(req)
	return x.run(ctx)
}

// run drives the state machine until the exchange is done.
func (x *exchange) run(ctx context.Context) (exchangeResult, error) {
	var state exchangeState
	for state.phase != phaseDone {
		event := x.work(ctx, state.phase)
		next, action := state.next(event)
		x.perform(action)

		waitHasEnded := state.phase.awaitsReply() && !next.phase.awaitsReply()
		if waitHasEnded {
			x.startSlaveGap()
		}
		state = next
	}

	x.report()
	return x.result, x.err
}

// work does the work of one phase, and returns the event in which it ends.
func (x *exchange) work(ctx context.Context, phase exchangePhase) exchangeEvent {
	switch phase {
	case phaseConnecting:
		return x.connect(ctx)
	case phaseAwaitingQuiet:
		return x.awaitQuiet(ctx)
	case phaseSending:
		return x.send()
	case phaseReceiving:
		return x.receiveReply(ctx)
	case phaseMatching:
		return x.matchReply()
	default:
		return x.abort(errUnexpectedEvent)
	}
}

// connect opens the connection unless it is open. It is the work of phaseConnecting.
func (x *exchange) connect(ctx context.Context) exchangeEvent {
	x.connWasOpen = x.shared.conn != nil
	wasBroken := x.shared.connState == connBroken

	if err := ctx.Err(); err != nil {
		return x.abort(err)
	}
	if err := x.shared.connect(ctx, x.client.bus); err != nil {
		return x.abort(err)
	}

	if wasBroken {
		x.client.stats.Reconnects++
	}

	// If the exchange has started again after a stale connection, that error no longer counts.
	x.err = nil
	return eventConnected
}

// awaitQuiet waits until the request may be sent. It is the work of phaseAwaitingQuiet.
func (x *exchange) awaitQuiet(ctx context.Context) exchangeEvent {
	x.shared.receiver.reset(x.shared.mode, awaitedReply{}) // No reply is awaited yet.
	readyAt := x.shared.readyAt(x.client.Gap)

	// Transaction IDs make old frames harmless, so a read need not look for them. Before a write it
	// still pays to look: a closed socket that is found now does not leave the outcome unknown.
	if !x.shared.repliesAreNumbered() || x.request.Function.writes() {
		return x.drainUntilQuiet(ctx, readyAt)
	}

	if err := sleep.For(ctx, time.Until(readyAt)); err != nil {
		return x.abort(err)
	}
	return eventQuiet
}

// drainUntilQuiet reads from the connection until readyAt, and records the frames that come. Any
// byte that comes starts the pause afresh. It gives up if the bus does not become quiet.
func (x *exchange) drainUntilQuiet(ctx context.Context, readyAt time.Time) exchangeEvent {
	// After the pause, leave time for one late reply of the greatest length.
	pauseLeft := max(0, time.Until(readyAt)) // The pause may be over already.
	longestLateReply := x.client.bus.timeout + x.shared.timing().Frame(maxPDU)
	giveUpAt := time.Now().Add(pauseLeft + longestLateReply)

	for {
		received, err := x.readOnce(ctx, time.Now(), readyAt)
		if err != nil {
			return x.failIO(err)
		}
		x.recordAllFrames()

		now := time.Now()
		isQuiet := received == 0 && !now.Before(readyAt)
		if isQuiet {
			x.shared.receiver.clear() // Bytes from before the request cannot be part of its reply.
			return eventQuiet
		}
		if now.After(giveUpAt) {
			return eventNeverQuiet
		}
		if !x.mayReadBesideOtherMaster() {
			readyAt = x.shared.readyAt(x.client.Gap)
		}
	}
}

// mayReadBesideOtherMaster reports whether the request need not wait for a pause in the traffic of
// another master. A gateway may queue the requests of its clients, so that there never is a pause.
// The reply to a read is confirmed in any case.
func (x *exchange) mayReadBesideOtherMaster() bool {
	isRead := !x.request.Function.writes()
	return isRead && !x.client.bus.Serial() && x.shared.otherMaster.isPresent()
}

// recordAllFrames takes every frame out of the receiver, and lets it settle the pending request that
// it answers.
func (x *exchange) recordAllFrames() {
	for {
		frame, ok := x.shared.receiver.next()
		if !ok {
			return
		}
		x.recordOtherFrame(frame)
	}
}

// send writes the request, and sets the deadline of its reply. It is the work of phaseSending.
func (x *exchange) send() exchangeEvent {
	shared := x.shared
	timeout := x.client.bus.timeout
	key := x.request.requestKey()
	transaction := shared.nextTransaction()

	shared.sentPDU = x.request.AppendPDU(shared.sentPDU[:0])
	frame := Frame{Transaction: transaction, Slave: x.client.slave, PDU: shared.sentPDU}
	shared.sentFrame = frame.Append(shared.sentFrame[:0], shared.mode)

	awaited := awaitedReply{transaction: transaction, slave: x.client.slave, key: key}
	shared.receiver.reset(shared.mode, awaited)
	if x.shouldSkipEcho() {
		shared.receiver.expectedEcho = shared.sentFrame
	}

	// Count the request before writing it, because a write that fails may still have sent it.
	x.sentAt = time.Now()
	x.slave.outstanding.add(pendingRequest{key: key, callID: x.callID, sentAt: x.sentAt, timeout: timeout})
	x.result.wasSent = true
	x.recordedFrames = 0
	x.client.stats.Requests++
	shared.connRequests++

	x.trace(traceSent, shared.sentFrame)
	if err := shared.conn.write(shared.sentFrame, x.sentAt); err != nil {
		return x.failIO(connectionLostError(err))
	}

	x.replyDeadline = time.Now().Add(timeout + shared.timing().wireTime(x.request))
	return eventSent
}

// shouldSkipEcho reports whether a copy of the request is to be passed over as an echo.
func (x *exchange) shouldSkipEcho() bool {
	// A reply with a byte count has another layout than its request, so a copy is taken for an echo.
	if x.request.Function.replyHasByteCount() {
		return true
	}

	// The reply to a write or a status request can equal the request, or its start. So a copy counts
	// as an echo only on a bus that may have one.
	return x.shared.mode != TCP && x.shared.link.echo != echoAbsent
}

// receiveReply reads from the connection once, unless the time for the reply is up. It is the work
// of phaseReceiving.
func (x *exchange) receiveReply(ctx context.Context) exchangeEvent {
	deadline := x.replyDeadline

	// After a damaged reply, a sound one is unlikely, so a short quiet time ends the wait. A reply
	// that is still arriving keeps its full time.
	seen := &x.shared.receiver.seen
	if seen.damagedReply && !seen.partialReply {
		deadline = earlier(deadline, x.shared.lastActivity.Add(quietAfterDamage))
	}
	now := time.Now()
	if !now.Before(deadline) {
		return eventTimeout
	}

	if _, err := x.readOnce(ctx, now, deadline); err != nil {
		return x.failIO(err)
	}
	return eventReceived
}

// matchReply puts the next received frame in x.frame, and says what it means for the request. It
// is the work of phaseMatching.
func (x *exchange) matchReply() exchangeEvent {
	frame, ok := x.shared.receiver.next()
	if !ok {
		return eventNoFrame
	}
	x.frame = frame

	if x.shared.mode == TCP {
		isMismatch := x.repairHeader()
		if isMismatch {
			return eventHeaderMismatch
		}
	}

	return classifyFrame(x.frame, x.shared.receiver.awaited, frameFacts{
		mode:               x.shared.mode,
		repliesAreNumbered: x.shared.repliesAreNumbered(),
		isProbe:            x.isProbe,
		ownsExceptions:     x.slave.outstanding.ownsExceptions(x.request, x.callID),
	})
}

// readOnce reads from the connection into the receiver, and returns the number of bytes. It waits
// until the deadline at most, and may return earlier with none.
func (x *exchange) readOnce(ctx context.Context, now, deadline time.Time) (int, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	deadline = earlier(deadline, now.Add(longestRead))
	receiver := &x.shared.receiver

	// Modbus TCP has no checksum that would expose a frame pieced together from two datagrams.
	// So what is left of the last datagram is discarded.
	if x.shared.mode == TCP && x.client.bus.target.kind == kindUDP {
		receiver.discardStray(len(receiver.unparsed))
	}

	buf := receiver.space()
	n, err := x.shared.conn.read(buf, now, deadline)
	if err != nil {
		return 0, connectionLostError(err)
	}
	if n > 0 {
		x.shared.lastActivity = time.Now()
		receiver.add(n)
		x.trace(traceReceived, buf[:n])
	}
	return n, nil
}

func connectionLostError(cause error) error {
	return fmt.Errorf("%w: %w", ErrConnectionLost, cause)
}

// abort keeps err as the exchange's error, and returns eventAborted.
func (x *exchange) abort(err error) exchangeEvent {
	x.err = err
	return eventAborted
}

// failIO keeps the error of a read or write on the connection as the exchange's error, and returns
// the event for it.
func (x *exchange) failIO(err error) exchangeEvent {
	if !errors.Is(err, ErrConnectionLost) {
		return x.abort(err) // The context has ended.
	}

	x.err = err
	return classifyLoss(lossFacts{
		connWasOpen: x.connWasOpen,
		isWrite:     x.request.Function.writes(),
		wasSent:     x.result.wasSent,
	})
}

// startSlaveGap keeps the bus quiet for the slave's gap, once the wait for its reply has ended.
// After a failure the gap counts from now, and otherwise from the reply's last byte.
func (x *exchange) startSlaveGap() {
	if x.err != nil {
		x.shared.lastActivity = time.Now()
	}
	x.shared.holdUntil(x.shared.lastActivity.Add(x.client.Gap))
}

// report passes the outcome of a finished exchange to the client, to the bus, and to the function
// that [Bus.SetRecorder] has set.
func (x *exchange) report() {
	x.client.stats.countError(x.err)
	x.client.epoch = x.shared.epoch
	x.client.otherMasters = x.shared.otherMaster.appearances
	x.client.sawSecondDevice = x.shared.listener != nil && x.shared.listener.sawSecondDevice()

	if x.result.wasSent && !slaveReplied(x.err) {
		x.shared.noteUnansweredTransaction()
	}

	record := x.client.bus.record
	if record != nil && !x.isProbe && slaveReplied(x.err) {
		record(x.shared.sentPDU, x.result.pdu)
	}
}

// The signs by which a trace shows the direction of the bytes.
const (
	traceSent     = ">"
	traceReceived = "<"
)

// trace logs bytes that were sent or received, if the handle has a trace function.
func (x *exchange) trace(direction string, data []byte) {
	handle := x.client.bus
	if handle.trace == nil {
		return
	}
	if x.shared.mode == ASCII {
		handle.trace(fmt.Sprintf("%v %s %q", handle, direction, data))
	} else {
		handle.trace(fmt.Sprintf("%v %s % X", handle, direction, data))
	}
}
