package share

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/protocol"
)

func TestOutcomeOf(t *testing.T) {
	require.Equal(t, outcomeReplied, outcomeOf(nil))

	outcomeByError := map[error]outcome{
		protocol.IllegalAddress:    outcomeReplied,
		protocol.DeviceBusy:        outcomeReplied,
		protocol.ErrChecksum:       outcomeReplied,
		protocol.ErrTimeout:        outcomeSilent,
		protocol.GatewayNoPath:     outcomeSilent,
		protocol.GatewayNoReply:    outcomeSilent,
		protocol.ErrConnect:        outcomeUnknown,
		protocol.ErrConnectionLost: outcomeUnknown,
		context.Canceled:           outcomeUnknown,
		context.DeadlineExceeded:   outcomeUnknown,
	}
	for err, want := range outcomeByError {
		require.Equal(t, want, outcomeOf(fmt.Errorf("slave 1: %w", err)), err)
	}
}

func TestWhichRequestsAreDropped(t *testing.T) {
	type event struct {
		slaveID byte
		result  outcome
		ago     time.Duration
	}
	timedOut := event{slaveID: 1, result: outcomeSilent, ago: silenceExpiry - time.Millisecond}
	expired := event{slaveID: 1, result: outcomeSilent, ago: silenceExpiry}
	replied := event{slaveID: 1, result: outcomeReplied}
	givenUp := event{slaveID: 1, result: outcomeUnknown}

	// Each request is for slave 1.
	tests := []struct {
		name        string
		history     []event
		isConnected bool
		wantDropped bool
	}{
		{name: "never asked"},
		{name: "answering", history: []event{replied}},
		{name: "not answering", history: []event{timedOut}, wantDropped: true},
		{name: "not answering, but the client is connected", history: []event{timedOut}, isConnected: true},
		{name: "the belief has expired", history: []event{expired}},
		{name: "answering again", history: []event{timedOut, replied}},
		{name: "a request that is given up ends no belief", history: []event{timedOut, givenUp}, wantDropped: true},
		{name: "a request that is given up renews no belief", history: []event{expired, givenUp}},
		{name: "another slave is not answering", history: []event{{slaveID: 255, result: outcomeSilent}}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			now := time.Now()
			var q queue
			for _, past := range test.history {
				q.record(past.slaveID, past.result, now.Add(-past.ago))
			}
			request := &ticket{slaveID: 1, queuedAt: now, isHalfClosed: !test.isConnected}
			q.add(request)

			next, dropped := q.advance(now)

			if test.wantDropped {
				require.Nil(t, next)
				require.Equal(t, []*ticket{request}, dropped)
			} else {
				require.Same(t, request, next)
				require.Empty(t, dropped)
			}
		})
	}
}

func TestOrderOfTurns(t *testing.T) {
	// A request whose name starts with c is from a connected client, and one with h from a half-closed one.
	tests := []struct {
		name     string
		arrivals string
		waited   time.Duration
		want     string
	}{
		{name: "connected clients", arrivals: "c1 c2 c3", want: "c1 c2 c3"},
		{name: "half-closed clients", arrivals: "h1 h2 h3", want: "h1 h2 h3"},
		{
			name:     "half-closed clients come last",
			arrivals: "h1 c1 h2 c2 c3 c4 c5",
			waited:   overdueAfter - time.Millisecond,
			want:     "c1 c2 c3 c4 c5 h1 h2",
		},
		{
			name:     "overdue requests get one turn in four",
			arrivals: "h1 h2 h3 c1 c2 c3 c4 c5 c6 c7",
			waited:   overdueAfter,
			want:     "c1 c2 c3 h1 c4 c5 c6 h2 c7 h3",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			now := time.Now()
			var q queue
			nameOf := map[*ticket]string{}
			for name := range strings.FieldsSeq(test.arrivals) {
				request := &ticket{queuedAt: now.Add(-test.waited), isHalfClosed: name[0] == 'h'}
				nameOf[request] = name
				q.add(request)
			}

			var order []string
			for range nameOf {
				next, _ := q.advance(now)
				order = append(order, nameOf[next])
				second, _ := q.advance(now)
				require.Nil(t, second, "only one request has the turn")
				q.remove(next)
			}
			require.Equal(t, test.want, strings.Join(order, " "))
		})
	}
}

func TestDroppedRequestKeepsItsTurnUntilItHasLeftTheBus(t *testing.T) {
	now := time.Now()
	var q queue
	q.record(1, outcomeSilent, now)
	first := &ticket{slaveID: 1}
	second := &ticket{slaveID: 2}
	q.add(first)
	q.add(second)
	q.advance(now)

	first.isHalfClosed = true
	next, dropped := q.advance(now)
	require.Nil(t, next)
	require.Equal(t, []*ticket{first}, dropped)

	q.remove(first)
	next, _ = q.advance(now)
	require.Same(t, second, next)
}
