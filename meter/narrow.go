package meter

import (
	"context"
	"errors"

	"github.com/wattline/wattline/protocol"
)

// A meter does not give a block if it lacks one register of it, or if the block is too long. It then
// refuses the read, or stays silent. Narrowing finds the cause: it halves the block until the parts
// are answered or cannot be halved. What it finds is only suspected until confirm.go has checked it.

// failedBlock is a block that the meter has not given in this poll.
type failedBlock struct {
	slots slotRange
	// err is the error of the read of the whole block.
	err error

	// suspects holds the parts of the block of which no value could be read.
	suspects []slotRange
	// boundaries holds addresses at which a new block would have to begin.
	boundaries []uint16
	// isTooLong is set if the meter has given both halves of a read, but not the whole.
	isTooLong bool
	// isDismissed is set if nothing is to be learned. Either the block has been read after all, or it
	// has failed in a way that shorter reads cannot mend.
	isDismissed bool
}

// canNarrow reports whether a read that ended in err might be answered if it were shorter.
func canNarrow(err error) bool {
	code := Refusal(err)
	return code == protocol.IllegalAddress || code == protocol.IllegalValue || isUnanswered(err)
}

// isUnanswered reports whether a read has got no usable reply from the meter, on a link that works.
func isUnanswered(err error) bool {
	return errors.Is(err, protocol.ErrTimeout) ||
		errors.Is(err, protocol.ErrChecksum) ||
		errors.Is(err, protocol.GatewayNoReply)
}

// narrowBlock fetches what it can of a failed block, and notes in it what the cause seems to be.
func (p *poll) narrowBlock(ctx context.Context, block *failedBlock) error {
	err := p.narrow(ctx, block, block.slots)
	return p.dismissIfLeftOut(block, err)
}

// dismissIfLeftOut takes the error of a step in the work on a failed block. If the poll can go on
// without the block, it dismisses the block and returns nil. Otherwise it returns the error.
func (p *poll) dismissIfLeftOut(block *failedBlock, err error) error {
	if costsOnlyValues(err) {
		block.isDismissed = true
		p.leaveOut(block.slots, err)
		return nil
	}
	return err
}

// narrow fetches what it can of a part of a block, whose read has failed.
func (p *poll) narrow(ctx context.Context, block *failedBlock, slots slotRange) error {
	if slots.len() == 1 {
		block.suspects = append(block.suspects, slots)
		return nil
	}

	lower, upper := slots.halves()
	failedHalves, err := p.fetchParts(ctx, block, lower, upper)
	if err != nil {
		return err
	}

	// Each unanswered read costs a timeout. So if neither half is answered, and nor is the value at
	// either end, the values in between are not tried one by one.
	if isUnanswered(block.err) && len(failedHalves) == 2 && slots.len() > 2 {
		failedEnds, err := p.fetchParts(ctx, block, slots.firstSlot(), slots.lastSlot())
		if err != nil {
			return err
		}
		if len(failedEnds) == 2 {
			block.suspects = append(block.suspects, slots)
			return nil
		}
	}

	suspectsBefore := len(block.suspects)
	for _, half := range failedHalves {
		if err := p.narrow(ctx, block, half); err != nil {
			return err
		}
	}

	if len(block.suspects) == suspectsBefore {
		p.noteTooLong(block, lower, upper)
		return nil
	}

	// If there are registers between the two halves, neither half has read them. They may be illegal
	// as well, so no block may span them.
	upperAddress := p.plan.slots[upper.first].Address
	if p.plan.registersOf(lower).End() < int(upperAddress) {
		block.boundaries = append(block.boundaries, upperAddress)
	}
	return nil
}

// fetchParts reads each of some parts of a failed block. It returns the parts that have failed in a
// way that can be narrowed down, and an error for any other failure.
func (p *poll) fetchParts(ctx context.Context, block *failedBlock, parts ...slotRange) ([]slotRange, error) {
	// Where silence is to be expected, a retry would only double the wait. A reply that is merely
	// lost is made up for when the suspects are confirmed.
	retries := p.reader.retries
	if isUnanswered(block.err) {
		retries = noRetries
	}

	var failed []slotRange
	for _, part := range parts {
		err := p.fetch(ctx, part, retries)
		if canNarrow(err) {
			failed = append(failed, part)
		} else if err != nil {
			return nil, err
		}
	}
	return failed, nil
}

// noteTooLong notes that the meter answers two halves of a block, but not both in one read. It puts
// a boundary between the halves. Their outer ends become boundaries too, or the next plan would join
// each half to its other neighbour.
func (p *poll) noteTooLong(block *failedBlock, lower, upper slotRange) {
	block.isTooLong = true

	slots := p.plan.slots
	block.boundaries = append(block.boundaries, slots[lower.first].Address, slots[upper.first].Address)
	if upper.end < len(slots) {
		block.boundaries = append(block.boundaries, slots[upper.end].Address)
	}
}
