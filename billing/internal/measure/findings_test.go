package measure

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/history"
)

func TestFindingsOfACounter(t *testing.T) {
	// fromJune11 bills the meter from hour 240 on.
	const fromJune11 = "account = [{name = 'A', meters = ['m'], move_in = 2024-06-11}]"

	// asSubmeter subtracts the meter from a sound one.
	const asSubmeter = "account = [{name = 'A', meters = ['main'], subtract = ['m']}]"

	standsFromHour500 := slices.Concat(steady(0, 499), hourly(500, hoursInJune, 1500, 0))

	tests := map[string]struct {
		config string
		energy []history.Sample
		power  []history.Sample
		want   []string
	}{
		"a sound log": {
			config: oneAccount,
			energy: steady(0, hoursInJune),
		},
		"no samples": {
			config: oneAccount,
			want:   []string{"no_data from 0 to 720"},
		},
		"the log starts late and ends early": {
			config: oneAccount,
			energy: steady(10, 700),
			want:   []string{"missing from 0 to 10, incomplete", "missing from 700 to 720, incomplete"},
		},
		"a gap inside the statement": {
			config: oneAccount,
			energy: slices.Concat(steady(0, 100), steady(150, hoursInJune)),
			want:   []string{"gap from 100 to 150"},
		},
		"a gap across its start": {
			config: oneAccount,
			energy: slices.Concat(steady(-20, -10), steady(10, hoursInJune)),
			want:   []string{"gap from -10 to 10", "estimate from 0 to 0, estimated"},
		},
		"a reset inside the statement explains the readings": {
			config: oneAccount,
			energy: slices.Concat(steady(0, 100), hourly(101, hoursInJune, 5, 1)),
			want:   []string{"reset from 100 to 101 of -1095, incomplete"},
		},
		"a reset before the opening reading does not": {
			config: fromJune11,
			energy: slices.Concat(steady(0, 240), hourly(241, hoursInJune, 5, 1)),
			want:   []string{"reset from 240 to 241, incomplete", "missing from 240 to 241, incomplete"},
		},
		"a reset before the tenancy": {
			config: fromJune11,
			energy: slices.Concat(steady(0, 100), hourly(101, hoursInJune, 5, 1)),
		},
		"a counter that was dead for 60 of its 100 hours in the tenancy": {
			config: fromJune11,
			energy: slices.Concat(steady(0, 199), hourly(200, 299, 1200, 0), hourly(300, hoursInJune, 1200, 1)),
			power:  hourly(0, hoursInJune, 1000, 0),
			want:   []string{"cache from 240 to 300 of 60, doubtful"},
		},
		"a standstill that ends is only a warning": {
			config: oneAccount,
			energy: slices.Concat(steady(0, 299), hourly(300, 399, 1300, 0), hourly(400, hoursInJune, 1300, 1)),
		},
		"a standstill that lasts": {
			config: oneAccount,
			energy: standsFromHour500,
			want:   []string{"standstill from 500 to 720"},
		},
		"a submeter that stands still may be broken": {
			config: asSubmeter,
			energy: standsFromHour500,
			want:   []string{"standstill from 500 to 720, doubtful"},
		},
		"a submeter whose power shows that it is idle": {
			config: asSubmeter,
			energy: standsFromHour500,
			power:  slices.Concat(hourly(0, 500, 1000, 0), hourly(501, hoursInJune, 0, 0)),
			want:   []string{"standstill from 500 to 720"},
		},
		"discarded readings that count up by less than 1% of the usage": {
			config: oneAccount,
			energy: slices.Concat(steady(0, 99), hourly(100, 101, 20, 7), steady(102, hoursInJune)),
			want:   []string{"gap from 99 to 102", "dropout from 100 to 100", "dropout from 101 to 101"},
		},
		"discarded readings that count up by more": {
			config: oneAccount,
			energy: slices.Concat(steady(0, 99), hourly(100, 101, 20, 8), steady(102, hoursInJune)),
			want:   []string{"gap from 99 to 102", "dropout from 100 to 100", "dropout from 101 to 101, doubtful"},
		},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			reader := juneReader(t, tc.config, history.Memory{
				energyOf("main"):                        hourly(0, hoursInJune, 1000, 10),
				energyOf("m"):                           tc.energy,
				{Meter: "m", Field: history.PowerField}: tc.power,
			})

			findings := measureFirstSupply(t, reader).Findings

			require.Equal(t, tc.want, describeFindings(findings))
			for _, finding := range findings {
				require.Equal(t, energyOf("m"), finding.Series)
				require.Equal(t, "energy", finding.Description)
				require.Equal(t, "kWh", finding.Unit)
				require.Equal(t, tc.config == asSubmeter, finding.Subtracted)
				require.Equal(t, "Europe/Rome", finding.Start.Location().String())
				require.Equal(t, "Europe/Rome", finding.End.Location().String())
			}
		})
	}
}

func TestReadingBetweenTwoPeriodsIsEstimatedInAGap(t *testing.T) {
	logged := history.Memory{energyOf("m"): slices.Concat(steady(0, 20), steady(30, hoursInJune))}
	plan := juneRequest(t, oneAccount, config.Day).Plan(logged)

	findings := measureFirstSupply(t, NewReader(plan, logged)).Findings

	require.Equal(t, []string{"gap from 20 to 30", "estimate from 24 to 24, estimated"}, describeFindings(findings))
	require.Equal(t, "1024", findings[1].After.String())
}
