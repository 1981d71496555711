package meter

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

var testStart = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// dueSeconds polls once a second, and returns the seconds at which each timer is due.
func dueSeconds(s schedule, intervals []time.Duration, lastSecond int) [][]int {
	due := make([][]int, len(intervals))
	for second := 1; second <= lastSecond; second++ {
		now := testStart.Add(time.Duration(second) * time.Second)
		for timer := range intervals {
			if s.isDue(timer, now) {
				due[timer] = append(due[timer], second)
			}
		}
		s.advance(intervals, now)
	}
	return due
}

func TestScheduleSpreadsTimers(t *testing.T) {
	const interval = 8 * time.Second

	tests := []struct {
		name       string
		intervals  []time.Duration
		position   int
		meterCount int
		want       [][]int
	}{
		{
			name:       "one timer",
			intervals:  []time.Duration{interval},
			meterCount: 1,
			want:       [][]int{{8, 16}},
		},
		{
			name:       "two timers take turns",
			intervals:  []time.Duration{interval, interval},
			meterCount: 1,
			want:       [][]int{{4, 12}, {8, 16}},
		},
		{
			name:       "the second of two meters gets the second half",
			intervals:  []time.Duration{interval, interval},
			position:   1,
			meterCount: 2,
			want:       [][]int{{6, 14}, {8, 16}},
		},
		{
			name:       "each interval is spread by itself",
			intervals:  []time.Duration{interval, 5 * time.Second},
			meterCount: 1,
			want:       [][]int{{8, 16}, {5, 10, 15}},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			s := newSchedule(test.intervals, test.position, test.meterCount, testStart)
			require.Equal(t, test.want, dueSeconds(s, test.intervals, 16))
		})
	}
}

func TestScheduleKeepsItsTurnAfterMissedPolls(t *testing.T) {
	intervals := []time.Duration{10 * time.Second}
	s := newSchedule(intervals, 0, 1, testStart)

	s.advance(intervals, testStart.Add(35*time.Second))

	require.False(t, s.isDue(0, testStart.Add(39*time.Second)))
	require.True(t, s.isDue(0, testStart.Add(40*time.Second)))
}
