package execd

import (
	"context"
	"sync"
	"time"
)

// A burst is a run of prompts that find a bus idle, such as the lines that a script sends all at
// once. Each of them gets a round, until the burst has had burstRounds rounds and has also lasted
// burstTime. The rest are dropped.
const (
	burstRounds = 3
	burstTime   = time.Second
)

// queue counts the rounds that one bus has been asked for. Prompts that come during a round merge
// into one, so a slow bus never builds up a backlog.
//
// It is safe for concurrent use, but only one goroutine may call next.
type queue struct {
	// wake tells a waiting next that the fields below have changed.
	wake chan struct{}

	mu sync.Mutex
	// pending counts the rounds that have been asked for and have not begun.
	pending int
	// isBusy is true from the start of a round until next finds none pending.
	isBusy   bool
	isClosed bool

	burstBegan  time.Time
	burstServed int // rounds

	lastPrompt time.Time
	// promptInterval is the time between the last two prompts.
	promptInterval time.Duration
	// promptedDuringRound is true if a prompt has come since the latest round began.
	promptedDuringRound bool
}

func newQueue() *queue {
	return &queue{wake: make(chan struct{}, 1)}
}

// add asks for the given number of rounds.
func (q *queue) add(rounds int, now time.Time) {
	q.mu.Lock()
	if q.isBusy {
		q.pending = max(q.pending, 1)
		q.promptedDuringRound = true
	} else {
		q.pending += rounds
		q.burstBegan = now
		q.burstServed = 0
	}
	q.promptInterval = now.Sub(q.lastPrompt)
	q.lastPrompt = now
	q.mu.Unlock()

	q.notify()
}

// close says that no more rounds will be asked for. Those that are pending are still run.
func (q *queue) close() {
	q.mu.Lock()
	q.isClosed = true
	q.mu.Unlock()

	q.notify()
}

// notify wakes next. It never blocks.
func (q *queue) notify() {
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

// next waits until a round is pending, takes it, and returns true. It returns false if ctx ends, or
// if the queue is closed and empty.
func (q *queue) next(ctx context.Context) bool {
	for ctx.Err() == nil {
		tookRound, isClosed := q.take()
		if tookRound {
			return true
		}
		if isClosed {
			return false
		}

		select {
		case <-q.wake:
		case <-ctx.Done():
		}
	}
	return false
}

// take takes a pending round, if there is one. Otherwise it marks the bus as idle.
func (q *queue) take() (tookRound, isClosed bool) {
	q.mu.Lock()
	defer q.mu.Unlock()

	if q.pending == 0 {
		q.isBusy = false
		return false, q.isClosed
	}

	q.pending--
	q.isBusy = true
	q.promptedDuringRound = false

	q.burstServed++
	burstIsOver := q.burstServed >= burstRounds && time.Since(q.burstBegan) > burstTime
	if burstIsOver {
		q.pending = 0
	}
	return true, q.isClosed
}

// hasPending reports whether a round is waiting to begin.
func (q *queue) hasPending() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.pending > 0
}

// missedInterval returns the time between the last two prompts, if one came during the latest
// round. Otherwise it returns 0.
func (q *queue) missedInterval() time.Duration {
	q.mu.Lock()
	defer q.mu.Unlock()
	if !q.promptedDuringRound {
		return 0
	}
	return q.promptInterval
}
