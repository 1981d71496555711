package influx

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// hours returns the range between two hours of 1 March 2024, in UTC.
func hours(from, end int) timeRange {
	return timeRange{
		from: time.Date(2024, time.March, 1, from, 0, 0, 0, time.UTC),
		end:  time.Date(2024, time.March, 1, end, 0, 0, 0, time.UTC),
	}
}

func TestSplitCoversTheRangeOnce(t *testing.T) {
	require.Equal(t, []timeRange{hours(0, 4), hours(4, 8), hours(8, 10)}, hours(0, 10).split(4*time.Hour))
	require.Empty(t, hours(3, 3).split(time.Hour))
}

func TestLongListOfMetersIsDivided(t *testing.T) {
	var meters []string
	for i := range metersPerStatement + 1 {
		meters = append(meters, fmt.Sprint("meter ", i))
	}
	fields := []string{"e"}

	got := selection{fields: fields, meters: meters}.over([]timeRange{hours(0, 1), hours(1, 2)})

	require.Equal(t, []selection{
		{fields: fields, meters: meters[:metersPerStatement], during: hours(0, 1)},
		{fields: fields, meters: meters[metersPerStatement:], during: hours(0, 1)},
		{fields: fields, meters: meters[:metersPerStatement], during: hours(1, 2)},
		{fields: fields, meters: meters[metersPerStatement:], during: hours(1, 2)},
	}, got)
}

func TestNothingIsAskedOfNoMeterOrNoField(t *testing.T) {
	ranges := []timeRange{hours(0, 1)}
	require.Empty(t, selection{fields: []string{"e"}, meters: []string{}}.over(ranges))
	require.Empty(t, selection{meters: []string{"a"}}.over(ranges))
	require.Len(t, selection{fields: []string{"e"}}.over(ranges), 1, "nil selects all meters")
}

func TestStatement(t *testing.T) {
	const (
		start = `SELECT "e" FROM "lovato", "odd \"name\"" ` +
			`WHERE time >= '2024-03-01T00:00:00Z' AND time < '2024-03-01T01:00:00Z'`
		grouping = ` GROUP BY "meter", "model"`
	)
	tests := []struct {
		name           string
		selection      selection
		bindNames      bool
		wantText       string
		wantParameters map[string]string
	}{
		{
			name:           "all meters",
			wantText:       start + grouping,
			wantParameters: map[string]string{},
		},
		{
			name:           "bound names",
			selection:      selection{meters: []string{"a", "b"}},
			bindNames:      true,
			wantText:       start + ` AND ("meter" = $meter0 OR "meter" = $meter1)` + grouping,
			wantParameters: map[string]string{"meter0": "a", "meter1": "b"},
		},
		{
			name:           "excluded names in quotes",
			selection:      selection{excludedMeters: []string{"it's", "a\\b\n"}},
			wantText:       start + ` AND ("meter" != 'it\'s' AND "meter" != 'a\\b\n')` + grouping,
			wantParameters: map[string]string{},
		},
		{
			name:           "last rows that are not zero",
			selection:      selection{limit: 3, newestFirst: true, skipZeros: true},
			wantText:       start + ` AND "e" != 0` + grouping + " ORDER BY time DESC LIMIT 3",
			wantParameters: map[string]string{},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			test.selection.fields = []string{"e"}
			test.selection.during = hours(0, 1)

			got := test.selection.statement([]string{"lovato", `odd "name"`}, test.bindNames)

			require.Equal(t, statement{text: test.wantText, parameters: test.wantParameters}, got)
		})
	}
}
