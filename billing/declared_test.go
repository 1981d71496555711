package billing_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

// The tests in this file bill meters whose swaps, readings or aliases the config declares.

func TestSwapShowsAsTwoReadings(t *testing.T) {
	const config = `
		[[meter]]
		name = "m"
		serial = "A1"
		swap = [{at = 2024-03-11T00:00:00, old = 5360, new = 12}]`
	// The old meter reads 5120 on 1 March, and 5360 on the 11th.
	samples := withOffset(steady(1), "2024-03-11 00:01", afterLog, 12-5360)

	statement := billFirst(t, config, march, oneMeter(samples))

	require.Equal(t, []string{"5360 - 5120 = 240", "515 - 12 = 503 A1"}, readingsOf(statement))
	require.Equal(t, "743", figure(statement.Energy))
	require.Zero(t, statement.Quality)
}

func TestMeterWithDeclaredReadingsOnly(t *testing.T) {
	const config = `
		[[meter]]
		name = "m"
		reading = [{at = 2024-04-01T00:00:00, value = 1843.2}, {at = 2024-03-01T00:00:00, value = 1695}]`

	statement := billFirst(t, config, march, billing.Memory{})

	require.Equal(t, []string{"1843.2 - 1695 = 148.2"}, readingsOf(statement))
	require.Zero(t, statement.Quality)
}

func TestAliasesJoinTheSeries(t *testing.T) {
	const config = `
		meter = [{name = "m", aliases = ["old"]}]
		account = [{name = "a", meters = ["m"]}]`
	// On 10 March the meter is logged under both tags.
	history := billing.Memory{
		series("old", importField): withGap(steady(1), "2024-03-11", afterLog),
		series("m", importField):   withGap(steady(1), beforeLog, "2024-03-10"),
	}

	report := billAll(t, config, march, history)

	require.Equal(t, "743", figure(report.Statements[0].Energy))
	require.Empty(t, report.Statements[0].Notes)
	require.Empty(t, report.Warnings)
}
