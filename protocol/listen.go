package protocol

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"syscall"
	"time"

	"github.com/wattline/wattline/internal/shared/allow"
)

// dialInWait is the least time that a device gets to dial in, once listening has begun or its
// connection has broken.
const dialInWait = 5 * time.Second

// listener accepts the connections of a device that dials in. Each connection replaces the one
// before it, because that one may be dead without any sign.
type listener struct {
	socket net.Listener
	warn   func(message string)
	// accepting waits for the goroutine that runs acceptAll.
	accepting sync.WaitGroup
	// offered holds the newest connection until the bus takes it.
	offered chan net.Conn

	// newest is the connection that was accepted last, or nil. Only acceptAll's goroutine uses it.
	newest net.Conn
	// waitingSince is the start of the wait for a connection. It is guarded by the bus's turn.
	waitingSince time.Time
}

// Listen starts to accept the connections of a listen:// controller before the first request does.
// On any other controller it does nothing.
func (b *Bus) Listen(ctx context.Context) error {
	if b.target.kind != kindListen {
		return nil
	}

	shared, err := b.takeTurn(ctx)
	if err != nil {
		return err
	}
	defer shared.endTurn()

	return shared.listen(ctx, b)
}

// listen starts the bus's listener, unless it is running already.
func (s *sharedBus) listen(ctx context.Context, handle *Bus) error {
	if s.listener != nil {
		return nil
	}

	socket, err := new(net.ListenConfig).Listen(ctx, "tcp", handle.target.address)
	if errors.Is(err, syscall.EADDRINUSE) {
		return fmt.Errorf("%w: %w", err, ErrInUse)
	}
	if err != nil {
		return err
	}

	started := &listener{
		socket:       socket,
		warn:         func(message string) { handle.warnOnce(s, message) },
		offered:      make(chan net.Conn, 1),
		waitingSince: time.Now(),
	}
	allowed := s.settings.allowed
	started.accepting.Go(func() { started.acceptAll(allowed) })
	s.listener = started
	return nil
}

// acceptAll offers each allowed connection to the bus, until the listener is closed.
func (l *listener) acceptAll(allowed allow.List) {
	allowed.Accept(l.socket, l.replaceConnection, l.warn)
	if l.newest != nil {
		_ = l.newest.Close() // The bus may have closed it already.
	}
}

// replaceConnection offers conn to the bus, and closes the connection before it.
func (l *listener) replaceConnection(conn net.Conn) {
	previous := l.newest
	l.newest = conn
	if previous == nil {
		// The channel has room for one connection, so the first offer does not block.
		l.offered <- conn
		return
	}

	previousPeer := allow.Peer(previous)
	newPeer := allow.Peer(conn)
	if newPeer != previousPeer {
		l.warn(fmt.Sprintf("a connection from %v replaces that from %v; two devices need a port each",
			newPeer, previousPeer))
	}

	// Withdraw the previous connection if the bus has not taken it.
	select {
	case <-l.offered:
	default:
	}

	// Offer before closing, so that a request that waits on the old connection finds the new one.
	l.offered <- conn
	_ = previous.Close() // The bus may have closed it already.
}

// awaitConnection returns the newest connection. If there is none, it waits only while one is to be
// expected, so that an absent device costs no time. That is for the timeout or for dialInWait,
// whichever is longer, counted from when listening began or the last connection broke.
func (l *listener) awaitConnection(ctx context.Context, timeout time.Duration) (transport, error) {
	// The deadline may have passed long ago, so it must not compete with a connection that is there.
	if len(l.offered) == 0 {
		deadline := l.waitingSince.Add(max(timeout, dialInWait))
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, deadline)
		defer cancel()
	}

	select {
	case conn := <-l.offered:
		return socket{conn: conn}, nil
	case <-ctx.Done():
		return nil, errors.New("nothing has dialled in; " +
			"check the device's client mode, its remote address and port, and allow_from")
	}
}

// close stops listening, and waits until the newest connection is closed too.
func (l *listener) close() {
	_ = l.socket.Close() // A listening socket holds no data that an error could lose.
	l.accepting.Wait()
}
