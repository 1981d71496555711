package protocol

import (
	"context"
	"net"
	"path"
	"slices"
	"strings"
	"sync"
	"time"
)

// lines holds the one line of each port or gateway in this process.
var registry = struct {
	sync.Mutex
	byKey map[string]*sharedBus
}{byKey: map[string]*sharedBus{}}

// Bus is a handle on a port or gateway. All handles on the same one, under any
// name, share one connection with one request in flight. It is safe for
// concurrent use.
type Bus struct {
	target   controller
	settings settings
	timeout  time.Duration
	retries  int
	dial     func(ctx context.Context, address string) (net.Conn, error)
	trace    func(message string)
	warn     func(message string)
	record   func(request, reply []byte)

	sharedBus *sharedBus // guarded by lines; nil once closed
}

// Open checks the options and returns a handle. It does not connect: the first
// request does, and any later one reconnects. An invalid option, or one that
// conflicts with another open handle on the same bus, gives an [*OptionError].
func Open(o Options) (*Bus, error) {
	target, err := parseController(o.Controller)
	if err != nil {
		return nil, &OptionError{Key: "controller", Problem: err.Error()}
	}
	s, err := o.parseSettings(target)
	if err != nil {
		return nil, err
	}
	b := &Bus{target: target, settings: s, timeout: time.Duration(o.Timeout), retries: o.Retries, dial: o.Dial}
	key := target.key()
	registry.Lock()
	defer registry.Unlock()
	if err := b.join(key); err != nil {
		return nil, err
	}
	return b, nil
}

// join puts the handle on the line of key. The caller holds lines.
func (b *Bus) join(key string) error {
	l := registry.byKey[key]
	if l == nil {
		l = newSharedBus(key, b.settings)
	}
	merged, err := l.agreed.merge(b.settings, b.target.String())
	if err != nil {
		return err
	}
	l.agreed, l.handles = merged, append(l.handles, b)
	registry.byKey[key], b.sharedBus = l, l
	return nil
}

// leave takes the handle off l, and closes l after its last handle.
func (b *Bus) leave(l *sharedBus) {
	registry.Lock()
	l.handles = slices.DeleteFunc(l.handles, func(other *Bus) bool { return other == b })
	last := len(l.handles) == 0
	if last {
		delete(registry.byKey, l.key)
	}
	registry.Unlock()
	if last {
		l.turn <- struct{}{} // a request in flight ends by its own deadline
		l.drop()
		if l.retired = true; l.listener != nil {
			l.listener.close()
		}
		l.release()
	}
}

// Close gives up the handle. The last handle on a bus closes the connection,
// once a request in flight has ended.
func (b *Bus) Close() {
	registry.Lock()
	l := b.sharedBus
	b.sharedBus = nil
	registry.Unlock()
	if l != nil {
		b.leave(l)
	}
}

// current returns the handle's line and its settings. The name of a serial port
// is resolved each time, since a replugged adapter can come back as another device.
func (b *Bus) current() (*sharedBus, settings, error) {
	var key string
	if b.Serial() {
		key = b.target.key()
	}
	registry.Lock()
	old := b.sharedBus
	if old == nil {
		registry.Unlock()
		return nil, settings{}, ErrClosed
	}
	var err error
	if key != "" && key != old.key {
		err = b.join(key)
	}
	l, s := b.sharedBus, b.sharedBus.agreed
	registry.Unlock()
	if l != old {
		b.leave(old)
	}
	return l, s, err
}

// acquire waits for the handle's turn on its line. The caller releases the line.
func (b *Bus) acquire(ctx context.Context) (*sharedBus, error) {
	for {
		l, s, err := b.current()
		if err != nil {
			return nil, err
		}
		select {
		case l.turn <- struct{}{}:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
		if !l.retired {
			l.apply(s, b.target)
			return l, nil
		}
		l.release()
	}
}

// Connect opens the connection before the first request needs it. Its error wraps [ErrConnect].
func (b *Bus) Connect(ctx context.Context) error {
	l, err := b.acquire(ctx)
	if err != nil {
		return err
	}
	defer l.release()
	return l.connect(ctx, b.Client(0))
}

// Disconnect closes the connection until the next request needs it. That of a device which dials in stays.
func (b *Bus) Disconnect(ctx context.Context) error {
	l, err := b.acquire(ctx)
	if err != nil {
		return err
	}
	l.hangUp()
	l.release()
	return nil
}

// String returns the port's path, or the socket as in tcp://host:port.
func (b *Bus) String() string { return b.target.String() }

// ShortName returns the port's base name, or host:port.
func (b *Bus) ShortName() string {
	if b.Serial() {
		return path.Base(strings.ReplaceAll(b.target.address, `\`, "/"))
	}
	if strings.HasPrefix(b.target.address, ":") {
		return string(kindListen) + b.target.address
	}
	return b.target.address
}

// Key is equal for handles that lead to the same port or gateway.
func (b *Bus) Key() string { return b.target.key() }

// Serial reports whether the bus is a serial port, not a socket.
func (b *Bus) Serial() bool { return b.target.kind == kindSerial }

// Timing describes the line. Its Mode is [Auto] until a reply has shown the framing.
func (b *Bus) Timing() Timing {
	l, s, err := b.current()
	if err != nil {
		return b.settings.timing(b.settings.mode)
	}
	if s.mode == Auto {
		return s.timing(Mode(l.detected.Load()))
	}
	return s.timing(s.mode)
}

// SetTrace has log called with a line for all that the handle sends and
// receives. Call it before the first request.
func (b *Bus) SetTrace(log func(message string)) { b.trace = log }

// SetRecorder has record called with the PDUs of each request that its slave
// answers. They are valid during the call only. Call it before the first request.
func (b *Bus) SetRecorder(record func(request, reply []byte)) { b.record = record }

// SetWarn has warn called, from any goroutine and once each, with what is amiss on the connection though no request may fail. Call it before the first request.
func (b *Bus) SetWarn(warn func(message string)) { b.warn = warn }

func (b *Bus) warnOnce(l *sharedBus, message string) {
	const most = 200 // which bounds memory and the log
	l.warned.Lock()
	first := b.warn != nil && len(l.warned.messages) < most && !slices.Contains(l.warned.messages, message)
	if first {
		l.warned.messages = append(l.warned.messages, message)
	}
	l.warned.Unlock()
	if first {
		b.warn(b.String() + ": " + message)
	}
}
