package protocol

import (
	"encoding/binary"
	"fmt"
)

// MaxRegisters is the most registers that one read can carry in a Modbus frame.
const MaxRegisters = 125

// MaxBits is the most coils or discrete inputs that one read can carry.
const MaxBits = 2000

const (
	// maxWriteRegisters is the most registers that one write can carry.
	maxWriteRegisters = 123
	// addressSpace is the number of wire addresses.
	addressSpace = 1 << 16
	// bitsPerByte is the number of bits in a byte, and so of coils in one byte of a reply.
	bitsPerByte = 8
	// registerSize is the number of bytes in a register.
	registerSize = 2
	// exceptionBit is set in the function code of a reply that is an exception.
	exceptionBit = 0x80
)

// The sizes of PDUs and of their parts, in bytes.
const (
	functionSize  = 1
	byteCountSize = 1
	// exceptionPDUSize covers the function code and the exception code.
	exceptionPDUSize = 2
	// statusPDUSize covers the function code and the status byte of a reply to [ReadStatus].
	statusPDUSize = 2
	// countedHeaderSize covers the function code and the byte count that precede a reply's data.
	countedHeaderSize = 2
	// addressedPDUSize covers a function code, an address, and a count or value. The request of a
	// read or of a single write has this form, and so has the reply to any write.
	addressedPDUSize = 5
	// usualIDSize is the size of the data in most replies to [ReportID].
	usualIDSize = 4
)

// The offsets of the fields in a PDU. What follows the function code depends on the kind of PDU.
const (
	pduFunctionOffset = 0
	// pduByteCountOffset applies to the normal reply to a read.
	pduByteCountOffset = 1
	// pduExceptionOffset is that of the code in an exception.
	pduExceptionOffset = 1
	// pduAddressOffset and pduQuantityOffset apply to the normal reply to a write.
	pduAddressOffset  = 1
	pduQuantityOffset = 3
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

// writeCoils is never sent, but [ScanRequest] recognises it so that a server can refuse it.
const writeCoils Function = 15

func (f Function) readsRegisters() bool { return f == ReadHolding || f == ReadInput }
func (f Function) readsBits() bool      { return f == ReadCoils || f == ReadDiscrete }
func (f Function) writes() bool         { return f == WriteSingle || f == WriteMultiple }

// readsRange reports whether the function reads registers or bits, given an address and a count.
func (f Function) readsRange() bool {
	return f.readsRegisters() || f.readsBits()
}

// replyHasByteCount reports whether a byte count follows the function code in a normal reply.
func (f Function) replyHasByteCount() bool {
	return f.readsRange() || f == ReportID
}

// Request is one read or write for a slave.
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

// String describes the request for an error message.
func (r Request) String() string {
	switch {
	case r.Function.writes():
		return "writing " + describeRegisters(r.Address, len(r.Values))
	case r.Function.readsRegisters():
		return "reading " + describeRegisters(r.Address, r.Count)
	default:
		return fmt.Sprintf("function %02d", r.Function)
	}
}

func describeRegisters(address uint16, count int) string {
	if count == 1 {
		return fmt.Sprintf("the register at wire address 0x%04X", address)
	}
	return fmt.Sprintf("%d registers at wire address 0x%04X", count, address)
}

// check refuses a request that no frame can carry.
func (r Request) check() error {
	switch r.Function {
	case ReadStatus, ReportID:
		return nil
	case ReadHolding, ReadInput:
		return checkRange(r.Address, r.Count, MaxRegisters)
	case ReadCoils, ReadDiscrete:
		return checkRange(r.Address, r.Count, MaxBits)
	case WriteSingle:
		const maxValues = 1
		return checkRange(r.Address, len(r.Values), maxValues)
	case WriteMultiple:
		return checkRange(r.Address, len(r.Values), maxWriteRegisters)
	default:
		return fmt.Errorf("%w: function %d is not supported", ErrInvalidRequest, r.Function)
	}
}

// checkRange refuses a count that is not from 1 to limit, or that runs past the last address.
func checkRange(address uint16, count, limit int) error {
	if count < 1 || count > limit || int(address)+count > addressSpace {
		return fmt.Errorf("%w: expected 1 to %d registers that end by 0xFFFF", ErrInvalidRequest, limit)
	}
	return nil
}

// AppendPDU appends the request's function code and data to dst.
func (r Request) AppendPDU(dst []byte) []byte {
	dst = append(dst, byte(r.Function))
	switch r.Function {
	case ReadCoils, ReadDiscrete, ReadHolding, ReadInput:
		dst = appendWords(dst, r.Address, uint16(r.Count))
	case WriteSingle:
		dst = appendWords(dst, r.Address)
		dst = appendWords(dst, r.Values...)
	case WriteMultiple:
		byteCount := byte(registerSize * len(r.Values))
		dst = appendWords(dst, r.Address, uint16(len(r.Values)))
		dst = append(dst, byteCount)
		dst = appendWords(dst, r.Values...)
	}
	return dst
}

// appendWords appends 16-bit words to dst, each with its high byte first.
func appendWords(dst []byte, words ...uint16) []byte {
	for _, word := range words {
		dst = binary.BigEndian.AppendUint16(dst, word)
	}
	return dst
}

// pduSize returns the size of the request's PDU.
func (r Request) pduSize() int {
	switch r.Function {
	case ReadStatus, ReportID:
		return functionSize
	case WriteMultiple:
		return addressedPDUSize + byteCountSize + registerSize*len(r.Values)
	default:
		return addressedPDUSize
	}
}

// replyPDUSize returns the size of the PDU of a normal reply. The replies to [ReportID] vary, so
// for those it returns the usual size.
func (r Request) replyPDUSize() int {
	switch r.Function {
	case ReadCoils, ReadDiscrete, ReadHolding, ReadInput:
		return countedHeaderSize + r.requestKey().byteCount()
	case ReadStatus:
		return statusPDUSize
	case ReportID:
		return countedHeaderSize + usualIDSize
	default:
		return addressedPDUSize
	}
}
