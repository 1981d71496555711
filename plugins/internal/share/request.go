package share

import (
	"encoding/binary"
	"errors"

	"github.com/wattline/wattline/protocol"
)

// errMalformed means that a PDU does not have the length that its function needs.
var errMalformed = errors.New("malformed request")

// parseRequest returns the read that a client's PDU asks for. The PDU must not be empty. The error
// is either errMalformed, or the [protocol.Exception] with which the request must be refused.
func parseRequest(pdu []byte) (protocol.Request, error) {
	function := protocol.Function(pdu[0])

	switch function {
	case protocol.ReadStatus, protocol.ReportID:
		if len(pdu) != 1 {
			return protocol.Request{}, errMalformed
		}
		return protocol.Request{Function: function}, nil
	case protocol.ReadCoils, protocol.ReadDiscrete:
		return parseRangeRead(pdu, protocol.MaxBits)
	case protocol.ReadHolding, protocol.ReadInput:
		return parseRangeRead(pdu, protocol.MaxRegisters)
	default:
		return protocol.Request{}, protocol.IllegalFunction
	}
}

// parseRangeRead is parseRequest for a read of at most maxCount bits or registers.
func parseRangeRead(pdu []byte, maxCount int) (protocol.Request, error) {
	const (
		pduSize      = 5 // the function, then two bytes each for the address and the count
		addressSpace = 1 << 16
	)
	if len(pdu) != pduSize {
		return protocol.Request{}, errMalformed
	}

	request := protocol.Request{
		Function: protocol.Function(pdu[0]),
		Address:  binary.BigEndian.Uint16(pdu[1:]),
		Count:    int(binary.BigEndian.Uint16(pdu[3:])),
	}
	if request.Count < 1 || request.Count > maxCount {
		return protocol.Request{}, protocol.IllegalValue
	}
	if int(request.Address)+request.Count > addressSpace {
		return protocol.Request{}, protocol.IllegalAddress
	}
	return request, nil
}
