package execd

import (
	"context"
	"sync"
	"time"
)

// A burst of prompts that finds a bus idle, as from a script, is served for this
// many polls or this long, whichever is more.
const (
	burstPolls = 3
	burstTime  = time.Second
)

// queue holds the polls that one bus has been asked for. Prompts that come while it is busy merge into one.
type queue struct {
	wake chan struct{}

	mu     sync.Mutex
	owed   int
	busy   bool
	closed bool
	served int // of the burst
	began  time.Time
	// last is the time of the latest prompt, and spacing its distance from the one before.
	last    time.Time
	spacing time.Duration
	overrun bool // a prompt came during this poll
}

func newQueue() *queue { return &queue{wake: make(chan struct{}, 1)} }

func (q *queue) add(count int, now time.Time) {
	q.mu.Lock()
	if q.busy {
		q.owed, q.overrun = max(q.owed, 1), true
	} else {
		q.owed, q.served, q.began = q.owed+count, 0, now
	}
	q.last, q.spacing = now, now.Sub(q.last)
	q.mu.Unlock()
	q.signal()
}

func (q *queue) close() {
	q.mu.Lock()
	q.closed = true
	q.mu.Unlock()
	q.signal()
}

func (q *queue) signal() {
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

// next waits for a poll to be due. It reports false when there will be no more.
func (q *queue) next(ctx context.Context) bool {
	for ctx.Err() == nil {
		q.mu.Lock()
		due, closed := q.owed > 0, q.closed
		if q.busy = due; due {
			q.owed, q.served, q.overrun = q.owed-1, q.served+1, false
			if q.served >= burstPolls && time.Since(q.began) > burstTime {
				q.owed = 0
			}
		}
		q.mu.Unlock()
		if due || closed {
			return due
		}
		select {
		case <-q.wake:
		case <-ctx.Done():
		}
	}
	return false
}

// missedInterval returns the spacing of the prompts if one came during the poll that has just ended, else 0.
func (q *queue) missedInterval() time.Duration {
	q.mu.Lock()
	defer q.mu.Unlock()
	if !q.overrun {
		return 0
	}
	return q.spacing
}

// due reports whether a poll is waiting.
func (q *queue) due() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.owed > 0
}
