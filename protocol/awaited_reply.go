package protocol

import (
	"bytes"
	"encoding/binary"
)

// This file tells from the first bytes of a reply how long it is, and whether it is the awaited one.

// The body of a frame is the slave's address followed by the PDU. These are the offsets in it.
const (
	bodySlaveOffset     = 0
	bodyFunctionOffset  = slaveSize
	bodyByteCountOffset = slaveSize + functionSize
)

// awaitedReply describes the reply to the request that has just been sent.
type awaitedReply struct {
	transaction uint16
	slave       byte
	key         requestKey
}

// starts reports whether the first three bytes of body are the slave's address, the function code
// and the byte count of the awaited reply, or the start of an exception in its place. The body must
// have at least three bytes.
func (a awaitedReply) starts(body []byte) bool {
	slave := body[bodySlaveOffset]
	function := Function(body[bodyFunctionOffset])
	if slave != a.slave || function&^exceptionBit != a.key.function {
		return false
	}

	// Only the normal reply to a read of a range has a byte count that is known in advance. The
	// function code of an exception has exceptionBit set, so it does not count as such a read.
	if !function.readsRange() {
		return true
	}
	return int(body[bodyByteCountOffset]) == a.key.byteCount()
}

// startsASCII reports whether text starts with a colon and the awaited slave's address. That tells
// a reply from a gateway's greeting.
func (a awaitedReply) startsASCII(text []byte) bool {
	start := appendHex([]byte{asciiStart}, a.slave)
	return len(text) >= len(start) && bytes.EqualFold(text[:len(start)], start)
}

// agreesWithIDs reports whether buf, as far as it goes, has the transaction ID and the protocol ID
// of the awaited reply.
func (a awaitedReply) agreesWithIDs(buf []byte) bool {
	var ids [mbapIDsSize]byte // The protocol ID stays 0.
	binary.BigEndian.PutUint16(ids[:], a.transaction)

	compared := min(len(buf), len(ids))
	return bytes.Equal(buf[:compared], ids[:compared])
}

// tcpReplySize returns the size of the Modbus TCP reply that would begin at the start of buf, or 0
// if none can. Buf must be at least as long as the shortest reply.
//
// With no checksum to go by, a reply is recognised by a header whose length agrees with the PDU's
// own function and byte count. In the awaited reply that length may be wrong, since all else in it
// is known.
func (a awaitedReply) tcpReplySize(buf []byte) int {
	header := parseMBAPHeader(buf)
	body := buf[mbapUnitOffset:] // The unit ID and the PDU are laid out as in RTU.
	pduSize := statedPDUSize(body)
	if pduSize == 0 || header.protocol != modbusProtocolID {
		return 0
	}

	bodySize := slaveSize + pduSize
	if header.length == bodySize {
		return frameSize(TCP, pduSize)
	}

	// If the header states less than the PDU needs, and more has come than the PDU needs, then the
	// reply may have been cut short, with other bytes behind it.
	mayBeCutShort := header.length < bodySize && len(body) > bodySize
	isAwaited := header.transaction == a.transaction && a.starts(body)
	if isAwaited && !mayBeCutShort {
		return frameSize(TCP, pduSize)
	}
	return 0
}

// rtuReplySize returns the size of the RTU reply that would begin at the start of buf. It returns 0
// if the function is unknown, or if buf is too short to tell.
func rtuReplySize(buf []byte) int {
	pduSize := statedPDUSize(buf)
	if pduSize == 0 {
		return 0
	}
	return frameSize(RTU, pduSize)
}

// statedPDUSize returns the size that a reply's PDU has, going by its function code and byte count.
// The body is the slave's address and what follows it. The size is 0 if the function is unknown, or
// if the body is too short to tell.
func statedPDUSize(body []byte) int {
	if len(body) < slaveSize+countedHeaderSize {
		return 0
	}

	function := Function(body[bodyFunctionOffset])
	switch {
	case function&exceptionBit != 0:
		return exceptionPDUSize
	case function == ReadStatus:
		return statusPDUSize
	case function.replyHasByteCount():
		return countedHeaderSize + int(body[bodyByteCountOffset])
	case function.writes():
		return addressedPDUSize
	default:
		return 0
	}
}
