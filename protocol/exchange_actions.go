package protocol

import (
	"errors"
	"fmt"
	"time"
)

var (
	errNeverQuiet = fmt.Errorf("%w: the line is never quiet; check for a second master or a faulty device",
		ErrTimeout)
	errUnexpectedEvent = errors.New("internal error: an event came that cannot occur in this phase of the exchange")
)

// perform carries out an action that exchangeState.next has chosen.
func (x *exchange) perform(action exchangeAction) {
	switch action {
	case actionNone:
		return
	case actionDropConnection:
		x.shared.dropConnection()
		x.shared.peerMayHaveRestarted = true
	case actionFailNeverQuiet:
		x.dropSocket()
		x.err = errNeverQuiet

	case actionRecordFrame:
		x.recordOtherFrame(x.frame)
	case actionAcceptAnswer:
		x.recordMatchingReply()
		x.acceptAnswer()
		x.recordFramesBehindReply()
	case actionAcceptException:
		x.recordMatchingReply()
		x.acceptException()
		if x.shared.otherMaster.isPresent() {
			x.doubtReply()
		}
	case actionAcceptGatewayException:
		// The frame is not recorded, because the slave itself may still reply.
		x.learnFromReply()
		x.acceptException()
	case actionRecordException:
		x.recordMatchingReply()
	case actionRejectException:
		x.recordMatchingReply()
		x.err = errAmbiguous

	case actionTimeOut:
		x.noteTimeout()
		x.err = x.handleTimeout()
	case actionTimeOutWithMismatch:
		x.noteTimeout()
		x.err = x.resolveMismatch()
	case actionTimeOutAmbiguous:
		x.noteTimeout()
		x.err = errAmbiguous

	case actionFailUnexpected:
		x.err = errUnexpectedEvent
	}
}

// recordOtherFrame takes in a valid frame that is not the reply to the request in flight. It is a
// late reply or the like, or else it shows another master.
func (x *exchange) recordOtherFrame(frame Frame) {
	hasOtherTransaction := x.shared.repliesAreNumbered() && frame.Transaction != x.suspect.transaction
	if frame.Slave == x.client.slave && !hasOtherTransaction && x.suspect.isContradictedBy(frame.PDU) {
		x.result.sawSuspectReply = true
	}

	if x.shared.originOf(frame).isUnexplained() {
		x.recordedFrames++
		x.noteOtherMaster(frame)
		return
	}
	x.recordReply(frame)
}

// recordFramesBehindReply takes in the frames that have come together with the reply. If the reply
// was another master's, our own may be among them, and then contradicts it.
func (x *exchange) recordFramesBehindReply() {
	// The next exchange takes in what follows a numbered reply.
	if x.shared.repliesAreNumbered() {
		return
	}

	if !x.isProbe && x.request.Function.readsRange() {
		key := x.request.requestKey()
		x.suspect = suspectReply{key: key, data: key.payload(x.result.pdu)}
	}
	x.recordAllFrames()
}

// recordReply takes in a frame that follows from our own requests, and lets it settle the pending
// request that it answers.
func (x *exchange) recordReply(frame Frame) {
	x.recordedFrames++
	x.shared.recentReplies.add(frame.PDU)

	sender := x.shared.slaves[frame.Slave]
	if sender == nil {
		return // No client has addressed that slave, so it has nothing pending.
	}
	if !exceptionIn(frame.PDU).FromGateway() {
		sender.wasHeard = true
	}

	// Where replies are numbered, only the one to the request in flight settles anything.
	isCurrentTransaction := x.result.wasSent && frame.Transaction == x.shared.lastTransaction
	if x.shared.repliesAreNumbered() && !isCurrentTransaction {
		return
	}
	sender.outstanding.settle(frame.PDU)
}

// recordMatchingReply takes in x.frame, which comes from the slave and matches the request.
func (x *exchange) recordMatchingReply() {
	x.learnFromReply()
	x.recordReply(x.frame)
}

// learnFromReply notes what a frame that matches the request shows about the bus.
func (x *exchange) learnFromReply() {
	x.shared.noteReply()
	x.known.misses = 0
	x.learnEcho()
	if x.shared.listener != nil {
		x.shared.listener.noteAnswer(x.sentAt)
	}
}

// learnEcho concludes from a request that got a reply whether the bus echoes. One echo decides for
// good, since taking a write's echo for its confirmation is the worse mistake.
func (x *exchange) learnEcho() {
	// The reply to a write or a status request can look like an echo, so it shows nothing.
	if !x.request.Function.replyHasByteCount() {
		return
	}

	seen := &x.shared.receiver.seen
	if seen.sawEcho {
		x.shared.link.echo = echoPresent
		return
	}

	// As many stray bytes as the shortest request has could be a damaged echo.
	shortestRequestSize := frameSize(RTU, functionSize)
	mayHaveEchoed := seen.strayBytes >= shortestRequestSize
	if x.shared.link.echo == echoUnknown && !mayHaveEchoed {
		x.shared.link.echo = echoAbsent
	}
}

// acceptAnswer makes the normal reply in x.frame the result. For a read, it also remembers the
// request as a possible probe, and checks the reply for a replay.
func (x *exchange) acceptAnswer() {
	pdu := x.frame.PDU
	x.result.pdu = pdu
	if x.request.Function.writes() {
		return
	}

	x.known.rememberAsProbe(x.request)

	key := x.request.requestKey()
	reply := fingerprintOf(x.client.slave, key, pdu)
	x.result.mayBeReplay = x.known.checkForReplay(reply, x.shared.lastReplyOnBus, key.payload(pdu))
	x.shared.lastReplyOnBus = reply
	if x.result.mayBeReplay {
		x.doubtReply()
	}
}

// acceptException makes the exception in x.frame the result.
func (x *exchange) acceptException() {
	x.result.pdu = x.frame.PDU
	x.err = exceptionIn(x.frame.PDU)
}

// doubtReply expects a further reply to the request, because the accepted one may have been a copy of
// the reply before, or another master's exception. Our own would otherwise be taken for a foreign one.
func (x *exchange) doubtReply() {
	request := pendingRequest{key: x.request.requestKey(), sentAt: x.sentAt, timeout: x.client.bus.timeout}
	x.slave.outstanding.doubtReply(request)
}

// noteTimeout takes the precautions that follow every timeout, whatever came before it.
func (x *exchange) noteTimeout() {
	x.shared.link.lastTimeout = time.Now()
	x.shared.dropPortIfChanged(x.client.bus)
}

// handleTimeout ends an exchange in which nothing like the reply came. It drops the socket if that
// seems to be at fault, and returns an error that names the likely cause.
func (x *exchange) handleTimeout() error {
	shared := x.shared

	// If this reply comes during a later exchange, checkHeader must not take its ID for a mismatch.
	if x.recordedFrames == 0 {
		shared.overdueTransaction = shared.lastTransaction
	}

	err := diagnose(&shared.receiver, diagnosisFacts{
		isSerial:      x.client.bus.Serial(),
		isUDP:         x.client.bus.target.kind == kindUDP,
		slaveWasHeard: x.slave.wasHeard,
		driverFault:   shared.driverFault,
		replyPDUSize:  x.request.replyPDUSize(),
		otherFrames:   x.recordedFrames,
	})

	facts := timeoutFacts{
		mode:           shared.mode,
		framingIsKnown: shared.framingIsKnown(),
		otherFrames:    x.recordedFrames,
		partialReply:   shared.receiver.seen.partialReply,
		strayBytes:     shared.receiver.seen.strayBytes,
		badChecksum:    errors.Is(err, ErrChecksum),
		isWarmingUp:    shared.isWarmingUp(),
		slaveWasHeard:  x.slave.wasHeard,
		isOnlySlave:    shared.countPolledSlaves() == 1,
		silentCalls:    x.known.silentCallsSinceLastReply(shared.link.replyCount),
	}
	if !facts.badChecksum {
		x.known.misses++
	}
	if shouldRedial(facts) {
		x.dropSocket()
	}

	// Modbus TCP has no checksum, so the start of this reply must not be joined to later bytes.
	if shared.mode == TCP {
		shared.receiver.clear()
	}
	return err
}

// dropSocket has the next request dial again. It leaves a serial port open, since reopening mends
// nothing there. It also leaves the connection of a device that dials in, which cannot be dialled.
//
// The failure of a proxied request is never blamed on the socket, because that request may be one
// that nothing would answer. If the socket is at fault, our own next request finds that out.
func (x *exchange) dropSocket() {
	if x.client.isProxy {
		return
	}

	kind := x.client.bus.target.kind
	if kind == kindTCP || kind == kindUDP {
		x.shared.dropConnection()
	}
}
