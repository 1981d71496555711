package share

import (
	"context"
	"errors"
	"time"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/protocol"
)

const (
	// maxClients also limits the requests that wait, because a client has only one under way.
	maxClients = 32
	// maxIdle is how long a client may stay silent before it is closed.
	maxIdle = 2 * time.Minute
	// maxWait is how long a request may wait for the bus. The client is then told that the bus is busy.
	maxWait = 30 * time.Second
)

// Serve starts to listen, and serves the bus until the caller closes the server. warn is called,
// from any goroutine, about clients that are turned away.
func (c *Config) Serve(bus *protocol.Bus, warn func(message string)) (*slave.Server, error) {
	p := &proxy{bus: bus, turn: make(chan struct{}, 1)}
	guard := slave.Guard{Allowed: c.allowed, Clients: maxClients, Idle: maxIdle, Warn: warn}

	server := slave.NewGuarded(guard, p.handle)
	if err := server.Listen(c.Address); err != nil {
		server.Close()
		return nil, err
	}
	return server, nil
}

// proxy passes the requests of all clients to one bus, one at a time.
type proxy struct {
	bus *protocol.Bus
	// turn is a lock that is held while a request is on the bus. It is a channel because the
	// goroutines that wait for a channel are served in order, and can give up.
	turn chan struct{}
}

// handle answers one request of a client.
func (p *proxy) handle(ctx context.Context, r *slave.Request) {
	reply, err := p.answer(ctx, r.Slave, r.PDU)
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
func (p *proxy) answer(ctx context.Context, slaveID byte, pdu []byte) ([]byte, error) {
	request, err := parseRequest(pdu)
	if err != nil {
		return nil, err
	}

	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	select {
	case p.turn <- struct{}{}:
		defer func() { <-p.turn }()
	case <-ctx.Done():
		return nil, protocol.DeviceBusy
	}

	reply, err := p.bus.Pass(ctx, slaveID, request)
	if err == nil {
		return reply, nil
	}
	exception, _ := errors.AsType[protocol.Exception](err)
	waitedTooLong := exception == 0 && ctx.Err() != nil
	if waitedTooLong {
		return nil, protocol.DeviceBusy
	}
	return nil, err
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
