package meter

import (
	"context"
	"slices"
	"time"

	"github.com/wattline/wattline/protocol"
)

// registerRead is a read of registers, by the address that the manual prints.
type registerRead struct {
	function  protocol.Function
	registers protocol.Span
}

// covers reports whether the read includes all registers of another one.
func (r registerRead) covers(other registerRead) bool {
	return r.function == other.function &&
		r.registers.Address <= other.registers.Address &&
		r.registers.End() >= other.registers.End()
}

// failedRead is a read that the meter does not give, with the limits that follow from that. It has
// been confirmed: the read has failed, another has succeeded, and the read has failed again. The
// limits hold until the read succeeds, or its lifetime ends.
type failedRead struct {
	// read is that of a whole block, of the first value of a lostRun, of the scale registers, or
	// of the value that a sibling lacks.
	read registerRead

	// wasUnanswered is set if the meter stays silent on the read, and does not refuse it.
	wasUnanswered bool

	// isKnownToExist is set if the meter has these registers, as when it has given them before.
	// Nothing is then read or assumed in their place.
	isKnownToExist bool

	// illegalRegisters holds the registers of each value that the meter does not give.
	illegalRegisters []protocol.Span

	// boundaries holds addresses at which a new block must begin.
	boundaries []uint16

	recheck recheck
	// hasFailedRecheck is set once the read has failed in a later poll too.
	hasFailedRecheck bool
	// isCheckedByValues is set once instant values have been read to test the absence of a scale.
	isCheckedByValues bool
}

// A failedRead is forgotten after its lifetime, so that the read is narrowed down afresh. Parts of
// it may work again although the whole does not. Silence makes narrowing slow, so it is done rarely.
const (
	refusedReadLifetime    = time.Hour
	unansweredReadLifetime = 24 * time.Hour
)

// hasExpired reports whether the lifetime of the failed read has ended.
func (f *failedRead) hasExpired(now time.Time) bool {
	age := now.Sub(f.recheck.since)
	if f.wasUnanswered {
		return age >= unansweredReadLifetime
	}
	return age >= refusedReadLifetime
}

// recordFailure sets the time at which the read is tried again.
func (f *failedRead) recordFailure(now time.Time) {
	if f.isKnownToExist {
		f.recheck.recordFailure(now, paceOfPassingFailure)
	} else {
		f.recheck.recordFailure(now, paceOfLastingFailure)
	}
}

// addIllegalRow records that the meter does not give a row, so that no block reads it or spans it.
func (f *failedRead) addIllegalRow(row *Row) {
	f.illegalRegisters = append(f.illegalRegisters, row.registers())
	f.addBoundary(row.Address)
}

// addBoundary records that no block may reach the address from a lower one.
func (f *failedRead) addBoundary(address uint16) {
	f.boundaries = append(f.boundaries, address)
}

// limitsPlan reports whether a plan has to keep to anything that was found out about the read.
func (f *failedRead) limitsPlan() bool {
	return len(f.boundaries) > 0 // Each illegal row has a boundary.
}

// learnedLimits holds the reads that one meter does not give. The planner keeps to these limits as
// well as to those of the model.
type learnedLimits struct {
	failedReads []*failedRead
}

// find returns what is known about the failure of a read, or nil.
func (l *learnedLimits) find(read registerRead) *failedRead {
	for _, failed := range l.failedReads {
		if failed.read == read {
			return failed
		}
	}
	return nil
}

// isEmpty reports whether nothing has been learned that changes a plan.
func (l *learnedLimits) isEmpty() bool {
	return !slices.ContainsFunc(l.failedReads, (*failedRead).limitsPlan)
}

// isIllegal reports whether the meter is known not to give a row.
func (l *learnedLimits) isIllegal(row *Row) bool {
	for _, failed := range l.failedReads {
		if slices.Contains(failed.illegalRegisters, row.registers()) {
			return true
		}
	}
	return false
}

// separates reports whether a boundary keeps two addresses from being read in one block.
func (l *learnedLimits) separates(lower, upper uint16) bool {
	for _, failed := range l.failedReads {
		for _, boundary := range failed.boundaries {
			if lower < boundary && boundary <= upper {
				return true
			}
		}
	}
	return false
}

// learnFailedRead stores a read whose failure with err has just been confirmed.
func (r *Reader) learnFailedRead(read registerRead, err error, now time.Time) *failedRead {
	failed := &failedRead{read: read, wasUnanswered: isUnanswered(err), isKnownToExist: r.history.hasWorked(read)}
	failed.recordFailure(now)
	r.learned.failedReads = append(r.learned.failedReads, failed)
	return failed
}

// recheckFailedReads tries again those failed reads that are due. It forgets each one that the meter
// now gives, and each one that has expired. The plan is then made anew.
func (r *Reader) recheckFailedReads(ctx context.Context, now time.Time) {
	var kept []*failedRead
	hasWaited := false

	for _, failed := range r.learned.failedReads {
		if failed.hasExpired(now) {
			// After so long, the meter may be another one with older firmware, whose rows may then be
			// tried. The scale registers are never forgotten, since a scale would have to be assumed.
			if len(failed.illegalRegisters) > 0 {
				r.history.forgetWorkingRead(failed.read)
			}
			continue
		}

		// An unanswered read costs a timeout, so the others wait for the next poll then.
		if failed.recheck.isDue(now) && !hasWaited {
			_, err := r.readRegisters(ctx, failed.read, r.policy(noRetries))
			if err == nil {
				continue
			}
			failed.recordFailure(now)
			failed.hasFailedRecheck = true
			hasWaited = isUnanswered(err)
		}
		kept = append(kept, failed)
	}

	if len(kept) < len(r.learned.failedReads) {
		r.learned.failedReads = kept
		r.dropPlan()
	}
}
