package meter

import (
	"context"
	"slices"
)

// Nothing is learned from one failure, because a meter that starts up refuses everything, and a noisy
// line loses anything. A register counts as absent only if its read fails, a control read then
// succeeds, and its read fails again. What is learned in that way expires: see recheck.go.

// explainFailures narrows down the blocks that have failed in this poll. It adds each failure that
// it can confirm to the reader's learned limits, and that of the scale registers too.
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
	for _, block := range p.failedBlocks {
		if err := p.narrowBlock(ctx, block); err != nil {
			return err
		}
	}

	controlErr := p.sendControlRead(ctx, r.retries)
	if olderRow := p.firstOlderRow(); olderRow != nil && isDenial(controlErr) {
		// The only values that the meter gives may be those of older firmware.
		_, controlErr = r.readRegisters(ctx, olderRow.read(), r.policy(r.retries))
	}
	if costsOnlyValues(controlErr) {
		return nil // The meter gives nothing at this moment, so its failures show nothing.
	}
	if controlErr != nil {
		return controlErr
	}

	for _, block := range p.failedBlocks {
		if err := p.confirmFailedBlock(ctx, block); err != nil {
			return err
		}
	}
	for _, block := range p.failedBlocks {
		if err := p.learnFailedBlock(ctx, block); err != nil {
			return err
		}
	}
	return p.confirmScaleFailure(ctx)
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

// findOlderRow returns the first row that older firmware has in place of one of the slots, or nil.
func findOlderRow(slots []slot) *Row {
	for i := range slots {
		if olderRow := slots[i].OnOlderFirmware(); olderRow != nil {
			return olderRow
		}
	}
	return nil
}

// confirmFailedBlock reads a failed block again, and then each of its suspects. It keeps only the
// suspects that fail again.
func (p *poll) confirmFailedBlock(ctx context.Context, block *failedBlock) error {
	if block.isDismissed {
		return nil
	}

	stillFailing, err := p.fetchParts(ctx, block, block.slots)
	if err == nil && len(stillFailing) == 0 {
		block.isDismissed = true
		return nil
	}

	isWhollySuspect := slices.Contains(block.suspects, block.slots)
	if err == nil && !isWhollySuspect {
		block.suspects, err = p.fetchParts(ctx, block, block.suspects...)
	}
	return p.dismissIfLeftOut(block, err)
}

// learnFailedBlock adds a block whose failure is confirmed to the learned limits, and tells the user.
func (p *poll) learnFailedBlock(ctx context.Context, block *failedBlock) error {
	// A poll without any value fails, and its error says all. Only older firmware could still give one.
	isWorthLearning := p.hasData || findOlderRow(p.plan.slotsIn(block.slots)) != nil
	if block.isDismissed || !isWorthLearning {
		return nil
	}

	r := p.reader
	read := p.plan.readOf(block.slots)
	failed := &failedRead{
		read:          read,
		wasUnanswered: isUnanswered(block.err),
		hasWorked:     r.history.hasWorked(read),
		boundaries:    block.boundaries,
	}
	lostFields, err := p.addIllegalSlots(ctx, failed, block.suspects)
	if err != nil {
		return err
	}

	if failed.limitsPlan() {
		r.learned.add(failed, p.now)
		p.hasLearned = true
		r.warnOfFailedRead(failed, lostFields, block)
	}
	return nil
}

// addIllegalSlots records the slots of the confirmed suspects as illegal. It returns the fields that
// are lost, because they cannot be read from where older firmware keeps them either.
func (p *poll) addIllegalSlots(ctx context.Context, failed *failedRead, suspects []slotRange) ([]string, error) {
	var slots []slot
	for _, suspect := range suspects {
		slots = append(slots, p.plan.slotsIn(suspect)...)
	}

	mayBeOlderFirmware := false
	if findOlderRow(slots) != nil && !failed.hasWorked {
		isSibling, err := p.reader.mayBeSibling(ctx)
		if err != nil {
			return nil, err
		}
		mayBeOlderFirmware = !isSibling
	}

	var lostFields []string
	for _, s := range slots {
		failed.addIllegalRow(&s.Row)

		olderRow := s.OnOlderFirmware()
		if olderRow != nil && mayBeOlderFirmware {
			p.needsOlderRows = true
			continue
		}
		if olderRow != nil {
			failed.addIllegalRow(olderRow)
		}
		if !s.isVoidWord() {
			lostFields = append(lostFields, s.Field)
		}
	}
	return lostFields, nil
}

// mayBeSibling reports whether the rows of older firmware must not be used.
//
// A meter that has not named its model may be a sibling, which has another unit at the address of
// the older firmware, as a DMED301 has. Such a sibling has a shorter table of instant values, so it
// does not give the model's instant value with the highest address.
func (r *Reader) mayBeSibling(ctx context.Context) (bool, error) {
	if r.identity.state.status != statusTrusted {
		return false, nil
	}

	var highest Row
	for _, row := range r.identity.model.Rows {
		if row.Group == Instant && row.Address > highest.Address {
			highest = row
		}
	}

	_, err := r.readRegisters(ctx, highest.read(), r.policy(r.retries))
	if canNarrow(err) || costsOnlyValues(err) {
		return true, nil
	}
	return false, err
}
