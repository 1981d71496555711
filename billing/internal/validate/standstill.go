package validate

import (
	"math"

	"github.com/wattline/wattline/billing/result"
)

const (
	// leastMissedUsage is the least usage that the power must show before a counter is said to have
	// missed it. Less is not worth a mark on a bill.
	leastMissedUsage = OneUnit

	// shortestSuspectStandstill is the shortest standstill that is compared with the baseline. It is
	// about 1% of a month, which is the error that a bill may have.
	shortestSuspectStandstill = 6 * hour

	// significantErrors is by how many standard errors the sampled power must differ from the
	// counter before chance is ruled out.
	significantErrors = 4
)

// standstillResult is what the check of a standstill means for the step after it.
type standstillResult struct {
	// isDead is set if the power shows that the counter should have counted.
	isDead bool
	// baseline is the baseline at the start of the standstill, if the check needed it. Else it is nil.
	baseline *baseline
}

// recordStandstill emits the time for which the counter showed r as a stretch without usage, and
// checks whether the counter should have moved then. next is the reading after r, or nil.
func (u *usageRecorder) recordStandstill(r, next *reading) standstillResult {
	// A value that was seen at only one moment has no standstill.
	if r.timeUnchanged() == 0 {
		return standstillResult{}
	}
	u.emit(Stretch{From: r.firstAt, To: r.lastAt, Reading: r.value})

	power := r.powerDuring()
	checked := standstillResult{isDead: u.isDead(r, power)}
	if checked.isDead {
		u.reportDead(r, power)
	}

	// Other counters may rest for any length of time, and so may one that has never counted.
	countsConsumption := u.counter.Role == Import || u.counter.Role == Pulses
	if !countsConsumption || r.value == 0 {
		return checked
	}

	// Without power to go by, a dead counter looks like an empty flat. So a long standstill is only
	// reported, for the landlord to check.
	hasPower := power.covers(r.duration())
	isLasting := u.lastsToEndOfRange(r, next)
	isUnusual := false
	if !isLasting && !hasPower && r.duration() >= shortestSuspectStandstill {
		checked.baseline = u.stats.baselineAt(r.firstAt)
		isUnusual = checked.baseline.isUnusualStandstill(r.duration())
	}

	if isLasting || isUnusual {
		finding := newFinding(result.StandstillFinding, r.unchangedSince, r.lastAt)
		finding.Lasting = isLasting
		finding.Idle = hasPower && !checked.isDead
		u.findings.addWithReadings(&finding, r.value, r.value)
	}
	return checked
}

// isDead reports whether the counter stood still at r although it should have counted. power is what
// was logged during that standstill.
func (u *usageRecorder) isDead(r *reading, power powerSum) bool {
	return r.duration() >= shortestStall &&
		shouldHaveCounted(power, u.stats.tick) &&
		CountOf(power.energy) >= leastMissedUsage
}

// reportDead adds the finding for a counter that stood at r while power flowed. If the power stood
// still too, the likely cause is a gateway that repeats one reply from its cache.
func (u *usageRecorder) reportDead(r *reading, power powerSum) {
	kind := result.DeadFinding
	if power.changes == 0 {
		kind = result.CacheFinding
	}

	finding := newFinding(kind, r.firstAt, r.lastAt)
	finding.Quantity = CountOf(power.energy).Decimal()
	u.findings.addWithReadings(&finding, r.value, r.value)
}

// lastsToEndOfRange reports whether r is the last reading in the range, and the counter has stood
// at its value for a [Week] or more when the range ends. next is the reading after r, or nil.
func (u *usageRecorder) lastsToEndOfRange(r, next *reading) bool {
	end := u.counter.To
	isNextInRange := next != nil && next.firstAt < end
	isLastInRange := r.firstAt < end && (r.lastAt >= end || !isNextInRange)
	isLoggedToEnd := !u.counter.isGap(r.lastAt, end)
	return isLastInRange && isLoggedToEnd && end-r.unchangedSince >= int64(Week)
}

// shouldHaveCounted reports whether so much power was logged during a standstill that a sound
// counter with that tick would have moved. The samples may catch a few short bursts by chance, and
// then overstate the energy.
func shouldHaveCounted(power powerSum, tick Count) bool {
	const (
		// conclusiveTicksDue is a number of missed ticks that chance does not explain.
		conclusiveTicksDue = 8
		// suggestiveTicksDue is a number of missed ticks that is enough under a steady or large load.
		suggestiveTicksDue = 3
		// largeLoadTicks is the energy of a large load, in ticks. Even short bursts of such a load would
		// have been many ticks.
		largeLoadTicks = 100
	)
	if power.ticksDue >= conclusiveTicksDue {
		return true
	}

	// The load is steady if its energy exceeds one tick by more than the error of sampling explains.
	standardError := math.Sqrt(power.sumOfSquares)
	isSteady := power.energy-tick.units() > significantErrors*standardError
	isLarge := power.energy >= largeLoadTicks*tick.units()
	return power.ticksDue >= suggestiveTicksDue && (isSteady || isLarge)
}
