package protocol

import (
	"context"
	"errors"
	"fmt"
)

// This file confirms the replies to reads while another master is on the bus. See rule 5 of the
// package comment.

var (
	// errSameShape ends a divisible read at once, so that its caller can ask for other lengths.
	errSameShape = fmt.Errorf("%w: its replies have the same length as ours", ErrOtherMaster)
	// errNotConfirmed is an ambiguous reply whose likely cause is the other master.
	errNotConfirmed = fmt.Errorf("%w: the reply could be one of its own", ErrOtherMaster)
)

// replyDoubt says how likely a reply is to be that of another master.
type replyDoubt uint8

const (
	// doubtNone means that no other master has been seen.
	doubtNone replyDoubt = iota
	// doubtSlight means that the other master has not been seen to get a reply that could pass for ours.
	doubtSlight
	// doubtSameShape means that the other master gets replies that could pass for ours.
	doubtSameShape
)

// doubtAbout returns how far a reply to req is in doubt at this moment.
func (c *call) doubtAbout(req Request) replyDoubt {
	other := &c.shared.otherMaster

	// A request without an address gets the same answer whoever sends it.
	if !other.isPresent() || !req.Function.readsRange() {
		return doubtNone
	}

	// A numbered reply passes for ours only if the other master has also used the same transaction ID.
	if !c.shared.repliesAreNumbered() && anyHasShape(other.shapesOf(c.client.slave), req.requestKey()) {
		return doubtSameShape
	}
	return doubtSlight
}

// mustDivide reports whether the caller is to read the registers of req in parts instead.
func (c *call) mustDivide(req Request) bool {
	return c.client.Divisible && c.doubtAbout(req) == doubtSameShape
}

// confirmAgainstOtherMaster checks that the reply which req has just got was not meant for another
// master.
func (c *call) confirmAgainstOtherMaster(ctx context.Context, req Request, reply suspectReply) error {
	if err := c.confirmOnlyReply(ctx, req, reply); err != nil {
		return err
	}
	wasException := reply.data == nil
	if wasException || c.doubtAbout(req) != doubtSameShape {
		return nil
	}
	if c.client.Divisible {
		return errSameShape
	}

	// Our request may have been lost in a collision, so that the only reply was the other master's.
	// That is unlikely to happen twice in a row.
	again, err := c.exchange(ctx, req)
	if !slaveReplied(err) {
		return err
	}
	if err != nil || reply.isContradictedBy(again.pdu) {
		return errNotConfirmed
	}
	return c.confirmOnlyReply(ctx, req, reply)
}

// confirmOnlyReply is confirmReply with an error that names the other master.
func (c *call) confirmOnlyReply(ctx context.Context, req Request, reply suspectReply) error {
	err := c.confirmReply(ctx, req, reply)
	if errors.Is(err, errAmbiguous) {
		return errNotConfirmed
	}
	return err
}
