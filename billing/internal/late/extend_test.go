package late

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/internal/validate"
)

// samplesOf yields the samples, and then the error if it is not nil.
func samplesOf(samples []validate.Sample, err error) validate.Samples {
	return func(yield func(validate.Sample, error) bool) {
		for _, sample := range samples {
			if !yield(sample, nil) {
				return
			}
		}
		if err != nil {
			yield(validate.Sample{Time: hour(newEnd)}, err)
		}
	}
}

// collect returns the samples up to the first error.
func collect(samples validate.Samples) ([]validate.Sample, error) {
	var all []validate.Sample
	for sample, err := range samples {
		if err != nil {
			return all, err
		}
		all = append(all, sample)
	}
	return all, nil
}

func TestExtendWithoutClosingsChangesNothing(t *testing.T) {
	validation := validate.Counter{From: hour(issuedEnd).UnixNano()}

	cuts := Extend(&validation, nil)

	require.Empty(t, cuts)
	require.Equal(t, hour(issuedEnd).UnixNano(), validation.From)
	require.Nil(t, validation.Samples)
}

func TestExtendReachesBackToTheEarliestClosing(t *testing.T) {
	laterBills, laterSupply := follow(t, issuedWith(closingAt(95, 1095)))
	earlierBills, earlierSupply := follow(t, issuedWith(closingAt(90, 1090)))
	closings := []*Closing{laterBills.Closing(laterSupply, counter), earlierBills.Closing(earlierSupply, counter)}
	logged := validate.Sample{Time: hour(issuedEnd), Value: 1100}
	validation := validate.Counter{From: hour(issuedEnd).UnixNano(), Samples: samplesOf([]validate.Sample{logged}, nil)}

	cuts := Extend(&validation, closings)

	require.Equal(t, earlierBills[earlierSupply].Start().UnixNano(), validation.From)
	const midnight = 96 // The prices can change here.
	for _, n := range []int{90, 95, midnight, issuedEnd} {
		require.Contains(t, cuts, hour(n).UnixNano(), "hour %d", n)
	}

	samples, err := collect(validation.Samples)
	require.NoError(t, err)
	require.Equal(t, []validate.Sample{{Time: hour(90), Value: 1090}, logged}, samples)
}

func TestStartingAt(t *testing.T) {
	closing := closingAt(90, 1090).Closing
	issued := validate.Sample{Time: hour(90), Value: 1090, Model: "DMED330"}
	atClosing := validate.Sample{Time: hour(90), Value: 1091, Model: "DMED330"}
	first := validate.Sample{Time: hour(100), Value: 1100, Model: "DMED330"}
	second := validate.Sample{Time: hour(101), Value: 1101, Model: "DMED330"}

	tests := []struct {
		name    string
		samples []validate.Sample
		err     error
		want    []validate.Sample
	}{
		{
			name:    "the samples begin after the closing reading",
			samples: []validate.Sample{first, second},
			want:    []validate.Sample{issued, first, second},
		},
		{
			name:    "the samples reach back to the closing reading",
			samples: []validate.Sample{atClosing, first},
			want:    []validate.Sample{atClosing, first},
		},
		{name: "there are no samples"},
		{name: "the source fails at once", err: errors.New("broken")},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got, err := collect(startingAt(closing, samplesOf(test.samples, test.err)))

			require.Equal(t, test.err, err)
			require.Equal(t, test.want, got)
		})
	}
}
