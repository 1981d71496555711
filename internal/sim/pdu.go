package sim

import (
	"encoding/binary"

	"github.com/wattline/wattline/protocol"
)

// A request to read or write registers begins with a header: the function code, a wire address of
// two bytes, and a count of two bytes. A request to write a single register has the value in place
// of the count. A request to write several goes on with a byte count and the values.
const (
	addressOffset = 1
	countOffset   = 3
	headerLength  = 5

	singleValueOffset    = countOffset
	multipleValuesOffset = headerLength + 1
)

// exceptionBit is set in the function code of an exception reply.
const exceptionBit = 0x80

// noException is what the functions that return an exception code return on success.
const noException protocol.Exception = 0

// Refusal returns the PDU of the exception reply to a request's PDU.
func Refusal(pdu []byte, code protocol.Exception) []byte {
	return []byte{pdu[0] | exceptionBit, byte(code)}
}

// ReadOf returns the wire address and the register count of a request to read registers. The last
// result is false for any other request, and for a count that Modbus does not allow.
func ReadOf(pdu []byte) (address uint16, count int, ok bool) {
	function := protocol.Function(pdu[0])
	isRead := function == protocol.ReadHolding || function == protocol.ReadInput
	if !isRead || len(pdu) != headerLength {
		return 0, 0, false
	}

	address, count = parseHeader(pdu)
	return address, count, count >= 1 && count <= protocol.MaxRegisters
}

// parseHeader returns the wire address and the count of a PDU of at least headerLength bytes.
func parseHeader(pdu []byte) (address uint16, count int) {
	address = binary.BigEndian.Uint16(pdu[addressOffset:])
	count = int(binary.BigEndian.Uint16(pdu[countOffset:]))
	return address, count
}
