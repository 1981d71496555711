package billing_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

// The tests in this file bill faulty meters. A fault must not raise the bill without a mark.

// demandOnly charges 1 for each kW of the peak and nothing else, so that the total is the peak.
const demandOnly = `tariff = [{name = "t", price = 0, demand_price = 1}]`

func TestStuckCounterMakesNoPeak(t *testing.T) {
	samples := withFreeze(steady(10), "2024-03-12 08:00", "2024-03-12 10:00")

	statement := billFirst(t, demandOnly+oneAccount, march, oneMeter(samples))

	require.Equal(t, "7430", figure(statement.Energy))
	require.Equal(t, "10", figure(statement.Total))
	require.Contains(t, notesOf(statement), "stuck")
}

func TestSubmeterThatMissesReadingsMakesNoPeak(t *testing.T) {
	// The burst is the submeter's, but falls into a gap of its readings.
	submeter := withGap(burst("2024-03-12 08:00", 59), "2024-03-12 08:00", "2024-03-12 09:00")
	history := billing.Memory{
		series("m", importField):   burst("2024-03-12 08:00", 60),
		series("sub", importField): submeter,
	}

	statement := billFirst(t, demandOnly+oneAccount+`subtract = ["sub"]`, march, history)

	require.Equal(t, "0", figure(statement.Total))
}

func TestDeadMeterDoesNotHideThePeakOfAnother(t *testing.T) {
	history := billing.Memory{
		series("m", importField): burst("2024-03-20 08:00", 50),
		series("n", importField): withGap(steady(1), "2024-03-10", afterLog),
	}

	statement := billFirst(t, demandOnly+oneAccount+"shares = {n = 100}", march, history)

	require.Equal(t, "50", figure(statement.Total))
}

func TestMeterOnLoan(t *testing.T) {
	// Another meter counts from 10 March until some time in a gap over the weekend of the 16th.
	// So the 61 hours of the gap and the quarter hour of the first swap are unknown.
	samples := withOffset(steady(1), "2024-03-10", "2024-03-17", -5330)
	samples = withGap(samples, "2024-03-15 18:00", "2024-03-18 07:00")

	statement := billFirst(t, "", march, oneMeter(samples))

	require.Equal(t, "681.75", figure(statement.Energy), notesOf(statement))
}

func TestDoubts(t *testing.T) {
	const account = `
		[[account]]
		name = "a"
		meters = ["m"]
	`
	secondMeter := withOffset(steady(1), beforeLog, afterLog, 1500)

	tests := []struct {
		name     string
		config   string
		history  billing.Memory
		wantNote string
	}{
		{
			name:     "a rise far above the usual load",
			config:   account,
			history:  oneMeter(withOffset(steady(1), "2024-03-10", afterLog, 1500)),
			wantNote: "times as fast",
		},
		{
			name:     "two meters under one name",
			config:   account,
			history:  oneMeter(slices.Concat(steady(1), secondMeter)),
			wantNote: "two meters may have this name",
		},
		{
			name:   "a submeter that stops",
			config: account + `subtract = ["sub"]`,
			history: billing.Memory{
				series("m", importField):   steady(2),
				series("sub", importField): withFreeze(steady(1), "2024-03-10", afterLog),
			},
			wantNote: "this submeter stands still",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			statement := billFirst(t, test.config, march, test.history)

			require.True(t, statement.Doubtful)
			require.Contains(t, notesOf(statement), test.wantNote)
		})
	}
}

func TestNegativeUsageIsDoubtful(t *testing.T) {
	const config = `account = [{name = "a", meters = ["main"], subtract = ["sub"]}]`

	statement := billFirst(t, config, march, building(map[string]float64{"main": 1, "sub": 1.01}))

	require.True(t, statement.Doubtful)
	require.Contains(t, notesOf(statement), "7.43 kWh more")
}

func TestIdleRegistersAreNoDoubt(t *testing.T) {
	const tariff = `tariff = [{name = "t", register_prices = [1, 2], export_price = 1}]`
	// Both meters count only on register 1, and export nothing.
	history := building(map[string]float64{"m": 2, "sub": 1})
	for _, meter := range []string{"m", "sub"} {
		history[series(meter, importField+"_t1")] = history[series(meter, importField)]
		history[series(meter, importField+"_t2")] = steady(0)
		history[series(meter, exportField)] = steady(0)
	}

	statement := billFirst(t, tariff+oneAccount+`subtract = ["sub"]`, march, history)

	require.Equal(t, "743", figure(statement.Total))
	require.Zero(t, statement.Quality)
	require.Empty(t, statement.Notes)
}
