package billing_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

// The tests in this file check the landlord's part of a report: the balances, the unbilled energy
// and the warnings.

func TestBuildingAddsUp(t *testing.T) {
	const config = `
		meter = [{name = "flat", parent = "main"}, {name = "stairs", parent = "main"}]
		account = [{name = "a", meters = ["flat"], shares = {stairs = 40}, move_in = 2024-03-11}]`
	history := building(map[string]float64{"main": 10, "flat": 3, "stairs": 1, "shed": 1})

	report := billAll(t, config, march, history)

	// The flat is vacant for 240 of 743 hours.
	// 1710.2 + 720 + 4458 + 541.8 are the main meter's 7430.
	require.Equal(t, "1710.2", figure(report.Statements[0].Energy))
	require.Equal(t, "[{flat 720} {main 4458} {stairs 541.8}]", fmt.Sprint(report.Unbilled))

	balance := report.Balance[0]
	require.Equal(t, "main", balance.Meter)
	require.Equal(t, "7430", figure(balance.Energy))
	require.Equal(t, "2972", balance.Children.String())
	require.Equal(t, "4458", figure(balance.Remainder))

	wantWarnings := []string{
		`720 kWh of meter "flat" are billed to nobody`,
		`4458 kWh of meter "main" are billed to nobody`,
		`541.8 kWh of meter "stairs" are billed to nobody`,
		`meter "shed" is logged, but the config does not know it`,
	}
	require.Equal(t, wantWarnings, report.Warnings)
}

func TestChildrenThatExceedTheirParent(t *testing.T) {
	const config = `
		meter = [{name = "sub", parent = "main"}]
		account = [{name = "a", meters = ["sub"]}]`
	const parentKW = 20

	tests := []struct {
		name         string
		childKW      float64
		wantDoubtful bool
	}{
		{name: "by exactly 2%", childKW: 20.4, wantDoubtful: false},
		{name: "by 2.5%", childKW: 20.5, wantDoubtful: true},
		{name: "threefold", childKW: 60, wantDoubtful: true},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			history := building(map[string]float64{"main": parentKW, "sub": test.childKW})

			report := billAll(t, config, march, history)

			require.Equal(t, test.wantDoubtful, report.Statements[0].Doubtful)
			require.Equal(t, test.wantDoubtful, report.Balance[0].Doubtful)
		})
	}
}

func TestStandstillOfAWeekIsAWarning(t *testing.T) {
	samples := withFreeze(steady(1), "2024-03-20", afterLog)

	report := billAll(t, `account = [{name = "a", meters = ["m"]}]`, march, oneMeter(samples))

	const want = `meter "m" stands still from 2024-03-20 00:00 to 2024-04-01 00:00; check that nothing was used then`
	require.Equal(t, []string{want}, report.Warnings)
}

func TestBilledTwice(t *testing.T) {
	const twoTenants = demandOnly + `
		account = [
			{name = "a", tariff = "t", meters = ["m"], move_out = "2024-03-11"},
			{name = "b", tariff = "t", meters = ["m"], move_in = %q},
		]`

	tests := []struct {
		name         string
		moveIn       string
		wantWarnings []string
	}{
		{
			name:   "one tenant follows the other",
			moveIn: "2024-03-11",
		},
		{
			name:         "the tenancies overlap",
			moveIn:       "2024-03-09",
			wantWarnings: []string{`on 2024-03-09, 200% of meter "m" is billed, to the accounts ["a" "b"]`},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			config := fmt.Sprintf(twoTenants, test.moveIn)

			report := billAll(t, config, march, oneMeter(steady(1)))

			require.Equal(t, test.wantWarnings, report.Warnings)
		})
	}
}
