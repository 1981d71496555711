package share

import (
	"errors"
	"slices"
	"time"

	"github.com/wattline/wattline/protocol"
)

const (
	// silenceExpiry is how long a slave counts as not answering after it has left a request unanswered.
	silenceExpiry = 10 * time.Second

	// Connected clients that never pause must not keep a half-closed client from its reply. So once
	// its request has waited for overdueAfter, at most maxTurnsPassedOver more go before it.
	overdueAfter       = 10 * time.Second
	maxTurnsPassedOver = 3
)

// outcome is what the end of a proxied request shows about its slave.
type outcome int

const (
	outcomeUnknown outcome = iota // The request was given up, or the bus could not be reached.
	outcomeReplied                // The slave has sent data, an exception or a damaged reply.
	outcomeSilent                 // Nothing came, or only an exception from a gateway.
)

// outcomeOf returns the outcome that an error of [protocol.Bus.Pass] stands for.
func outcomeOf(err error) outcome {
	exception, isException := errors.AsType[protocol.Exception](err)

	switch {
	case errors.Is(err, protocol.ErrTimeout), isException && exception.FromGateway():
		return outcomeSilent
	case err == nil, isException, errors.Is(err, protocol.ErrChecksum):
		return outcomeReplied
	default:
		return outcomeUnknown
	}
}

// ticket is a proxied request in the queue.
type ticket struct {
	slaveID byte
	// queuedAt is when the request began to wait.
	queuedAt time.Time
	// isHalfClosed is set once the client's input has ended. The client may or may not have gone.
	isHalfClosed bool

	// The queue does not use these two fields. The scheduler closes granted when the request gets its
	// turn, and calls drop when the request is dropped.
	granted chan struct{}
	drop    func()
}

// queue decides which proxied request gets the bus next, and which ones are dropped. It does no I/O,
// reads no clock and has no lock. The zero value is an empty queue.
type queue struct {
	// waiting is in the order of arrival.
	waiting []*ticket
	// current has the turn until it is removed. It is nil while the bus is free.
	current *ticket

	// silentUntil holds, for each slave ID, the time until which that slave counts as not answering.
	silentUntil [256]time.Time
	// turnsPassedOver counts the turns in a row that have gone to others while a request was overdue.
	turnsPassedOver int
}

// add puts a request at the end of the queue.
func (q *queue) add(t *ticket) {
	q.waiting = append(q.waiting, t)
}

// remove takes a request out of the queue, and ends its turn if it has it.
func (q *queue) remove(t *ticket) {
	if q.current == t {
		q.current = nil
	}
	q.waiting = slices.DeleteFunc(q.waiting, func(other *ticket) bool { return other == t })
}

// record notes what a request has shown about its slave.
func (q *queue) record(slaveID byte, result outcome, now time.Time) {
	switch result {
	case outcomeSilent:
		q.silentUntil[slaveID] = now.Add(silenceExpiry)
	case outcomeReplied:
		q.silentUntil[slaveID] = time.Time{}
	case outcomeUnknown:
		// A dropped request must not prolong the belief that it was dropped for.
	}
}

// advance makes the decisions that are due after a change. It returns the request that gets the turn
// now, or nil, and the requests to drop. The current request may be among these. It keeps the turn
// until it is removed, because it takes a moment to leave the bus.
func (q *queue) advance(now time.Time) (next *ticket, dropped []*ticket) {
	var kept []*ticket
	for _, t := range q.waiting {
		if q.shouldDrop(t, now) {
			dropped = append(dropped, t)
		} else {
			kept = append(kept, t)
		}
	}
	q.waiting = kept

	if q.current != nil {
		if q.shouldDrop(q.current, now) {
			dropped = append(dropped, q.current)
		}
		return nil, dropped
	}

	next = q.chooseNext(now)
	q.remove(next)
	q.current = next
	return next, dropped
}

// shouldDrop reports whether a request would most likely spend a whole timeout for nobody.
func (q *queue) shouldDrop(t *ticket, now time.Time) bool {
	slaveIsSilent := now.Before(q.silentUntil[t.slaveID])
	return t.isHalfClosed && slaveIsSilent
}

// chooseNext returns the waiting request whose turn it is, or nil if none waits.
func (q *queue) chooseNext(now time.Time) *ticket {
	connected := q.oldest(func(t *ticket) bool { return !t.isHalfClosed })
	halfClosed := q.oldest(func(t *ticket) bool { return t.isHalfClosed })
	isOverdue := halfClosed != nil && now.Sub(halfClosed.queuedAt) >= overdueAfter

	switch {
	case connected == nil, isOverdue && q.turnsPassedOver >= maxTurnsPassedOver:
		q.turnsPassedOver = 0
		return halfClosed
	case isOverdue:
		q.turnsPassedOver++
		return connected
	default:
		q.turnsPassedOver = 0
		return connected
	}
}

// oldest returns the first waiting request that matches, or nil.
func (q *queue) oldest(matches func(*ticket) bool) *ticket {
	index := slices.IndexFunc(q.waiting, matches)
	if index < 0 {
		return nil
	}
	return q.waiting[index]
}
