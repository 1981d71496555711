package validate

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/result"
)

func TestDipThatLastsTwoDaysIsReset(t *testing.T) {
	// The counter falls by 50 kWh, and then counts 0.1 kWh in each quarter hour for three days.
	log := logFrom(10_000).reads(10_001).setTo(9951).draws(0.4, 72).withoutPower()

	stretches, got := mustValidate(t, log.counter())

	// The dip starts at 0.5 hours, so the reading at 48.5 hours is the first that is believed.
	last := got.Findings[len(got.Findings)-1]
	require.Equal(t, result.ResetFinding, last.Kind)
	require.Equal(t, atHour(48.5), last.End.UnixNano())
	require.InDelta(t, 1+0.4*(72.25-48.5), usageOf(stretches), 1e-6)
}

func TestFalseReadingsThatCountUpAreUnseenUsage(t *testing.T) {
	_, got := mustValidate(t, logFrom(100).reads(101, 20, 60, 102, 103).counter())

	require.Equal(t, []result.FindingKind{result.DropoutFinding, result.DropoutFinding}, kindsOf(got.Findings))
	require.Zero(t, got.Findings[0].Unseen)
	require.Equal(t, (60-20)*OneUnit, got.Findings[1].Unseen)
}

func TestManyContradictionsAreConflict(t *testing.T) {
	// logWithStrangers has one sample of another meter after every two of its own.
	logWithStrangers := func(strangers int) *meterLog {
		log := logFrom(1000)
		for i := range strangers {
			value := 1001 + 2*float64(i)
			log.reads(value, 20, value+1)
		}
		return log
	}

	_, few := mustValidate(t, logWithStrangers(16).counter())
	require.NotContains(t, kindsOf(few.Findings), result.ConflictFinding)

	_, many := mustValidate(t, logWithStrangers(17).counter())
	require.Contains(t, kindsOf(many.Findings), result.ConflictFinding)
}
