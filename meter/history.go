package meter

import (
	"fmt"
	"slices"
	"time"
)

// Readings are stale once the voltages and the frequency have stayed the same to the last digit for
// at least staleTime and at least stalePolls polls. No live supply is that steady.
const (
	staleTime  = 5 * time.Minute
	stalePolls = 10
)

// history is what a reader remembers of one meter's replies. It outlasts an outage, and is dropped
// only when the meter turns out to be another one.
type history struct {
	// connectionEpoch identifies the connection on which the meter was last read.
	connectionEpoch uint64

	// workingReads holds reads that the meter has given. One is added only if no entry covers it.
	workingReads []registerRead

	// counters holds each counter that has been logged.
	counters []namedCounter

	// blocks has an entry for each block of blocksPlan, which is the plan of the latest poll.
	blocks     []blockState
	blocksPlan *plan

	// hasScaleAboveZero is set if the scale registers held more than zeros when they were last believed.
	hasScaleAboveZero bool

	// powerRatio is that of the last poll that succeeded. See plausibilitySample.powerRatio.
	powerRatio float64

	// supply has been read unchanged in supplyPolls polls, the first of which was at supplySince.
	supply      supply
	supplySince time.Time
	supplyPolls int

	// isStale is set while supply has been unchanged for too long.
	isStale bool

	faultFlags faultFlagsHistory
}

// namedCounter is the state of the counter in one field.
type namedCounter struct {
	field string
	state counterState
}

// findCounter returns the state of the counter in the given field, or nil if it has not been logged.
func (h *history) findCounter(field string) *counterState {
	for i := range h.counters {
		if h.counters[i].field == field {
			return &h.counters[i].state
		}
	}
	return nil
}

// addCounter records the first reading of a counter.
func (h *history) addCounter(field string, count float64, now time.Time) {
	h.counters = append(h.counters, namedCounter{field: field, state: counterState{count: count, readAt: now}})
}

// followPlan starts the states of the blocks afresh if they are those of another plan.
func (h *history) followPlan(current *plan) {
	if h.blocksPlan == current {
		return
	}
	// A meter that has been read before has had data, so its zeros are surprising in any new block.
	wasReadBefore := h.blocksPlan != nil
	h.blocksPlan = current
	h.blocks = slices.Repeat([]blockState{{hasHadData: wasReadBefore}}, len(current.blocks))

	// A site may have thousands of meters, so the list gets just the room that it needs.
	if h.counters == nil {
		h.counters = make([]namedCounter, 0, current.countCounters())
	}
}

// hasWorked reports whether the meter has given all registers of a read, in one reply.
func (h *history) hasWorked(read registerRead) bool {
	return slices.ContainsFunc(h.workingReads, func(working registerRead) bool { return working.covers(read) })
}

// addWorkingRead records that the meter has given a read.
func (h *history) addWorkingRead(read registerRead) {
	if !h.hasWorked(read) {
		h.workingReads = append(h.workingReads, read)
	}
}

// forgetWorkingRead makes a read count as one that the meter has never given.
func (h *history) forgetWorkingRead(read registerRead) {
	h.workingReads = slices.DeleteFunc(h.workingReads, func(working registerRead) bool { return working.covers(read) })
}

// isSupplyJump reports whether the sample has a supply that is far from the one that was read last.
func (h *history) isSupplyJump(sample *plausibilitySample) bool {
	return sample.hasVoltage && h.supplyPolls > 0 && sample.jumpedFrom(&h.supply)
}

// rememberSample adds the sample of a poll that has succeeded to the history.
func (r *Reader) rememberSample(sample *plausibilitySample, now time.Time) {
	r.history.powerRatio = sample.powerRatio()
	if sample.hasVoltage {
		r.checkStaleness(sample.supply, now)
	}
}

// checkStaleness adds the supply that a poll has read to the history. It warns at the moment when
// the supply has been unchanged for too long.
func (r *Reader) checkStaleness(current supply, now time.Time) {
	h := &r.history

	// A meter without a supply rightly reads the same in every poll, so it never counts as stale.
	isUnpowered := current.highestVoltage() < liveVoltage
	if current != h.supply || isUnpowered {
		h.supply = current
		h.supplySince = now
		h.supplyPolls = 0
		h.isStale = false
	}
	h.supplyPolls++

	unchangedFor := now.Sub(h.supplySince)
	isTooSteady := h.supplyPolls >= stalePolls && unchangedFor >= staleTime
	if isTooSteady && !h.isStale {
		h.isStale = true
		r.warnings.add(fmt.Sprintf(
			"its readings are stale: voltages and frequency have not changed in a digit for %v; "+
				"a gateway may be serving a dead meter from its cache",
			unchangedFor.Round(time.Second)))
	}
}
