package cli

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

// reportZone is one hour ahead of UTC. In it, reportNow is already in the new year.
var (
	reportZone = time.FixedZone("CET", 3600)
	reportNow  = time.Date(2024, time.December, 31, 23, 30, 20, 0, time.UTC)
)

func TestSpanFlagsGiveARange(t *testing.T) {
	tests := []struct {
		name     string
		flags    spanFlags
		from, to string
		by       billing.Unit
	}{
		{
			name:  "a month by the day",
			flags: spanFlags{month: "2024-2", by: "Day"},
			from:  "2024-02-01 00:00:00",
			to:    "2024-03-01 00:00:00",
			by:    billing.Day,
		},
		{
			name:  "last month, on the zone's calendar",
			flags: spanFlags{month: "LAST"},
			from:  "2024-12-01 00:00:00",
			to:    "2025-01-01 00:00:00",
		},
		{
			name:  "this month, to the end of this minute",
			flags: spanFlags{month: "this"},
			from:  "2025-01-01 00:00:00",
			to:    "2025-01-01 00:31:00",
		},
		{
			name:  "from a day up to now",
			flags: spanFlags{from: "2024-12-24"},
			from:  "2024-12-24 00:00:00",
			to:    "2025-01-01 00:31:00",
		},
		{
			name:  "local times",
			flags: spanFlags{from: "2024-03-01 06:00", to: "2024-03-02T06:00:30"},
			from:  "2024-03-01 06:00:00",
			to:    "2024-03-02 06:00:30",
		},
		{
			name:  "times with their own offsets",
			flags: spanFlags{from: "2024-03-01T06:00Z", to: "2024-03-02T06:00:00+03:00"},
			from:  "2024-03-01 07:00:00",
			to:    "2024-03-02 04:00:00",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			span, err := test.flags.resolve(reportZone, reportNow)
			require.NoError(t, err)
			require.Equal(t, test.from, span.From.In(reportZone).Format(time.DateTime))
			require.Equal(t, test.to, span.To.In(reportZone).Format(time.DateTime))
			require.Equal(t, test.by, span.By)
		})
	}
}

func TestBadSpanFlagsAreRefused(t *testing.T) {
	tests := []struct {
		name  string
		flags spanFlags
		want  string
	}{
		{name: "no range", flags: spanFlags{}, want: "give either --month"},
		{name: "only an end", flags: spanFlags{to: "2024-03-01"}, want: "give either --month"},
		{name: "a month and an end", flags: spanFlags{month: "last", to: "2024-03-01"}, want: "give either --month"},
		{name: "month 13", flags: spanFlags{month: "2024-13"}, want: "--month: expected year-month"},
		{name: "a bad start", flags: spanFlags{from: "1/3/2024"}, want: "--from: expected a date"},
		{name: "a bad end", flags: spanFlags{from: "2024-03-01", to: "noon"}, want: "--to: expected a date"},
		{name: "the next minute", flags: spanFlags{from: "2025-01-01T00:31"}, want: "--from lies in the future"},
		{name: "weeks", flags: spanFlags{month: "last", by: "week"}, want: "--by: expected hour, day, month"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := test.flags.resolve(reportZone, reportNow)
			require.ErrorContains(t, err, test.want)
		})
	}
}
