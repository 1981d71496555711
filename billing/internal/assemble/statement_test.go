package assemble

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/result"
)

// twoDays is the first two days of June, each as a period.
var twoDays = config.Range{From: atHour(0), To: atHour(48), By: config.Day}

func TestStatementJoinsAllSupplies(t *testing.T) {
	job := testJob{
		config: `
			tariff = [{name = "power", price = 0.25}, {name = "water", price = 2}]
			[[account]]
			name = "A"
			tariff = "power"
			meters = ["m"]
			counter = [{name = "Water", meter = "m", number = 1, unit = "m3", tariff = "water"}]
		`,
		logged: history.Memory{
			energyOf("m"):                    steady(2),
			{Meter: "m", Field: "counter_1"}: steady(0.5),
		},
		span: twoDays,
	}

	statement := job.assemble(t).Statements[0]

	require.Equal(t, "power", statement.Tariff)
	require.Equal(t, "96", figureText(statement.Energy))
	require.Equal(t, "72", figureText(statement.Total), "96 kWh at 0.25, and 24 m3 at 2")
	require.Len(t, statement.Readings, 2)
	require.Len(t, statement.Lines, 2)
	require.Zero(t, statement.Quality)

	require.Len(t, statement.Periods, 2)
	secondDay := statement.Periods[1]
	require.WithinDuration(t, atHour(24), secondDay.Start, 0)
	require.WithinDuration(t, atHour(48), secondDay.End, 0)
	require.Equal(t, "48", figureText(secondDay.Energy))
	require.Equal(t, "Water", secondDay.Counters[0].Name)
	require.Equal(t, "12", figureText(secondDay.Counters[0].Quantity))
}

func TestQualityOfAStatement(t *testing.T) {
	// The account takes the meter "main", which draws 3 kW, less the meter "sub".
	tests := map[string]struct {
		submeter    []history.Sample
		wantEnergy  string
		wantPeriods []string
		wantFlags   []string
		wantKinds   []result.FindingKind
	}{
		"sound": {
			submeter:    steady(1),
			wantEnergy:  "96",
			wantPeriods: []string{"48", "48"},
		},
		"a gap between the two periods": {
			submeter:    withGap(steady(1), 20, 30),
			wantEnergy:  "96",
			wantPeriods: []string{"48", "48"},
			wantFlags:   []string{"estimated"},
			wantKinds:   []result.FindingKind{result.GapFinding, result.EstimateFinding},
		},
		"the submeter's log ends after one day": {
			submeter:    steady(1)[:25],
			wantEnergy:  "120",
			wantPeriods: []string{"48", "72"},
			wantFlags:   []string{"incomplete"},
			wantKinds:   []result.FindingKind{result.MissingFinding},
		},
		"the submeter has no data": {
			wantEnergy:  "unknown",
			wantPeriods: []string{"unknown", "unknown"},
			wantFlags:   []string{"no data"},
			wantKinds:   []result.FindingKind{result.NoDataFinding},
		},
		"the submeter counts more than the meter": {
			submeter:    steady(4),
			wantEnergy:  "-48",
			wantPeriods: []string{"-24", "-24"},
			wantFlags:   []string{"doubtful"},
			wantKinds:   []result.FindingKind{result.NegativeFinding},
		},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			job := testJob{
				config: "account = [{name = 'A', meters = ['main'], subtract = ['sub']}]",
				logged: history.Memory{energyOf("main"): steady(3), energyOf("sub"): tc.submeter},
				span:   twoDays,
			}

			statement := job.assemble(t).Statements[0]

			var periods []string
			for _, period := range statement.Periods {
				periods = append(periods, figureText(period.Energy))
			}
			require.Equal(t, tc.wantEnergy, figureText(statement.Energy))
			require.Equal(t, tc.wantPeriods, periods)
			require.Equal(t, tc.wantFlags, statement.Marks())
			require.Equal(t, tc.wantKinds, kindsOf(statement.Findings))
			require.Nil(t, statement.Total, "the account has no tariff")
		})
	}
}

func TestDailyUsage(t *testing.T) {
	const account = "account = [{name = 'A', meters = ['m'], tariff = 't'}]\n"
	logged := history.Memory{
		energyOf("m"): steady(3),
		{Meter: "m", Field: "active_energy_import_t1"}: steady(1),
		{Meter: "m", Field: "active_energy_import_t2"}: steady(2),
	}

	tests := map[string]struct {
		tariff    string
		logged    history.Memory
		wantBands []string
		wantDays  []string
	}{
		"one price": {
			tariff:    "{name = 't', price = 1}",
			logged:    logged,
			wantBands: []string{""},
			wantDays:  []string{"2024-06-01 [72]", "2024-06-02 [72]"},
		},
		"a time band of ten hours": {
			tariff:    "{name = 't', price = 1, band = [{name = 'day', from = '08:00', to = '18:00', price = 2}]}",
			logged:    logged,
			wantBands: []string{"day", "other hours"},
			wantDays:  []string{"2024-06-01 [30 42]", "2024-06-02 [30 42]"},
		},
		"tariff registers": {
			tariff:    "{name = 't', register_prices = [1, 2]}",
			logged:    logged,
			wantBands: []string{"T1", "T2"},
			wantDays:  []string{"2024-06-01 [24 48]", "2024-06-02 [24 48]"},
		},
		"no data": {
			tariff: "{name = 't', price = 1}",
		},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			job := testJob{config: account + "tariff = [" + tc.tariff + "]", logged: tc.logged, span: twoDays}

			daily := job.assemble(t).Statements[0].Daily

			var days []string
			for _, day := range daily.Days {
				days = append(days, fmt.Sprintf("%v %v", day.Date, day.Quantities))
			}
			require.Equal(t, "kWh", daily.Unit)
			require.Equal(t, tc.wantBands, daily.Bands)
			require.Equal(t, tc.wantDays, days)
		})
	}
}
