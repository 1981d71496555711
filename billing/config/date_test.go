package config

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func loadZone(t *testing.T, name string) *time.Location {
	t.Helper()
	zone, err := time.LoadLocation(name)
	require.NoError(t, err)
	return zone
}

func TestDate(t *testing.T) {
	date := parse[Date](t, "2024-3-5")

	require.Equal(t, Date{Year: 2024, Month: time.March, Day: 5}, date)
	require.Equal(t, "2024-03-05", date.String())
	require.Equal(t, "2024-03-05T00:00:00+01:00", date.Start(loadZone(t, "Europe/Rome")).Format(time.RFC3339))

	requireRefused[Date](t, "a date as year-month-day", "", "05.03.2024", "2023-02-29", "2024-03-05T10:00")
}

func TestMonthOfYear(t *testing.T) {
	tests := []struct {
		name string
		text string
		want MonthOfYear
	}{
		{name: "a number", text: "12", want: 12},
		{name: "three letters", text: "jan", want: 1},
		{name: "four letters", text: "Sept", want: 9},
		{name: "the full name", text: "MARCH", want: 3},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, parse[MonthOfYear](t, test.text))
		})
	}

	requireRefused[MonthOfYear](t, "a month", "", "0", "13", "ju", "marzo")
}
