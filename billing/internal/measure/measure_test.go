package measure

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/validate"
)

func TestUsageHasEverySupplyForTheTenancy(t *testing.T) {
	const configText = `
		[[account]]
		name = "A"
		move_in = 2024-06-11
		shares = {main = 50}
		subtract = ["sub"]
		counter = [{name = "Water", meter = "main", number = 1, unit = "m3"}]
	`
	water := history.Series{Meter: "main", Field: "counter_1"}
	reader := juneReader(t, configText, history.Memory{
		energyOf("main"): hourly(0, hoursInJune, 1000, 10),
		energyOf("sub"):  hourly(0, hoursInJune, 1000, 1),
		water:            hourly(0, hoursInJune, 10, 0.5),
	})

	usage, err := reader.MeasureAccount(t.Context(), reader.plan.Accounts[0])
	require.NoError(t, err)

	// The tenancy has the last 480 hours of June.
	require.WithinDuration(t, atHour(240), usage.Start, 0)
	require.WithinDuration(t, atHour(hoursInJune), usage.End, 0)

	measured := usage.Measured()
	require.Len(t, measured, 2)
	energy, _ := measured[0].Total(allocate.ImportField)
	require.Equal(t, "1920", energy.String(), "half of 4800, less 480")
	volume, _ := measured[1].Total(water.Field)
	require.Equal(t, "240", volume.String())

	submeter := usage.Supplies[0].Readings[1]
	require.Equal(t, energyOf("sub"), submeter.Series)
	require.Equal(t, "-100", submeter.Percent.String())

	waterReading := usage.Supplies[1].Readings[0]
	require.Equal(t, "Water", waterReading.Description)
	require.Equal(t, "m3", waterReading.Unit)
}

func TestSharedCounterIsReadOnceAndThenReleased(t *testing.T) {
	const configText = "account = [{name = 'A', shares = {m = 50}}, {name = 'B', shares = {m = 50}}]"
	logged := newListHistory(history.Memory{energyOf("m"): steady(0, hoursInJune)}, nil)
	reader := juneReader(t, configText, logged)

	measureFirstSupply(t, reader)
	readsForFirst := logged.reads[energyOf("m")]
	require.Positive(t, readsForFirst)
	require.Len(t, reader.reservations, 1)

	_, err := reader.MeasureAccount(t.Context(), reader.plan.Accounts[1])
	require.NoError(t, err)
	require.Equal(t, readsForFirst, logged.reads[energyOf("m")])
	require.Empty(t, reader.reservations)
}

func TestEachAccountHasItsOwnLimitForAPulseCounter(t *testing.T) {
	const configText = `account = [
		{name = "Strict", counter = [{meter = "m", number = 1, max_per_hour = 5}]},
		{name = "Lenient", counter = [{meter = "m", number = 1}]},
	]`

	// The counter rises by 1 in each hour, except for one rise of 21.
	samples := append(hourly(0, 99, 10, 1), hourly(100, hoursInJune, 130, 1)...)
	reader := juneReader(t, configText, history.Memory{{Meter: "m", Field: "counter_1"}: samples})

	var used []string
	for _, account := range reader.plan.Accounts {
		usage, err := reader.MeasureAccount(t.Context(), account)
		require.NoError(t, err)
		used = append(used, usage.Supplies[0].Readings[0].Used.String())
	}
	require.Equal(t, []string{"719", "740"}, used)
}

func TestQuarterHoursAreKeptOnlyForADemandPrice(t *testing.T) {
	const account = "account = [{name = 'A', meters = ['m'], tariff = 't'}]\n"
	logged := history.Memory{energyOf("m"): steady(0, hoursInJune)}

	flat := juneReader(t, account+"tariff = [{name = 't', price = 1}]", logged)
	require.Nil(t, measureFirstSupply(t, flat).Measured.Quarters)

	withDemand := juneReader(t, account+"tariff = [{name = 't', price = 1, demand_price = 1}]", logged)
	require.Len(t, measureFirstSupply(t, withDemand).Measured.Quarters.Cuts, 4*hoursInJune+1)
}

func TestErrorOfHistoryNamesTheCounter(t *testing.T) {
	errSource := errors.New("the source failed")
	reader := juneReader(t, oneAccount, newListHistory(nil, errSource))

	_, err := reader.MeasureAccount(t.Context(), reader.plan.Accounts[0])

	require.ErrorIs(t, err, errSource)
	require.EqualError(t, err, `meter "m", active_energy_import: the source failed`)
}

func TestCancellationIsNoticedAfterAShortLog(t *testing.T) {
	reader := juneReader(t, oneAccount, history.Memory{energyOf("m"): steady(0, 2)})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()

	_, err := reader.MeasureAccount(ctx, reader.plan.Accounts[0])

	require.ErrorIs(t, err, context.Canceled)
}

func TestModelSaysWhereItsCountersWrap(t *testing.T) {
	known := lookUpModel("conto-d4pd", allocate.ImportField)
	require.Equal(t, 1_000_000*validate.OneUnit, known.Wrap)

	unknown := lookUpModel("no such model", allocate.ImportField)
	require.Equal(t, validate.Model{Resolution: validate.OneUnit / 10}, unknown)
}
