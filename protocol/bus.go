package protocol

import (
	"context"
	"fmt"
	"net"
	"path"
	"strings"
	"time"
)

// Bus is a handle on a port or gateway. All handles on the same one, under any
// name, share one connection with one request in flight. It is safe for
// concurrent use.
type Bus struct {
	// These come from the options, and never change.
	target   controller
	settings settings
	timeout  time.Duration
	retries  int
	dial     func(ctx context.Context, address string) (net.Conn, error)

	// SetTrace, SetWarn and SetRecorder set these before the first request. Each may be nil.
	trace  func(message string)
	warn   func(message string)
	record func(request, reply []byte)

	// shared is guarded by registry.mu. It is nil once the handle is closed.
	shared *sharedBus
}

// Open checks the options and returns a handle. It does not connect: the first
// request does, and any later one reconnects. An invalid option, or one that
// conflicts with another open handle on the same bus, gives an [*OptionError].
func Open(o Options) (*Bus, error) {
	target, err := parseController(o.Controller)
	if err != nil {
		return nil, &OptionError{Key: "controller", Problem: err.Error()}
	}
	settings, err := o.parseSettings(target)
	if err != nil {
		return nil, err
	}

	b := &Bus{
		target:   target,
		settings: settings,
		timeout:  time.Duration(o.Timeout),
		retries:  o.Retries,
		dial:     o.Dial,
	}
	key := target.key()

	registry.mu.Lock()
	defer registry.mu.Unlock()
	if err := b.joinLocked(key); err != nil {
		return nil, err
	}
	return b, nil
}

// Close gives up the handle. The last handle on a bus closes the connection,
// once a request in flight has ended.
func (b *Bus) Close() {
	registry.mu.Lock()
	shared := b.shared
	b.shared = nil
	registry.mu.Unlock()

	if shared != nil {
		b.leave(shared)
	}
}

// Client returns a client for the slave at the given address. Only in Modbus TCP may the address
// be 0.
func (b *Bus) Client(slave byte) *Client {
	return &Client{Retries: b.retries, bus: b, slave: slave}
}

// CheckSlave refuses the address 0 unless the framing is Modbus TCP, or may turn out to be.
func (b *Bus) CheckSlave(slave byte) error {
	if slave != broadcastAddress {
		return nil
	}
	mode := b.Timing().Mode
	if mode == TCP || mode == Auto {
		return nil
	}
	return fmt.Errorf("in %v, slave 0 is the broadcast address, which no meter answers; "+
		"only Modbus TCP allows it", mode)
}

// Connect opens the connection before the first request needs it. Its error wraps [ErrConnect].
func (b *Bus) Connect(ctx context.Context) error {
	shared, err := b.takeTurn(ctx)
	if err != nil {
		return err
	}
	defer shared.endTurn()

	return shared.connect(ctx, b)
}

// Disconnect closes the connection until the next request needs it. The connection of a device that
// dials in stays open.
func (b *Bus) Disconnect(ctx context.Context) error {
	shared, err := b.takeTurn(ctx)
	if err != nil {
		return err
	}
	defer shared.endTurn()

	shared.hangUp()
	return nil
}

// String returns the port's path, or the socket as in tcp://host:port.
func (b *Bus) String() string {
	return b.target.String()
}

// ShortName returns the port's base name, or host:port. A socket that listens on all addresses is
// called listen:port.
func (b *Bus) ShortName() string {
	address := b.target.address
	if b.Serial() {
		// path.Base does not know the backslashes of Windows.
		withSlashes := strings.ReplaceAll(address, `\`, "/")
		return path.Base(withSlashes)
	}
	if strings.HasPrefix(address, ":") {
		return string(kindListen) + address
	}
	return address
}

// Key is equal for handles that lead to the same port or gateway.
func (b *Bus) Key() string {
	return b.target.key()
}

// Serial reports whether the bus is a serial port, not a socket.
func (b *Bus) Serial() bool {
	return b.target.kind == kindSerial
}

// Timing describes the serial line. If the framing has to be detected, its Mode is [Auto] until a
// reply has shown the framing.
func (b *Bus) Timing() Timing {
	shared, agreed, err := b.resolve()
	if err != nil {
		// The handle is closed, or cannot join the bus that its port now leads to.
		return b.settings.timing(b.settings.mode)
	}
	if agreed.mode == Auto {
		return agreed.timing(shared.detectedMode())
	}
	return agreed.timing(agreed.mode)
}

// SetTrace has log called with a line of text for all that the handle sends and
// receives. Call it before the first request.
func (b *Bus) SetTrace(log func(message string)) {
	b.trace = log
}

// SetRecorder has record called with the PDUs of each request that its slave
// answers. They are valid during the call only. Call it before the first request.
func (b *Bus) SetRecorder(record func(request, reply []byte)) {
	b.record = record
}

// SetWarn has warn called with problems of the connection that need not make a request fail. It is
// called from any goroutine, and once for each message. Only the warning of a second master is given
// again, if that master has gone and come back. Call SetWarn before the first request.
func (b *Bus) SetWarn(warn func(message string)) {
	b.warn = warn
}

// warnOnce passes a message to the handle's warn function, unless a handle on the shared bus has
// passed it on before.
func (b *Bus) warnOnce(shared *sharedBus, message string) {
	if b.warn == nil {
		return
	}
	isNew := shared.warnings.add(message)
	if isNew {
		b.warnAlways(message)
	}
}

// warnAlways passes a message to the handle's warn function, if it has one.
func (b *Bus) warnAlways(message string) {
	if b.warn != nil {
		b.warn(b.String() + ": " + message)
	}
}
