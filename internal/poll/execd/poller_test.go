package execd

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestPaceMonitor(t *testing.T) {
	const (
		interval        = time.Second
		withinTolerance = 1019 * time.Millisecond
		tooSlow         = 1020 * time.Millisecond
	)

	tests := []struct {
		name           string
		missedInterval time.Duration
		rounds         []time.Duration
		wantWarnings   []bool
	}{
		{
			name:           "one warning, at the second slow round",
			missedInterval: interval,
			rounds:         []time.Duration{tooSlow, tooSlow, tooSlow, 0, tooSlow, tooSlow},
			wantWarnings:   []bool{false, true, false, false, false, false},
		},
		{
			name:           "slow rounds that are not in a row",
			missedInterval: interval,
			rounds:         []time.Duration{tooSlow, withinTolerance, tooSlow},
			wantWarnings:   []bool{false, false, false},
		},
		{
			name:         "no prompt was missed",
			rounds:       []time.Duration{time.Hour, time.Hour},
			wantWarnings: []bool{false, false},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			var monitor paceMonitor
			var warnings []bool
			for _, took := range test.rounds {
				warnings = append(warnings, monitor.record(took, test.missedInterval))
			}
			require.Equal(t, test.wantWarnings, warnings)
		})
	}
}
