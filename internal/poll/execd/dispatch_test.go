package execd

import (
	"context"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/logging"
)

func TestWhenSignalsEndTheRoundsOfTheInterval(t *testing.T) {
	const warning = "W! two signals within an hour end the polls every 1m0s: " +
		"from now on it polls only when prompted; give --poll-interval to keep them\n"

	// Each run lasts for 200 ticks, and each signal comes half a minute after the tick that is listed.
	tests := []struct {
		name        string
		untilPrompt bool
		signalAfter []int
		wantTicks   int
		wantLog     string
	}{
		{name: "one signal", untilPrompt: true, signalAfter: []int{5}, wantTicks: 200},
		{name: "signals more than an hour apart", untilPrompt: true, signalAfter: []int{5, 66, 127}, wantTicks: 200},
		{name: "two in an hour", untilPrompt: true, signalAfter: []int{5, 65}, wantTicks: 65, wantLog: warning},
		{name: "a later pair", untilPrompt: true, signalAfter: []int{5, 100, 101, 102}, wantTicks: 101, wantLog: warning},
		{name: "an interval that the user gave", signalAfter: []int{5, 6, 7}, wantTicks: 200},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				signals := make(chan os.Signal)
				for _, tick := range test.signalAfter {
					delay := time.Duration(tick)*time.Minute + 30*time.Second
					time.AfterFunc(delay, func() { signals <- os.Interrupt })
				}
				ctx, cancel := context.WithTimeout(t.Context(), 200*time.Minute+time.Second)
				defer cancel()

				var log strings.Builder
				options := Options{
					Interval:    time.Minute,
					UntilPrompt: test.untilPrompt,
					Signals:     signals,
					Log:         logging.New(&log),
				}
				roundCount := 0
				dispatchPrompts(ctx, func(rounds int) { roundCount += rounds }, &options)

				require.Equal(t, test.wantTicks+len(test.signalAfter), roundCount)
				require.Equal(t, test.wantLog, log.String())
			})
		})
	}
}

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
