package validate

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/result"
)

func TestFindingsOutsideRangeAreDropped(t *testing.T) {
	// The zeros are at 0.5, 1 and 1.5 hours. The gap from 2 to 4 hours only touches the range.
	counter := logFrom(100).reads(101, 0, 102, 0, 103, 0, 104, 105).isOffline(4, 1.75).reads(113).counter()
	counter.From = atHour(1)
	counter.To = atHour(2)

	_, got := mustValidate(t, counter)

	require.Equal(t, []result.FindingKind{result.ZeroFinding, result.ZeroFinding}, kindsOf(got.Findings))
}

func TestManyFindingsOfOneKindAreMerged(t *testing.T) {
	// There is a gap of two hours, with a rise of 4 kWh, before each sample.
	const gaps = maxSeparateFindings + 11
	log := logFrom(100)
	for range gaps {
		log.isOffline(2, 1.75).draws(2, 0.25)
	}

	_, got := mustValidate(t, log.counter())

	// The last 11 gaps take 22 hours, which is within one day.
	require.Len(t, got.Findings, maxSeparateFindings+1)
	require.False(t, got.Findings[maxSeparateFindings-1].Merged)

	merged := got.Findings[maxSeparateFindings]
	require.True(t, merged.Merged)
	require.Equal(t, 11, merged.Times)
	require.Equal(t, "44", merged.Counted.String())
	require.Equal(t, atHour(2*maxSeparateFindings), merged.Start.UnixNano())
	require.Equal(t, atHour(2*gaps), merged.End.UnixNano())
}

func TestStepsThatAreLeftOutAreNeverMerged(t *testing.T) {
	const jumps = maxSeparateFindings + 10
	log := logFrom(0.5)
	for range jumps {
		log.draws(2, 0.5)
		log.setTo(log.trueValue + 100_000)
	}
	log.draws(2, 0.5)

	_, got := mustValidate(t, log.counter())

	require.Len(t, got.Findings, jumps)
}
