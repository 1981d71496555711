package meter

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestRecheckWaitsDoubleUpToTheLongest(t *testing.T) {
	pace := recheckPace{shortest: time.Minute, longest: 5 * time.Minute}
	var timer recheck
	now := time.Now()
	require.True(t, timer.isDue(now))

	for _, minutes := range []int{1, 1, 2, 4, 5, 5} {
		timer.recordFailure(now, pace)
		now = now.Add(time.Duration(minutes) * time.Minute)

		require.False(t, timer.isDue(now.Add(-time.Second)))
		require.True(t, timer.isDue(now))
	}
}
