package meter

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// A surprising value is read again before it is logged. These are the surprises:
//
//   - A counter falls, or rises by far more than it did before. See counter.go.
//   - A reply is blank, which is all zeros or all ones, although its block has had data.
//   - A voltage or the frequency changes several times over.
//
// A value is logged if the second read gives no surprise, or confirms the first. Zeros need more,
// because a meter that starts up gives them as often as it is asked. They are true if the meter
// still gives its totals, as it does in a power cut.

// blockState is what is remembered of one block of the plan.
type blockState struct {
	// hasHadData is set if the block was not blank when it was logged last. See also followPlan.
	hasHadData bool
	hold       hold
}

// rereading is what a poll knows after it has read its surprising blocks again.
type rereading struct {
	// first holds the raw values of the first reads. Those of the second reads are in poll.raw.
	first []rawValue
	// zeroHold is how long zeros have to last before they are believed.
	zeroHold time.Duration
}

// decodeConfirmed is decode for values that give no surprise, or that a second read has confirmed.
// It leaves out the others, and adds those that it returns to the history.
func (p *poll) decodeConfirmed(ctx context.Context, dst []Value) ([]Value, plausibilitySample, error) {
	h := &p.reader.history
	h.followPlan(p.plan)

	values, first := p.decode(dst)
	supplyJumped := h.isSupplyJump(&first)
	surprising := p.findSurprisingBlocks(supplyJumped)
	if len(surprising) == 0 {
		p.judgeBlocks(rereading{first: p.raw})
		return values, first, nil
	}

	// Whatever has spoilt these values may have spoilt the last read of the scale too.
	p.wasSurprised = true
	p.reader.identity.doubtScale()

	reread, err := p.readAgain(ctx, surprising)
	if err != nil {
		return nil, plausibilitySample{}, err
	}

	// The second sample is needed before anything is left out, and the values only after that.
	_, second := p.decode(dst)
	if h.isSupplyJump(&second) && second.jumpedFrom(&first.supply) {
		p.withholdSupply()
	}
	p.judgeBlocks(reread)

	values, sample := p.decode(dst)
	return values, sample, nil
}

// findSurprisingBlocks returns the slots of each block in which this poll has read a surprise.
func (p *poll) findSurprisingBlocks(supplyJumped bool) []slotRange {
	var surprising []slotRange
	for i, block := range p.plan.blocks {
		turnedBlank := p.reader.history.blocks[i].hasHadData && p.holdsBlank(block.slots)
		holdsJump := supplyJumped && p.holdsSupply(block.slots)
		if turnedBlank || holdsJump || p.holdsSurprisingCounter(block.slots) {
			surprising = append(surprising, block.slots)
		}
	}
	return surprising
}

func (p *poll) holdsSupply(slots slotRange) bool {
	return slices.ContainsFunc(p.plan.slotsIn(slots), func(s slot) bool { return s.samplePlace.isSupply() })
}

func (p *poll) holdsSurprisingCounter(slots slotRange) bool {
	for i := slots.first; i < slots.end; i++ {
		s := &p.plan.slots[i]
		if s.counter == notACounter || !p.raw[i].isValid {
			continue
		}
		state := p.reader.history.findCounter(s.Field)
		if state != nil && state.classify(p.raw[i].count(), p.now) != stepUsual {
			return true
		}
	}
	return false
}

// holdsBlank reports whether any of the slots has come in a blank reply. Counters do not
// count, because they are judged one by one.
func (p *poll) holdsBlank(slots slotRange) bool {
	for i := slots.first; i < slots.end; i++ {
		if p.raw[i].isBlank && p.plan.slots[i].counter == notACounter {
			return true
		}
	}
	return false
}

// readAgain replaces the raw values of the given blocks with those of a second read. A block that
// the meter does not give now is left out.
func (p *poll) readAgain(ctx context.Context, blocks []slotRange) (rereading, error) {
	reread := rereading{first: slices.Clone(p.raw)}

	// The total is read between the two reads, so that zeros cannot pass as true because they have
	// just ended.
	var err error
	reread.zeroHold, err = p.reader.chooseZeroHold(ctx, p.plan)
	if err != nil {
		return rereading{}, err
	}

	// A block may have been read in parts, so the same reads are made as the first time.
	for _, block := range blocks {
		clear(p.raw[block.first:block.end])
		for i := block.first; i < block.end; i++ {
			reply := reread.first[i].reply
			if reply.len() == 0 || reply.first != i {
				continue
			}
			err := p.fetch(ctx, reply, p.reader.retries)
			if err != nil && !costsOnlyValues(err) {
				return rereading{}, err
			}
		}
	}

	// One total vouches for nothing while another has dropped to zero.
	if p.hasTotalDroppedToZero(reread.first) || p.hasTotalDroppedToZero(p.raw) {
		reread.zeroHold = bootTime
	}
	return reread, nil
}

// hasTotalDroppedToZero reports whether the raw values have a zero for a total that was logged higher.
func (p *poll) hasTotalDroppedToZero(raw []rawValue) bool {
	for i := range p.plan.slots {
		s := &p.plan.slots[i]
		if s.counter != totalCounter || !raw[i].isValid {
			continue
		}
		state := p.reader.history.findCounter(s.Field)
		if state != nil && state.classify(raw[i].count(), p.now) == stepToZero {
			return true
		}
	}
	return false
}

// chooseZeroHold reads one of the meter's totals, and returns how long zeros have to last before they
// are believed.
func (r *Reader) chooseZeroHold(ctx context.Context, current *plan) (time.Duration, error) {
	total, hasCounted := r.chooseTotal(current)
	if total == nil {
		return 0, nil // The second read is all the evidence that there can be.
	}

	data, err := r.readRegisters(ctx, total.read(), r.policy(r.retries))
	if err != nil && !canNarrow(err) && !costsOnlyValues(err) {
		return 0, err
	}

	givesTotal := false
	if err == nil {
		raw := decodeRow(total, data)
		givesTotal = raw.isValid && raw.integer.Magnitude != 0
	}

	switch {
	case givesTotal:
		return 0, nil
	case hasCounted:
		return bootTime, nil
	default:
		return untilNextPoll, nil // The meter may be new, so that its total is truly zero.
	}
}

// chooseTotal returns a total of the plan that has been logged above zero. If there is none, it returns
// the model's first total with hasCounted false, or nil if the model has none.
func (r *Reader) chooseTotal(current *plan) (total *Row, hasCounted bool) {
	for i := range current.slots {
		s := &current.slots[i]
		if s.counter != totalCounter {
			continue
		}
		if state := r.history.findCounter(s.Field); state != nil && state.count > 0 {
			return &s.Row, true
		}
	}

	rows := r.identity.model.Rows
	index := slices.IndexFunc(rows, func(row Row) bool { return row.Group == Energy })
	if index < 0 {
		return nil, false
	}
	return &rows[index], false
}

// withholdSupply leaves out each block that holds a voltage or the frequency.
func (p *poll) withholdSupply() {
	for _, block := range p.plan.blocks {
		if p.holdsSupply(block.slots) {
			clear(p.raw[block.slots.first:block.slots.end])
		}
	}
	p.warnOfUnconfirmed("a voltage or the frequency")
}

// judgeBlocks adds the raw values of the poll to the history, and takes those out of p.raw that may
// not be logged.
func (p *poll) judgeBlocks(reread rereading) {
	for i, block := range p.plan.blocks {
		p.judgeBlanks(block.slots, &p.reader.history.blocks[i], reread)
		for index := block.slots.first; index < block.slots.end; index++ {
			if p.plan.slots[index].counter != notACounter {
				p.judgeCounter(index, reread)
			}
		}
	}
}

// judgeBlanks moves the state of a block on. If the block has had data, it takes those values out of
// p.raw that have come in a blank reply, and may not be logged yet.
func (p *poll) judgeBlanks(slots slotRange, state *blockState, reread rereading) {
	var hasData, hasBlank, isAnyLeftOut bool
	for i := slots.first; i < slots.end; i++ {
		raw := &p.raw[i]
		if !raw.isBlank {
			hasData = hasData || raw.reply.len() > 0
			continue
		}

		hasBlank = true
		if !state.hasHadData || p.plan.slots[i].counter != notACounter {
			continue
		}
		isBelieved := reread.first[i].isBlank && state.hold.hasLasted(reread.zeroHold, p.now)
		if !isBelieved {
			raw.isValid = false
			isAnyLeftOut = true
		}
	}

	switch {
	case isAnyLeftOut:
		p.reader.warnings.addOnce("zeros", fmt.Sprintf(
			"all registers of a read have turned to 0 or to FFFF, as on a meter that starts up; "+
				"such values are left out for up to %v, unless the meter still gives its totals", bootTime))
	case hasData || hasBlank:
		*state = blockState{hasHadData: hasData}
	}
}

// judgeCounter moves the state of the counter in a slot on, and takes its value out of p.raw if that
// may not be logged.
func (p *poll) judgeCounter(index int, reread rereading) {
	r := p.reader
	s, raw := &p.plan.slots[index], &p.raw[index]
	if !raw.isValid {
		return
	}

	state := r.history.findCounter(s.Field)
	if state == nil {
		r.history.addCounter(s.Field, raw.count(), p.now)
		return
	}

	reading := counterReading{
		first:    reread.first[index].count(),
		second:   raw.count(),
		zeroHold: reread.zeroHold,
		at:       p.now,
	}
	if s.counter == totalCounter {
		reading.zeroHold = bootTime
	}

	*state, raw.isValid = state.next(reading)
	switch {
	case raw.isValid:
	case reading.second == 0:
		r.warnings.addOnce("zero", fmt.Sprintf(
			"%s has dropped to 0, as on a meter that starts up; such a zero is left out for up to %v",
			s.Field, bootTime))
	default:
		p.warnOfUnconfirmed(s.Field)
	}
}

func (p *poll) warnOfUnconfirmed(what string) {
	p.reader.warnings.addOnce("unconfirmed", what+" has made a surprising step; "+
		"such a value is left out until a further read confirms it")
}
