package meter

import (
	"context"
	"slices"
	"sync"
	"time"
)

// A poll has these steps, which Reader.runPoll and poll.run take in order:
//
//  1. preparePoll identifies the meter if that is due, and makes the plan.
//  2. fetchDueBlocks sends the reads of the plan. If any fail, explainFailures narrows them down,
//     and learns what it can confirm.
//  3. decodeConfirmed scales the raw values. It reads surprising ones again, and leaves out those
//     that are not valid or not confirmed.
//  4. verifyMeter asks for the identity or the scale again if either may have changed.
//  5. checkPlausibility rejects a reading that no supply can give.
//  6. rememberSample keeps what the next poll is compared with.

// poll is one attempt to read a meter. It lasts for one call of [Reader.runPoll].
type poll struct {
	reader *Reader
	plan   *plan
	now    time.Time

	// statusBefore and otherMastersBefore are what the reader knew when the poll began.
	statusBefore       meterStatus
	otherMastersBefore int

	// raw holds what has been read, with one entry for each slot of the plan.
	raw []rawValue

	// hasData is set once a read has shown that the meter is there and can be read.
	hasData bool
	// lastFetched holds the slots of the latest read that has succeeded. It is empty before the first.
	lastFetched slotRange

	// failedBlocks holds the blocks that shorter reads may get, and leftOut the other failed reads.
	failedBlocks []*failedBlock
	leftOut      []leftOutRead
	// lastFailure is the error of the latest of all those reads.
	lastFailure error
	// unansweredParts counts the reads of parts of blocks that have had no answer. unansweredInARow
	// counts those since the last answer.
	unansweredParts  int
	unansweredInARow int

	// isTrustUnconfirmed is set if the meter has just refused its identity, before it gave any data.
	isTrustUnconfirmed bool
	// wasSurprised is set if a value has had to be read again.
	wasSurprised bool

	pollOutcome
}

// pollOutcome is what a poll has found out about the plan. It is valid even if the poll has failed.
type pollOutcome struct {
	// hasLearned is set if the poll has added to the learned limits, so that the plan is out of date.
	hasLearned bool
	// needsOlderRows is set if the next plan reads some values from where older firmware keeps them.
	needsOlderRows bool
}

// rawValuePool lends each poll its slice of raw values, so that idle readers hold none.
var rawValuePool = sync.Pool{New: func() any { return new([]rawValue) }}

// runPoll reads the meter once, and appends the values to dst. It returns errMeterChanged if the
// meter turns out to have another identity or scale than the one that it was read with.
func (r *Reader) runPoll(ctx context.Context, now time.Time, dst []Value) ([]Value, pollOutcome, error) {
	p := poll{
		reader:             r,
		now:                now,
		statusBefore:       r.identity.state.status,
		otherMastersBefore: r.bus.otherMasters(),
	}
	if err := r.preparePoll(ctx, now); err != nil {
		return nil, pollOutcome{}, err
	}

	raw := borrowRawValues(len(r.plan.slots))
	defer rawValuePool.Put(raw)
	p.plan = r.plan
	p.raw = *raw

	values, err := p.run(ctx, dst)
	if p.hasLearned {
		r.dropPlan()
	}
	return values, p.pollOutcome, err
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
		if _, err := r.refreshScale(ctx); err != nil {
			return err
		}
		// Nothing has answered in this poll, so the meter may be dead, and gets no further request.
		if isUnanswered(r.identity.scaleFailure) {
			return r.identity.scaleFailure
		}
	}
	return nil
}

// run reads the blocks that are due, and checks the result. It appends the values to dst.
func (p *poll) run(ctx context.Context, dst []Value) ([]Value, error) {
	if err := p.fetchDueBlocks(ctx); err != nil {
		return nil, err
	}

	// This is checked before the values enter the history, and again when all requests are done.
	if err := p.checkSourceOfReplies(ctx); err != nil {
		return nil, err
	}

	values, sample, err := p.decodeConfirmed(ctx, dst)
	if err != nil {
		return nil, err
	}

	if err := p.verifyMeter(ctx, &sample); err != nil {
		return nil, err
	}
	if err := p.checkAbsentScale(ctx, sample); err != nil {
		return nil, err
	}
	if err := p.checkPlausibility(ctx, sample); err != nil {
		return nil, err
	}
	if err := p.checkSourceOfReplies(ctx); err != nil {
		return nil, err
	}

	p.reader.rememberSample(&sample, p.now)
	p.warnOfLeftOutReads()
	return values, nil
}

// checkSourceOfReplies returns an error if a reply of this poll may have been meant for another master,
// or may have come from another device that dials in.
func (p *poll) checkSourceOfReplies(ctx context.Context) error {
	// The first reply to a master that has just been noticed may have been taken for ours.
	if p.reader.bus.otherMasters() != p.otherMastersBefore {
		return errOtherMasterAppeared
	}
	return p.checkForSecondDevice(ctx)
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

	// A meter that starts up may refuse its identity, and name another model a moment later.
	if p.isTrustUnconfirmed {
		return p.confirmIdentity(ctx)
	}

	// Such a meter may also give zero for its scale. So a scale in doubt is read again after the values.
	if p.plan.needsScale && r.identity.scaleRereads > 0 {
		if err := p.confirmScale(ctx); err != nil {
			return err
		}
	}

	if r.identity.wasJustAsked() {
		return nil
	}

	// No block was due, so ask for the identity to check that the meter is still there.
	if !p.hasData {
		return p.confirmIdentity(ctx)
	}

	// A jump in the values may mean another meter or another scale.
	ratio := sample.powerRatio()
	previousRatio := r.history.powerRatio
	if p.wasSurprised || farApart(ratio, previousRatio) {
		return p.confirmIdentity(ctx)
	}

	// A change of scale would have shown as a jump of the power ratio, but only if both samples have
	// a ratio. If one lacks it, the scale has to be read, unless preparePoll has done so.
	isScaleUnread := p.plan.needsScale && !r.identity.model.Scaling.EveryPoll
	if isScaleUnread && (ratio == noPowerRatio || previousRatio == noPowerRatio) {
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
