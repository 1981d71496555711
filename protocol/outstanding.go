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
type ledger struct {
	owed []debt
	// writtenOff holds reads that were never answered. A gateway that reorders
	// replies could still deliver them, so they are watched for a while.
	writtenOff []debt
}

type debt struct {
	question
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

func (l *ledger) expire(now time.Time) {
	older := func(least time.Duration) func(debt) bool {
		return func(d debt) bool { return now.Sub(d.sent) > max(least, patienceInTimeouts*d.timeout) }
	}
	l.owed = slices.DeleteFunc(l.owed, older(minPatienceOwed))
	l.writtenOff = slices.DeleteFunc(l.writtenOff, older(minPatienceWatched))
}

// add records a request that is being sent.
func (l *ledger) add(d debt) {
	// Merging keeps the list short for a dead slave. It keeps the older call,
	// which errs towards distrust.
	if n := len(l.owed); n > 0 && l.owed[n-1].question == d.question {
		last := &l.owed[n-1]
		last.count, last.sent = last.count+1, d.sent
		return
	}
	d.count = 1
	l.owed = append(l.owed, d)
}

// settle books a reply from the slave.
func (l *ledger) settle(pdu []byte) {
	i := slices.IndexFunc(l.owed, func(d debt) bool { return d.fits(pdu) })
	if i < 0 {
		return
	}
	for _, skipped := range l.owed[:i] {
		if skipped.function.readsRange() {
			l.writtenOff = append(l.writtenOff, skipped)
		}
	}
	if l.owed[i].count--; l.owed[i].count == 0 {
		i++
	}
	l.owed = slices.Delete(l.owed, 0, i)
}

// foreign reports whether d is owed to something other than the given call.
func (d debt) foreign(req Request, call uint64) bool {
	return d.question != req.question() || d.call != call && !req.Static
}

// lastConflict returns the index of the last debt whose reply could pass for
// the answer to req, or -1.
func (l *ledger) lastConflict(req Request, call uint64) int {
	for i, d := range slices.Backward(l.owed) {
		if d.sameShape(req.question()) && d.foreign(req, call) {
			return i
		}
	}
	return -1
}

// ownsExceptions reports whether an exception of req's function can only be the answer to req.
func (l *ledger) ownsExceptions(req Request, call uint64) bool {
	return !slices.ContainsFunc(l.owed, func(d debt) bool { return d.function == req.Function && d.foreign(req, call) })
}

// watches reports whether a written-off reply could pass for the answer to req.
func (l *ledger) watches(req Request) bool {
	return slices.ContainsFunc(l.writtenOff, func(d debt) bool {
		return d.sameShape(req.question()) && (!req.Static || d.question != req.question())
	})
}
