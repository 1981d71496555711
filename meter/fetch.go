package meter

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/wattline/wattline/protocol"
)

// This file holds the step of a poll that sends the reads of the plan.

// maxLeftOutReads is the number of left-out reads after which a poll divides no further read because of
// another master. Dividing evidently does not help then, and would only take time.
const maxLeftOutReads = 8

// leftOutRead is a read whose values a poll goes on without.
type leftOutRead struct {
	slots slotRange
	err   error
}

// fetchDueBlocks fills p.raw from every block of the plan that is due.
func (p *poll) fetchDueBlocks(ctx context.Context) error {
	r := p.reader

	wasAnyDue := false
	for _, block := range p.plan.blocks {
		if !r.schedule.isDue(block.timer, p.now) {
			continue
		}
		wasAnyDue = true
		if err := p.fetchBlock(ctx, block.slots); err != nil {
			return err
		}
	}

	if len(p.plan.blocks) == 0 && r.learned.isEmpty() {
		modelName := r.identity.model.Name
		r.warnings.addOnce("no groups", fmt.Sprintf("a %s has none of the groups that were asked for", modelName))
	}
	if !wasAnyDue {
		return p.checkPresence(ctx)
	}

	if err := p.explainFailures(ctx); err != nil {
		return err
	}
	if !p.hasData && !p.needsOlderRows {
		return p.noValuesError()
	}
	return nil
}

// noValuesError returns the error of a poll in which every read has failed.
func (p *poll) noValuesError() error {
	r := p.reader
	switch {
	case !isDenial(p.lastFailure):
		return p.lastFailure
	case len(r.history.counters) > 0 || r.history.supplyPolls > 0:
		return fmt.Errorf("%w, although it has been read before; it may be restarting (%w)", ErrNoValues, p.lastFailure)
	default:
		return fmt.Errorf("%w; is it a %s? (%w)", ErrNoValues, r.identity.model.Name, p.lastFailure)
	}
}

// fetchBlock reads one block of the plan. If that fails although the meter is there, it notes the
// block for explainFailures, or leaves it out. Any other failure is returned.
func (p *poll) fetchBlock(ctx context.Context, slots slotRange) error {
	r := p.reader

	readErr := p.fetchWholeBlock(ctx, slots)
	isThere := readErr == nil || costsOnlyValues(readErr)
	if isUnanswered(readErr) {
		isThere = p.answersOtherReads(ctx)
	}
	if !isThere {
		return readErr
	}

	// If preparePoll has put off the identity request, it is sent now that the meter has answered.
	// No change that this finds can spoil the poll: a meter that names another model is an error,
	// and no value has been scaled yet.
	if !r.identity.state.isUp() {
		if _, err := r.refreshIdentity(ctx, p.now); err != nil {
			return err
		}
	}

	switch {
	case readErr == nil:
	case canNarrow(readErr):
		p.lastFailure = readErr
		p.failedBlocks = append(p.failedBlocks, &failedBlock{slots: slots, err: readErr})
	default:
		p.leaveOut(slots, readErr)
	}
	return nil
}

// fetchWholeBlock is fetch with as many retries as the user wants.
//
// If the very first read of a meter is unanswered, the control read that follows stands in for the
// last retry. So a meter that is not there costs no more time than its retries.
func (p *poll) fetchWholeBlock(ctx context.Context, slots slotRange) error {
	r := p.reader
	if r.identity.state.status != statusNew || r.retries == noRetries {
		return p.fetch(ctx, slots, r.retries)
	}

	err := p.fetch(ctx, slots, r.retries-1)

	// No control read follows a busy meter or a broken connection, so those get their last retry.
	endsPoll := err != nil && !costsOnlyValues(err) && !isUnanswered(err)
	if endsPoll {
		return p.fetch(ctx, slots, noRetries)
	}
	return err
}

// answersOtherReads reports whether the meter is there, although it has just left a read unanswered.
// Finding that out costs a dead meter another timeout, so it is tried only with a meter that is new,
// or that has answered something in this poll.
func (p *poll) answersOtherReads(ctx context.Context) bool {
	identity := &p.reader.identity

	// A dead meter is polled only after it has answered a ping.
	hasAnswered := p.hasData || identity.wasJustAsked() || identity.state.status == statusDead
	isWorthTrying := hasAnswered || identity.state.status == statusNew
	if !isWorthTrying {
		return false
	}
	return meterAnswered(p.sendControlRead(ctx, noRetries))
}

// fetch reads the given slots, and stores their raw values. The slots must be a block or a part of
// one. It takes one request, unless another master gets replies of just that length.
func (p *poll) fetch(ctx context.Context, slots slotRange, retries int) error {
	r := p.reader
	read := p.plan.readOf(slots)
	policy := r.policy(retries)
	policy.isDivisible = slots.len() > 1

	data, err := r.readRegisters(ctx, read, policy)
	mayDivide := policy.isDivisible && len(p.leftOut) < maxLeftOutReads
	if mayDivide && errors.Is(err, protocol.ErrOtherMaster) {
		return p.fetchInHalves(ctx, slots, retries)
	}
	if err != nil {
		return err
	}

	p.noteData(slots)
	isBlank := isFilledWith(data, 0x00) || isFilledWith(data, 0xFF)
	for i := slots.first; i < slots.end; i++ {
		row := &p.plan.slots[i].Row
		offset := bytesPerRegister * (row.Address - read.registers.Address)
		p.raw[i] = decodeRow(row, data[offset:])
		p.raw[i].reply = slots
		p.raw[i].isBlank = isBlank
	}
	return nil
}

func isFilledWith(data []byte, filler byte) bool {
	return !slices.ContainsFunc(data, func(b byte) bool { return b != filler })
}

// fetchInHalves reads slots in two parts, whose replies have other lengths than that of the whole. A
// value that still cannot be told from another master's is left out.
func (p *poll) fetchInHalves(ctx context.Context, slots slotRange, retries int) error {
	lower, upper := slots.halves()
	for _, half := range [...]slotRange{lower, upper} {
		err := p.fetch(ctx, half, retries)
		if errors.Is(err, protocol.ErrOtherMaster) {
			p.leaveOut(half, err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// noteData records that a read of the given slots has succeeded.
func (p *poll) noteData(slots slotRange) {
	if !p.hasData {
		state := p.reader.identity.state
		hasBecomeTrusted := state.status == statusTrusted && p.statusBefore != statusTrusted
		p.isTrustUnconfirmed = hasBecomeTrusted && state.support == supportNoCode
	}
	p.hasData = true
	p.lastFetched = slots
}

// leaveOut lets the poll go on without some slots, whose read has ended in err.
func (p *poll) leaveOut(slots slotRange, err error) {
	p.lastFailure = err
	p.leftOut = append(p.leftOut, leftOutRead{slots: slots, err: err})
}

// warnOfLeftOutReads tells the user of the reads that the poll has gone on without.
func (p *poll) warnOfLeftOutReads() {
	warnings := &p.reader.warnings
	for _, read := range p.leftOut {
		if errors.Is(read.err, protocol.ErrOtherMaster) {
			warnings.addOnce("other master", fmt.Sprintf(
				"values are left out while they cannot be confirmed: %v", read.err))
			continue
		}

		topic := fmt.Sprint("exception", read.slots.first) // Each block is warned of once.
		warnings.addOnce(topic, fmt.Sprintf("values are left out while the meter refuses them: %v", read.err))
	}
}

// checkPresence makes sure that the meter is there, in a poll in which no block is due. A meter
// that gives a type code needs no test read, because verifyMeter asks it for its identity.
func (p *poll) checkPresence(ctx context.Context) error {
	r := p.reader
	if r.identity.state.support == supportGivesCode {
		return nil
	}

	_, err := r.send(ctx, r.testRead(), r.retries)
	if !meterAnswered(err) {
		return err
	}
	p.hasData = true
	return nil
}
