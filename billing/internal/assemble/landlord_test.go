package assemble

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/result"
)

// aUnderMain is a config in which the meter "main" feeds that of the account A, but not that of B.
const aUnderMain = "meter = [{name = 'a', parent = 'main'}]\n" + flatA + flatB

func TestBalance(t *testing.T) {
	// The child has used 1440 kWh.
	tests := map[string]struct {
		parent        []history.Sample
		wantEnergy    string
		wantRemainder string
		wantFlags     []string
		wantNotesOfA  []string
	}{
		"the parent counts more": {
			parent:        steady(3),
			wantEnergy:    "2160",
			wantRemainder: "720",
		},
		"the parent counts less": {
			parent:        steady(1),
			wantEnergy:    "720",
			wantRemainder: "-720",
			wantFlags:     []string{"doubtful"},
			wantNotesOfA: []string{
				"main, energy: the meters that it feeds count 720 kWh more than it does, so one of them is wrong.",
			},
		},
		"the parent has no data": {
			wantEnergy:    "unknown",
			wantRemainder: "unknown",
			wantFlags:     []string{"no data"},
		},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			logged := steadyLoads(map[string]float64{"a": 2, "b": 2})
			logged[energyOf("main")] = tc.parent

			report := testJob{config: aUnderMain, logged: logged}.assemble(t)

			require.Len(t, report.Balance, 1)
			balance := report.Balance[0]
			require.Equal(t, "main", balance.Meter)
			require.Equal(t, "1440", balance.Children.String())
			require.Equal(t, tc.wantEnergy, figureText(balance.Energy))
			require.Equal(t, tc.wantRemainder, figureText(balance.Remainder))
			require.Equal(t, tc.wantFlags, balance.Marks())

			require.Equal(t, tc.wantNotesOfA, report.Statements[0].Notes)
			require.Equal(t, balance.Doubtful, report.Statements[0].Doubtful)
			require.Equal(t, result.Quality{}, report.Statements[1].Quality, "B has no part in the balance")
		})
	}
}

func TestWarnings(t *testing.T) {
	const billedTwice = `
		tariff = [{name = "t", price = 1}]
		account = [
			{name = "A", tariff = "t", meters = ["a"]},
			{name = "A2", tariff = "t", shares = {a = 50}, move_in = 2024-06-11},
			{name = "B", tariff = "t", meters = ["b"]},
		]
	`
	const onlyDayIsPriced = `
		account = [{name = "A", tariff = "t", meters = ["a"]}]
		[[tariff]]
		name = "t"
		band = [{name = "day", from = "00:00", to = "12:00"}]
		line = [{name = "Day", per = "kWh", price = 1, bands = ["day"]}]
	`

	tests := map[string]struct {
		job  testJob
		want []string
	}{
		"nothing is wrong": {
			job: testJob{config: flatA + flatB, logged: flats()},
		},
		"a meter is billed more than once": {
			job:  testJob{config: billedTwice, logged: flats()},
			want: []string{`on 2024-06-11, 150% of meter "a" is billed, to the accounts ["A" "A2"]`},
		},
		"that meter is not in the job": {
			job: testJob{config: billedTwice, logged: flats(), only: []string{"B"}},
		},
		"energy is billed to nobody": {
			job:  testJob{config: flatA + "move_in = 2024-06-11", logged: flats()},
			want: []string{`240 kWh of meter "a" are billed to nobody`},
		},
		"a balance fails": {
			job: testJob{config: aUnderMain, logged: steadyLoads(map[string]float64{"main": 1, "a": 2, "b": 2})},
			want: []string{
				`meter "main" counts 720 kWh, but the meters that it feeds count 1440`,
				`account "A" has doubtful readings; check its notes before you send the bill`,
			},
		},
		"a log ends early": {
			job:  testJob{config: flatA, logged: history.Memory{energyOf("a"): steady(1)[:100]}},
			want: []string{`account "A" is incomplete: something is not known for part of the range; see its notes`},
		},
		"a meter without data is not also called incomplete": {
			job:  testJob{config: flatA},
			want: []string{`meter "a" has no data in this range`},
		},
		"some hours have no price": {
			job: testJob{config: onlyDayIsPriced, logged: flats()},
			want: []string{
				`"A": 360 kWh were used in hours that no line of the tariff prices, ` +
					"from 2024-06-01 12:00 to 2024-07-01 00:00.",
			},
		},
		"a meter is unknown": {
			job:  testJob{config: flatA, logged: flats(), unknownMeters: []string{"b"}},
			want: []string{`meter "b" is logged, but the config does not know it`},
		},
		"everyone has moved out": {
			job:  testJob{config: owner + "move_out = 2024-01-01\n" + poolOf900 + "by = 'equal'"},
			want: []string{`no account pays the 900.00 of pool "P"`, "no account is open in this range"},
		},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			require.Equal(t, tc.want, tc.job.assemble(t).Warnings)
		})
	}
}
