package protocol

import "context"

// This file applies rules 2 to 4 of the package comment. Rule 1 is in outstanding.go.

// maxResyncProbes bounds the probes before one request. Each probe settles at least one pending
// request, so if these are not enough, a later call settles the rest.
const maxResyncProbes = 3

// noSuspect is the suspect of a probe that has no reply to confirm. No request has this key.
var noSuspect requestKey

// attemptRead reads once, in such a way that no other reply can pass for the answer. It appends the
// data to dst.
func (c *call) attemptRead(ctx context.Context, dst []byte, req Request) ([]byte, error) {
	if err := c.resync(ctx, req); err != nil {
		return nil, err
	}

	// Without transaction IDs, a gateway that reorders replies could pass off the reply to an abandoned
	// request as this one. Decide before sending, because the reply may abandon more requests.
	needsConfirmation := !c.shared.repliesAreNumbered() && c.slave.outstanding.conflictsWithAbandoned(req)

	result, err := c.exchange(ctx, req)
	if err != nil {
		return nil, err
	}
	if result.mayBeReplay {
		result, err = c.readAgainAfterProbe(ctx, req)
		if err != nil {
			return nil, err
		}
	}

	// Copy the data before any further exchange overwrites it.
	dst = append(dst, req.requestKey().payload(result.pdu)...)

	if needsConfirmation {
		if err := c.confirmReply(ctx, req); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

// resync sends probes until no pending request is left whose reply could pass for the reply to req.
func (c *call) resync(ctx context.Context, req Request) error {
	for probesSent := 0; ; probesSent++ {
		toSettle := c.slave.outstanding.mustSettleBefore(req, c.id)
		if len(toSettle) == 0 {
			return nil
		}
		if probesSent == maxResyncProbes {
			return errAmbiguous
		}

		probe := c.known.chooseProbe(req, toSettle)
		if err := c.sendProbe(ctx, probe, noSuspect); err != nil {
			return err
		}
	}
}

// readAgainAfterProbe repeats a read whose reply may have been a replay. After the probe, the
// gateway's previous reply has another shape, so a second replay cannot match the read.
func (c *call) readAgainAfterProbe(ctx context.Context, req Request) (exchangeResult, error) {
	if err := c.probeAll(ctx, req); err != nil {
		return exchangeResult{}, err
	}

	result, err := c.exchange(ctx, req)
	if err != nil {
		return exchangeResult{}, err
	}
	if result.mayBeReplay {
		return exchangeResult{}, errAmbiguous
	}
	return result, nil
}

// confirmReply checks that the reply which req has just got was not that of an abandoned request.
// If it was, the true reply is still on its way, and comes before the reply to a probe.
func (c *call) confirmReply(ctx context.Context, req Request) error {
	probe := c.known.chooseProbe(req, c.slave.outstanding.pending)
	return c.sendProbe(ctx, probe, req.requestKey())
}

// probeAll sends one resync probe to settle all of the slave's pending requests. The probe's reply
// cannot pass for the reply to req.
func (c *call) probeAll(ctx context.Context, req Request) error {
	probe := c.known.chooseProbe(req, c.slave.outstanding.pending)
	return c.sendProbe(ctx, probe, noSuspect)
}

// sendProbe does the exchange of a resync probe. Any reply from the slave will do, even an
// exception. The suspect is a read whose reply is in doubt, or noSuspect. If another reply to that
// read comes meanwhile, sendProbe returns errAmbiguous.
func (c *call) sendProbe(ctx context.Context, probe Request, suspect requestKey) error {
	x := c.newExchange(probe)
	x.isProbe = true
	x.suspectRead = suspect

	result, err := x.run(ctx)
	if !slaveReplied(err) {
		return err
	}
	if result.sawSuspectReply {
		return errAmbiguous
	}
	return nil
}
