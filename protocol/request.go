package protocol

import (
	"encoding/binary"
	"fmt"
)

// MaxRegisters is the longest read that a Modbus frame can carry.
const MaxRegisters = 125

// MaxBits is the longest read of coils or discrete inputs.
const MaxBits = 2000

const (
	maxWriteRegisters = 123
	exceptionBit      = 0x80
)

// Function is a Modbus function code.
type Function byte

// The functions that a [Client] can send.
const (
	ReadCoils     Function = 1
	ReadDiscrete  Function = 2
	ReadHolding   Function = 3
	ReadInput     Function = 4
	WriteSingle   Function = 6
	ReadStatus    Function = 7
	WriteMultiple Function = 16
	ReportID      Function = 17
)

func (f Function) readsRegisters() bool { return f == ReadHolding || f == ReadInput }
func (f Function) readsBits() bool      { return f == ReadCoils || f == ReadDiscrete }
func (f Function) readsRange() bool     { return f.readsRegisters() || f.readsBits() }
func (f Function) writes() bool         { return f == WriteSingle || f == WriteMultiple }

// Request is one question or order to a slave.
type Request struct {
	Function Function
	Address  uint16
	// Count is the number of registers or bits to read.
	Count int
	// Values are the registers to write.
	Values []uint16
	// Static marks a read of something that never changes, such as an identity.
	// A late reply to the same request is then as good as a fresh one.
	Static bool
}

func (r Request) String() string {
	count, verb := r.Count, "reading"
	switch {
	case r.Function.writes():
		count, verb = len(r.Values), "writing"
	case !r.Function.readsRegisters():
		return fmt.Sprintf("function %02d", r.Function)
	}
	if count == 1 {
		return fmt.Sprintf("%s the register at wire address 0x%04X", verb, r.Address)
	}
	return fmt.Sprintf("%s %d registers at wire address 0x%04X", verb, count, r.Address)
}

// check refuses what no frame can carry.
func (r Request) check() error {
	count, limit := len(r.Values), 1
	switch r.Function {
	case ReadStatus, ReportID:
		return nil
	case ReadHolding, ReadInput:
		count, limit = r.Count, MaxRegisters
	case ReadCoils, ReadDiscrete:
		count, limit = r.Count, MaxBits
	case WriteMultiple:
		limit = maxWriteRegisters
	case WriteSingle:
	default:
		return fmt.Errorf("%w: function %d is not supported", ErrInvalidRequest, r.Function)
	}
	if count < 1 || count > limit || int(r.Address)+count > 1<<16 {
		return fmt.Errorf("%w: expected 1 to %d registers that end by 0xFFFF", ErrInvalidRequest, limit)
	}
	return nil
}

// AppendPDU appends the request's function code and data to dst.
func (r Request) AppendPDU(dst []byte) []byte {
	dst = append(dst, byte(r.Function))
	switch {
	case r.Function.readsRange():
		dst = binary.BigEndian.AppendUint16(dst, r.Address)
		dst = binary.BigEndian.AppendUint16(dst, uint16(r.Count))
	case r.Function.writes():
		dst = binary.BigEndian.AppendUint16(dst, r.Address)
		if r.Function == WriteMultiple {
			dst = binary.BigEndian.AppendUint16(dst, uint16(len(r.Values)))
			dst = append(dst, byte(2*len(r.Values)))
		}
		for _, value := range r.Values {
			dst = binary.BigEndian.AppendUint16(dst, value)
		}
	}
	return dst
}

// length is the size of the request's PDU.
func (r Request) length() int {
	switch r.Function {
	case ReadStatus, ReportID:
		return 1
	case WriteMultiple:
		return 6 + 2*len(r.Values)
	default:
		return 5
	}
}

// replyLength is the size of the reply's PDU; for ReportID, the usual one.
func (r Request) replyPDUSize() int {
	switch r.Function {
	case ReadCoils, ReadDiscrete, ReadHolding, ReadInput:
		return 2 + r.requestKey().dataBytes()
	case ReadStatus:
		return 2
	case ReportID:
		return 6
	default:
		return 5
	}
}

// question identifies a request in a form that can be compared.
type requestKey struct {
	function Function
	address  uint16
	quantity uint16 // the number of registers; for WriteSingle, the value
}

func (r Request) requestKey() requestKey {
	switch r.Function {
	case WriteSingle:
		return requestKey{r.Function, r.Address, r.Values[0]}
	case WriteMultiple:
		return requestKey{r.Function, r.Address, uint16(len(r.Values))}
	default:
		return requestKey{r.Function, r.Address, uint16(r.Count)}
	}
}

// sameShape reports whether a reply to one question can pass for a reply to the other.
func (q requestKey) sameShape(other requestKey) bool {
	if q.function.writes() {
		return q.function == other.function && q.address == other.address
	}
	return q.function == other.function && q.dataBytes() == other.dataBytes()
}

// dataBytes is the byte count of the reply to a read of a range.
func (q requestKey) dataBytes() int {
	if q.function.readsBits() {
		return (int(q.quantity) + 7) / 8
	}
	return 2 * int(q.quantity)
}

// refusedBy reports whether pdu is an exception that could answer q.
func (q requestKey) refusedBy(pdu []byte) bool {
	return len(pdu) == 2 && pdu[0] == byte(q.function)|exceptionBit
}

// answeredBy reports whether pdu is a normal reply that could answer q.
func (q requestKey) answeredBy(pdu []byte) bool {
	if len(pdu) < 2 || pdu[0] != byte(q.function) {
		return false
	}
	switch q.function {
	case ReadStatus:
		return len(pdu) == 2
	case ReportID:
		return len(pdu) == 2+int(pdu[1])
	case ReadCoils, ReadDiscrete, ReadHolding, ReadInput:
		return len(pdu) == 2+int(pdu[1]) && int(pdu[1]) == q.dataBytes()
	}
	if len(pdu) != 5 || binary.BigEndian.Uint16(pdu[1:]) != q.address {
		return false
	}
	// In place of the register count, some devices echo the byte count, or 0.
	echoed := binary.BigEndian.Uint16(pdu[3:])
	return echoed == q.quantity || q.function == WriteMultiple && (echoed == 2*q.quantity || echoed == 0)
}

func (q requestKey) matches(pdu []byte) bool { return q.answeredBy(pdu) || q.refusedBy(pdu) }

// payload returns the data of a reply that answers q.
func (q requestKey) payload(pdu []byte) []byte {
	if q.function.readsRange() || q.function == ReportID {
		return pdu[2:]
	}
	return pdu[1:]
}
