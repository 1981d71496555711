package history

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestInReach(t *testing.T) {
	// With a margin of two days, the query reaches 402 days beyond each end.
	query := Query{From: noon, To: noon.AddDate(0, 1, 0), Margin: 48 * time.Hour}
	earliest := query.From.AddDate(0, 0, -402)
	latest := query.To.AddDate(0, 0, 402)

	tests := []struct {
		name  string
		query Query
		time  time.Time
		want  bool
	}{
		{name: "in the range", query: query, time: noon.Add(time.Hour), want: true},
		{name: "the earliest time", query: query, time: earliest, want: true},
		{name: "before the earliest time", query: query, time: earliest.Add(-time.Nanosecond), want: false},
		{name: "the latest time", query: query, time: latest, want: true},
		{name: "after the latest time", query: query, time: latest.Add(time.Nanosecond), want: false},
		{name: "further than a Duration holds", query: query, time: time.Time{}, want: false},
		{name: "a query without a range", query: Query{}, time: noon, want: true},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, test.query.InReach(test.time))
		})
	}
}
