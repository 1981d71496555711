package protocol

import (
	"context"
	"errors"
	"time"

	"github.com/wattline/wattline/internal/shared/sleep"
)

// retryPause is the time given to a busy slave, or to a gateway that has just
// refused a connection.
const retryPause = 50 * time.Millisecond

// readWithRetries attempts a read until it succeeds or decideRetry gives up. It appends the data to
// dst.
func (c *call) readWithRetries(ctx context.Context, dst []byte, req Request, retries int) ([]byte, error) {
	budget := retryBudget{retries: retries, canResync: true, canReconnect: true}
	for {
		data, err := c.attemptRead(ctx, dst, req)
		if err == nil {
			return data, nil
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}

		// The failure was that of a dead connection, so the one that replaces it gets an attempt too.
		hasYielded := c.yieldToWaitingConnection()
		if hasYielded && budget.canReconnect {
			budget.canReconnect = false
			continue
		}

		var action retryAction
		action, budget = decideRetry(classifyFailure(err), budget)
		switch action {
		case giveUp:
			return nil, err
		case giveUpUnanswered:
			c.noteUnanswered()
			return nil, err
		case retryAfterResync:
			// The probe's error is not needed. The next attempt sends its own probes if any are still
			// due, and reports what goes wrong.
			_ = c.probeAll(ctx, req)
		case retryAfterPause:
			if err := sleep.For(ctx, retryPause); err != nil {
				return nil, err
			}
		case retryAtOnce:
			continue
		}
	}
}

// noteUnanswered records that the call has failed for good without a usable reply.
func (c *call) noteUnanswered() {
	c.known.addSilentCall(c.shared.link.replyCount)

	// A gateway that has restarted may have come back with another framing, so detect it again.
	// A proxied call shows nothing, since its slave may not exist.
	if c.shared.peerMayHaveRestarted && !c.client.isProxy {
		c.shared.detected.Store(uint32(Auto))
	}
}

// failureKind is why an attempt to read has failed, as far as that matters for retrying.
type failureKind uint8

const (
	// failureRefused is an exception from the slave that a retry would only get again.
	failureRefused failureKind = iota
	// failureNoPath is an exception from a gateway that has no path to the slave.
	failureNoPath
	// failureLostBehindGateway is an exception by which a gateway reports its own timeout.
	failureLostBehindGateway
	// failureBusy is an exception from a slave that is only occupied.
	failureBusy
	// failureAmbiguous is a reply that could belong to an earlier request, or to another master.
	failureAmbiguous
	// failureSameShape is a read that the caller has to divide, because of another master.
	failureSameShape
	// failureConnect means that the port or socket could not be opened.
	failureConnect
	// failureNoReply is a timeout, a damaged reply or a lost connection.
	failureNoReply

	// failureKindCount stays last, so that the table test notices a new kind.
	failureKindCount
)

// classifyFailure returns the kind of the error of a failed attempt.
func classifyFailure(err error) failureKind {
	code, isException := errors.AsType[Exception](err)
	switch {
	case isException && code.Transient():
		return failureBusy
	case isException && code == GatewayNoPath:
		return failureNoPath
	case isException && code == GatewayNoReply:
		return failureLostBehindGateway
	case isException:
		return failureRefused
	case errors.Is(err, errSameShape):
		return failureSameShape
	case errors.Is(err, errAmbiguous), errors.Is(err, errNotConfirmed):
		return failureAmbiguous
	case errors.Is(err, ErrConnect):
		return failureConnect
	default:
		return failureNoReply
	}
}

// isFinal reports whether a failure ends the call, however many retries are left.
func (f failureKind) isFinal() bool {
	return f == failureRefused || f == failureNoPath || f == failureSameShape
}

// retryBudget is what a read may still spend on further attempts.
type retryBudget struct {
	retries int
	// canResync is true until the read has had its one free attempt after an ambiguous reply.
	canResync bool
	// canReconnect is true until the read has had its one free attempt on a connection that has dialled in.
	canReconnect bool
}

// retryAction is what to do after a failed attempt.
type retryAction uint8

const (
	// giveUp returns the error.
	giveUp retryAction = iota
	// giveUpUnanswered returns the error, and counts the call as one that the slave did not answer.
	giveUpUnanswered
	retryAtOnce
	// retryAfterPause waits for retryPause first.
	retryAfterPause
	// retryAfterResync sends a resync probe first.
	retryAfterResync
)

// decideRetry is the retry policy. It returns what to do after a failure, and the budget that is
// left afterwards. It does no I/O.
func decideRetry(failure failureKind, budget retryBudget) (retryAction, retryBudget) {
	if failure.isFinal() {
		return giveUp, budget
	}

	// An ambiguous reply shows that the slave is there, so the first one costs no retry.
	if failure == failureAmbiguous && budget.canResync {
		budget.canResync = false
		return retryAfterResync, budget
	}

	if budget.retries <= 0 {
		// A busy slave has replied, and so has a gateway. The call then does not count as unanswered.
		if failure == failureBusy || failure == failureLostBehindGateway {
			return giveUp, budget
		}
		return giveUpUnanswered, budget
	}

	budget.retries--
	if failure == failureBusy || failure == failureConnect {
		return retryAfterPause, budget
	}
	return retryAtOnce, budget
}
