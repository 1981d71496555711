package meter

import (
	"fmt"
	"time"
)

const (
	// bootTime is how long a meter may take to start up, during which its totals may read zero.
	bootTime = 5 * time.Minute

	// Readings are stale once the voltages and the frequency have stayed the same to the last digit
	// for at least staleTime and at least stalePolls polls. No live supply is that steady.
	staleTime  = 5 * time.Minute
	stalePolls = 10
)

// history is what a reader remembers of the values of one meter. It outlasts an outage, and is
// dropped only when the meter turns out to be another one.
type history struct {
	// lastSample is the plausibility sample of the last poll that succeeded.
	lastSample plausibilitySample

	// totals holds each total that has been above zero.
	totals []totalHistory

	// supply has been read unchanged in supplyPolls polls, the first of which was at supplySince.
	supply      supply
	supplySince time.Time
	supplyPolls int

	// isStale is set while supply has been unchanged for too long.
	isStale bool

	// faultFlags is the meter's last reply to function 07. It is read again at faultFlagsDue.
	faultFlags    byte
	faultFlagsDue time.Time
}

// totalHistory is what is remembered of one total, which is a counter that nobody resets.
type totalHistory struct {
	field string

	// zeroSince is the time at which the total dropped to zero. It is unset unless the total is zero.
	zeroSince time.Time
}

// findTotal returns the history of the total in the given field, or nil if it has none.
func (h *history) findTotal(field string) *totalHistory {
	for i := range h.totals {
		if h.totals[i].field == field {
			return &h.totals[i]
		}
	}
	return nil
}

// acceptTotal adds the value of a total to the history, and reports whether it may be logged. A
// meter that starts up may give zero for its totals, so a drop to zero is left out for bootTime.
func (r *Reader) acceptTotal(value Value, now time.Time) bool {
	total := r.history.findTotal(value.Field)
	if total == nil {
		// The total has never been above zero, so it cannot have dropped.
		if value.Number > 0 {
			r.history.totals = append(r.history.totals, totalHistory{field: value.Field})
		}
		return true
	}

	if value.Number != 0 {
		total.zeroSince = time.Time{}
		return true
	}

	if total.zeroSince.IsZero() {
		total.zeroSince = now
		r.warnings.addOnce("zero", fmt.Sprintf(
			"%s has dropped to 0, as on a meter that starts up; such a zero is left out for up to %v",
			value.Field, bootTime))
	}
	return now.Sub(total.zeroSince) >= bootTime
}

// rememberSample adds the sample of a poll that has succeeded to the history.
func (r *Reader) rememberSample(sample plausibilitySample, now time.Time) {
	// The energy may be read less often than the other values. It is 0 in a poll that has not read
	// it, and the history then keeps the energy that was read last.
	if sample.energy == 0 {
		sample.energy = r.history.lastSample.energy
	}
	r.history.lastSample = sample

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
