package config

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestZone(t *testing.T) {
	// The offsets are compared and not the names, because a file system that ignores letter case
	// finds a zone under any spelling.
	tests := []struct {
		name       string
		timezone   string
		wantOffset string
	}{
		{name: "the exact name", timezone: "Europe/Rome", wantOffset: "+01:00"},
		{name: "lower case and spaces", timezone: " america/new york ", wantOffset: "-05:00"},
		{name: "an abbreviation in lower case", timezone: "utc", wantOffset: "+00:00"},
		{name: "an exact name with a small word", timezone: "Africa/Dar_es_Salaam", wantOffset: "+03:00"},
	}
	january := time.Date(2024, time.January, 15, 0, 0, 0, 0, time.UTC)
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			config := Config{Timezone: test.timezone}

			zone, err := config.Zone()

			require.NoError(t, err)
			require.Equal(t, test.wantOffset, january.In(zone).Format("-07:00"))
		})
	}
}

func TestZoneErrors(t *testing.T) {
	tests := []struct {
		name        string
		timezone    string
		wantProblem string
	}{
		{name: "no name", timezone: "", wantProblem: "one is needed"},
		{name: "only spaces", timezone: "  ", wantProblem: "one is needed"},
		{name: "an unknown name", timezone: "Europe/Roma", wantProblem: `unknown zone "Europe/Roma"`},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			config := Config{Timezone: test.timezone}

			_, err := config.Zone()

			var configErr *Error
			require.ErrorAs(t, err, &configErr)
			require.Equal(t, "timezone", configErr.Key)
			require.Contains(t, configErr.Problem, test.wantProblem)
		})
	}
}

func TestCapitaliseWords(t *testing.T) {
	require.Equal(t, "America/New_York", capitaliseWords("america/NEW_york"))
	require.Equal(t, "America/Blanc-Sablon", capitaliseWords("AMERICA/BLANC-SABLON"))
}
