package protocol

import (
	"context"
	"errors"
	"sync"
	"time"
)

// gate lets the reads of other masters onto a line only while nobody has reserved it.
type proxyGate struct {
	mu      sync.Mutex
	holders int
	// freed is closed when the last holder leaves.
	freed chan struct{}
	// began is the start of the last reservation, and period its distance from the one before.
	began  time.Time
	period time.Duration
	// guests are the reads under way, with the time at which each has had its time on the wire.
	proxied map[*Client]proxiedRequest
}

type proxiedRequest struct {
	sent   time.Time
	cancel context.CancelFunc
}

// guestGrace is the most that a guest's slave may take to answer once the line is wanted. A quarter of the period between reservations may be less.
const proxyGrace = 300 * time.Millisecond

// Reserve keeps [Bus.Pass] off the bus until release is called, so that a round of polls runs at its own pace.
func (b *Bus) Reserve() (release func()) {
	l, _, err := b.current()
	if err != nil {
		return func() {}
	}
	g := &l.proxyGate
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.holders++; g.holders == 1 {
		now := time.Now()
		g.freed, g.began, g.period = make(chan struct{}), now, now.Sub(g.began)
		for _, waiting := range g.proxied {
			time.AfterFunc(waiting.sent.Sub(now)+min(proxyGrace, g.period/4), waiting.cancel)
		}
	}
	return func() {
		g.mu.Lock()
		defer g.mu.Unlock()
		if g.holders--; g.holders == 0 {
			close(g.freed)
		}
	}
}

// enter waits until the line is free, and returns a context that a reservation ends.
func (g *proxyGate) enter(ctx context.Context, c *Client, wire time.Duration) (_ context.Context, leave func(), _ error) {
	g.mu.Lock()
	for g.holders > 0 {
		freed := g.freed
		g.mu.Unlock()
		select {
		case <-freed:
		case <-ctx.Done():
			return nil, nil, ctx.Err()
		}
		g.mu.Lock()
	}
	defer g.mu.Unlock()
	ctx, cancel := context.WithCancel(ctx)
	if g.proxied == nil {
		g.proxied = map[*Client]proxiedRequest{}
	}
	g.proxied[c] = proxiedRequest{time.Now().Add(wire), cancel}
	return ctx, func() {
		cancel()
		g.mu.Lock()
		defer g.mu.Unlock()
		delete(g.proxied, c)
	}, nil
}

// Pass does a read for another master, with no retry, and returns the reply's PDU. It waits while the bus is reserved. If a reservation
// cuts it short, it is sent again afterwards, until the slave has had a whole timeout. Its errors are those of [Client.Read].
func (b *Bus) Pass(ctx context.Context, slave byte, req Request) ([]byte, error) {
	c := &Client{bus: b, slave: slave, isProxy: true}
	for patience := b.timeout; patience > 0; {
		l, s, err := b.current()
		if err != nil {
			return nil, c.fail(req, err)
		}
		attempt, leave, err := l.proxyGate.enter(ctx, c, s.timing(s.mode).wireTime(req))
		if err != nil {
			return nil, c.fail(req, err)
		}
		began, head := time.Now(), []byte{byte(req.Function), 0}
		if req.Function == ReadStatus {
			head = head[:1]
		}
		pdu, err := c.Read(attempt, head, req)
		leave()
		switch {
		case errors.Is(err, context.Canceled) && ctx.Err() == nil:
			patience -= time.Since(began)
		case err != nil:
			return nil, err
		default:
			if req.Function != ReadStatus {
				pdu[1] = byte(len(pdu) - 2)
			}
			return pdu, nil
		}
	}
	return nil, c.fail(req, ErrTimeout)
}
