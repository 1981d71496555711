package protocol

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wattline/wattline/internal/shared/sleep"
)

// retryPause is the time given to a busy slave, or to a gateway that has just
// refused a connection.
const retryPause = 50 * time.Millisecond

// Client talks to one slave. It is not safe for concurrent use, but clients on one bus are.
type Client struct {
	// Gap is the quiet that the slave needs before a request and after its reply.
	Gap time.Duration
	// Retries starts as [Options.Retries].
	Retries int

	bus     *Bus
	slave   byte
	stats   Stats
	epoch   uint64
	isProxy bool
}

// Stats are a client's running counts.
type Stats struct {
	// Requests counts the frames sent, retries included.
	Requests int64
	// Errors counts the failed attempts, of which the next three are kinds.
	Errors         int64
	Timeouts       int64
	ChecksumErrors int64
	Exceptions     int64
	// Reconnects counts the times that the client opened a connection that had broken.
	Reconnects int64
}

func (s *Stats) count(err error) {
	if err == nil || errors.Is(err, context.Canceled) {
		return
	}
	s.Errors++
	_, refused := errors.AsType[Exception](err)
	switch {
	case refused:
		s.Exceptions++
	case errors.Is(err, ErrTimeout):
		s.Timeouts++
	case errors.Is(err, ErrChecksum):
		s.ChecksumErrors++
	}
}

// Client returns a client for the slave at the given address. In Modbus TCP that may be 0.
func (b *Bus) Client(slave byte) *Client {
	return &Client{Retries: b.retries, bus: b, slave: slave}
}

// Stats returns the counts so far.
func (c *Client) Stats() Stats { return c.stats }

// Epoch differs after a request from its earlier value if the connection
// broke in between. The slave may then be another device.
func (c *Client) Epoch() uint64 { return c.epoch }

// Heard reports whether the slave has ever sent a valid frame on this bus, even a late one.
func (c *Client) Heard(ctx context.Context) bool {
	l, err := c.bus.acquire(ctx)
	if err != nil {
		return false
	}
	defer l.release()
	return l.slave(c.slave).heard
}

// Read sends a request that changes nothing, retries it if need be, and appends
// the reply's data to dst. Its error is a [*RequestError].
func (c *Client) Read(ctx context.Context, dst []byte, req Request) ([]byte, error) {
	if req.Function.writes() {
		return dst, c.fail(req, fmt.Errorf("%w: it is no read", ErrInvalidRequest))
	}
	l, err := c.begin(ctx, req)
	if err != nil {
		return dst, c.fail(req, err)
	}
	defer l.release()
	data, err := c.read(ctx, l, dst, req)
	if err != nil {
		return dst, c.fail(req, err)
	}
	return data, nil
}

// Write sends a write, once. Its error is a [*RequestError], which wraps
// [ErrUnconfirmed] if the request went out and no answer came.
func (c *Client) Write(ctx context.Context, req Request) error {
	if !req.Function.writes() {
		return c.fail(req, fmt.Errorf("%w: it is no write", ErrInvalidRequest))
	}
	l, err := c.begin(ctx, req)
	if err != nil {
		return c.fail(req, err)
	}
	defer l.release()
	if err := c.write(ctx, l, req); err != nil {
		return c.fail(req, err)
	}
	return nil
}

func (c *Client) fail(req Request, err error) error {
	return &RequestError{Bus: c.bus.String(), Slave: c.slave, Request: req, Err: err}
}

// CheckSlave refuses the address 0 unless the framing is Modbus TCP, or may turn out to be.
func (b *Bus) CheckSlave(slave byte) error {
	if slave == 0 {
		if mode := b.Timing().Mode; mode != TCP && mode != Auto {
			return fmt.Errorf("in %v, slave 0 is the broadcast address, which no meter answers; only Modbus TCP allows it", mode)
		}
	}
	return nil
}

// begin takes the line for one call.
func (c *Client) begin(ctx context.Context, req Request) (*sharedBus, error) {
	if err := c.bus.CheckSlave(c.slave); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrInvalidRequest, err)
	}
	if err := req.check(); err != nil {
		return nil, err
	}
	l, err := c.bus.acquire(ctx)
	if err != nil {
		return nil, err
	}
	l.calls++
	state := l.slave(c.slave)
	if c.isProxy {
		c.Gap = state.gap
	}
	if state.gap = c.Gap; len(state.pending)+len(state.abandoned) > 0 {
		state.forgetOld(time.Now())
	}
	return l, nil
}

// final reports whether a read was refused for good.
func final(err error) bool {
	code, refused := errors.AsType[Exception](err)
	return refused && !code.Transient()
}

// retry holds the retry policy.
func (c *Client) retry(ctx context.Context, l *sharedBus, dst []byte, req Request, retries int) ([]byte, error) {
	for resynced := false; ; {
		data, err := c.attempt(ctx, l, dst, req)
		if err == nil {
			return data, nil
		}
		_, refused := errors.AsType[Exception](err)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case final(err):
			return nil, err
		case errors.Is(err, errAmbiguous) && !resynced:
			// The slave is there, so this costs no retry. If the marker fails, so will the next attempt.
			resynced = true
			_ = c.probe(ctx, l, req, len(l.slave(c.slave).pending), requestKey{})
			continue
		case retries <= 0:
			if !refused {
				l.unanswered(c.slave)
			}
			return nil, err
		case refused || errors.Is(err, ErrConnect):
			if err := sleep.For(ctx, retryPause); err != nil {
				return nil, err
			}
		}
		retries--
	}
}

func (c *Client) write(ctx context.Context, l *sharedBus, req Request) error {
	// Only a read may be repeated to find the framing, and only a read shows
	// whether the line echoes.
	if !l.modeKnown() || l.mode != TCP && l.echo == echoUnknown {
		if _, err := c.read(ctx, l, nil, l.slave(c.slave).chooseProbe(req, 0)); !answered(err) {
			return err
		}
		l.calls++
	}
	if err := c.resync(ctx, l, req); err != nil {
		return err
	}
	x := exchange{sharedBus: l, client: c, req: req}
	_, err := x.run(ctx)
	if x.sent && !answered(err) && !errors.Is(err, GatewayNoPath) {
		return fmt.Errorf("%w: %w", ErrUnconfirmed, err)
	}
	return err
}

// answered reports whether the slave itself replied, with data or with an exception.
func answered(err error) bool {
	code, refused := errors.AsType[Exception](err)
	return err == nil || refused && !code.FromGateway()
}

// unanswered notes a call that failed for good.
func (l *sharedBus) unanswered(slave byte) {
	state := l.slave(slave)
	if state.repliesAtSilence != l.replies {
		state.silentCalls, state.repliesAtSilence = 0, l.replies
	}
	state.silentCalls++
	if l.doubted { // the gateway may have come back with another setting
		l.detected.Store(uint32(Auto))
	}
}
