package meter

import (
	"context"
)

// This file turns a block whose failure is confirmed into learned limits.

// lostRun is a run of neighbouring slots that the meter does not give.
type lostRun struct {
	slots slotRange
	// hasWorked is set if the meter has given these values before. It is the same for all of them.
	hasWorked bool
}

// learnFailedBlock adds what is confirmed about a block to the learned limits, and tells the user.
//
// The block itself and each run of lost values are tried again on their own. So a value that is
// refused for a moment comes back soon, even if the meter lacks its neighbour for good.
func (p *poll) learnFailedBlock(ctx context.Context, block *failedBlock) error {
	// A poll without any value fails, and its error says all. Only older firmware could still give one.
	if !p.hasData && findOlderRow(p.plan.slotsIn(block.slots)) == nil {
		return nil
	}

	r := p.reader
	report := failureReport{err: block.err, isTooLong: block.isTooLong}

	if len(block.boundaries) > 0 {
		failed := p.learnFailedSlots(block, block.slots)
		failed.boundaries = block.boundaries
		report.hasWorked = failed.isKnownToExist
	}

	for _, run := range p.findLostRuns(block.suspects) {
		lostFields, err := p.learnLostRun(ctx, block, run)
		if err != nil {
			return err
		}
		report.lostFields = append(report.lostFields, lostFields...)
		report.hasWorked = report.hasWorked || run.hasWorked
	}

	r.warnOfFailure(report)
	return nil
}

// learnFailedSlots adds the read of some slots of a failed block to the learned limits. The caller
// adds the limits that follow from it.
func (p *poll) learnFailedSlots(block *failedBlock, slots slotRange) *failedRead {
	p.hasLearned = true
	return p.reader.learnFailedRead(p.plan.readOf(slots), block.err, p.now)
}

// findLostRuns joins the slots of the suspects, which are in the order of the plan, into runs.
func (p *poll) findLostRuns(suspects []slotRange) []lostRun {
	var runs []lostRun
	for _, suspect := range suspects {
		for i := suspect.first; i < suspect.end; i++ {
			hasWorked := p.reader.history.hasWorked(p.plan.slots[i].read())

			last := len(runs) - 1
			continuesLast := last >= 0 && runs[last].slots.end == i && runs[last].hasWorked == hasWorked
			if continuesLast {
				runs[last].slots.end++
			} else {
				runs = append(runs, lostRun{slots: slotRange{first: i, end: i + 1}, hasWorked: hasWorked})
			}
		}
	}
	return runs
}

// learnLostRun records that the meter does not give a run of slots. It returns the fields that are
// lost, because they are not to be read from where older firmware keeps them either.
func (p *poll) learnLostRun(ctx context.Context, block *failedBlock, run lostRun) ([]string, error) {
	slots := p.plan.slotsIn(run.slots)

	// The failed read that rules the older rows out also holds them as illegal, so that they are used
	// as soon as that read succeeds.
	var ruledOutBy *failedRead
	if !run.hasWorked && findOlderRow(slots) != nil {
		var err error
		ruledOutBy, err = p.checkForSibling(ctx)
		if err != nil {
			return nil, err
		}
	}

	failed := p.learnFailedSlots(block, run.slots.firstSlot())
	if run.hasWorked {
		ruledOutBy = failed // A meter that has given these values does not have older firmware.
	}

	var lostFields []string
	for _, s := range slots {
		failed.addIllegalRow(&s.Row)

		olderRow := s.OnOlderFirmware()
		if olderRow != nil && ruledOutBy == nil {
			p.needsOlderRows = true
			continue
		}
		if olderRow != nil {
			ruledOutBy.addIllegalRow(olderRow)
		}
		if !s.isVoidWord() {
			lostFields = append(lostFields, s.Field)
		}
	}
	return lostFields, nil
}

// checkForSibling returns a failed read that shows a sibling of the meter's model, or nil.
//
// A meter that has not named its model may be a sibling, which has another unit at the address of
// the older firmware, as a DMED301 has. Such a sibling has a shorter table of instant values, so it
// does not give the model's instant value with the highest address.
func (p *poll) checkForSibling(ctx context.Context) (*failedRead, error) {
	r := p.reader
	if r.identity.state.status != statusTrusted {
		return nil, nil
	}

	var highest Row
	for _, row := range r.identity.model.Rows {
		if row.Group == Instant && row.Address > highest.Address {
			highest = row
		}
	}

	_, err := r.readRegisters(ctx, highest.read(), r.policy(r.retries))
	if canNarrow(err) || costsOnlyValues(err) {
		return r.learnFailedRead(highest.read(), err, p.now), nil
	}
	return nil, err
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
