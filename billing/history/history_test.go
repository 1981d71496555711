package history

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

var noon = time.Date(2024, time.March, 1, 12, 0, 0, 0, time.UTC)

func TestSeriesAreOrderedByMeterAndThenField(t *testing.T) {
	first := Series{Meter: "a", Field: "y"}
	second := Series{Meter: "a", Field: "z"}
	third := Series{Meter: "b", Field: "x"}

	require.Negative(t, first.Compare(second))
	require.Positive(t, third.Compare(second))
	require.Zero(t, first.Compare(Series{Meter: "a", Field: "y"}))
}

func TestSampleCompare(t *testing.T) {
	tests := []struct {
		name          string
		first, second Sample
	}{
		{
			name:   "time comes before value",
			first:  Sample{Time: noon, Value: 2},
			second: Sample{Time: noon.Add(time.Nanosecond), Value: 1},
		},
		{
			name:   "value comes before model",
			first:  Sample{Time: noon, Value: 1, Model: "B"},
			second: Sample{Time: noon, Value: 2, Model: "A"},
		},
		{
			name:   "model breaks the last tie",
			first:  Sample{Time: noon, Value: 1, Model: "A"},
			second: Sample{Time: noon, Value: 1, Model: "B"},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Negative(t, test.first.Compare(test.second))
			require.Positive(t, test.second.Compare(test.first))
		})
	}
}

func TestZoneOfASampleDoesNotMatter(t *testing.T) {
	elsewhere := noon.In(time.FixedZone("", 3600))
	require.Zero(t, Sample{Time: noon}.Compare(Sample{Time: elsewhere}))
}

func TestMemory(t *testing.T) {
	early := Sample{Time: noon, Value: 1}
	late := Sample{Time: noon.Add(time.Hour), Value: 2}
	counter := Series{Meter: "m", Field: "counter_1"}
	power := Series{Meter: "m", Field: PowerField}
	stored := []Sample{late, early}
	memory := Memory{counter: slices.Clone(stored), power: {early}}

	require.ElementsMatch(t, []Series{counter, power}, memory.Series())

	var got []Sample
	for sample, err := range memory.Samples(counter) {
		require.NoError(t, err)
		got = append(got, sample)
	}
	require.Equal(t, []Sample{early, late}, got)
	require.Equal(t, stored, memory[counter], "the stored samples keep their order")

	calls := 0
	memory.Samples(counter)(func(Sample, error) bool {
		calls++
		return false
	})
	require.Equal(t, 1, calls, "it stops when the reader does")
}
