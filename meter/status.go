package meter

import (
	"context"
	"fmt"
	"time"
)

const (
	// faultFlagsInterval is the time between two reads of the meter's fault flags.
	faultFlagsInterval = 10 * time.Minute

	// faultFlagsRetryInterval is the time until the next read of the fault flags after one that has
	// failed. It is long because the meter or its gateway may lack function 07.
	faultFlagsRetryInterval = 24 * time.Hour

	// programChecksumFault is the only fault flag that the manuals explain.
	programChecksumFault = 1 << 0
)

// checkFaultFlags reads the meter's own fault flags if they are due, and warns of new ones. The
// flags are no part of the reading, so a failure here does not fail the poll.
func (r *Reader) checkFaultFlags(ctx context.Context, now time.Time) {
	// A gateway that blocks the identity request, which is function 17, is unlikely to pass the
	// request for the fault flags, which is function 07.
	canAsk := r.identity.model.HasStatus && r.identity.state.support != supportBlocked
	if !canAsk || now.Before(r.history.faultFlagsDue) {
		return
	}

	flags, err := r.bus.readStatus(ctx, r.quietTime)
	if err != nil {
		r.history.faultFlagsDue = now.Add(faultFlagsRetryInterval)
		r.reconnectAfterTimeout(ctx, err)
		return
	}

	if flags != 0 && flags != r.history.faultFlags {
		r.warnings.add("the meter's status reports a fault: " + DescribeStatus(flags))
	}
	r.history.faultFlags = flags
	r.history.faultFlagsDue = now.Add(faultFlagsInterval)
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
