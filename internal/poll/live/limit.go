package live

import (
	"context"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"
)

// A connection is stalled for as long as it neither completes a request nor takes a piece of its
// reply. These times say when a stalled connection must give its place to a new one.
const (
	// usualGrace is how long a connection may be stalled. It lets a burst of sound clients pass
	// unharmed. It is also the longest time that the next new connection waits for a place.
	usualGrace = 500 * time.Millisecond

	// floodGrace takes the place of usualGrace for floodTime after a stalled connection was closed.
	// More of its kind may be queued, and a sound client behind them waits for them all.
	floodGrace = 50 * time.Millisecond
	floodTime  = time.Second

	// admitRetryPause is the time between two searches for a place.
	admitRetryPause = 5 * time.Millisecond
)

// sendBufferBytes limits the system's buffer for each connection. It would otherwise grow to several
// megabytes for a client that does not read.
const sendBufferBytes = 128 << 10

// limitedListener keeps the number of open connections within a limit. When every place is taken, it
// closes a connection to make room, so no client can lock the others out. The server must have
// noteState and connContext as its hooks ConnState and ConnContext.
type limitedListener struct {
	net.Listener
	limit int

	// mu guards the fields below, and the activity of each connection.
	mu    sync.Mutex
	conns []*limitedConn
	// lastStallClosed is when a connection that was not idle was last closed to make room.
	lastStallClosed time.Time
}

// limitedConn is a connection that has a place in a [limitedListener].
type limitedConn struct {
	net.Conn
	listener *limitedListener
	// cancel ends the context of the connection's requests. Only the goroutine that accepts uses it.
	cancel context.CancelFunc

	// isIdle is true from the end of a reply until the next request is complete.
	isIdle bool
	// lastProgress is when the connection was opened, completed a request, or took a piece of a reply.
	// A part of a request does not count, so a client gains nothing by sending it slowly.
	lastProgress time.Time
}

// Accept waits for a connection, and then for a place for it.
func (l *limitedListener) Accept() (net.Conn, error) {
	socket, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	if tcp, isTCP := socket.(*net.TCPConn); isTCP {
		_ = tcp.SetWriteBuffer(sendBufferBytes) // The connection works without this limit too.
	}

	conn := &limitedConn{Conn: socket, listener: l}
	arrived := time.Now()
	for !l.admit(conn, arrived) {
		time.Sleep(admitRetryPause)
	}
	return conn, nil
}

// admit gives a place to a new connection, and closes another one if that is needed. It returns
// false if no connection may be closed yet.
func (l *limitedListener) admit(conn *limitedConn, arrived time.Time) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := time.Now()

	if len(l.conns) >= l.limit {
		candidate := slices.MinFunc(l.conns, closingOrder)
		grace := graceFor(now.Sub(arrived), now.Sub(l.lastStallClosed))
		isOverdue := now.Sub(candidate.lastProgress) >= grace
		if !candidate.isIdle && !isOverdue {
			return false
		}
		l.evict(candidate, now)
	}

	conn.lastProgress = now
	l.conns = append(l.conns, conn)
	return true
}

// closingOrder puts idle connections first, since their clients lose nothing. Otherwise it puts
// first the one that has been stalled for longer.
func closingOrder(a, b *limitedConn) int {
	switch {
	case a.isIdle && !b.isIdle:
		return -1
	case b.isIdle && !a.isIdle:
		return 1
	default:
		return a.lastProgress.Compare(b.lastProgress)
	}
}

// graceFor returns how long a connection must have been stalled to lose its place to a new one,
// which has waited for the given time.
func graceFor(waited, sinceStallClosed time.Duration) time.Duration {
	switch {
	case waited >= usualGrace:
		// Clients that read just fast enough must not keep their places either.
		return 0
	case sinceStallClosed < floodTime:
		return floodGrace
	default:
		return usualGrace
	}
}

// evict closes a connection to make room. The caller must hold mu.
func (l *limitedListener) evict(conn *limitedConn, now time.Time) {
	if !conn.isIdle {
		l.lastStallClosed = now

		// The system would otherwise keep the unsent rest of the reply for minutes.
		if tcp, isTCP := conn.Conn.(*net.TCPConn); isTCP {
			_ = tcp.SetLinger(0) // The connection is closed in any case.
		}
	}
	_ = conn.Close() // The server's next read or write fails, which ends its goroutine.
	conn.cancel()
	l.release(conn)
}

// release frees the place of a connection, if it still has one. The caller must hold mu.
func (l *limitedListener) release(conn *limitedConn) {
	if i := slices.Index(l.conns, conn); i >= 0 {
		l.conns = slices.Delete(l.conns, i, i+1)
	}
}

// connContext returns the context of a connection that Accept has returned. It ends when the
// connection is closed to make room, so that no request goes on waiting without a place.
func (l *limitedListener) connContext(ctx context.Context, socket net.Conn) context.Context {
	conn := socket.(*limitedConn)
	ctx, conn.cancel = context.WithCancel(ctx)
	return ctx
}

// noteState follows the state of a connection that Accept has returned.
func (l *limitedListener) noteState(socket net.Conn, state http.ConnState) {
	conn := socket.(*limitedConn)

	l.mu.Lock()
	defer l.mu.Unlock()
	if state == http.StateClosed {
		l.release(conn)
		return
	}
	conn.isIdle = state == http.StateIdle
	conn.lastProgress = time.Now()
}

// Write sends a piece of a reply, and counts that as progress.
func (c *limitedConn) Write(data []byte) (int, error) {
	n, err := c.Conn.Write(data)

	c.listener.mu.Lock()
	defer c.listener.mu.Unlock()
	c.lastProgress = time.Now()
	return n, err
}
