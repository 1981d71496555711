package protocol

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// transport is an open port or socket.
type transport interface {
	// read waits for bytes until the deadline, and returns 0 and no error if
	// none came. After the deadline it still returns what has already arrived.
	read(buf []byte, deadline time.Time) (int, error)
	write(frame []byte) error
	close()
}

// writeTimeout bounds a write, which blocks only if the peer has stopped reading.
const writeTimeout = 500 * time.Millisecond

// echoState says whether a line returns what is sent on it.
type echoState uint8

const (
	echoUnknown echoState = iota
	echoAbsent
	echoPresent
)

// epochs numbers the stretches in which a line worked without a break.
var epochs atomic.Uint64

// line is the state that all handles on one port or gateway share.
type sharedBus struct {
	key       string
	handles   []*Bus        // guarded by lines
	agreed    settings      // guarded by lines
	detected  atomic.Uint32 // the Mode that auto has found
	proxyGate proxyGate
	warned    struct {
		sync.Mutex
		messages []string
	}

	// turn is full while a request is in flight, and guards all that follows.
	turn     chan struct{}
	retired  bool
	settings settings
	mode     Mode
	conn     transport
	epoch    uint64
	broken   bool // the last connection was not closed by choice
	doubted  bool // the peer has closed or refused a connection since its last reply
	echo     echoState
	listener *listener
	// opened is when the connection began, or zero once a reply has come on it. asked counts its requests.
	opened time.Time
	asked  int
	// driverFault says how a port's settings differ from those that were asked for.
	driverFault string

	lastActivity time.Time
	notBefore    time.Time // the end of the pause after connecting, or of the last slave's gap
	cautious     bool      // a request has gone unanswered

	calls       uint64
	replies     uint64
	transaction uint16
	overdue     uint16 // the last transaction to which nothing came
	numbering   numbering
	lastReply   replyFingerprint
	lastSlave   byte
	slaves      map[byte]*slaveState
	in          receiver
	pdu, out    []byte
}

func newSharedBus(key string, s settings) *sharedBus {
	return &sharedBus{key: key, agreed: s, turn: make(chan struct{}, 1), epoch: epochs.Add(1), slaves: map[byte]*slaveState{}}
}

func (l *sharedBus) release() { <-l.turn }

// apply takes over the settings that the handles agree on.
func (l *sharedBus) apply(s settings, target controller) {
	l.settings = s
	switch {
	case s.mode != Auto:
		l.mode = s.mode
	case l.mode != Auto:
	case strings.HasSuffix(target.address, ":1001"): // customary for RTU over TCP
		l.mode = RTU
	default:
		l.mode = TCP
	}
}

func (l *sharedBus) modeKnown() bool {
	return l.settings.mode != Auto || l.detected.Load() != uint32(Auto)
}

func (l *sharedBus) slave(id byte) *slaveState {
	s := l.slaves[id]
	if s == nil {
		s = &slaveState{}
		l.slaves[id] = s
	}
	return s
}

// connect opens the connection unless it is open.
func (l *sharedBus) connect(ctx context.Context, c *Client) error {
	if l.conn != nil {
		return nil
	}
	conn, err := l.open(ctx, c.bus)
	if err != nil {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		l.doubted = true
		return fmt.Errorf("%w: %w", ErrConnect, err)
	}
	if l.broken {
		l.broken = false
		c.stats.Reconnects++
	}
	l.conn, l.in.pending, l.asked, l.opened = conn, nil, 0, time.Now()
	l.holdUntil(time.Now().Add(l.settings.pauseAfterConnect))
	return nil
}

func (l *sharedBus) open(ctx context.Context, b *Bus) (transport, error) {
	switch b.target.kind {
	case kindSerial:
		wanted := l.settings.format
		port, err := openSerial(b.target.address, wanted, l.settings.rs485)
		if err != nil {
			return nil, err
		}
		if l.driverFault = ""; port.initial.format(wanted) != wanted {
			l.driverFault = fmt.Sprintf("the port runs at %v, since its driver does not take the parity, bits or speed of %v; change the meters' setting, or the adapter", port.initial.format(wanted), wanted)
			b.warnOnce(l, l.driverFault)
		}
		return port, nil
	case kindListen:
		if err := l.listen(ctx, b); err != nil {
			return nil, err
		}
		return l.listener.next(ctx, b.timeout)
	default:
		return dialSocket(ctx, b)
	}
}

// restoreSettings has a port opened again if another program has changed its settings.
func (l *sharedBus) restoreSettings(b *Bus) {
	if port, ok := l.conn.(*serialPort); ok && port.lock.readSettings() != port.initial {
		b.warnOnce(l, fmt.Sprintf("another program has changed the port's line settings, now %v; they are set to %v again", port.lock.readSettings().format(l.settings.format), l.settings.format))
		l.drop()
	}
}

// Some devices ignore the start of each connection, so one that has never answered gets this many requests and this long.
const (
	triesOnNewConnection = 2
	timeOnNewConnection  = time.Second
)

func (l *sharedBus) warmingUp() bool {
	return !l.opened.IsZero() && (l.asked < triesOnNewConnection || time.Since(l.opened) < timeOnNewConnection)
}

func (l *sharedBus) holdUntil(t time.Time) {
	if t.After(l.notBefore) {
		l.notBefore = t
	}
}

// hangUp closes the connection by choice, unless only the peer can make another. The ledgers
// stay, since a transparent gateway passes a late reply on to the next socket.
func (l *sharedBus) hangUp() {
	if l.conn != nil && l.listener == nil {
		l.conn.close()
		l.conn = nil
	}
}

// drop closes a connection that cannot be trusted any more.
func (l *sharedBus) drop() {
	if l.conn != nil {
		l.conn.close()
	}
	if l.listener != nil {
		l.listener.since = time.Now()
	}
	l.conn, l.broken, l.epoch = nil, true, epochs.Add(1)
}

// lost drops the connection after an I/O error.
func (l *sharedBus) lost(err error) error {
	l.drop()
	l.doubted = true
	return fmt.Errorf("%w: %w", ErrConnectionLost, err)
}

// fixedSilence is what the Modbus standard sets in place of 3.5 characters above
// 19200 baud. The meters' manuals keep to 3.5 characters, so a line falls back
// to it only once a request has gone unanswered.
const fixedSilence = 1750 * time.Microsecond

// readyAt returns the earliest time for a request to a slave that needs the given gap.
func (l *sharedBus) readyAt(gap time.Duration) time.Time {
	gap = max(gap, l.settings.pauseBetweenRequests)
	if l.mode != TCP {
		gap = max(gap, l.settings.timing(l.mode).Silence())
		if l.cautious {
			gap = max(gap, fixedSilence)
		}
	}
	if ready := l.lastActivity.Add(gap); ready.After(l.notBefore) {
		return ready
	}
	return l.notBefore
}
