package setup

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/history"
)

func TestChooseAccounts(t *testing.T) {
	checked := mustCheck(t, `account = [{name = "a", meters = ["m"]}, {name = "b", meters = ["n"]}]`)

	chosen, err := checked.Choose([]string{"b", "a", "b"})
	require.NoError(t, err)
	require.Equal(t, []string{"b", "a"}, namesOf(chosen))

	_, err = checked.Choose([]string{"a", "m"})
	require.EqualError(t, err, `the config has no account "m"`)
}

func TestChooseMetersIfThereAreNoAccounts(t *testing.T) {
	checked := mustCheck(t, `meter = [{name = "m", aliases = ["old"]}]`)

	chosen, err := checked.Choose([]string{"n", "m", "n"})
	require.NoError(t, err)
	require.Equal(t, []string{"n", "m"}, namesOf(chosen))
	require.Equal(t, []string{"n 100%"}, termsOf(chosen[0].Supplies[0]))
	require.Equal(t, chosen, checked.Accounts)

	_, err = checked.Choose([]string{"old"})
	require.ErrorContains(t, err, `"old" is an alias of the meter "m"`)
}

func TestWithMeterAccounts(t *testing.T) {
	checked := mustCheck(t, `
		meter = [
			{name = "renamed", aliases = ["old"]},
			{name = "unlogged", reading = [{at = 2024-03-01, value = 1}]},
			{name = "without readings", serial = "A1"},
		]`)
	logged := []history.Series{
		{Meter: "renamed", Field: "counter_2"},
		{Meter: "old", Field: "active_energy_import"},
		{Meter: "pulses", Field: "counter_10"},
		{Meter: "pulses", Field: "counter_9"},
		{Meter: " ", Field: "active_energy_import"},
	}

	found := checked.WithMeterAccounts(logged)

	var got []string
	for _, account := range found.Accounts {
		for _, supply := range account.Supplies {
			got = append(got, account.Name+" "+supply.Field)
		}
	}
	want := []string{
		"pulses counter_9",
		"pulses counter_10",
		"renamed active_energy_import",
		"renamed counter_2",
		"unlogged active_energy_import",
	}
	require.Equal(t, want, got)
	require.Equal(t, []string{"pulses", "renamed", "unlogged"}, namesOf(found.Accounts))
	require.Empty(t, checked.Accounts, "the original setup is unchanged")
}
