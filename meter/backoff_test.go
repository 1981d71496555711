package meter

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/protocol"
)

func TestBackoffPauses(t *testing.T) {
	const maxPause = 5 * time.Second

	tests := []struct {
		name      string
		failures  int
		err       error
		took      time.Duration
		wantPause time.Duration
	}{
		{name: "two failures", failures: 2, err: protocol.ErrTimeout, wantPause: 0},
		{name: "three failures", failures: 3, err: protocol.ErrTimeout, wantPause: time.Second},
		{name: "five failures", failures: 5, err: protocol.ErrTimeout, wantPause: 4 * time.Second},
		{name: "many failures", failures: 100, err: protocol.ErrTimeout, wantPause: maxPause},
		{name: "quick connect errors", failures: 9, err: protocol.ErrConnect, wantPause: 0},
		{name: "slow connect errors", failures: 3, err: protocol.ErrConnect, took: time.Second, wantPause: time.Second},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			var b backoff
			for range test.failures {
				b.recordFailure(test.err, testStart, test.took, maxPause)
			}

			pauseEnd := testStart.Add(test.took + test.wantPause)
			require.Equal(t, test.wantPause > 0, b.isPaused(pauseEnd.Add(-time.Nanosecond)))
			require.False(t, b.isPaused(pauseEnd))
		})
	}
}
