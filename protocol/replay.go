package protocol

import (
	"hash/maphash"
	"slices"
)

// A gateway may repeat its last reply under the header of the next request. So a reply that equals the one before it, to another
// request, is doubted. One that is also what its own request gave last time is not, so that equal registers cost nothing.

// remembered is a reply, by its digest.
type replyFingerprint struct {
	requestKey
	digest uint64
}

var digestSeed = maphash.MakeSeed()

// repeats takes in the answer to a read, and reports whether it may be the line's last reply over again.
func (x *exchange) repeats(pdu []byte) bool {
	const mostRemembered = 64 // more than any poll has requests
	state, reply := x.slave(x.client.slave), replyFingerprint{x.req.requestKey(), maphash.Bytes(digestSeed, pdu)}
	doubted := reply.digest == x.lastReply.digest && (reply.requestKey != x.lastReply.requestKey || x.client.slave != x.lastSlave)
	x.lastReply, x.lastSlave = reply, x.client.slave
	i := slices.IndexFunc(state.replies, func(r replyFingerprint) bool { return r.requestKey == reply.requestKey })
	switch {
	case i >= 0 && doubted:
		return state.replies[i] != reply
	case i >= 0:
		state.replies[i] = reply
	case doubted && slices.ContainsFunc(reply.payload(pdu), func(b byte) bool { return b != 0 }): // unused registers are all alike
		return true
	default:
		state.replies = append(state.replies[:min(len(state.replies), mostRemembered-1)], reply)
	}
	return false
}
