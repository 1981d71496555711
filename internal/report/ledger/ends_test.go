package ledger_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestACounterThatCatchesUpAfterTheMonthLosesNothing(t *testing.T) {
	s := newSite(t, oneFlat)

	// The counter stands for the last 10 hours of March and the first 10 of April, and then catches up.
	stallStart, stallEnd := day(time.April, 1).Add(-10*time.Hour), day(time.April, 1).Add(10*time.Hour)
	all := steady(2, logStart, logEnd)
	untilApril := 0
	for i := range all {
		if all[i].Time.After(stallStart) && all[i].Time.Before(stallEnd) {
			all[i].Value = all[i-1].Value
		}
		if all[i].Time.Equal(day(time.April, 1)) {
			untilApril = i + 1
		}
	}

	s.Database[energyOf("a")] = all[:untilApril]
	require.Equal(t, "A 366.5", s.issue(time.March), "nothing shows yet that the bill is short")

	s.Database[energyOf("a")] = all
	require.Equal(t, "A 365", s.issue(time.April))
	require.Equal(t, []string{"2025-0001 readings: Energy 20 x 0.25 = 5"}, s.adjustments())
	require.NotContains(t, s.warned(), "closes at")
}

func TestEndsThatDisagreeAreNamed(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issue(time.March)

	// The database has been rewritten since: from the middle of March on, it has 1 kWh more.
	s.shiftSamplesOfA(day(time.March, 15), 1)
	require.Equal(t, "A 360", s.issue(time.April), "March is closed")
	const want = `at 2024-04-01 00:00, active_energy_import of meter "a" closes at 4214 and opens at 4215, ` +
		"so the difference of 1 is not billed"
	require.Contains(t, s.warned(), want)

	require.Equal(t, "A 372", s.issue(time.May))
	require.Contains(t, s.warned(), want, "every run repeats it")

	s.Config += "[[meter]]\nname = 'a'\n[[meter.reading]]\nat = 2024-04-01T00:00:00\nvalue = 4215\n"
	require.Equal(t, "A 360.25", s.issue(time.June))
	require.Empty(t, s.Warnings)
}

func TestASwapAtMidnightIsNoDisagreement(t *testing.T) {
	s := newSite(t, oneFlat+"[[meter]]\nname = 'a'\n[[meter.swap]]\nat = 2024-04-01T00:00:00\nold = 4214\nnew = 10\n")
	s.shiftSamplesOfA(day(time.April, 1), -4204)

	require.Equal(t, "A 371.5", s.issue(time.March))
	require.Equal(t, "A 360", s.issue(time.April))
	require.Empty(t, s.Warnings)
}
