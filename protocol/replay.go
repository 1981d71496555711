package protocol

import (
	"hash/maphash"
	"slices"
)

// Some gateways replay their previous reply under the header of the next request. So a reply is
// suspect if it has the same bytes as the one before it, although the requests differ. Registers
// that are truly equal cost an extra read only once, for as long as their value stays the same.

// maxRememberedReplies bounds slaveKnowledge.lastReplies. It is more than any poll has requests.
const maxRememberedReplies = 64

var digestSeed = maphash.MakeSeed()

// replyFingerprint identifies the normal reply to a read, without keeping its bytes.
type replyFingerprint struct {
	slave byte
	key   requestKey
	// digest is a hash of the reply's PDU.
	digest uint64
}

func fingerprintOf(slave byte, key requestKey, pdu []byte) replyFingerprint {
	return replyFingerprint{slave: slave, key: key, digest: maphash.Bytes(digestSeed, pdu)}
}

// duplicates reports whether f has the same bytes as previousOnBus, although the two replies answer
// different requests.
func (f replyFingerprint) duplicates(previousOnBus replyFingerprint) bool {
	isSameRequest := f.slave == previousOnBus.slave && f.key == previousOnBus.key
	return f.digest == previousOnBus.digest && !isSameRequest
}

// checkForReplay reports whether the slave's reply to a read may be a gateway's replay of
// previousOnBus, which is the normal reply to the read before it, from any slave. The payload is the
// data of the reply. Unless the reply may be a replay, it is remembered as the last one to its read.
func (s *slaveKnowledge) checkForReplay(reply, previousOnBus replyFingerprint, payload []byte) (mayBeReplay bool) {
	repeatsPreviousOnBus := reply.duplicates(previousOnBus)

	index := slices.IndexFunc(s.lastReplies, func(last replyFingerprint) bool { return last.key == reply.key })
	if index >= 0 {
		// Two registers can truly be equal, so a read that got the same bytes last time is believed.
		changedSinceLastTime := s.lastReplies[index] != reply
		if repeatsPreviousOnBus && changedSinceLastTime {
			return true
		}
		s.lastReplies[index] = reply
		return false
	}

	// No reply to this read is remembered. Zeros are believed, since unused registers are all alike.
	if repeatsPreviousOnBus && !isAllZero(payload) {
		return true
	}
	s.makeRoomForReply()
	s.lastReplies = append(s.lastReplies, reply)
	return false
}

// makeRoomForReply drops the entry that was added last, if lastReplies is full. So the earlier reads
// keep their entries for good, and all further reads take turns in the last place.
//
// A read that has lost its entry is checked like a new one. If its reply equals the previous reply
// on the bus, zeros are believed, and any other data costs a resync probe and a second read.
func (s *slaveKnowledge) makeRoomForReply() {
	if len(s.lastReplies) == maxRememberedReplies {
		s.lastReplies = s.lastReplies[:maxRememberedReplies-1]
	}
}

func isAllZero(data []byte) bool {
	for _, b := range data {
		if b != 0 {
			return false
		}
	}
	return true
}
