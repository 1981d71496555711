package protocol

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// sharedBus is what all handles on one port or gateway have in common: the connection, and all that
// has been learned about it and about its slaves.
//
// The first handle creates it and puts it in the registry. The last handle to leave takes it out
// and retires it, after which it is never used again.
//
// Its fields fall into three groups, by how they are locked. A goroutine that holds the turn may
// take the mutex of warnings. Nobody waits for the turn while holding any of the mutexes.
type sharedBus struct {
	// The first group is guarded by registry.mu.

	handles []*Bus
	// agreed holds the merged settings of all handles that have joined.
	agreed settings

	// The second group never changes, or does its own locking.

	// key is the bus's key in the registry.
	key string
	// detected is the Mode in which the last reply came, or Auto if that is not known. Only the
	// holder of the turn writes it. It is atomic so that Bus.Timing need not wait for the turn.
	detected  atomic.Uint32
	proxyGate proxyGate
	warnings  warningSet
	// turn is a lock whose wait can be cancelled: whoever has put a value in it holds it. A call
	// holds it through all its retries and probes, so only one request is ever in flight.
	turn chan struct{}

	// The third group, which is all that follows, is guarded by turn.

	// isRetired tells those who were still waiting for the turn that the last handle has left.
	isRetired bool
	// settings is the copy of agreed that was made at the start of this turn.
	settings settings

	// conn is the open port or socket. It is nil in the states connClosed and connBroken.
	conn      transport
	connState connectionState
	// connOpenedAt is when conn was opened, and connRequests counts the requests sent on it.
	connOpenedAt time.Time
	connRequests int
	// epoch changes whenever the connection breaks. See Client.Epoch.
	epoch uint64
	// listener is nil unless the bus is listening for a device that dials in.
	listener *listener
	// driverFault says how a serial port's settings differ from the wanted ones, if they do.
	driverFault string

	// mode is the framing of the next request. It is only a guess until framingIsKnown reports true.
	mode Mode
	// peerMayHaveRestarted is set if the peer has closed or refused a connection since its last
	// reply. If a call then goes unanswered, the framing is detected again.
	peerMayHaveRestarted bool
	link                 linkKnowledge

	// lastActivity is when bytes last came, or when the wait for a reply last failed.
	lastActivity time.Time
	// notBefore is the end of the pause after connecting, or of the last slave's gap.
	notBefore time.Time

	// lastCallID is the number of the latest call.
	lastCallID uint64
	// lastTransaction is the ID of the latest request. It is 0 only before the first one.
	lastTransaction uint16
	// overdueTransaction is the ID of the last request after which no frame came at all, or
	// noTransaction.
	overdueTransaction uint16
	// lastReplyOnBus is the latest normal reply to a read, from any slave.
	lastReplyOnBus replyFingerprint
	// unansweredTransactions holds the IDs of the latest requests that the slave has not replied to.
	unansweredTransactions []uint16
	recentReplies          recentReplies
	otherMaster            otherMaster
	// slaves has an entry for each address that a client has used. Entries are never removed.
	slaves map[byte]*slaveState

	receiver receiver
	// sentPDU and sentFrame hold the latest request. Their memory is reused for the next one.
	sentPDU   []byte
	sentFrame []byte
}

func newSharedBus(key string, first settings) *sharedBus {
	return &sharedBus{
		key:    key,
		agreed: first,
		turn:   make(chan struct{}, 1),
		epoch:  newEpoch(),
		slaves: map[byte]*slaveState{},
	}
}

// awaitTurn waits until the caller has the bus to itself, or until ctx ends.
func (s *sharedBus) awaitTurn(ctx context.Context) error {
	// The bus is nearly always free. Trying that first avoids the lock of ctx, which all buses share.
	select {
	case s.turn <- struct{}{}:
		return nil
	default:
	}

	select {
	case s.turn <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// endTurn lets the next caller of Bus.takeTurn have the bus.
func (s *sharedBus) endTurn() {
	<-s.turn
}

// retire closes the connection and the listener for good. It waits for a request in flight, which
// ends by its own deadline.
func (s *sharedBus) retire() {
	s.turn <- struct{}{} // Take the turn.
	defer s.endTurn()

	s.dropConnection()
	s.isRetired = true
	if s.listener != nil {
		s.listener.close()
	}
}

// applySettings takes over the settings that the handles agree on, at the start of a turn. If they
// leave the framing open, the bus keeps the one that it is using, or makes its first guess.
func (s *sharedBus) applySettings(agreed settings, target controller) {
	s.settings = agreed
	if agreed.mode != Auto {
		s.mode = agreed.mode
	} else if s.mode == Auto {
		s.mode = guessMode(target)
	}
}

// slaveState returns what is known about the slave at an address, and creates it if need be.
func (s *sharedBus) slaveState(address byte) *slaveState {
	state := s.slaves[address]
	if state == nil {
		state = &slaveState{}
		s.slaves[address] = state
	}
	return state
}

// countPolledSlaves returns the number of slaves that our own clients have addressed.
func (s *sharedBus) countPolledSlaves() int {
	count := 0
	for _, slave := range s.slaves {
		if slave.isPolled {
			count++
		}
	}
	return count
}

// newCallID returns a number that no earlier call on this bus has had.
func (s *sharedBus) newCallID() uint64 {
	s.lastCallID++
	return s.lastCallID
}

// noteReply records that a reply has matched the request in flight. That shows that the connection
// works, and that the framing is right.
func (s *sharedBus) noteReply() {
	s.link.replyCount++
	s.peerMayHaveRestarted = false
	s.detected.Store(uint32(s.mode))
	if s.connState == connUnproven {
		s.connState = connProven
	}
}

// readyAt returns the earliest time for a request to a slave that needs the given gap. All the quiet
// times count from the last activity on the bus, so only the longest matters.
func (s *sharedBus) readyAt(slaveGap time.Duration) time.Time {
	quiet := max(slaveGap, s.settings.pauseBetweenRequests)

	// In Modbus TCP, the silence between frames on the serial line is up to the gateway.
	if s.mode != TCP {
		quiet = max(quiet, s.timing().Silence())
		if s.link.needsFixedSilence(s.lastActivity) {
			quiet = max(quiet, fixedSilence)
		}
	}
	return later(s.lastActivity.Add(quiet), s.notBefore)
}

// holdUntil keeps requests off the bus until t at least.
func (s *sharedBus) holdUntil(t time.Time) {
	s.notBefore = later(t, s.notBefore)
}

// timing returns the timing of the serial line in the framing that is in use.
func (s *sharedBus) timing() Timing {
	return s.settings.timing(s.mode)
}

// maxWarnings bounds the memory of a warningSet, and the log.
const maxWarnings = 200

// warningSet remembers the warnings that have been given. It is safe for concurrent use.
type warningSet struct {
	mu       sync.Mutex
	messages []string
}

// add remembers a message. It reports false if the message is known, or if the set is full.
func (w *warningSet) add(message string) bool {
	w.mu.Lock()
	defer w.mu.Unlock()

	if len(w.messages) >= maxWarnings || slices.Contains(w.messages, message) {
		return false
	}
	w.messages = append(w.messages, message)
	return true
}
