package protocol

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/wattline/wattline/internal/shared/allow"
)

// dialInWait is the least time that a device gets to dial in, once listening has begun or its
// connection has broken.
const dialInWait = 5 * time.Second

// listener accepts the connections of a device that dials in.
//
// A new connection may come from that device, whose old connection is dead without any sign. It may
// also be a check of the port, or come from a second device. So it waits in a queue. It takes the
// place of the connection in use only if that one no longer answers, and is turned away if it does.
type listener struct {
	socket net.Listener
	queue  *dialInQueue
	warn   func(message string)
	// accepting waits for the goroutine that accepts connections.
	accepting sync.WaitGroup
	// secondDeviceSeenAt is when a second device was last turned away, or nil.
	secondDeviceSeenAt atomic.Pointer[time.Time]

	// The remaining fields are guarded by the bus's turn.

	// waitingSince is the start of the wait for a connection.
	waitingSince time.Time
	// peer is the address of the connection that was taken last. It is invalid before the first one.
	peer netip.Addr
	// trialEnd is the time until which the connection in use may yet prove to be the wrong device's.
	trialEnd time.Time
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
		waitingSince: time.Now(),
	}
	started.queue = newDialInQueue(started.noteSecondDevice)

	allowed := s.settings.allowed
	started.accepting.Go(func() { allowed.Accept(socket, started.queue.add, started.warn) })
	s.listener = started
	return nil
}

// TurnAway closes the connection of a device that has dialled in, so that the next request takes the
// next connection. On any other controller it does nothing.
func (b *Bus) TurnAway(ctx context.Context) error {
	shared, err := b.takeTurn(ctx)
	if err != nil {
		return err
	}
	defer shared.endTurn()

	if shared.listener != nil {
		shared.dropConnection()
		shared.peerMayHaveRestarted = true
	}
	return nil
}

// secondDeviceLifetime is how long a second device is remembered after it was last turned away.
const secondDeviceLifetime = 24 * time.Hour

func (l *listener) sawSecondDevice() bool {
	seenAt := l.secondDeviceSeenAt.Load()
	return seenAt != nil && time.Since(*seenAt) < secondDeviceLifetime
}

// noteSecondDevice records that a connection has been turned away, and warns of it.
func (l *listener) noteSecondDevice(conn net.Conn) {
	now := time.Now()
	l.secondDeviceSeenAt.Store(&now)
	l.warn(fmt.Sprintf("two devices are dialling in: a connection from %v is closed, since the one in use "+
		"still answers. Give each device a port of its own, or one may be logged as the other", allow.Peer(conn)))
}

// awaitConnection returns the next connection. If there is none, it waits only while one is to be
// expected, so that an absent device costs no time. That is for the timeout or for dialInWait,
// whichever is longer, counted from when listening began or the last connection broke.
func (l *listener) awaitConnection(ctx context.Context, timeout time.Duration) (transport, error) {
	deadline := l.waitingSince.Add(max(timeout, dialInWait))
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()

	for {
		if conn := l.queue.take(); conn != nil {
			l.notePeer(allow.Peer(conn))
			if l.sawSecondDevice() {
				l.trialEnd = time.Now().Add(connectionTrialTime)
			}
			return &socket{conn: conn}, nil
		}

		select {
		case <-l.queue.added:
		case <-ctx.Done():
			return nil, errors.New("nothing has dialled in; " +
				"check the device's client mode, its remote address and port, and allow_from")
		}
	}
}

// connectionTrialTime is how long a new connection displaces no other, if two devices dial in. That
// gives the caller time to find that it leads to the wrong device, and to use [Bus.TurnAway].
const connectionTrialTime = time.Minute

// noteAnswer records that the connection in use has answered a request that was sent at the given
// time. The connections that dialled in before then are not its successors, and are turned away.
func (l *listener) noteAnswer(sentAt time.Time) {
	if sentAt.After(l.trialEnd) {
		l.queue.turnAway(sentAt)
	}
}

// notePeer records where the connection in use comes from, and warns if that has changed.
func (l *listener) notePeer(peer netip.Addr) {
	if l.peer.IsValid() && peer != l.peer {
		l.warn(fmt.Sprintf("a connection from %v replaces that from %v; two devices need a port each", peer, l.peer))
	}
	l.peer = peer
}

// close stops listening, and closes the connections that wait.
func (l *listener) close() {
	_ = l.socket.Close() // A listening socket holds no data that an error could lose.
	l.accepting.Wait()
	l.queue.close()
}

// A connection no longer answers once each slave on it has missed missesOfSilentSlave requests in a
// row. One lost frame must not let a second device take over. Some slaves may be polled rarely, so
// it is also enough that one has failed silentCallsOfDeadConnection calls while no other has replied.
const (
	missesOfSilentSlave         = 2
	silentCallsOfDeadConnection = 3
)

// yieldToWaitingConnection drops the connection of a device that dials in, if it no longer answers
// and another connection waits. It reports whether it has done so.
func (c *call) yieldToWaitingConnection() bool {
	shared := c.shared
	if shared.listener == nil || c.client.isProxy || shared.listener.queue.isEmpty() {
		return false
	}
	if shared.conn == nil || shared.isWarmingUp() {
		return false
	}

	silentCalls := c.known.silentCallsSinceLastReply(shared.link.replyCount)
	if !shared.areAllSlavesSilent() && silentCalls < silentCallsOfDeadConnection {
		return false
	}

	shared.dropConnection()
	shared.peerMayHaveRestarted = true
	return true
}

// areAllSlavesSilent reports whether each slave that we poll has missed its latest requests. A gateway
// may have dead meters behind it, so any slave that answers speaks for the connection.
func (s *sharedBus) areAllSlavesSilent() bool {
	for _, slave := range s.slaves {
		if slave.isPolled && slave.own.misses < missesOfSilentSlave {
			return false
		}
	}
	return true
}
