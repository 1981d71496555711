package protocol

// frameFacts is what classifyFrame needs to know besides the frame and the awaited reply.
type frameFacts struct {
	mode Mode
	// repliesAreNumbered is set if a reply carries the transaction ID of its request.
	repliesAreNumbered bool
	// isProbe is set if the request is a resync probe.
	isProbe bool
	// ownsExceptions is set if no other pending request could be the cause of an exception.
	ownsExceptions bool
}

// classifyFrame says what a valid frame means for the request in flight. It does no I/O. In Modbus
// TCP, the frame's header must have been through checkHeader and been repaired.
func classifyFrame(frame Frame, awaited awaitedReply, facts frameFacts) exchangeEvent {
	isOtherTransaction := facts.mode == TCP && frame.Transaction != awaited.transaction
	if isOtherTransaction || frame.Slave != awaited.slave {
		return eventOtherFrame
	}
	if awaited.key.answeredBy(frame.PDU) {
		return eventAnswer
	}
	if !awaited.key.refusedBy(frame.PDU) {
		return eventOtherFrame
	}

	// The frame is an exception to the request's function. What matters is who raised it, and
	// whether an earlier request could be its cause.
	switch {
	case exceptionIn(frame.PDU).FromGateway():
		return eventGatewayException
	case facts.ownsExceptions:
		return eventException
	case facts.isProbe:
		// A probe only has to settle a pending request, and any exception from the slave does that.
		return eventException
	case facts.repliesAreNumbered:
		return eventAmbiguousNumberedException
	default:
		return eventAmbiguousException
	}
}

// noException is what exceptionIn returns for a normal reply. Modbus defines no exception 0.
const noException Exception = 0

// exceptionIn returns the code of the exception that pdu holds, or noException.
func exceptionIn(pdu []byte) Exception {
	if len(pdu) != exceptionPDUSize || pdu[pduFunctionOffset]&exceptionBit == 0 {
		return noException
	}
	return Exception(pdu[pduExceptionOffset])
}
