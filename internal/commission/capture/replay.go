package capture

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/protocol"
)

const (
	// readReplyHeader is the length of the function code and byte count that start a read's reply.
	readReplyHeader = 2

	bytesPerRegister = 2
)

// Replay is a [sim.Device] that answers as a captured meter did.
type Replay struct {
	File
}

// Address implements [sim.Device].
func (r Replay) Address() byte {
	return r.SlaveID
}

// Answer implements [sim.Device]. A request that was captured gets the last reply that it had. The
// reply to any other read is put together from the captured registers, so that a capture stays
// useful when a later version of Wattline groups its reads differently.
func (r Replay) Answer(request []byte, _ protocol.Mode) []byte {
	for _, exchange := range slices.Backward(r.Exchanges) {
		if bytes.Equal(exchange.Request, request) {
			return exchange.Reply
		}
	}
	return r.assembleReply(request)
}

// assembleReply answers a read from the captured registers. It refuses every other request, and a
// read of a register that was not captured.
func (r Replay) assembleReply(request []byte) []byte {
	function := request[0]
	registers := r.registersReadWith(function)

	address, count, isRead := sim.ReadOf(request)
	if !isRead || len(registers) == 0 {
		return sim.Refusal(request, protocol.IllegalFunction)
	}

	reply := []byte{function, byte(count * bytesPerRegister)}
	for offset := range uint16(count) {
		word, isCaptured := registers[address+offset]
		if !isCaptured {
			return sim.Refusal(request, protocol.IllegalAddress)
		}
		reply = binary.BigEndian.AppendUint16(reply, word)
	}
	return reply
}

// registersReadWith returns, by wire address, the last value of each register that was read with
// the given function code.
func (r Replay) registersReadWith(function byte) map[uint16]uint16 {
	registers := map[uint16]uint16{}
	for _, exchange := range r.Exchanges {
		address, count, isRead := sim.ReadOf(exchange.Request)
		if !isRead || exchange.Request[0] != function {
			continue
		}

		// A reply of another length, such as an exception, holds no registers.
		if len(exchange.Reply) != readReplyHeader+count*bytesPerRegister {
			continue
		}

		words := protocol.Words(exchange.Reply[readReplyHeader:])
		for offset, word := range words {
			registers[address+uint16(offset)] = word
		}
	}
	return registers
}
