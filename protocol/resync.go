package protocol

import (
	"bytes"
	"context"
)

// This file applies rules 2 to 4 of the package comment. Rule 1 is in outstanding.go, and rule 5 in
// other_master.go and confirm.go.

// maxResyncProbes bounds the probes before one request. Each probe settles at least one pending
// request, so if these are not enough, a later call settles the rest.
const maxResyncProbes = 3

// suspectReply is the reply to a read, while it is not certain that it was meant for that read.
type suspectReply struct {
	key         requestKey
	transaction uint16
	// data is nil if the reply was an exception.
	data []byte
}

// noSuspect is the suspect of a probe that has no reply to confirm. No reply answers its key.
var noSuspect suspectReply

// isContradictedBy reports whether pdu could be the true reply to the read, and holds other data.
func (s suspectReply) isContradictedBy(pdu []byte) bool {
	return s.key.answeredBy(pdu) && !bytes.Equal(s.key.payload(pdu), s.data)
}

// attemptRead reads once, in such a way that no other reply can pass for the answer. It appends the
// data to dst.
func (c *call) attemptRead(ctx context.Context, dst []byte, req Request) ([]byte, error) {
	if c.mustDivide(req) {
		return nil, errSameShape
	}
	if err := c.resync(ctx, req); err != nil {
		return nil, err
	}

	// Without transaction IDs, a gateway that reorders replies could pass off the reply to an abandoned
	// request as this one. Decide before sending, because the reply may abandon more requests.
	mayBeReordered := !c.shared.repliesAreNumbered() && c.slave.outstanding.conflictsWithAbandoned(req)

	result, readErr := c.exchange(ctx, req)
	if readErr == nil && result.mayBeReplay {
		result, readErr = c.readAgainAfterProbe(ctx, req)
	}
	if !slaveReplied(readErr) {
		return nil, readErr
	}

	// Copy the data before any further exchange overwrites it.
	reply := suspectReply{key: req.requestKey(), transaction: c.shared.lastTransaction}
	if readErr == nil {
		start := len(dst)
		dst = append(dst, reply.key.payload(result.pdu)...)
		reply.data = dst[start:]
	}

	besideOtherMaster := c.doubtAbout(req) != doubtNone
	var doubt error
	switch {
	case besideOtherMaster && result.sawSuspectReply:
		doubt = errNotConfirmed
	case besideOtherMaster:
		doubt = c.confirmAgainstOtherMaster(ctx, req, reply)
	case mayBeReordered && readErr == nil:
		doubt = c.confirmReply(ctx, req, reply)
	}
	if doubt != nil {
		return nil, doubt
	}
	if readErr != nil {
		return nil, readErr // The exception is our own.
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

		probe := c.chooseProbe(req, toSettle)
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

// confirmReply checks that the reply which req has just got was not meant for an abandoned request,
// or for another master. If it was, the true reply is still on its way, and comes before the reply
// to a probe.
func (c *call) confirmReply(ctx context.Context, req Request, reply suspectReply) error {
	probe := c.chooseProbe(req, c.slave.outstanding.pending)
	return c.sendProbe(ctx, probe, reply)
}

// probeAll sends one resync probe to settle all of the slave's pending requests. The probe's reply
// cannot pass for the reply to req.
func (c *call) probeAll(ctx context.Context, req Request) error {
	probe := c.chooseProbe(req, c.slave.outstanding.pending)
	return c.sendProbe(ctx, probe, noSuspect)
}

// chooseProbe returns a resync probe for req. If it can, it picks one whose reply can be told from
// the replies to toSettle, and from those that another master gets.
func (c *call) chooseProbe(req Request, toSettle []pendingRequest) Request {
	avoid := c.shared.otherMaster.shapesOf(c.client.slave)
	for _, pending := range toSettle {
		avoid = append(avoid, pending.key)
	}
	return c.known.chooseProbe(req, avoid)
}

// sendProbe does the exchange of a resync probe. Any reply from the slave will do, even an
// exception. The suspect is a reply that is in doubt, or noSuspect. If a frame that contradicts it
// comes meanwhile, sendProbe returns errAmbiguous.
func (c *call) sendProbe(ctx context.Context, probe Request, suspect suspectReply) error {
	x := c.newExchange(probe)
	x.isProbe = true
	x.suspect = suspect

	result, err := x.run(ctx)
	if !slaveReplied(err) {
		return err
	}
	if result.sawSuspectReply {
		return errAmbiguous
	}
	return nil
}
