package execd

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestNextTick(t *testing.T) {
	const interval = 10 * time.Second

	tests := []struct {
		name     string
		now      time.Time
		previous time.Time
		want     time.Time
	}{
		{name: "first tick", now: time.Unix(103, 0), want: time.Unix(110, 0)},
		{name: "on time", now: time.Unix(110, 0), previous: time.Unix(110, 0), want: time.Unix(120, 0)},
		{name: "timer ahead of the clock", now: time.Unix(109, 0), previous: time.Unix(110, 0), want: time.Unix(120, 0)},
		{name: "clock set back", now: time.Unix(52, 0), previous: time.Unix(110, 0), want: time.Unix(60, 0)},
		{name: "clock set forward", now: time.Unix(507, 0), previous: time.Unix(110, 0), want: time.Unix(510, 0)},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, nextTick(test.now, test.previous, interval))
		})
	}
}
