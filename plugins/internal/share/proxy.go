package share

import (
	"context"
	"errors"
	"time"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/protocol"
)

const (
	// maxClients and maxHalfClosed limit the connections. They also limit the requests in the queue,
	// because a client has only one there.
	maxClients    = 32
	maxHalfClosed = 32
	// maxIdle is how long a client may stay silent before it is closed.
	maxIdle = 2 * time.Minute
	// maxIdleWhenFull takes the place of maxIdle when a new client finds no free place. Without it,
	// a program that leaves its old connections open would keep all places for good.
	maxIdleWhenFull = 30 * time.Second
	// maxWait is how long a request may wait for the bus. The client is then told that the bus is busy.
	maxWait = 30 * time.Second
)

// Serve starts to listen, and serves the bus until the caller closes the server. warn is called,
// from any goroutine, about clients that are turned away or closed to make room.
func (c *Config) Serve(bus *protocol.Bus, warn func(message string)) (*slave.Server, error) {
	p := &proxy{bus: bus}
	server := slave.NewGuarded(c.guard(warn), p.handle)
	if err := server.Listen(c.Address); err != nil {
		server.Close()
		return nil, err
	}
	return server, nil
}

// guard returns the limits for the clients of the share.
func (c *Config) guard(warn func(message string)) slave.Guard {
	return slave.Guard{
		Allowed:      c.allowed,
		Clients:      maxClients,
		HalfClosed:   maxHalfClosed,
		Idle:         maxIdle,
		IdleWhenFull: maxIdleWhenFull,
		Warn:         warn,
	}
}

// proxy passes the requests of all clients to one bus, one at a time.
type proxy struct {
	bus       *protocol.Bus
	scheduler scheduler
}

// handle answers one request of a client.
func (p *proxy) handle(ctx context.Context, r *slave.Request) {
	reply, err := p.answer(ctx, r)
	if ctx.Err() != nil {
		return // The client has gone, or the server is being closed.
	}
	if errors.Is(err, errMalformed) {
		_ = r.Conn.Close() // The client's next frames cannot be trusted either.
		return
	}
	if err != nil {
		reply = exceptionPDU(r.PDU[0], exceptionFor(err))
	}
	r.Send(r.Frames(reply))
}

// answer checks a request's PDU, waits for its turn, passes it to the slave, and returns the PDU of
// the slave's reply.
func (p *proxy) answer(ctx context.Context, r *slave.Request) ([]byte, error) {
	request, err := parseRequest(r.PDU)
	if err != nil {
		return nil, err
	}

	ctx, cancel := context.WithTimeoutCause(ctx, maxWait, protocol.DeviceBusy)
	defer cancel()

	var reply []byte
	pass := func(ctx context.Context) (err error) {
		reply, err = p.bus.Pass(ctx, r.Slave, request)
		return err
	}
	err = p.scheduler.run(ctx, r, pass)
	return reply, err
}

// exceptionFor returns the exception that tells a client why its request has failed. An exception
// of the slave's own, or of the proxy's, is passed on as it is.
func exceptionFor(err error) protocol.Exception {
	exception, _ := errors.AsType[protocol.Exception](err)

	switch {
	case exception != 0:
		return exception
	case errors.Is(err, protocol.ErrConnect), errors.Is(err, protocol.ErrInvalidRequest):
		return protocol.GatewayNoPath
	default:
		return protocol.GatewayNoReply
	}
}

// exceptionPDU returns the reply that refuses a request of the given function.
func exceptionPDU(function byte, exception protocol.Exception) []byte {
	const exceptionFlag = 0x80
	return []byte{function | exceptionFlag, byte(exception)}
}
