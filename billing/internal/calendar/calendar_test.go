package calendar

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

var rome, _ = time.LoadLocation("Europe/Rome")

func TestEaster(t *testing.T) {
	for _, day := range []Date{{2008, 3, 23}, {2011, 4, 24}, {2025, 4, 20}, {2038, 4, 25}, {2049, 4, 18}, {2076, 4, 19}} {
		require.Equal(t, day, easter(day.Year))
	}
}

func TestShown(t *testing.T) {
	for wall, times := range map[string]int{"2024-03-31 02:30": 0, "2024-03-31 03:00": 1, "2024-10-27 02:00": 2, "2024-10-27 03:00": 1} {
		clock, err := time.Parse("2006-01-02 15:04", wall)
		require.NoError(t, err)
		shown := MomentsShowing(clock, rome)
		require.Len(t, shown, times, wall)
		for _, moment := range shown {
			require.Equal(t, wall, moment.Format("2006-01-02 15:04"))
		}
	}
}

func TestStartOfADayWithoutMidnight(t *testing.T) {
	santiago, err := time.LoadLocation("America/Santiago")
	require.NoError(t, err)
	require.Equal(t, "2024-09-08T01:00:00-03:00", Date{2024, 9, 8}.Start(santiago).Format(time.RFC3339))
}
