package pricefile

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestRowBeyondALimitIsRefused(t *testing.T) {
	const (
		twoPrices = "2024-03-01 00:00;1\n2024-03-01 01:00;2\n"
		plenty    = 2 << 20
	)
	tests := []struct {
		name string
		text string
		want string
	}{
		{name: "title", text: strings.Repeat("x", plenty) + "\n" + twoPrices, want: "line 1: .*limit of 1 MiB"},
		{name: "separators", text: twoPrices + strings.Repeat(";", plenty), want: "line 3: .*limit of 1 MiB"},
		{name: "open quote", text: twoPrices + `"` + strings.Repeat("a\n", plenty), want: "line 3: .*limit of 1 MiB"},
		{
			name: "open quote in the header",
			text: "\ntime;\"price\n" + strings.Repeat(twoPrices, plenty/len(twoPrices)),
			want: "line 2: .*limit of 1 MiB",
		},
		{name: "wide header", text: strings.Repeat("a;", 100_000) + "\n" + twoPrices, want: "line 1: .*limit of 65536"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := Parse([]byte(test.text), Options{Zone: time.UTC})
			require.Regexp(t, test.want, err)
		})
	}
}

// With any separator but the comma, the quote in this header never closes, and the file is one row.
func TestLargeFileIsNotRefusedForAWrongSeparator(t *testing.T) {
	start := time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)
	note := strings.Repeat("x", 1000)

	var text strings.Builder
	text.WriteString("\"time\",price,note\n")
	for hour := range 2000 {
		at := start.Add(time.Duration(hour) * time.Hour)
		text.WriteString(at.Format(time.RFC3339) + ",0.25," + note + "\n")
	}

	require.Equal(t, "0.25", pricesAt(t, text.String(), Options{}, "2024-05-01T00:00Z"))
}
