package slave

import (
	"slices"
	"sync"
	"time"
)

// roster lists the clients of a guarded server, and decides which of them has to go when a limit is
// reached. It does no I/O and reads no clock. It is safe for concurrent use.
type roster struct {
	guard Guard

	// placeFreed gets a value when a place has become free, unless it holds one already.
	placeFreed chan struct{}

	// mu guards the fields below.
	mu sync.Mutex
	// connected holds the clients that have a place.
	connected map[*client]*activity
	// halfClosed holds the clients whose input has ended and that wait for replies, oldest first.
	halfClosed []*client
}

// activity is what shows whether a client is idle.
type activity struct {
	// unanswered counts the requests that have been read, and whose handler has not returned.
	unanswered int
	// idleSince is when the client connected, or when its last handler returned.
	idleSince time.Time
}

func newRoster(guard Guard) *roster {
	return &roster{
		guard:      guard,
		placeFreed: make(chan struct{}, 1),
		connected:  map[*client]*activity{},
	}
}

func (r *roster) hasFreePlace() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.connected) < r.guard.Clients
}

// add gives a new client a place.
func (r *roster) add(c *client, now time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.connected[c] = &activity{idleSince: now}
}

// noteRequest records that a request of the client has been read.
func (r *roster) noteRequest(c *client) {
	r.mu.Lock()
	defer r.mu.Unlock()

	if state, hasPlace := r.connected[c]; hasPlace {
		state.unanswered++
	}
}

// noteAnswer records that a request of the client has been handled.
func (r *roster) noteAnswer(c *client, now time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()

	if state, hasPlace := r.connected[c]; hasPlace {
		state.unanswered--
		state.idleSince = now
	}
}

// endInput frees the client's place, and lists it as half-closed if it waits for a reply. If that
// list gets too long, endInput removes and returns its oldest client, which the caller must close.
// Otherwise it returns nil.
func (r *roster) endInput(c *client) (oldest *client) {
	r.mu.Lock()
	defer r.mu.Unlock()

	state, hasPlace := r.connected[c]
	if !hasPlace {
		return nil
	}
	r.freePlace(c)
	if state.unanswered == 0 {
		return nil // The client is about to leave, so nobody has to make room for it.
	}

	r.halfClosed = append(r.halfClosed, c)
	if len(r.halfClosed) <= r.guard.HalfClosed {
		return nil
	}
	oldest = r.halfClosed[0]
	r.halfClosed = slices.Delete(r.halfClosed, 0, 1)
	return oldest
}

// removeLongestIdle removes and returns the client that has been idle for longest, which the caller
// must close. It returns nil if no client has been idle for [Guard.IdleWhenFull].
func (r *roster) removeLongestIdle(now time.Time) *client {
	if r.guard.IdleWhenFull == 0 {
		return nil
	}

	r.mu.Lock()
	defer r.mu.Unlock()

	var idlest *client
	var longest time.Duration
	for c, state := range r.connected {
		idleFor := now.Sub(state.idleSince)
		if state.unanswered == 0 && idleFor > longest {
			idlest = c
			longest = idleFor
		}
	}
	if longest < r.guard.IdleWhenFull {
		return nil
	}
	r.freePlace(idlest)
	return idlest
}

// remove forgets a client that is being closed. It may have been removed already.
func (r *roster) remove(c *client) {
	r.mu.Lock()
	defer r.mu.Unlock()

	r.freePlace(c)
	r.halfClosed = slices.DeleteFunc(r.halfClosed, func(other *client) bool { return other == c })
}

// freePlace takes away the client's place, if it has one. The caller holds mu.
func (r *roster) freePlace(c *client) {
	delete(r.connected, c)
	select {
	case r.placeFreed <- struct{}{}:
	default:
	}
}
