package validate

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func ignoreStretch(*Stretch) {}

func TestErrorOfSourceIsReturned(t *testing.T) {
	errSource := errors.New("the source failed")
	failing := func(yield func(Sample, error) bool) { yield(Sample{}, errSource) }

	t.Run("counter", func(t *testing.T) {
		counter := logFrom(100).reads(101).counter()
		counter.Samples = failing

		_, err := counter.Validate(t.Context(), ignoreStretch)
		require.ErrorIs(t, err, errSource)
	})

	t.Run("power", func(t *testing.T) {
		counter := logFrom(100).reads(101).counter()
		counter.Power = failing

		_, err := counter.Validate(t.Context(), ignoreStretch)
		require.ErrorIs(t, err, errSource)
	})
}

func TestCancellationEndsLongLog(t *testing.T) {
	counter := logFrom(100).counter()
	counter.Samples = func(yield func(Sample, error) bool) {
		for i := range 2 * samplesPerContextCheck {
			sample := Sample{Time: logStart.Add(time.Duration(i) * time.Second), Value: 100}
			if !yield(sample, nil) {
				return
			}
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()

	_, err := counter.Validate(ctx, ignoreStretch)

	require.ErrorIs(t, err, context.Canceled)
}

func TestNoSamplesGiveNothing(t *testing.T) {
	counter := logFrom(100).counter()
	counter.Samples = samplesOf(nil)

	stretches, got := mustValidate(t, counter)

	require.Empty(t, stretches)
	require.Empty(t, got.Findings)
}

func TestTick(t *testing.T) {
	tests := map[string]struct {
		log  *meterLog
		role Role
		want float64
	}{
		"the smallest rise":                  {log: logFrom(10).reads(10.5, 10.6, 11), role: Import, want: 0.1},
		"at most one unit under steady load": {log: logFrom(10).reads(20, 30, 40), role: Import, want: 1},
		"pulses that repeat are larger":      {log: logFrom(10).reads(20, 30, 40), role: Pulses, want: 10},
		"two pulses show nothing":            {log: logFrom(10).reads(20, 30), role: Pulses, want: 1},
		"the last digit, without a rise":     {log: logFrom(12.34).reads(12.34), role: Import, want: 0.01},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			counter := tc.log.counter()
			counter.Role = tc.role

			_, got := mustValidate(t, counter)

			require.Equal(t, CountOf(tc.want), got.Tick)
		})
	}
}

func TestAllocationsDoNotGrowWithSamples(t *testing.T) {
	// Each log covers one day, and every third of its samples has the value of the case.
	falseValues := map[string]float64{"dropouts": 20, "zeros": 0, "impossible values": -1}

	allocationsFor := func(t *testing.T, samples int, falseValue float64) float64 {
		log := logFrom(1000)
		for i := 1; i < samples; i++ {
			value := 1000 + float64(i)/100
			if i%3 == 0 {
				value = falseValue
			}
			log.now = log.now.Add(24 * time.Hour / time.Duration(samples))
			log.addSample(value, 1)
		}

		counter := log.withoutPower().counter()
		return testing.AllocsPerRun(1, func() {
			_, err := counter.Validate(t.Context(), ignoreStretch)
			require.NoError(t, err)
		})
	}

	for name, falseValue := range falseValues {
		t.Run(name, func(t *testing.T) {
			const slack = 20
			require.InDelta(t, allocationsFor(t, 1000, falseValue), allocationsFor(t, 10_000, falseValue), slack)
		})
	}
}
