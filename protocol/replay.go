package protocol

import (
	"hash/maphash"
	"slices"
)

// Some gateways replay their previous reply under the header of the next request. So a reply is
// suspect if it has the same bytes as the one before it, although the requests differ.
//
// Two registers can truly be equal, though. So a reply is not suspect if its own request got the
// same bytes last time, and equal registers cost an extra read only once.

// maxRememberedReplies bounds slaveState.lastReplies. It is more than any poll has requests.
const maxRememberedReplies = 64

var digestSeed = maphash.MakeSeed()

// replyFingerprint identifies the normal reply to a read, without keeping its bytes.
type replyFingerprint struct {
	slave  byte
	key    requestKey
	digest uint64
}

func fingerprintOf(slave byte, key requestKey, pdu []byte) replyFingerprint {
	return replyFingerprint{slave: slave, key: key, digest: maphash.Bytes(digestSeed, pdu)}
}

// duplicates reports whether f has the same bytes as previousOnBus, although it answers another request.
func (f replyFingerprint) duplicates(previousOnBus replyFingerprint) bool {
	isSameRequest := f.slave == previousOnBus.slave && f.key == previousOnBus.key
	return f.digest == previousOnBus.digest && !isSameRequest
}

// checkForReplay reports whether the slave's reply to a read may be a replay of previousOnBus, which is
// the reply before it on the bus. If not, it remembers the reply as the last one to that read.
func (s *slaveState) checkForReplay(reply, previousOnBus replyFingerprint, payload []byte) (mayBeReplay bool) {
	isDuplicate := reply.duplicates(previousOnBus)

	index := slices.IndexFunc(s.lastReplies, func(last replyFingerprint) bool { return last.key == reply.key })
	if index >= 0 {
		if isDuplicate && s.lastReplies[index] != reply {
			return true
		}
		s.lastReplies[index] = reply
		return false
	}

	// This read has no earlier reply. Zeros are believed, since unused registers are all alike.
	if isDuplicate && !isAllZero(payload) {
		return true
	}
	if len(s.lastReplies) == maxRememberedReplies {
		s.lastReplies = s.lastReplies[:maxRememberedReplies-1]
	}
	s.lastReplies = append(s.lastReplies, reply)
	return false
}

func isAllZero(data []byte) bool {
	for _, b := range data {
		if b != 0 {
			return false
		}
	}
	return true
}
