package config

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestMoment(t *testing.T) {
	tests := []struct {
		name string
		text string
		zone string
		want string
	}{
		{name: "a local time", text: "2024-03-12T10:30:15", zone: "Europe/Rome", want: "2024-03-12T10:30:15+01:00"},
		{name: "a space and no seconds", text: "2024-7-2 10:30", zone: "Europe/Rome", want: "2024-07-02T10:30:00+02:00"},
		{name: "a date alone", text: "2024-03-12", zone: "Europe/Rome", want: "2024-03-12T00:00:00+01:00"},
		{name: "UTC in lower case", text: "2024-03-12t10:30z", zone: "Europe/Rome", want: "2024-03-12T11:30:00+01:00"},
		{
			name: "an offset settles the repeated hour",
			text: "2024-10-27T02:30:00+01:00",
			zone: "Europe/Rome",
			want: "2024-10-27T02:30:00+01:00",
		},
		{
			name: "a skipped midnight is the start of its day",
			text: "2024-03-10",
			zone: "America/Havana",
			want: "2024-03-10T01:00:00-04:00",
		},
		{
			name: "a repeated midnight is the start of its day",
			text: "2024-11-03",
			zone: "America/Havana",
			want: "2024-11-03T00:00:00-04:00",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got, err := parse[Moment](t, test.text).In(loadZone(t, test.zone))

			require.NoError(t, err)
			require.Equal(t, test.want, got.Format(time.RFC3339))
		})
	}

	requireRefused[Moment](t, "a date and time", "", "10:30", "12.03.2024 10:30", "2024-03-12T25:00")
}

func TestMomentAtAChangeOfTheClock(t *testing.T) {
	rome := loadZone(t, "Europe/Rome")

	_, err := parse[Moment](t, "2024-03-31T02:30").In(rome)
	require.EqualError(t, err, "the clock of Europe/Rome skips 2024-03-31 02:30")

	_, err = parse[Moment](t, "2024-10-27T02:30").In(rome)
	require.EqualError(t, err, "the clock of Europe/Rome shows 2024-10-27 02:30 twice; "+
		"write 2024-10-27T02:30:00+02:00 or 2024-10-27T02:30:00+01:00")
}
