package protocol

import (
	"context"
	"errors"
	"sync"
	"time"
)

// A proxied request is a read that this process does for another Modbus master. Our own polls come
// first: they reserve the bus, which keeps proxied requests waiting, and cuts short any that is
// under way.
//
// A proxied request changes no conclusion that our polls rely on. It leaves the linkKnowledge as it
// was, has a slaveKnowledge of its own, and never causes a redial. Plain facts of the wire stay
// recorded, whoever has met them: a reply that is still due, a connection that the peer has closed,
// the framing of a valid reply, another master, and a second device that dials in.

// maxProxyGrace is the most time that the slave of a proxied request gets to answer, once the bus
// has been reserved. With frequent reservations it gets less. See proxyGate.reserve.
const maxProxyGrace = 300 * time.Millisecond

// proxyGraceDivisor limits a proxied request's grace time to a quarter of the time between two
// reservations.
const proxyGraceDivisor = 4

// Reserve keeps [Bus.Pass] off the bus until release is called, so that a round of polls runs at
// its own pace.
func (b *Bus) Reserve() (release func()) {
	shared, _, err := b.resolve()
	if err != nil {
		// The handle has no bus to reserve. Its next request will report the error.
		return func() {}
	}
	shared.proxyGate.reserve()
	return shared.proxyGate.release
}

// Pass does a read for another master, with no retry, and returns the reply's PDU. It waits while
// the bus is reserved. If a reservation cuts the read short, it is sent again afterwards, until the
// slave has had a whole timeout. Its errors are those of [Client.Read].
func (b *Bus) Pass(ctx context.Context, slave byte, req Request) ([]byte, error) {
	client := &Client{bus: b, slave: slave, isProxy: true}

	timeLeft := b.timeout
	for timeLeft > 0 {
		shared, agreed, err := b.resolve()
		if err != nil {
			return nil, client.requestError(req, err)
		}

		wireTime := agreed.timing(agreed.mode).wireTime(req)
		attemptCtx, err := shared.proxyGate.enter(ctx, client, wireTime)
		if err != nil {
			return nil, client.requestError(req, err)
		}
		started := time.Now()
		pdu, err := client.readPDU(attemptCtx, req)
		shared.proxyGate.leave(client)

		wasCutShort := errors.Is(err, context.Canceled) && ctx.Err() == nil
		if !wasCutShort {
			return pdu, err
		}
		timeLeft -= time.Since(started)
	}
	return nil, client.requestError(req, ErrTimeout)
}

// readPDU is like Read, but puts the function code and the byte count back in front of the data.
func (c *Client) readPDU(ctx context.Context, req Request) ([]byte, error) {
	header := []byte{byte(req.Function), 0} // The byte count is filled in once the data has come.
	hasByteCount := req.Function.replyHasByteCount()
	if !hasByteCount {
		header = header[:functionSize]
	}

	pdu, err := c.Read(ctx, header, req)
	if err != nil {
		return nil, err
	}
	if hasByteCount {
		pdu[pduByteCountOffset] = byte(len(pdu) - countedHeaderSize)
	}
	return pdu, nil
}

// proxyGate lets proxied requests onto a bus only while nobody has reserved it. It is open while
// reservations is 0, and shut otherwise. It is safe for concurrent use.
type proxyGate struct {
	// mu guards all other fields.
	mu           sync.Mutex
	reservations int
	// reopened is made when the gate shuts, and closed when the gate opens again.
	reopened chan struct{}
	// lastShut is when the gate last went from open to shut.
	lastShut time.Time
	// admitted holds the requests that have entered and not left, by the client that sends them.
	admitted map[*Client]proxiedRequest
}

// proxiedRequest is a read for another master that is under way.
type proxiedRequest struct {
	// wireTimeEnd is when the request and its reply will have had their time on the wire.
	wireTimeEnd time.Time
	cancel      context.CancelFunc
}

// reserve adds a reservation. The first one shuts the gate, and has the admitted requests cancelled
// after a grace time. That is at most a quarter of the time since the gate last shut, so that a
// silent slave cannot take much from a quick round of polls.
func (g *proxyGate) reserve() {
	g.mu.Lock()
	defer g.mu.Unlock()

	g.reservations++
	if g.reservations != 1 {
		return // The gate is shut already.
	}

	now := time.Now()
	period := now.Sub(g.lastShut) // The first time, this is so long that maxProxyGrace applies.
	g.lastShut = now
	g.reopened = make(chan struct{})

	grace := min(maxProxyGrace, period/proxyGraceDivisor)
	for _, request := range g.admitted {
		// The grace starts when the wire time ends. If that is past, wireTimeLeft is negative.
		wireTimeLeft := request.wireTimeEnd.Sub(now)
		time.AfterFunc(wireTimeLeft+grace, request.cancel)
	}
}

// release ends a reservation. The last one opens the gate.
func (g *proxyGate) release() {
	g.mu.Lock()
	defer g.mu.Unlock()

	g.reservations--
	if g.reservations == 0 {
		close(g.reopened)
	}
}

// enter waits until the gate is open, and admits the client's request. It returns a context that
// the next reservation cancels. Unless enter fails, the caller must call leave.
func (g *proxyGate) enter(ctx context.Context, client *Client, wireTime time.Duration) (context.Context, error) {
	g.mu.Lock()
	for g.reservations > 0 {
		reopened := g.reopened
		g.mu.Unlock()
		select {
		case <-reopened:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
		g.mu.Lock()
	}
	defer g.mu.Unlock()

	if g.admitted == nil {
		g.admitted = map[*Client]proxiedRequest{}
	}
	ctx, cancel := context.WithCancel(ctx)
	g.admitted[client] = proxiedRequest{wireTimeEnd: time.Now().Add(wireTime), cancel: cancel}
	return ctx, nil
}

// leave ends the request that enter has admitted for the client.
func (g *proxyGate) leave(client *Client) {
	g.mu.Lock()
	defer g.mu.Unlock()

	g.admitted[client].cancel()
	delete(g.admitted, client)
}
