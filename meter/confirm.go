package meter

import (
	"context"
)

// Nothing is learned from one failure, because a meter that starts up refuses everything, and a noisy
// line loses anything. A register counts as absent only if its read fails, a control read then
// succeeds, and its read fails again. What is learned in that way expires: see recheck.go.

// maxUnansweredParts is the number of unanswered reads after which a poll narrows down no further
// block. The next poll goes on with those, so that the other meters get their turn in between.
const maxUnansweredParts = 30

// explainFailures deals with the blocks that have failed in this poll, and with a failed read of the
// scale. It narrows the blocks down, sends a control read, tries again what has failed, and learns
// what still fails.
func (p *poll) explainFailures(ctx context.Context) error {
	r := p.reader
	if len(p.failedBlocks) == 0 && !mayLackScale(r.identity.scaleFailure) {
		return nil
	}

	// Another model would not give these blocks either, and nothing should be learned from that.
	if !r.identity.wasJustAsked() {
		if err := p.confirmIdentity(ctx); err != nil {
			return err
		}
	}
	if err := p.forEachFailedBlock(ctx, p.narrowBlock); err != nil {
		return err
	}

	readsWork, err := p.checkThatReadsWork(ctx)
	if err != nil || !readsWork {
		return err // If the meter gives nothing at this moment, its failures show nothing.
	}

	if err := p.forEachFailedBlock(ctx, p.confirmFailedBlock); err != nil {
		return err
	}
	if err := p.forEachFailedBlock(ctx, p.learnFailedBlock); err != nil {
		return err
	}
	return p.confirmScaleFailure(ctx)
}

// forEachFailedBlock takes one step with each failed block that has not been dismissed. If the step
// ends in an error that the poll can go on after, the block is left out and dismissed.
func (p *poll) forEachFailedBlock(ctx context.Context, step func(context.Context, *failedBlock) error) error {
	for _, block := range p.failedBlocks {
		if block.isDismissed {
			continue
		}

		err := step(ctx, block)
		if costsOnlyValues(err) {
			block.isDismissed = true
			p.leaveOut(block.slots, err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// checkThatReadsWork sends a control read, and reports whether the meter has given it. A refusal is
// no error.
func (p *poll) checkThatReadsWork(ctx context.Context) (bool, error) {
	r := p.reader
	err := p.sendControlRead(ctx, r.retries)

	// The only values that the meter gives may be those of older firmware.
	if olderRow := p.firstOlderRow(); olderRow != nil && isDenial(err) {
		_, err = r.readRegisters(ctx, olderRow.read(), r.policy(r.retries))
	}

	if costsOnlyValues(err) {
		return false, nil
	}
	return err == nil, err
}

// sendControlRead sends a read that the meter should give, and returns its error. It reads a value
// that this poll has got already or, if there is none, the model's first one.
func (p *poll) sendControlRead(ctx context.Context, retries int) error {
	r := p.reader
	read := r.firstRow(r.identity.model).read()
	if p.lastFetched.len() > 0 {
		read = p.plan.readOf(p.lastFetched.firstSlot())
	}

	_, err := r.readRegisters(ctx, read, r.policy(retries))
	return err
}

// firstOlderRow returns the first row that older firmware has in place of one in a failed block, or nil.
func (p *poll) firstOlderRow() *Row {
	for _, block := range p.failedBlocks {
		if olderRow := findOlderRow(p.plan.slotsIn(block.slots)); olderRow != nil {
			return olderRow
		}
	}
	return nil
}

// confirmFailedBlock reads a failed block again, and then each of its suspects. It keeps only the
// suspects that fail again.
func (p *poll) confirmFailedBlock(ctx context.Context, block *failedBlock) error {
	stillFailing, err := p.fetchParts(ctx, block, block.slots)
	if err != nil {
		return err
	}
	if len(stillFailing) == 0 {
		block.isDismissed = true
		return nil
	}
	if block.slots.len() == 1 {
		return nil // The block is its own suspect.
	}

	var confirmed []slotRange
	for _, suspect := range block.suspects {
		// A suspect of several values may merely be too long, so it is judged by its ends.
		ends := suspect.ends()
		failedEnds, err := p.fetchParts(ctx, block, ends...)
		if err != nil {
			return err
		}
		if len(failedEnds) == len(ends) {
			confirmed = append(confirmed, suspect)
		}
	}
	block.suspects = confirmed
	return nil
}
