package sim

import (
	"bytes"
	"encoding/binary"

	"github.com/wattline/wattline/internal/commission/capture"
	"github.com/wattline/wattline/protocol"
)

// Replay is a [Device] that answers as a captured meter did.
type Replay struct{ capture.File }

// Address implements [Device].
func (r Replay) Address() byte { return r.SlaveID }

// Answer gives the last reply to the same request. Another read is put together
// from the captured registers, so that a capture outlives a change of plan.
func (r Replay) Answer(pdu []byte, _ protocol.Mode) []byte {
	var same []byte
	words := map[uint16][]byte{}
	for _, x := range r.Exchanges {
		if bytes.Equal(x.Request, pdu) {
			same = x.Reply
		}
		if address, count, ok := ReadOf(x.Request); ok && x.Request[0] == pdu[0] && len(x.Reply) == 2+2*count {
			for i := range count {
				words[address+uint16(i)] = x.Reply[2+2*i:][:2]
			}
		}
	}
	address, count, ok := ReadOf(pdu)
	switch {
	case same != nil:
		return same
	case !ok || len(words) == 0:
		return Refusal(pdu, protocol.IllegalFunction)
	}
	reply := []byte{pdu[0], byte(2 * count)}
	for i := range uint16(count) {
		if words[address+i] == nil {
			return Refusal(pdu, protocol.IllegalAddress)
		}
		reply = append(reply, words[address+i]...)
	}
	return reply
}

// ReadOf returns the wire address and length of a request to read registers.
func ReadOf(pdu []byte) (address uint16, count int, ok bool) {
	if f := protocol.Function(pdu[0]); len(pdu) != 5 || f != protocol.ReadHolding && f != protocol.ReadInput {
		return 0, 0, false
	}
	count = int(binary.BigEndian.Uint16(pdu[3:]))
	return binary.BigEndian.Uint16(pdu[1:]), count, count >= 1 && count <= protocol.MaxRegisters
}
