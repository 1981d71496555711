package protocol

import (
	"bytes"
	"fmt"
	"hash/maphash"
	"slices"
	"time"
)

// This file finds out that another master is on the bus, which is rule 5 of the package comment.
// What a read does about it is in confirm.go.

// The other master counts as gone once the bus has been free of unexplained replies for its lifetime.
// That doubles each time it comes back, so that a master which polls rarely is not new each time.
// The first lifetime is just longer than five minutes, which is a common interval.
const (
	firstOtherMasterLifetime   = 6 * time.Minute
	longestOtherMasterLifetime = 96 * time.Minute
)

// frameOrigin holds the ways in which a valid frame could follow from our own requests.
type frameOrigin struct {
	// isAwaited is set if the frame could be the late reply to one of our requests.
	isAwaited bool
	// isCopy is set if the frame repeats one of the latest replies to us.
	isCopy bool
	// isEcho is set if the frame is our latest request.
	isEcho bool
	// isFromGateway is set if the frame is a gateway's exception, which can come on top of a reply.
	isFromGateway bool
}

// isUnexplained reports whether the frame answers none of our recent requests.
func (o frameOrigin) isUnexplained() bool {
	answersOurRequest := o.isAwaited || o.isFromGateway
	repeatsOurTraffic := o.isCopy || o.isEcho
	return !answersOurRequest && !repeatsOurTraffic
}

// originOf compares a frame with our recent requests and replies. The frame is not the reply to the
// request in flight, and has not been recorded yet.
func (s *sharedBus) originOf(frame Frame) frameOrigin {
	return frameOrigin{
		isAwaited:     s.awaitsLateReply(frame),
		isCopy:        s.recentReplies.contains(frame.PDU),
		isEcho:        bytes.Equal(frame.PDU, s.sentPDU),
		isFromGateway: exceptionIn(frame.PDU).FromGateway(),
	}
}

// awaitsLateReply reports whether the frame could answer a request that has had no reply yet.
func (s *sharedBus) awaitsLateReply(frame Frame) bool {
	// This holds in Modbus TCP too, since some gateways give a late reply the newest transaction ID.
	if sender := s.slaves[frame.Slave]; sender != nil && sender.outstanding.awaits(frame.PDU) {
		return true
	}
	if !s.repliesAreNumbered() {
		return false
	}

	// A transaction ID shows something only if the gateway is known to copy it, and has done so.
	if s.link.numbering != numberingSound || frame.Transaction == noTransaction {
		return true
	}
	return frame.Transaction == s.lastTransaction || slices.Contains(s.unansweredTransactions, frame.Transaction)
}

// maxUnansweredTransactions bounds sharedBus.unansweredTransactions.
const maxUnansweredTransactions = 256

// noteUnansweredTransaction remembers that the reply to the latest request may still come.
func (s *sharedBus) noteUnansweredTransaction() {
	if len(s.unansweredTransactions) == maxUnansweredTransactions {
		s.unansweredTransactions = slices.Delete(s.unansweredTransactions, 0, 1)
	}
	s.unansweredTransactions = append(s.unansweredTransactions, s.lastTransaction)
}

// recentReplies holds a hash of each of the latest replies to our requests, with the newest first.
type recentReplies [4]uint64

func (r *recentReplies) add(pdu []byte) {
	copy(r[1:], r[:])
	r[0] = maphash.Bytes(digestSeed, pdu)
}

func (r *recentReplies) contains(pdu []byte) bool {
	return slices.Contains(r[:], maphash.Bytes(digestSeed, pdu))
}

// otherMaster is what has been seen of other masters on a bus. The zero value has seen none.
type otherMaster struct {
	// lastSeen is the time of the latest unexplained reply.
	lastSeen time.Time
	lifetime time.Duration
	// appearances counts the unexplained replies that came while no other master counted as present.
	appearances int
	// shapes holds the shapes of the recent unexplained replies to reads of registers or bits.
	shapes []foreignShape
}

// foreignShape is the shape of a reply that a slave has sent to another master.
type foreignShape struct {
	slave byte
	// key has the function and the quantity of the read. Its address is not known.
	key    requestKey
	seenAt time.Time
}

// maxForeignShapes bounds otherMaster.shapes. It is more than a full serial line has requests.
const maxForeignShapes = 1024

// isPresent reports whether another master has been seen lately.
func (m *otherMaster) isPresent() bool {
	// On a sound bus none has ever been seen, so the clock need not be read.
	return !m.lastSeen.IsZero() && time.Since(m.lastSeen) < m.lifetime
}

// add records an unexplained reply that has come at the given time.
func (m *otherMaster) add(frame Frame, now time.Time) {
	if !m.isPresent() {
		m.appearances++
		m.lifetime = max(2*m.lifetime, firstOtherMasterLifetime)
		m.lifetime = min(m.lifetime, longestOtherMasterLifetime)
	}
	m.lastSeen = now

	key, isRead := shapeOfReply(frame.PDU)
	if !isRead {
		return
	}
	m.shapes = slices.DeleteFunc(m.shapes, func(shape foreignShape) bool {
		isSame := shape.slave == frame.Slave && shape.key == key
		return isSame || now.Sub(shape.seenAt) >= m.lifetime
	})
	if len(m.shapes) == maxForeignShapes {
		m.shapes = slices.Delete(m.shapes, 0, 1) // The oldest comes first.
	}
	m.shapes = append(m.shapes, foreignShape{slave: frame.Slave, key: key, seenAt: now})
}

// shapesOf returns a key for each shape of reply that the slave has lately sent to another master.
func (m *otherMaster) shapesOf(slave byte) []requestKey {
	var keys []requestKey
	for _, shape := range m.shapes {
		if shape.slave == slave && time.Since(shape.seenAt) < m.lifetime {
			keys = append(keys, shape.key)
		}
	}
	return keys
}

// shapeOfReply returns the key of a read whose reply would have the shape of pdu. It reports false
// unless pdu is the normal reply to a read of registers or bits.
func shapeOfReply(pdu []byte) (key requestKey, isRead bool) {
	function := Function(pdu[pduFunctionOffset])
	if !function.readsRange() || len(pdu) < countedHeaderSize {
		return requestKey{}, false
	}

	byteCount := uint16(pdu[pduByteCountOffset])
	if function.readsBits() {
		return requestKey{function: function, quantity: byteCount * bitsPerByte}, true
	}
	return requestKey{function: function, quantity: byteCount / registerSize}, true
}

// noteOtherMaster records an unexplained reply. It warns unless the other master is known already.
func (x *exchange) noteOtherMaster(frame Frame) {
	other := &x.shared.otherMaster
	isNew := !other.isPresent()
	other.add(frame, time.Now())

	if isNew {
		x.client.bus.warnAlways(fmt.Sprintf("a second master is on the line: "+
			"a reply from slave %d came that answers no request of ours. "+
			"Each read is now confirmed, or its values are left out. "+
			"Set share in this block, and let the other program read through that", frame.Slave))
	}
}
