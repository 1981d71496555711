package meter

import "context"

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
	// isDismissed is set if nothing is to be learned. The block has then been read after all, has
	// failed in a way that shorter reads cannot mend, or is left to the next poll.
	isDismissed bool
}

// narrowBlock fetches what it can of a failed block, and notes in it what the cause seems to be.
func (p *poll) narrowBlock(ctx context.Context, block *failedBlock) error {
	if p.unansweredParts >= maxUnansweredParts {
		block.isDismissed = true
		return nil
	}
	return p.narrow(ctx, block, block.slots)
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
	bothHalvesAreUnanswered := len(failedHalves) == 2 && p.unansweredInARow >= 2
	if bothHalvesAreUnanswered && slots.len() > 2 {
		failedEnds, err := p.fetchParts(ctx, block, slots.ends()...)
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
	var failed []slotRange
	for _, part := range parts {
		if err := p.checkStillThere(ctx); err != nil {
			return nil, err
		}

		// Where silence is to be expected, a retry would only double the wait. A reply that is merely
		// lost is made up for when the suspects are confirmed.
		retries := p.reader.retries
		if isUnanswered(block.err) || p.unansweredInARow > 0 {
			retries = noRetries
		}

		err := p.fetch(ctx, part, retries)
		if isUnanswered(err) {
			p.unansweredParts++
			p.unansweredInARow++
		} else {
			p.unansweredInARow = 0
		}

		if canNarrow(err) {
			failed = append(failed, part)
		} else if err != nil {
			return nil, err
		}
	}
	return failed, nil
}

// checkStillThere returns an error if the meter has fallen silent altogether during narrowing. It
// sends a control read after as many unanswered reads as two halves and two ends take.
func (p *poll) checkStillThere(ctx context.Context) error {
	const readsOfASilentRun = 4
	if p.unansweredInARow < readsOfASilentRun {
		return nil
	}

	err := p.sendControlRead(ctx, p.reader.retries)
	if !meterAnswered(err) {
		return err
	}
	p.unansweredInARow = 0
	return nil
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
