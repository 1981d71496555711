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

// dialInWait is the least time that a device gets to dial in, once listening has begun or its connection has broken.
const dialInWait = 5 * time.Second

// listener takes the connections of a device that dials in. Each replaces the one before, which may be dead without a sign.
type listener struct {
	net.Listener
	accepting sync.WaitGroup
	// newest holds the connection that has not been taken yet.
	newest chan net.Conn
	// since is the start of the wait for one.
	since time.Time
}

// Listen starts to take the connections of a listen:// controller before the first request does. On any other it does nothing.
func (b *Bus) Listen(ctx context.Context) error {
	if b.target.kind != kindListen {
		return nil
	}
	l, err := b.acquire(ctx)
	if err != nil {
		return err
	}
	defer l.release()
	return l.listen(ctx, b)
}

func (l *sharedBus) listen(ctx context.Context, b *Bus) error {
	if l.listener != nil {
		return nil
	}
	socket, err := new(net.ListenConfig).Listen(ctx, "tcp", b.target.address)
	if err != nil {
		if errors.Is(err, syscall.EADDRINUSE) {
			err = fmt.Errorf("%w: %w", err, ErrInUse)
		}
		return err
	}
	in, allowed := &listener{Listener: socket, newest: make(chan net.Conn, 1), since: time.Now()}, l.settings.allowed
	var last net.Conn
	replace := func(conn net.Conn) {
		if last != nil {
			if before, now := allow.Peer(last), allow.Peer(conn); before != now {
				b.warnOnce(l, fmt.Sprintf("a connection from %v replaces that from %v; two devices need a port each", now, before))
			}
		}
		select {
		case <-in.newest:
		default:
		}
		if in.newest <- conn; last != nil {
			_ = last.Close() // a request that waits on it goes on with the new one
		}
		last = conn
	}
	l.listener = in
	in.accepting.Go(func() {
		allowed.Accept(socket, replace, func(message string) { b.warnOnce(l, message) })
		if last != nil {
			_ = last.Close()
		}
	})
	return nil
}

// next returns the newest connection. It waits only while one is to be expected, so that an absent device costs no time.
func (in *listener) next(ctx context.Context, timeout time.Duration) (transport, error) {
	if len(in.newest) == 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, in.since.Add(max(timeout, dialInWait)))
		defer cancel()
	}
	select {
	case conn := <-in.newest:
		return socket{conn}, nil
	case <-ctx.Done():
		return nil, errors.New("nothing has dialled in; check the device's client mode, its remote address and port, and allow_from")
	}
}

func (in *listener) close() {
	_ = in.Close() // it holds nothing to lose
	in.accepting.Wait()
}
