package protocol

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestClassifyFailure(t *testing.T) {
	tests := []struct {
		name string
		err  error
		want failureKind
	}{
		{name: "illegal address", err: IllegalAddress, want: failureRefused},
		{name: "device failure", err: DeviceFailure, want: failureRefused},
		{name: "busy", err: DeviceBusy, want: failureBusy},
		{name: "acknowledge", err: Acknowledge, want: failureBusy},
		{name: "no path", err: GatewayNoPath, want: failureNoPath},
		{name: "no reply behind the gateway", err: GatewayNoReply, want: failureLostBehindGateway},
		{name: "ambiguous", err: errAmbiguous, want: failureAmbiguous},
		{name: "not confirmed", err: errNotConfirmed, want: failureAmbiguous},
		{name: "the shape of another master's replies", err: errSameShape, want: failureSameShape},
		{name: "cannot connect", err: fmt.Errorf("%w: refused", ErrConnect), want: failureConnect},
		{name: "timeout", err: ErrTimeout, want: failureNoReply},
		{name: "checksum", err: ErrChecksum, want: failureNoReply},
		{name: "connection lost", err: ErrConnectionLost, want: failureNoReply},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			assert.Equal(t, test.want, classifyFailure(test.err))
		})
	}
}

func TestDecideRetry(t *testing.T) {
	// Each row gives the action with a retry left and with none, once the free resync is used up.
	rows := map[failureKind]struct {
		withRetry    retryAction
		withoutRetry retryAction
	}{
		failureRefused:           {withRetry: giveUp, withoutRetry: giveUp},
		failureNoPath:            {withRetry: giveUp, withoutRetry: giveUp},
		failureLostBehindGateway: {withRetry: retryAtOnce, withoutRetry: giveUp},
		failureSameShape:         {withRetry: giveUp, withoutRetry: giveUp},
		failureBusy:              {withRetry: retryAfterPause, withoutRetry: giveUp},
		failureAmbiguous:         {withRetry: retryAtOnce, withoutRetry: giveUpUnanswered},
		failureConnect:           {withRetry: retryAfterPause, withoutRetry: giveUpUnanswered},
		failureNoReply:           {withRetry: retryAtOnce, withoutRetry: giveUpUnanswered},
	}
	for failure := range failureKindCount {
		want, hasRow := rows[failure]
		require.True(t, hasRow, "failure %d has no row", failure)

		action, left := decideRetry(failure, retryBudget{retries: 1})
		assert.Equal(t, want.withRetry, action, "failure %d with a retry left", failure)
		if action != giveUp {
			assert.Zero(t, left.retries, "the retry after failure %d is counted", failure)
		}

		action, _ = decideRetry(failure, retryBudget{retries: 0})
		assert.Equal(t, want.withoutRetry, action, "failure %d with no retry left", failure)
	}
}

func TestFirstAmbiguousReplyCostsNoRetry(t *testing.T) {
	for _, retries := range []int{0, 2} {
		action, left := decideRetry(failureAmbiguous, retryBudget{retries: retries, canResync: true})
		assert.Equal(t, retryAfterResync, action)
		assert.Equal(t, retryBudget{retries: retries, canResync: false}, left)
	}
}

func TestTimeoutLeavesTheFreeResync(t *testing.T) {
	action, left := decideRetry(failureNoReply, retryBudget{retries: 2, canResync: true})
	assert.Equal(t, retryAtOnce, action)
	assert.Equal(t, retryBudget{retries: 1, canResync: true}, left)
}
