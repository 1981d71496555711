package execd

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestBurstIsCutOff(t *testing.T) {
	tests := []struct {
		name       string
		prompts    int
		roundTime  time.Duration
		wantRounds int
	}{
		{name: "quick rounds are all run", prompts: 100, roundTime: time.Millisecond, wantRounds: 100},
		{name: "slow rounds stop after three", prompts: 100, roundTime: time.Minute, wantRounds: 3},
		// The rounds begin at 0, 0.3, 0.6, 0.9 and 1.2 s. The first after a second is the last.
		{name: "others stop after a second", prompts: 100, roundTime: 300 * time.Millisecond, wantRounds: 5},
		{name: "short burst", prompts: 2, roundTime: time.Minute, wantRounds: 2},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				q := newQueue()
				q.add(test.prompts, time.Now())
				q.close()

				rounds := 0
				for q.next(t.Context()) {
					rounds++
					time.Sleep(test.roundTime)
				}
				require.Equal(t, test.wantRounds, rounds)
			})
		})
	}
}

func TestPromptsDuringARoundMergeIntoOne(t *testing.T) {
	began := time.Now()
	q := newQueue()
	q.add(1, began)
	require.True(t, q.next(t.Context()))
	require.False(t, q.hasPending())
	require.Zero(t, q.missedInterval())

	q.add(5, began.Add(time.Second))
	q.add(1, began.Add(3*time.Second))
	require.True(t, q.hasPending())
	require.Equal(t, 2*time.Second, q.missedInterval())

	require.True(t, q.next(t.Context()))
	require.False(t, q.hasPending())
	require.Zero(t, q.missedInterval())
}

func TestNextEndsWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()

		q := newQueue()
		require.False(t, q.next(ctx))

		q.add(1, time.Now())
		require.False(t, q.next(ctx), "no round begins after the context has ended")
	})
}
