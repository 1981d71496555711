package protocol

import "encoding/binary"

// requestKey identifies a request in a form that can be compared with ==. It holds all that is
// needed to tell whether a reply could answer that request.
type requestKey struct {
	function Function
	address  uint16
	// quantity is the number of registers or bits. For WriteSingle, it is the value.
	quantity uint16
}

// requestKey returns the key of a request that has passed [Request.check]. That check makes sure
// that a WriteSingle has its one value.
func (r Request) requestKey() requestKey {
	key := requestKey{function: r.Function, address: r.Address}
	switch r.Function {
	case WriteSingle:
		key.quantity = r.Values[0]
	case WriteMultiple:
		key.quantity = uint16(len(r.Values))
	default:
		key.quantity = uint16(r.Count)
	}
	return key
}

// sameShape reports whether a reply to one request could pass for a reply to the other. The reply
// to a write repeats the address, but the reply to a read shows only its function and length.
func (k requestKey) sameShape(other requestKey) bool {
	if k.function != other.function {
		return false
	}
	if k.function.writes() {
		return k.address == other.address
	}
	return k.byteCount() == other.byteCount()
}

// byteCount returns the number of data bytes in the reply to a read of registers or bits.
func (k requestKey) byteCount() int {
	if k.function.readsBits() {
		return (int(k.quantity) + bitsPerByte - 1) / bitsPerByte // The last byte may be partly used.
	}
	return registerSize * int(k.quantity)
}

// matches reports whether pdu could be the reply to the request, as a normal reply or an exception.
func (k requestKey) matches(pdu []byte) bool {
	return k.answeredBy(pdu) || k.refusedBy(pdu)
}

// refusedBy reports whether pdu is an exception that could be the reply to the request.
func (k requestKey) refusedBy(pdu []byte) bool {
	return len(pdu) == exceptionPDUSize && pdu[pduFunctionOffset] == byte(k.function)|exceptionBit
}

// answeredBy reports whether pdu could be the normal reply to the request.
func (k requestKey) answeredBy(pdu []byte) bool {
	if len(pdu) < countedHeaderSize || Function(pdu[pduFunctionOffset]) != k.function {
		return false
	}

	statedCount := int(pdu[pduByteCountOffset])
	hasStatedSize := len(pdu) == countedHeaderSize+statedCount
	switch k.function {
	case ReadStatus:
		return len(pdu) == statusPDUSize
	case ReportID:
		return hasStatedSize
	case ReadCoils, ReadDiscrete, ReadHolding, ReadInput:
		return hasStatedSize && statedCount == k.byteCount()
	default:
		return k.writeConfirmedBy(pdu)
	}
}

// writeConfirmedBy reports whether pdu repeats the address and the quantity of a write. The quantity
// is the number of registers or, for a write of a single register, its value.
func (k requestKey) writeConfirmedBy(pdu []byte) bool {
	if len(pdu) != addressedPDUSize {
		return false
	}
	address := binary.BigEndian.Uint16(pdu[pduAddressOffset:])
	quantity := binary.BigEndian.Uint16(pdu[pduQuantityOffset:])
	if address != k.address {
		return false
	}
	if quantity == k.quantity {
		return true
	}

	// In place of the register count, some devices send the byte count, or 0.
	return k.function == WriteMultiple && (quantity == registerSize*k.quantity || quantity == 0)
}

// payload returns the data of a normal reply to the request, without function code and byte count.
func (k requestKey) payload(pdu []byte) []byte {
	if k.function.replyHasByteCount() {
		return pdu[countedHeaderSize:]
	}
	return pdu[functionSize:]
}
