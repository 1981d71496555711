package config

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestClock(t *testing.T) {
	tests := []struct {
		name        string
		text        string
		wantMinutes Clock
		wantText    string
	}{
		{name: "the start of the day", text: "00:00", wantMinutes: 0, wantText: "00:00"},
		{name: "an hour of one digit", text: "8:05", wantMinutes: 485, wantText: "08:05"},
		{name: "zero seconds", text: "19:30:00", wantMinutes: 1170, wantText: "19:30"},
		{name: "the end of the day", text: "24:00", wantMinutes: 1440, wantText: "24:00"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			clock := parse[Clock](t, test.text)

			require.Equal(t, test.wantMinutes, clock)
			require.Equal(t, test.wantText, clock.String())
		})
	}

	requireRefused[Clock](t, `a time from "00:00" to "24:00"`, "", "8", "24:01", "12:60", "12:00:30")
}

func TestDuration(t *testing.T) {
	require.Equal(t, Duration(time.Minute), parse[Duration](t, "1m"))
	require.Equal(t, Duration(90*time.Minute), parse[Duration](t, "1H 30M"))

	requireRefused[Duration](t, "minutes or hours", "", "15", "59s", "-1h", "1d")
}
