package meter

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"
)

// A poll has these steps, which Reader.runPoll and poll.run take in order:
//
//  1. preparePoll identifies the meter if that is due, and makes the plan.
//  2. fetchDueBlocks sends the reads of the plan, and narrows down those that the meter refuses.
//  3. decode scales the raw values, and leaves out those that are not valid.
//  4. verifyMeter asks for the identity or the scale again if either may have changed.
//  5. checkPlausibility rejects a reading that no supply can give.
//  6. rememberSample keeps what the next poll is compared with.

// poll is one attempt to read a meter. It lasts for one call of [Reader.runPoll].
type poll struct {
	reader *Reader
	plan   *plan
	now    time.Time

	// raw holds what has been read, with one entry for each slot of the plan.
	raw []rawValue

	// hasData is set once a read has shown that the meter is there and can be read.
	hasData bool

	// lastRefusal is the error of the latest block that the meter has refused.
	lastRefusal error

	refusals refusalReport
}

// pollResult is what came of a poll.
type pollResult struct {
	// values is valid only if the poll succeeded.
	values []Value

	// refusals is valid even if the poll failed.
	refusals refusalReport
}

// rawValuePool lends each poll its slice of raw values, so that idle readers hold none.
var rawValuePool = sync.Pool{New: func() any { return new([]rawValue) }}

// runPoll reads the meter once, and appends the values to dst. It returns errMeterChanged if the
// meter turns out to have another identity or scale than the one that it was read with.
func (r *Reader) runPoll(ctx context.Context, now time.Time, dst []Value) (pollResult, error) {
	if err := r.preparePoll(ctx, now); err != nil {
		return pollResult{}, err
	}

	raw := borrowRawValues(len(r.plan.slots))
	defer rawValuePool.Put(raw)

	p := poll{reader: r, plan: r.plan, now: now, raw: *raw}
	values, err := p.run(ctx, dst)
	return pollResult{values: values, refusals: p.refusals}, err
}

// borrowRawValues takes a slice from rawValuePool, and gives it count zero entries.
func borrowRawValues(count int) *[]rawValue {
	raw, _ := rawValuePool.Get().(*[]rawValue) // The pool holds no other type.
	*raw = slices.Grow((*raw)[:0], count)
	*raw = (*raw)[:count]
	clear(*raw)
	return raw
}

// preparePoll makes sure that the reader has a model, a plan, and a scale that is recent enough. It
// does not matter here whether the meter or its scale has changed, because no value has been read.
func (r *Reader) preparePoll(ctx context.Context, now time.Time) error {
	if r.learned.hasExpired(now) {
		r.resetPlanning()
	}

	// A meter that has given no type code may never answer the identity request, so silence would
	// prove nothing. If its model is configured, it is read first, and poll.fetchBlock asks for its
	// identity and its scale once it has answered.
	state := r.identity.state
	mayLackIdentity := r.options.Model != nil && state.support != supportGivesCode
	if !state.isUp() && mayLackIdentity {
		r.identity.model = r.options.Model
		return r.ensurePlan()
	}

	if !state.isUp() || r.plan == nil || r.identity.hasExpired(now) {
		_, err := r.refreshIdentity(ctx, now)
		return err
	}

	if r.plan.needsScale && r.identity.model.Scaling.EveryPoll {
		_, err := r.refreshScale(ctx)
		return err
	}
	return nil
}

// run reads the blocks that are due, and checks the result. It appends the values to dst.
func (p *poll) run(ctx context.Context, dst []Value) ([]Value, error) {
	if err := p.fetchDueBlocks(ctx); err != nil {
		return nil, err
	}

	values, sample := p.decode(dst)

	if err := p.verifyMeter(ctx, &sample); err != nil {
		return nil, err
	}
	if err := p.checkPlausibility(ctx, sample); err != nil {
		return nil, err
	}

	p.reader.rememberSample(sample, p.now)
	return values, nil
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

	modelName := r.identity.model.Name
	if len(p.plan.blocks) == 0 {
		r.warnings.addOnce("no groups", fmt.Sprintf("a %s has none of the groups that were asked for", modelName))
	}

	if !wasAnyDue {
		return p.checkPresence(ctx)
	}
	if !p.hasData {
		return fmt.Errorf("%w; is it a %s? (%w)", ErrNoValues, modelName, p.lastRefusal)
	}
	return nil
}

// fetchBlock reads one block of the plan. If the meter refuses the block, fetchBlock gets what it
// can of it, and the rest is left out with a warning. Any other failure is returned.
func (p *poll) fetchBlock(ctx context.Context, slots slotRange) error {
	r := p.reader
	readErr := p.fetch(ctx, slots)

	// If preparePoll has put off the identity request, it is sent now that the meter has answered.
	// No change that this finds can spoil the poll: a meter that names another model is an error,
	// and no value has been scaled yet.
	if !r.identity.state.isUp() && meterAnswered(readErr) {
		if _, err := r.refreshIdentity(ctx, p.now); err != nil {
			return err
		}
	}

	if canNarrow(readErr) {
		p.lastRefusal = readErr

		// Another model would refuse the block too, and nothing should be learned from that.
		if !r.identity.wasJustAsked() {
			if err := p.confirmIdentity(ctx); err != nil {
				return err
			}
		}
		readErr = p.narrow(ctx, slots)
	}

	if isRefusal(readErr) {
		p.lastRefusal = readErr
		topic := fmt.Sprint("exception", slots.first) // Each block is warned of once.
		r.warnings.addOnce(topic, fmt.Sprintf("values are left out while the meter refuses them: %v", readErr))
		return nil
	}
	return readErr
}

// fetch reads the given slots in one request, and stores their raw values. The slots must be a block
// or a part of one, so that they all have the same function.
func (p *poll) fetch(ctx context.Context, slots slotRange) error {
	registers := p.plan.registersOf(slots)
	data, err := p.reader.readRegisters(ctx, p.plan.slots[slots.first].Function, registers)
	if err != nil {
		return err
	}

	p.hasData = true
	for i := slots.first; i < slots.end; i++ {
		row := &p.plan.slots[i].Row
		offset := bytesPerRegister * (row.Address - registers.Address)
		p.raw[i] = decodeRow(row, data[offset:])
	}
	return nil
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

// verifyMeter makes sure that the values of this poll came from the meter, and at the scale, that
// the reader believes in. It sends a request if there is a reason for doubt. It also sends one if
// this poll has read nothing, to check that the meter is there.
func (p *poll) verifyMeter(ctx context.Context, sample *plausibilitySample) error {
	r := p.reader
	state := r.identity.state

	// The meter is still unidentified if preparePoll has put off the request, and no block was read.
	// Identify it now. Whether it has changed does not matter, because this poll has no values.
	if !state.isUp() {
		_, err := r.refreshIdentity(ctx, p.now)
		return err
	}

	// A meter may have been swapped during any silence, so it has to give its identity again. It
	// is not asked if the identity request is known not to get through.
	wasInterrupted := r.countInterruptions() != r.identity.interruptions
	if wasInterrupted && state.support != supportBlocked {
		return p.confirmIdentity(ctx)
	}

	if r.identity.wasJustAsked() {
		return nil
	}

	// No block was due, so ask for the identity to check that the meter is still there.
	if !p.hasData {
		return p.confirmIdentity(ctx)
	}

	// A jump in the values may mean another meter or another scale.
	previous := &r.history.lastSample
	if sample.jumpedFrom(previous) {
		return p.confirmIdentity(ctx)
	}

	// A change of scale would have shown as a jump of the power ratio, but only if both samples have
	// a ratio. If one lacks it, the scale has to be read, unless preparePoll has done so.
	isScaleUnread := p.plan.needsScale && !r.identity.model.Scaling.EveryPoll
	if isScaleUnread && (sample.powerRatio() == noPowerRatio || previous.powerRatio() == noPowerRatio) {
		return p.confirmScale(ctx)
	}
	return nil
}

// confirmIdentity asks the meter for its identity and its scale again. It returns errMeterChanged
// if they are not those that this poll began with.
func (p *poll) confirmIdentity(ctx context.Context) error {
	changed, err := p.reader.refreshIdentity(ctx, p.now)
	if err != nil {
		return err
	}
	if changed {
		return errMeterChanged
	}
	return nil
}

// confirmScale reads the meter's scale again. It returns errMeterChanged if the scale is not the
// one that this poll began with.
func (p *poll) confirmScale(ctx context.Context) error {
	changed, err := p.reader.refreshScale(ctx)
	if err != nil {
		return err
	}
	if changed {
		return errMeterChanged
	}
	return nil
}
