package protocol

import (
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"sync"
	"time"
)

const (
	// maxWaitingConnections bounds the connections that have dialled in and are not in use.
	maxWaitingConnections = 8

	// portCheckTime is how long a connection that is turned away gets to close by itself. One that
	// does so was only a check of the port, and is no second device.
	portCheckTime = 100 * time.Millisecond
)

// dialInQueue holds the connections that have dialled in and are not in use. A connection leaves it
// when its peer closes it, when the bus takes it, or when the bus turns it away. It is safe for
// concurrent use.
type dialInQueue struct {
	// onSecondDevice is called, from any goroutine, for each connection that is turned away and that
	// its peer has kept open.
	onSecondDevice func(conn net.Conn)
	// added tells a bus that waits for a connection that one may have come.
	added chan struct{}
	// watchers counts the goroutines that run watch.
	watchers sync.WaitGroup

	// mu guards waiting, and the fate of each connection.
	mu sync.Mutex
	// waiting holds the connections, oldest first.
	waiting []*waitingConn
}

// waitingConn is one connection in a dialInQueue.
type waitingConn struct {
	conn       net.Conn
	acceptedAt time.Time
	fate       connFate
	// isOpen gets one value, which says whether the peer still had the connection open when its
	// watcher ended.
	isOpen chan bool
}

// connFate is what the bus has decided about a connection that has dialled in.
type connFate uint8

const (
	fateUndecided connFate = iota
	fateTaken
	fateTurnedAway
)

func newDialInQueue(onSecondDevice func(conn net.Conn)) *dialInQueue {
	return &dialInQueue{onSecondDevice: onSecondDevice, added: make(chan struct{}, 1)}
}

// add puts a new connection at the end of the queue. If the queue is full, it closes the oldest.
func (q *dialInQueue) add(conn net.Conn) {
	newcomer := &waitingConn{conn: conn, acceptedAt: time.Now(), isOpen: make(chan bool, 1)}

	q.mu.Lock()
	if len(q.waiting) == maxWaitingConnections {
		_ = q.waiting[0].conn.Close() // Nothing was sent, so nothing can be lost.
		q.waiting = slices.Delete(q.waiting, 0, 1)
	}
	q.waiting = append(q.waiting, newcomer)
	q.mu.Unlock()

	q.watchers.Go(func() { q.watch(newcomer) })
	select {
	case q.added <- struct{}{}:
	default:
	}
}

// watch reads from a connection until its peer closes it, or until the deadline that ends its time
// in the queue. What a device sends before any request is only a greeting, and is discarded.
func (q *dialInQueue) watch(w *waitingConn) {
	_, err := io.Copy(io.Discard, w.conn)
	isOpen := errors.Is(err, os.ErrDeadlineExceeded)

	q.mu.Lock()
	q.waiting = slices.DeleteFunc(q.waiting, func(other *waitingConn) bool { return other == w })
	fate := w.fate
	q.mu.Unlock()

	if isOpen && fate == fateTurnedAway {
		q.onSecondDevice(w.conn)
	}
	if !isOpen || fate != fateTaken {
		_ = w.conn.Close() // Nothing was sent, so nothing can be lost.
	}
	w.isOpen <- isOpen
}

// isEmpty reports whether no connection waits.
func (q *dialInQueue) isEmpty() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return !slices.ContainsFunc(q.waiting, (*waitingConn).isUndecided)
}

func (w *waitingConn) isUndecided() bool {
	return w.fate == fateUndecided
}

// take removes the oldest connection that is still open, and returns it. It returns nil if there is
// none. The caller must close the connection.
func (q *dialInQueue) take() net.Conn {
	for {
		oldest := q.markOldestAsTaken()
		if oldest == nil {
			return nil
		}

		// The deadline ends the watcher at once. It fails only if the connection is closed already.
		_ = oldest.conn.SetReadDeadline(time.Now())
		if <-oldest.isOpen {
			return oldest.conn
		}
	}
}

func (q *dialInQueue) markOldestAsTaken() *waitingConn {
	q.mu.Lock()
	defer q.mu.Unlock()

	index := slices.IndexFunc(q.waiting, (*waitingConn).isUndecided)
	if index < 0 {
		return nil
	}
	oldest := q.waiting[index]
	oldest.fate = fateTaken
	q.waiting = slices.Delete(q.waiting, index, index+1)
	return oldest
}

// turnAway has the connections closed that were accepted before the given time.
func (q *dialInQueue) turnAway(acceptedBefore time.Time) {
	q.mu.Lock()
	defer q.mu.Unlock()

	for _, w := range q.waiting {
		if w.isUndecided() && w.acceptedAt.Before(acceptedBefore) {
			w.fate = fateTurnedAway
			_ = w.conn.SetReadDeadline(time.Now().Add(portCheckTime)) // It fails only if w is closed.
		}
	}
}

// close closes all connections in the queue, and waits for their watchers. No call of add may follow.
func (q *dialInQueue) close() {
	q.mu.Lock()
	for _, w := range q.waiting {
		_ = w.conn.Close() // Nothing was sent, so nothing can be lost.
	}
	q.mu.Unlock()

	q.watchers.Wait()
}
