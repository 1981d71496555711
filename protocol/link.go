package protocol

import "time"

// linkKnowledge is what a shared bus has concluded about its port or gateway, from the way in which
// requests were answered. It is guarded by the bus's turn.
//
// Only our own requests may change it. A proxied request can ask for anything, so what follows from
// it may not hold for our meters. Such a call works with the same knowledge, and call.end then puts
// back what was known before.
type linkKnowledge struct {
	echo      echoState
	numbering numberingState

	// replyCount counts the replies from all slaves that matched the request in flight.
	replyCount uint64
	// lastTimeout is when a request last went unanswered. See fixedSilence.
	lastTimeout time.Time
}

// echoState says whether the bus returns what is sent on it, as some RS-485 adapters do. It moves
// only downwards in this list. See exchange.learnEcho.
type echoState uint8

const (
	echoUnknown echoState = iota
	echoAbsent
	echoPresent
)

const (
	// fixedSilence is what the Modbus standard sets in place of 3.5 characters above 19200 baud. The
	// meters' manuals keep to 3.5 characters, so a bus falls back to the fixed time only after a
	// request has gone unanswered.
	fixedSilence = 1750 * time.Microsecond
	// fixedSilenceLifetime is how long after such a request the bus keeps to the fixed time.
	fixedSilenceLifetime = time.Hour
)

// needsFixedSilence reports whether frames have to be at least fixedSilence apart at the given time.
func (k *linkKnowledge) needsFixedSilence(now time.Time) bool {
	return !k.lastTimeout.IsZero() && now.Sub(k.lastTimeout) < fixedSilenceLifetime
}
