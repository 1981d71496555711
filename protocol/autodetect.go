package protocol

import (
	"context"
	"errors"
	"slices"
	"time"
)

// read does a read on a line whose framing may not be known yet. It then tries one, and after that the other.
func (c *Client) read(ctx context.Context, l *sharedBus, dst []byte, req Request) ([]byte, error) {
	if !l.modeKnown() && c.slave == 0 && l.mode != TCP {
		l.switchFraming()
	}
	if l.modeKnown() || c.slave == 0 { // in RTU, that would be a broadcast
		return c.retry(ctx, l, dst, req, c.Retries)
	}
	state := l.slave(c.slave)
	before, pending := c.stats, slices.Clone(state.pending)
	data, firstErr := c.retry(ctx, l, dst, req, min(c.Retries, 1))
	switch {
	case firstErr == nil || ctx.Err() != nil || errors.Is(firstErr, ErrConnect):
		return data, firstErr
	case l.modeKnown() && c.Retries > 1 && !final(firstErr):
		return c.retry(ctx, l, dst, req, c.Retries-2)
	case l.modeKnown():
		return nil, firstErr
	}

	// A wrong guess is no fault of the slave's, so only its requests are counted.
	before.Requests = c.stats.Requests
	c.stats = before
	guessed := state.pending
	state.pending = pending
	l.switchFraming()
	data, err := c.retry(ctx, l, dst, req, c.Retries)
	if err != nil && !l.modeKnown() {
		state.pending = append(guessed, state.pending[min(len(pending), len(state.pending)):]...)
		if ctx.Err() == nil && evidenceOf(firstErr) > evidenceOf(err) {
			err = firstErr
		}
	}
	return data, err
}

// switchFraming changes between RTU and Modbus TCP, on a new socket, since the
// peer may be stuck in the middle of what it took for a frame.
func (l *sharedBus) switchFraming() {
	l.hangUp()
	l.broken, l.in.pending = false, nil
	if l.mode == TCP {
		l.mode = RTU
	} else {
		l.mode = TCP
	}
}

// confirmFraming notes that a reply has come in the line's framing.
func (l *sharedBus) confirmFraming() {
	l.replies++
	l.doubted, l.opened = false, time.Time{}
	l.detected.Store(uint32(l.mode))
}
