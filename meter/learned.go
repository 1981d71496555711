package meter

import (
	"slices"
	"time"

	"github.com/wattline/wattline/protocol"
)

// learnedLifetime is how long learned limits are kept. They expire because a meter may refuse a
// register for a while only, as when it starts up.
const learnedLifetime = time.Hour

// learnedLimits holds what the refusals of one meter have shown. The planner keeps to these limits
// as well as to those of the model.
type learnedLimits struct {
	// illegalRegisters holds the registers of each value that the meter refuses.
	illegalRegisters []protocol.Span

	// boundaries holds addresses at which a new block must begin.
	boundaries []uint16

	// since is the time of the last poll that added an illegal register or a boundary.
	since time.Time

	// scale says whether the meter has its model's scale registers. It has no effect on the plan.
	scale scaleSupport
}

// isEmpty reports whether nothing has been learned that changes a plan.
func (l *learnedLimits) isEmpty() bool {
	return len(l.illegalRegisters) == 0 && len(l.boundaries) == 0
}

// hasExpired reports whether it is time to try again what the meter has refused.
func (l *learnedLimits) hasExpired(now time.Time) bool {
	return !l.isEmpty() && now.Sub(l.since) >= learnedLifetime
}

// addIllegalRow records that the meter refuses a row, so that no block reads it or spans it.
func (l *learnedLimits) addIllegalRow(row *Row) {
	l.illegalRegisters = append(l.illegalRegisters, row.registers())
	l.addBoundary(row.Address)
}

// isIllegal reports whether the meter is known to refuse a row.
func (l *learnedLimits) isIllegal(row *Row) bool {
	return slices.Contains(l.illegalRegisters, row.registers())
}

// addBoundary records that no block may reach the address from a lower one.
func (l *learnedLimits) addBoundary(address uint16) {
	l.boundaries = append(l.boundaries, address)
}

// separates reports whether a boundary keeps two addresses from being read in one block.
func (l *learnedLimits) separates(lower, upper uint16) bool {
	for _, boundary := range l.boundaries {
		if lower < boundary && boundary <= upper {
			return true
		}
	}
	return false
}
