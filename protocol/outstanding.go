package protocol

import (
	"slices"
	"time"
)

// outstandingRequests lists the requests that one slave may still reply to.
//
// RTU and ASCII replies do not name their request, but a slave answers in order. So a reply settles
// the oldest pending request that it matches, and those before that one are abandoned. When in
// doubt, a request stays pending: the list may hold too much, but never too little.
type outstandingRequests struct {
	// pending holds the requests that have had no reply, oldest first.
	pending []pendingRequest
	// abandoned holds the requests that the slave has skipped. A gateway that reorders replies could
	// still deliver theirs, so they are remembered for a while.
	abandoned []pendingRequest
}

// pendingRequest is a request that was sent, once or several times in a row, and not replied to.
type pendingRequest struct {
	key requestKey
	// callID is the same for a request and its retries.
	callID uint64
	// count is the number of replies that may still come.
	count int
	// sentAt is when the request was last sent.
	sentAt time.Time
	// timeout is the longest reply timeout of the handles that have sent the request.
	timeout time.Duration
	// isDoubted is set in an abandoned request that has had a reply, which may not have been its own.
	// It serves only to explain a further reply, and makes no later read need a probe.
	isDoubted bool
}

// A request is remembered for lifetimeInTimeouts times its timeout, and at least for the minimum
// of the list that it is in.
const (
	lifetimeInTimeouts   = 10
	minPendingLifetime   = time.Minute
	minAbandonedLifetime = 5 * time.Second
)

func (o *outstandingRequests) isEmpty() bool {
	return len(o.pending) == 0 && len(o.abandoned) == 0
}

// forgetOld removes the requests that were sent so long ago that no reply can be expected.
func (o *outstandingRequests) forgetOld(now time.Time) {
	o.pending = withoutExpired(o.pending, now, minPendingLifetime)
	o.abandoned = withoutExpired(o.abandoned, now, minAbandonedLifetime)
}

// withoutExpired deletes, in place, the requests whose lifetime has ended. A lifetime grows with the
// request's timeout, and is never shorter than minLifetime.
func withoutExpired(requests []pendingRequest, now time.Time, minLifetime time.Duration) []pendingRequest {
	return slices.DeleteFunc(requests, func(request pendingRequest) bool {
		lifetime := max(minLifetime, lifetimeInTimeouts*request.timeout)
		return now.Sub(request.sentAt) > lifetime
	})
}

// add records a request that is being sent. It sets the request's count.
func (o *outstandingRequests) add(request pendingRequest) {
	// Merging equal requests keeps the list short for a dead slave. The entry keeps its older call
	// ID, so a later call does not take the reply to an earlier call for its own.
	if len(o.pending) > 0 {
		last := &o.pending[len(o.pending)-1]
		if last.key == request.key {
			last.count++
			last.sentAt = request.sentAt
			last.timeout = max(last.timeout, request.timeout)
			return
		}
	}

	request.count = 1
	o.pending = append(o.pending, request)
}

// settle takes in a reply from the slave, and counts it for the oldest pending request that it
// matches. The slave has skipped the requests before that one, so they are no longer pending, and
// become abandoned. A reply that matches no pending request counts for an abandoned one, if any matches.
func (o *outstandingRequests) settle(pdu []byte) {
	oldest := slices.IndexFunc(o.pending, func(request pendingRequest) bool { return request.key.matches(pdu) })
	if oldest < 0 {
		// The request stays in the list, since this may have been another master's reply.
		if index := o.findAbandoned(pdu); index >= 0 {
			o.abandoned[index].count--
		}
		return
	}

	o.abandoned = append(o.abandoned, o.pending[:oldest]...)

	// An exception does not show which request it answers, so the oldest may still get its reply.
	if exceptionIn(pdu) != noException && oldest < len(o.pending)-1 {
		o.doubtReply(o.pending[oldest])
	}

	// Remove the skipped requests, and the matched one too unless it may get more replies.
	finished := oldest
	o.pending[oldest].count--
	if o.pending[oldest].count == 0 {
		finished++
	}
	o.pending = slices.Delete(o.pending, 0, finished)
}

// doubtReply records that a request may still get a reply, although a frame has settled it.
func (o *outstandingRequests) doubtReply(request pendingRequest) {
	request.count = 1
	request.isDoubted = true
	o.abandoned = append(o.abandoned, request)
}

// awaits reports whether pdu could be the reply to a request that is pending or abandoned.
func (o *outstandingRequests) awaits(pdu []byte) bool {
	isPending := slices.ContainsFunc(o.pending, func(request pendingRequest) bool { return request.key.matches(pdu) })
	return isPending || o.findAbandoned(pdu) >= 0
}

// findAbandoned returns the index of an abandoned request that pdu matches and that has not had all
// its replies yet, or -1.
func (o *outstandingRequests) findAbandoned(pdu []byte) int {
	return slices.IndexFunc(o.abandoned, func(request pendingRequest) bool {
		return request.count > 0 && request.key.matches(pdu)
	})
}

// canStandInFor reports whether a reply to p is as good as a reply to req in the given call. It is
// if p is the same request, and either belongs to that call or reads a value that never changes.
func (p pendingRequest) canStandInFor(req Request, callID uint64) bool {
	return p.key == req.requestKey() && (p.callID == callID || req.Static)
}

// mustSettleBefore returns the pending requests up to the last one whose reply could be mistaken
// for the reply to req. If the result is empty, req may be sent.
func (o *outstandingRequests) mustSettleBefore(req Request, callID uint64) []pendingRequest {
	for i, request := range slices.Backward(o.pending) {
		if request.key.sameShape(req.requestKey()) && !request.canStandInFor(req, callID) {
			return o.pending[:i+1]
		}
	}
	return nil
}

// ownsExceptions reports whether an exception with req's function can only be the reply to req. An
// exception has no length to go by, so it matches every pending request of its function.
func (o *outstandingRequests) ownsExceptions(req Request, callID uint64) bool {
	for _, request := range o.pending {
		if request.key.function == req.Function && !request.canStandInFor(req, callID) {
			return false
		}
	}
	return true
}

// conflictsWithAbandoned reports whether the reply to an abandoned request could be mistaken for
// the reply to req.
func (o *outstandingRequests) conflictsWithAbandoned(req Request) bool {
	// A request without an address gets the same answer each time that it is sent.
	if !req.Function.readsRange() {
		return false
	}

	key := req.requestKey()
	for _, request := range o.abandoned {
		// A value that never changes is as good from an old reply as from a new one.
		isHarmless := request.isDoubted || (req.Static && request.key == key)
		if request.key.sameShape(key) && !isHarmless {
			return true
		}
	}
	return false
}
