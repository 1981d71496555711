package protocol

// This file is the state machine of one exchange. It only decides, and does no I/O. In each phase,
// exchange.run does that phase's work, which ends in an event. The method next turns the event into
// a new state and an action, and exchange.perform carries the action out.
//
// A sound exchange runs from left to right:
//
//	connecting -> awaitingQuiet -> sending -> receiving <-> matching -> done
//
// An error or a timeout leads to done at once, and a stale connection leads back to connecting.

// exchangeState is the state of an exchange. The zero value is the state in which it starts.
type exchangeState struct {
	phase    exchangePhase
	nearMiss nearMiss
}

// exchangePhase says what an exchange is doing.
type exchangePhase uint8

const (
	// phaseConnecting opens the connection, unless it is open.
	phaseConnecting exchangePhase = iota
	// phaseAwaitingQuiet waits out the pauses, and takes in the late replies that come meanwhile.
	phaseAwaitingQuiet
	// phaseSending writes the request.
	phaseSending
	// phaseReceiving reads from the connection once, unless the time for the reply is up.
	phaseReceiving
	// phaseMatching takes one frame from the received bytes, and compares it with the request.
	phaseMatching
	// phaseDone means that the exchange has its result.
	phaseDone

	// phaseCount stays last, so that the table test notices a new phase.
	phaseCount
)

// awaitsReply reports whether the request has been sent, and the wait for its reply is still on.
func (p exchangePhase) awaitsReply() bool {
	return p == phaseReceiving || p == phaseMatching
}

// nearMiss is the frame that has come closest to being the reply, without being accepted. The
// exchange waits on for a better one. If none comes, the near miss decides what the timeout means.
// A later value in this list outranks an earlier one.
type nearMiss uint8

const (
	nearMissNone nearMiss = iota
	// nearMissHeader is a reply with an MBAP header mismatch.
	nearMissHeader
	// nearMissException is an exception that may belong to an earlier request.
	nearMissException

	// nearMissCount stays last, so that the table test notices a new value.
	nearMissCount
)

// exchangeEvent is how the work of a phase has ended.
type exchangeEvent uint8

const (
	// eventConnected means that the connection is open.
	eventConnected exchangeEvent = iota
	// eventQuiet means that the request may be sent.
	eventQuiet
	// eventNeverQuiet means that bytes have kept coming for longer than any reply could take.
	eventNeverQuiet
	// eventSent means that the request has been written.
	eventSent
	// eventReceived means that a read from the connection has returned, with or without bytes.
	eventReceived
	// eventTimeout means that the time for the reply is up.
	eventTimeout

	// eventAborted means that the context has ended, or that the connection could not be opened.
	eventAborted
	// eventConnectionLost is an I/O error that ends the exchange.
	eventConnectionLost
	// eventConnectionStale is an I/O error on a connection that the peer may have closed while it
	// was idle. The exchange starts again. See classifyLoss.
	eventConnectionStale

	// eventNoFrame means that the received bytes hold no further frame.
	eventNoFrame
	// eventOtherFrame is a valid frame that does not match the request.
	eventOtherFrame
	// eventHeaderMismatch is a frame that would match, but for one field of its MBAP header.
	eventHeaderMismatch
	// eventAnswer is the normal reply to the request.
	eventAnswer
	// eventException is the slave's refusal of the request.
	eventException
	// eventGatewayException is a gateway's report that it could not reach the slave.
	eventGatewayException
	// eventAmbiguousException is an exception that may belong to an earlier request. The true reply
	// may still follow.
	eventAmbiguousException
	// eventAmbiguousNumberedException is an ambiguous exception that has the request's transaction
	// ID. The gateway takes it for the reply, and so will send no other.
	eventAmbiguousNumberedException

	// eventCount stays last, so that the table test notices a new event.
	eventCount
)

// exchangeAction is what an exchange has to do on its way to the next state. No action waits.
type exchangeAction uint8

const (
	actionNone exchangeAction = iota
	// actionDropConnection closes a connection that has failed.
	actionDropConnection
	// actionFailNeverQuiet fails the exchange, and has the next one use a new socket.
	actionFailNeverQuiet

	// actionRecordFrame lets a frame settle the earlier request that it answers. If there is none, the
	// frame shows another master.
	actionRecordFrame
	// actionAcceptAnswer makes the frame the result.
	actionAcceptAnswer
	// actionAcceptException makes the slave's exception the result.
	actionAcceptException
	// actionAcceptGatewayException makes the gateway's exception the result.
	actionAcceptGatewayException
	// actionRecordException lets an ambiguous exception settle the oldest request that it matches.
	actionRecordException
	// actionRejectException records an ambiguous exception, and fails the exchange as ambiguous.
	actionRejectException

	// actionTimeOut fails the exchange with the likely cause, and decides whether to redial.
	actionTimeOut
	// actionTimeOutWithMismatch decides what the MBAP header mismatch means.
	actionTimeOutWithMismatch
	// actionTimeOutAmbiguous fails the exchange as ambiguous.
	actionTimeOutAmbiguous

	// actionFailUnexpected fails the exchange after an event that cannot occur in its phase.
	actionFailUnexpected
)

// next returns the state after an event, and the action that goes with the change.
func (s exchangeState) next(event exchangeEvent) (exchangeState, exchangeAction) {
	switch s.phase {
	case phaseConnecting:
		return s.nextWhenConnecting(event)
	case phaseAwaitingQuiet:
		return s.nextWhenAwaitingQuiet(event)
	case phaseSending:
		return s.nextWhenSending(event)
	case phaseReceiving:
		return s.nextWhenReceiving(event)
	case phaseMatching:
		return s.nextWhenMatching(event)
	default:
		return s.withPhase(phaseDone), actionFailUnexpected
	}
}

func (s exchangeState) nextWhenConnecting(event exchangeEvent) (exchangeState, exchangeAction) {
	switch event {
	case eventConnected:
		return s.withPhase(phaseAwaitingQuiet), actionNone
	case eventAborted:
		return s.withPhase(phaseDone), actionNone
	default:
		return s.withPhase(phaseDone), actionFailUnexpected
	}
}

func (s exchangeState) nextWhenAwaitingQuiet(event exchangeEvent) (exchangeState, exchangeAction) {
	switch event {
	case eventQuiet:
		return s.withPhase(phaseSending), actionNone
	case eventNeverQuiet:
		return s.withPhase(phaseDone), actionFailNeverQuiet
	default:
		return s.nextAfterFailedIO(event)
	}
}

func (s exchangeState) nextWhenSending(event exchangeEvent) (exchangeState, exchangeAction) {
	if event == eventSent {
		return s.withPhase(phaseReceiving), actionNone
	}
	return s.nextAfterFailedIO(event)
}

func (s exchangeState) nextWhenReceiving(event exchangeEvent) (exchangeState, exchangeAction) {
	switch event {
	case eventReceived:
		return s.withPhase(phaseMatching), actionNone
	case eventTimeout:
		return s.withPhase(phaseDone), s.timeoutAction()
	default:
		return s.nextAfterFailedIO(event)
	}
}

func (s exchangeState) nextWhenMatching(event exchangeEvent) (exchangeState, exchangeAction) {
	switch event {
	case eventNoFrame:
		return s.withPhase(phaseReceiving), actionNone
	case eventOtherFrame:
		return s, actionRecordFrame
	case eventHeaderMismatch:
		return s.withNearMiss(nearMissHeader), actionRecordFrame
	case eventAmbiguousException:
		return s.withNearMiss(nearMissException), actionRecordException
	case eventAmbiguousNumberedException:
		return s.withPhase(phaseDone), actionRejectException
	case eventAnswer:
		return s.withPhase(phaseDone), actionAcceptAnswer
	case eventException:
		return s.withPhase(phaseDone), actionAcceptException
	case eventGatewayException:
		return s.withPhase(phaseDone), actionAcceptGatewayException
	default:
		return s.withPhase(phaseDone), actionFailUnexpected
	}
}

// nextAfterFailedIO handles the failures that all phases which use the connection have in common.
func (s exchangeState) nextAfterFailedIO(event exchangeEvent) (exchangeState, exchangeAction) {
	switch event {
	case eventAborted:
		return s.withPhase(phaseDone), actionNone
	case eventConnectionLost:
		return s.withPhase(phaseDone), actionDropConnection
	case eventConnectionStale:
		return s.withPhase(phaseConnecting), actionDropConnection
	default:
		return s.withPhase(phaseDone), actionFailUnexpected
	}
}

// timeoutAction returns the action for a timeout, which depends on what has come before it.
func (s exchangeState) timeoutAction() exchangeAction {
	switch s.nearMiss {
	case nearMissException:
		return actionTimeOutAmbiguous
	case nearMissHeader:
		return actionTimeOutWithMismatch
	default:
		return actionTimeOut
	}
}

// withPhase returns the state with another phase and the same near miss.
func (s exchangeState) withPhase(phase exchangePhase) exchangeState {
	s.phase = phase
	return s
}

// withNearMiss returns the state with the given near miss, unless it has one that outranks it.
func (s exchangeState) withNearMiss(miss nearMiss) exchangeState {
	s.nearMiss = max(s.nearMiss, miss) // The values are declared in order of rank.
	return s
}
