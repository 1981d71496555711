package protocol

// A gateway should copy the transaction ID and the unit ID from the MBAP header of a request into
// that of its reply. Many do not. A wrong header is repaired if that cannot make one reply pass for
// another. Any other wrong header is an MBAP header mismatch, and the reply's data is never used.

// numberingState says whether a gateway copies the transaction ID. It starts as numberingUnknown.
// A normal reply with the right header always leads to numberingSound. Only numberingUnknown can
// lead to numberingAbsent, through a reply with the ID 0 that nothing better follows.
type numberingState uint8

const (
	numberingUnknown numberingState = iota
	numberingSound
	// numberingAbsent means that all replies have the ID 0. The list of outstanding requests tells
	// them apart, as it does those of RTU.
	numberingAbsent
)

// noTransaction is an ID that no request has, so that no late reply has it either.
const noTransaction = 0

// nextTransaction returns the ID for a new request.
func (s *sharedBus) nextTransaction() uint16 {
	s.lastTransaction++
	if s.lastTransaction == noTransaction {
		s.lastTransaction++
	}
	return s.lastTransaction
}

// repliesAreNumbered reports whether a reply names its request, by its transaction ID.
func (s *sharedBus) repliesAreNumbered() bool {
	return s.mode == TCP && s.link.numbering != numberingAbsent
}

// The unit IDs by which a Modbus TCP gateway means itself.
const (
	gatewayUnitLow  = 0x00
	gatewayUnitHigh = 0xFF
)

// isGatewayUnit reports whether a unit ID is one of the two that stand for a gateway itself.
func isGatewayUnit(unit byte) bool {
	return unit == gatewayUnitLow || unit == gatewayUnitHigh
}

// headerFacts is what checkHeader needs to know besides the frame and the awaited reply.
type headerFacts struct {
	numbering numberingState
	// overdueTransaction is the ID of the last request after which nothing came, or noTransaction.
	overdueTransaction uint16
	// unitIsInUse is set if the frame could be the reply of a slave that has the frame's unit ID.
	unitIsInUse bool
}

// headerVerdict is what checkHeader finds.
type headerVerdict uint8

const (
	// headerUnremarkable means that the frame is to be taken as it is.
	headerUnremarkable headerVerdict = iota
	// headerProvesNumbering is a normal reply with the right header.
	headerProvesNumbering
	// headerRepairUnit is the awaited reply, with the gateway's own unit ID in place of the slave's.
	headerRepairUnit
	// headerRepairTransaction is the awaited reply, with the transaction ID 0.
	headerRepairTransaction
	// headerWrongUnit is a mismatch in the unit ID.
	headerWrongUnit
	// headerWrongTransaction is a mismatch in the transaction ID.
	headerWrongTransaction
)

// checkHeader compares the MBAP header of a frame with that of the awaited reply. It does no I/O.
func checkHeader(frame Frame, awaited awaitedReply, facts headerFacts) headerVerdict {
	if !awaited.key.matches(frame.PDU) {
		return headerUnremarkable
	}
	transactionIsRight := frame.Transaction == awaited.transaction
	unitIsRight := frame.Slave == awaited.slave
	isException := exceptionIn(frame.PDU) != noException

	switch {
	case transactionIsRight && unitIsRight:
		// Some gateways treat the headers of exceptions differently, so those prove nothing.
		if isException {
			return headerUnremarkable
		}
		return headerProvesNumbering

	case transactionIsRight:
		if isGatewayUnit(frame.Slave) && !facts.unitIsInUse {
			return headerRepairUnit
		}
		return headerWrongUnit

	case unitIsRight && frame.Transaction == noTransaction:
		// An exception holds no value that could be wrong. A normal reply is taken only once the
		// gateway is known to give all its replies this ID.
		if isException || facts.numbering == numberingAbsent {
			return headerRepairTransaction
		}
		return headerWrongTransaction

	case unitIsRight && frame.Transaction != facts.overdueTransaction:
		return headerWrongTransaction

	default:
		// It is the late reply to the overdue request, or has nothing to do with this one.
		return headerUnremarkable
	}
}

// The fields of an MBAP header that can mismatch, as error messages name them.
const (
	transactionField = "transaction ID"
	unitField        = "unit ID"
)

// headerMismatch describes a frame that would be the reply, but for one field of its MBAP header.
type headerMismatch struct {
	field     string
	got, want int
	// exception is noException unless the frame is an exception.
	exception Exception
}

// repairHeader applies the verdict of checkHeader to x.frame. If the header is wrong and cannot be
// repaired, it describes that in x.mismatch and reports true.
func (x *exchange) repairHeader() (isMismatch bool) {
	frame := &x.frame
	awaited := x.shared.receiver.awaited
	verdict := checkHeader(*frame, awaited, headerFacts{
		numbering:          x.shared.link.numbering,
		overdueTransaction: x.shared.overdueTransaction,
		unitIsInUse:        frame.Slave != awaited.slave && x.shared.mayBeReplyOfUnit(*frame),
	})

	switch verdict {
	case headerProvesNumbering:
		x.shared.link.numbering = numberingSound
	case headerRepairUnit:
		frame.Slave = awaited.slave
	case headerRepairTransaction:
		frame.Transaction = awaited.transaction
	case headerWrongUnit:
		x.noteMismatch(unitField, int(frame.Slave), int(awaited.slave))
		return true
	case headerWrongTransaction:
		x.noteMismatch(transactionField, int(frame.Transaction), int(awaited.transaction))
		return true
	}
	return false
}

// mayBeReplyOfUnit reports whether a frame could truly come from the unit that its header names.
//
// That is so for any unit that we poll. A unit that only proxied requests have addressed counts if
// one of them still awaits such a reply, and the gateway is known to label its replies correctly.
// Otherwise one proxied request could stop all logging from a gateway that gives every reply that unit.
func (s *sharedBus) mayBeReplyOfUnit(frame Frame) bool {
	unit := s.slaves[frame.Slave]
	if unit == nil {
		return false
	}
	labelsCorrectly := s.link.numbering == numberingSound
	return unit.isPolled || (labelsCorrectly && unit.outstanding.awaits(frame.PDU))
}

// noteMismatch describes in x.mismatch which field of x.frame's header is wrong.
func (x *exchange) noteMismatch(field string, got, want int) {
	x.mismatch = headerMismatch{field: field, got: got, want: want, exception: exceptionIn(x.frame.PDU)}
}

// mismatchFacts is what judgeMismatch needs to know besides the mismatch.
type mismatchFacts struct {
	numbering numberingState
	isWrite   bool
	// ownsExceptions is set if no other pending request could be the cause of an exception.
	ownsExceptions bool
}

// mismatchVerdict is what a header mismatch means, when the time is up and nothing better has come.
type mismatchVerdict uint8

const (
	// mismatchIsFault means that the gateway cannot be trusted.
	mismatchIsFault mismatchVerdict = iota
	// mismatchIsException means that the frame is the exception to this request after all.
	mismatchIsException
	// mismatchIsUnnumbered means that the gateway gives all its replies the transaction ID 0.
	mismatchIsUnnumbered
)

// judgeMismatch decides what a header mismatch means. It does no I/O.
func judgeMismatch(mismatch headerMismatch, facts mismatchFacts) mismatchVerdict {
	// The exception to a read holds no value, so believing it cannot give a wrong number.
	isException := mismatch.exception != noException
	if isException && facts.ownsExceptions && !facts.isWrite {
		return mismatchIsException
	}

	lacksTransaction := mismatch.field == transactionField && mismatch.got == noTransaction
	if lacksTransaction && facts.numbering == numberingUnknown {
		return mismatchIsUnnumbered
	}
	return mismatchIsFault
}

// resolveMismatch ends an exchange that has timed out after a header mismatch. It applies the
// verdict of judgeMismatch, and returns the exchange's error.
//
// The frame itself has left the receiver by now, so a PDU of its shape settles the request.
func (x *exchange) resolveMismatch() error {
	mismatch := x.mismatch
	verdict := judgeMismatch(mismatch, mismatchFacts{
		numbering:      x.shared.link.numbering,
		isWrite:        x.request.Function.writes(),
		ownsExceptions: x.slave.outstanding.ownsExceptions(x.request, x.callID),
	})

	switch verdict {
	case mismatchIsException:
		x.shared.noteReply()
		// After a gateway's exception the request stays pending, because the slave may still reply.
		if !mismatch.exception.FromGateway() {
			x.slave.outstanding.settle(exceptionPDU(x.request.Function, mismatch.exception))
		}
		return mismatch.exception

	case mismatchIsUnnumbered:
		// The request went out on the assumption that replies are numbered. So its reply could be that
		// of an earlier request, and the read has to be repeated.
		x.shared.noteReply()
		x.shared.link.numbering = numberingAbsent
		x.slave.outstanding.settle(blankReplyPDU(x.request))
		return errAmbiguous

	default: // The verdict is mismatchIsFault.
		x.dropSocket()
		return noReplyErrorf(evidenceWrongFrame,
			"the reply's Modbus TCP header has the %s %d, where %d was expected, so it may answer another request; "+
				"look for a firmware update of the gateway, or set it to transparent mode and use RTUoverTCP",
			mismatch.field, mismatch.got, mismatch.want)
	}
}

func exceptionPDU(function Function, code Exception) []byte {
	return []byte{byte(function) | exceptionBit, byte(code)}
}

// blankReplyPDU returns a PDU with the function code and byte count of the reply to a read, and
// zeros for data.
func blankReplyPDU(req Request) []byte {
	pdu := make([]byte, req.replyPDUSize())
	pdu[pduFunctionOffset] = byte(req.Function)
	pdu[pduByteCountOffset] = byte(len(pdu) - countedHeaderSize)
	return pdu
}
