package protocol

import (
	"slices"
	"time"
)

// ledger lists, in order, the replies that one slave may still send.
//
// RTU and ASCII replies do not name their request, but a slave answers in
// order. So a reply pays the oldest debt that it fits, and writes off every
// debt before that one. When in doubt the ledger keeps a debt: it may list too
// much, never too little.
type outstandingRequests struct {
	pending []pendingRequest
	// writtenOff holds reads that were never answered. A gateway that reorders
	// replies could still deliver them, so they are watched for a while.
	abandoned []pendingRequest
}

type pendingRequest struct {
	requestKey
	call    uint64 // the same for a request and its retries
	count   int
	sent    time.Time
	timeout time.Duration
}

// A reply is expected for this many timeouts, and at least for these times.
const (
	patienceInTimeouts = 10
	minPatienceOwed    = time.Minute
	minPatienceWatched = 5 * time.Second
)

func (l *outstandingRequests) forgetOld(now time.Time) {
	older := func(least time.Duration) func(pendingRequest) bool {
		return func(d pendingRequest) bool { return now.Sub(d.sent) > max(least, patienceInTimeouts*d.timeout) }
	}
	l.pending = slices.DeleteFunc(l.pending, older(minPatienceOwed))
	l.abandoned = slices.DeleteFunc(l.abandoned, older(minPatienceWatched))
}

// add records a request that is being sent.
func (l *outstandingRequests) add(d pendingRequest) {
	// Merging keeps the list short for a dead slave. It keeps the older call,
	// which errs towards distrust.
	if n := len(l.pending); n > 0 && l.pending[n-1].requestKey == d.requestKey {
		last := &l.pending[n-1]
		last.count, last.sent = last.count+1, d.sent
		return
	}
	d.count = 1
	l.pending = append(l.pending, d)
}

// settle books a reply from the slave.
func (l *outstandingRequests) settle(pdu []byte) {
	i := slices.IndexFunc(l.pending, func(d pendingRequest) bool { return d.matches(pdu) })
	if i < 0 {
		return
	}
	for _, skipped := range l.pending[:i] {
		if skipped.function.readsRange() {
			l.abandoned = append(l.abandoned, skipped)
		}
	}
	if l.pending[i].count--; l.pending[i].count == 0 {
		i++
	}
	l.pending = slices.Delete(l.pending, 0, i)
}

// foreign reports whether d is owed to something other than the given call.
func (d pendingRequest) foreign(req Request, call uint64) bool {
	return d.requestKey != req.requestKey() || d.call != call && !req.Static
}

// lastConflict returns the index of the last debt whose reply could pass for
// the answer to req, or -1.
func (l *outstandingRequests) lastConflict(req Request, call uint64) int {
	for i, d := range slices.Backward(l.pending) {
		if d.sameShape(req.requestKey()) && d.foreign(req, call) {
			return i
		}
	}
	return -1
}

// ownsExceptions reports whether an exception of req's function can only be the answer to req.
func (l *outstandingRequests) ownsExceptions(req Request, call uint64) bool {
	return !slices.ContainsFunc(l.pending, func(d pendingRequest) bool { return d.function == req.Function && d.foreign(req, call) })
}

// watches reports whether a written-off reply could pass for the answer to req.
func (l *outstandingRequests) watches(req Request) bool {
	return slices.ContainsFunc(l.abandoned, func(d pendingRequest) bool {
		return d.sameShape(req.requestKey()) && (!req.Static || d.requestKey != req.requestKey())
	})
}
