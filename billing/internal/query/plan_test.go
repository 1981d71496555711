package query

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/setup"
)

func namesOf(accounts []*setup.Account) []string {
	var names []string
	for _, account := range accounts {
		names = append(names, account.Name)
	}
	return names
}

func TestPlan(t *testing.T) {
	tests := []struct {
		name   string
		chosen []string
		// wantBilled are the accounts and pools that are billed, and wantReported are the accounts
		// that are in the report.
		wantBilled   []string
		wantReported []string
	}{
		{
			name:         "all open accounts, and then all pools",
			wantBilled:   []string{"A", "B", "Shop", "Office", "Garden", "Lift", "Pump"},
			wantReported: []string{"A", "B", "Shop", "Office", "Garden"},
		},
		{
			name:         "chosen accounts keep the order of their names",
			chosen:       []string{"B", "A"},
			wantBilled:   []string{"B", "A"},
			wantReported: []string{"B", "A"},
		},
		{
			name:         "the other members of a pool by usage are billed, but not reported",
			chosen:       []string{"Shop"},
			wantBilled:   []string{"Shop", "Office", "Lift", "Pump"},
			wantReported: []string{"Shop"},
		},
		{
			name:         "a chosen account that is not open is left out",
			chosen:       []string{"Gone", "A"},
			wantBilled:   []string{"A", "Office", "Shop", "Lift"},
			wantReported: []string{"A"},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			plan := newRequest(t, building, tenDays, test.chosen...).Plan(history.Memory{})

			require.Equal(t, test.wantBilled, namesOf(plan.AccountsAndPools()))
			require.Equal(t, test.wantReported, namesOf(plan.Accounts[:plan.Reported]))
		})
	}
}

func TestPlanWithoutAccountsTakesTheMetersFromTheSamples(t *testing.T) {
	request := newRequest(t, "", tenDays)
	samples := history.Memory{
		{Meter: "n", Field: "counter_1"}:            nil,
		{Meter: "m", Field: "active_energy_import"}: nil,
	}

	plan := request.Plan(samples)

	require.Equal(t, []string{"m", "n"}, namesOf(plan.Accounts))
	require.Equal(t, 2, plan.Reported)
	require.Equal(t, map[string]bool{"m": true, "n": true}, plan.Meters)
	require.Nil(t, plan.Query.Meters, "the query is the one that the source was given")
	require.Empty(t, request.Plan(history.Memory{}).Accounts, "the next run starts afresh")
}

func TestAccountsOfOneTariffShareATimetable(t *testing.T) {
	plan := newRequest(t, building, tenDays).Plan(history.Memory{})
	plainOfA := plan.Accounts[0].Supplies[0].Tariff
	plainOfB := plan.Accounts[1].Supplies[0].Tariff
	solar := plan.Accounts[2].Supplies[0].Tariff

	timetable := plan.Timetable(plainOfA)

	require.Len(t, timetable.Slots, 10, "a tariff without bands has one slot for each day")
	require.Same(t, timetable, plan.Timetable(plainOfB))
	require.NotSame(t, timetable, plan.Timetable(solar))
}
