package meter

import (
	"context"
	"fmt"
	"time"
)

const (
	// faultFlagsInterval is the time between two reads of the meter's fault flags.
	faultFlagsInterval = 10 * time.Minute

	// programChecksumFault is the only fault flag that the manuals explain.
	programChecksumFault = 1 << 0
)

// faultFlagsHistory is what is remembered of the reads of a meter's fault flags.
type faultFlagsHistory struct {
	// flags is the meter's last reply to function 07. hasWorked is set once there has been one.
	flags     byte
	hasWorked bool

	// due is the time of the next read while the reads succeed, and recheck says when while they fail.
	due     time.Time
	recheck recheck
}

// recordFailure sets the time of the next read after one that has failed. The meter or its gateway
// may lack function 07, but it takes a second failure to show that.
func (h *faultFlagsHistory) recordFailure(now time.Time) {
	if h.recheck.hasFailed() && !h.hasWorked {
		h.recheck.recordFailure(now, paceOfLastingFailure)
	} else {
		h.recheck.recordFailure(now, paceOfPassingFailure)
	}
}

// checkFaultFlags reads the meter's own fault flags if they are due, and warns of new ones. The
// flags are no part of the reading, so a failure here does not fail the poll.
func (r *Reader) checkFaultFlags(ctx context.Context, now time.Time) {
	h := &r.history.faultFlags

	// A gateway that blocks the identity request, which is function 17, is unlikely to pass the
	// request for the fault flags, which is function 07.
	canAsk := r.identity.model.HasStatus && r.identity.state.support != supportBlocked
	if !canAsk || now.Before(h.due) || !h.recheck.isDue(now) {
		return
	}

	flags, err := r.bus.readStatus(ctx, r.quietTime)
	if err != nil {
		h.recordFailure(now)
		r.reconnectAfterTimeout(ctx, err)
		return
	}

	if flags != 0 && flags != h.flags {
		r.warnings.add("the meter's status reports a fault: " + DescribeStatus(flags))
	}
	*h = faultFlagsHistory{flags: flags, hasWorked: true, due: now.Add(faultFlagsInterval)}
}

// DescribeStatus describes the fault flags that function 07 gives, for a message.
func DescribeStatus(flags byte) string {
	var meaning string
	switch {
	case flags == 0:
		meaning = "no flag is set"
	case flags&programChecksumFault != 0:
		meaning = "bit 0 is set: the checksum test of the program memory"
	default:
		meaning = "flags that the manual does not explain"
	}
	return fmt.Sprintf("0x%02X (%s)", flags, meaning)
}
