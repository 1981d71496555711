package protocol

import (
	"cmp"
	"context"
)

// maxMarkers bounds the marker requests before one read. Each settles at least
// one debt, so a later call finishes the work.
const maxResyncProbes = 3

// attempt sends a read once, at a moment when no other reply can pass for its answer.
func (c *Client) attempt(ctx context.Context, l *sharedBus, dst []byte, req Request) ([]byte, error) {
	if err := c.resync(ctx, l, req); err != nil {
		return nil, err
	}
	watched := !l.numbered() && l.slave(c.slave).watches(req)
	x := exchange{sharedBus: l, client: c, req: req}
	pdu, err := x.run(ctx)
	if err != nil {
		return nil, err
	}
	if x.repeated {
		// After a reply of another length, a repeat cannot fit.
		if err := c.probe(ctx, l, req, len(l.slave(c.slave).pending), requestKey{}); err != nil {
			return nil, err
		}
		x = exchange{sharedBus: l, client: c, req: req}
		if pdu, err = x.run(ctx); err != nil || x.repeated {
			return nil, cmp.Or(err, errAmbiguous)
		}
	}
	dst = append(dst, req.requestKey().payload(pdu)...)
	if watched {
		// If that was a written-off reply, the true one comes before the marker's.
		if err := c.probe(ctx, l, req, len(l.slave(c.slave).pending), req.requestKey()); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

// resync settles every debt whose reply could pass for the answer to req.
func (c *Client) resync(ctx context.Context, l *sharedBus, req Request) error {
	for probes := 0; ; probes++ {
		conflict := l.slave(c.slave).lastConflict(req, l.calls)
		if conflict < 0 {
			return nil
		}
		if probes == maxResyncProbes {
			return errAmbiguous
		}
		if err := c.probe(ctx, l, req, conflict+1, requestKey{}); err != nil {
			return err
		}
	}
}

// mark sends a marker that settles the first n debts. It fails if the slave does
// not answer, or if a reply to suspect comes meanwhile.
func (c *Client) probe(ctx context.Context, l *sharedBus, req Request, n int, suspect requestKey) error {
	x := exchange{sharedBus: l, client: c, req: l.slave(c.slave).chooseProbe(req, n), isProbe: true, suspect: suspect}
	if _, err := x.run(ctx); !answered(err) {
		return err
	}
	if x.sawSuspect {
		return errAmbiguous
	}
	return nil
}
