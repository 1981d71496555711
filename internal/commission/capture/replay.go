package capture

import (
	"bytes"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/protocol"
)

// Replay is a [sim.Device] that answers as a captured meter did.
type Replay struct{ File }

// Address implements [sim.Device].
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
		if address, count, ok := sim.ReadOf(x.Request); ok && x.Request[0] == pdu[0] && len(x.Reply) == 2+2*count {
			for i := range count {
				words[address+uint16(i)] = x.Reply[2+2*i:][:2]
			}
		}
	}
	address, count, ok := sim.ReadOf(pdu)
	switch {
	case same != nil:
		return same
	case !ok || len(words) == 0:
		return sim.Refusal(pdu, protocol.IllegalFunction)
	}
	reply := []byte{pdu[0], byte(2 * count)}
	for i := range uint16(count) {
		if words[address+i] == nil {
			return sim.Refusal(pdu, protocol.IllegalAddress)
		}
		reply = append(reply, words[address+i]...)
	}
	return reply
}
