package validate

import (
	"cmp"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestSamplesAreOrderedByTimeValueAndModel(t *testing.T) {
	ordered := []Sample{
		{Time: logStart, Value: 1, Model: "b"},
		{Time: logStart, Value: 2, Model: "a"},
		{Time: logStart, Value: 2, Model: "b"},
		{Time: logStart.Add(time.Second), Value: 0, Model: "a"},
	}
	for i, a := range ordered {
		for j, b := range ordered {
			require.Equal(t, cmp.Compare(i, j), a.Compare(b), "samples %d and %d", i, j)
		}
	}
}

func TestCountIsRoundedToThousandths(t *testing.T) {
	require.Equal(t, "3.737", CountOf(3.7374).Decimal().String())
	require.Equal(t, "3.738", CountOf(3.7376).Decimal().String())
}
