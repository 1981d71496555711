package validate

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestStretchInterpolatesToNearestCount(t *testing.T) {
	stretch := Stretch{From: 10, To: 13, Reading: 5000, Rise: 1000}

	wantByTime := map[int64]Count{9: 0, 10: 0, 11: 333, 12: 667, 13: 1000, 14: 1000}
	for at, want := range wantByTime {
		require.Equal(t, want, stretch.RisenBy(at), "at %d", at)
		require.Equal(t, 5000+want, stretch.ReadingAt(at), "at %d", at)
	}
}

func TestStretchOfLargestRiseDoesNotOverflow(t *testing.T) {
	stretch := Stretch{From: 0, To: 400 * day, Rise: CountOf(LargestReading)}

	require.Equal(t, CountOf(LargestReading/4), stretch.RisenBy(100*day))
}

func TestStretchWraps(t *testing.T) {
	stretch := Stretch{From: 0, To: 100, Reading: 970, Rise: 100, Wrap: 1000}

	require.Equal(t, int64(30), stretch.wrapTime())
	require.Equal(t, Count(999), stretch.ReadingAt(29))
	require.Equal(t, Count(0), stretch.ReadingAt(30))
	require.Equal(t, Count(70), stretch.ReadingAt(100))
}
