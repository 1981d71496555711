package protocol

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"
)

// transport is an open port or socket. Its methods are given the current time, because reading the
// clock in each of them would be a noticeable part of the cost of a request.
type transport interface {
	// read waits for bytes until the deadline at most, and returns 0 and no error if
	// none came. After the deadline it still returns what has already arrived.
	read(buf []byte, now, deadline time.Time) (int, error)
	// write sends a whole frame, or fails within writeTimeout.
	write(frame []byte, now time.Time) error
	close()
}

// writeTimeout bounds a write, which blocks only if the peer has stopped reading.
const writeTimeout = 500 * time.Millisecond

// connectionState is the state of the connection of a shared bus. These methods change it:
//
//	connect         connClosed or connBroken    ->  connUnproven
//	noteReply       connUnproven                ->  connProven
//	hangUp          connUnproven or connProven  ->  connClosed
//	dropConnection  any state                   ->  connBroken
//	switchFraming   connBroken                  ->  connClosed
type connectionState uint8

const (
	// connClosed means that there has been no connection yet, or that it was closed by choice.
	connClosed connectionState = iota
	// connBroken means that the last connection failed, or could not be trusted any more. Opening
	// the next one counts as a reconnect.
	connBroken
	// connUnproven means that the connection is open, and that no reply has come on it yet.
	connUnproven
	// connProven means that the connection is open, and that a reply has come on it.
	connProven
)

// lastEpoch is shared by all buses, so that a handle which moves to another bus sees a new epoch.
var lastEpoch atomic.Uint64

// newEpoch returns a fresh number for a stretch of time in which a connection does not break.
func newEpoch() uint64 {
	return lastEpoch.Add(1)
}

// connect opens the connection with the options of the given handle, unless it is open already.
func (s *sharedBus) connect(ctx context.Context, handle *Bus) error {
	if s.conn != nil {
		return nil
	}

	conn, err := s.openTransport(ctx, handle)
	if err != nil {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		s.peerMayHaveRestarted = true
		return fmt.Errorf("%w: %w", ErrConnect, err)
	}

	s.conn = conn
	s.connState = connUnproven
	s.connOpenedAt = time.Now()
	s.connRequests = 0
	s.receiver.clear()
	s.holdUntil(s.connOpenedAt.Add(s.settings.pauseAfterConnect))
	return nil
}

// openTransport opens the serial port, dials the gateway, or waits for a device to dial in.
func (s *sharedBus) openTransport(ctx context.Context, handle *Bus) (transport, error) {
	switch handle.target.kind {
	case kindSerial:
		return s.openPort(handle)
	case kindListen:
		if err := s.listen(ctx, handle); err != nil {
			return nil, err
		}
		return s.listener.awaitConnection(ctx, handle.timeout)
	default:
		return dialSocket(ctx, handle)
	}
}

// openPort opens the serial port, and warns if its driver has not taken the wanted format.
func (s *sharedBus) openPort(handle *Bus) (transport, error) {
	wanted := s.settings.format
	port, err := openSerial(handle.target.address, wanted, s.settings.rs485)
	if err != nil {
		return nil, err
	}

	s.driverFault = ""
	actual := port.settingsAtOpen.format(wanted)
	if actual != wanted {
		s.driverFault = fmt.Sprintf("the port runs at %v, since its driver does not take the parity, "+
			"bits or speed of %v; change the meters' setting, or the adapter", actual, wanted)
		handle.warnOnce(s, s.driverFault)
	}
	return port, nil
}

// dropPortIfChanged closes a serial port whose settings another program has changed. The next
// request opens it again, which restores them.
func (s *sharedBus) dropPortIfChanged(handle *Bus) {
	port, isSerial := s.conn.(*serialPort)
	if !isSerial {
		return
	}
	current := port.lock.readSettings()
	if current == port.settingsAtOpen {
		return
	}

	wanted := s.settings.format
	message := fmt.Sprintf("another program has changed the port's line settings, now %v; "+
		"they are set to %v again", current.format(wanted), wanted)
	handle.warnOnce(s, message)
	s.dropConnection()
}

// Some devices ignore the start of each connection. So a connection on which no reply has come yet
// gets at least this many requests and this much time, before it is taken to be dead.
const (
	warmUpRequests = 2
	warmUpTime     = time.Second
)

// isWarmingUp reports whether the connection is too new for its silence to mean anything.
func (s *sharedBus) isWarmingUp() bool {
	if s.connState != connUnproven {
		return false
	}
	return s.connRequests < warmUpRequests || time.Since(s.connOpenedAt) < warmUpTime
}

// hangUp closes the connection by choice. It leaves the connection of a device that dials in open,
// since only the device could open another.
//
// The outstanding requests stay, here and in dropConnection, because a transparent gateway passes
// a late reply on to the next socket.
func (s *sharedBus) hangUp() {
	if s.conn == nil || s.listener != nil {
		return
	}
	s.conn.close()
	s.conn = nil
	s.connState = connClosed
}

// dropConnection closes a connection that cannot be trusted any more, and starts a new epoch.
func (s *sharedBus) dropConnection() {
	if s.conn != nil {
		s.conn.close()
	}
	if s.listener != nil {
		// The device gets its full time to dial in again.
		s.listener.waitingSince = time.Now()
	}
	s.conn = nil
	s.connState = connBroken
	s.epoch = newEpoch()
}
