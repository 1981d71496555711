package assemble

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/result"
)

const accountWithItems = `
	tariff = [{name = "t", price = 1, tax_percent = 10}]
	[[account]]
	name = "a"
	tariff = "t"
	meters = ["m"]
	move_out = 2024-06-11
	item = [
		{date = 2024-05-31, name = "Too early", amount = 1},
		{date = 2024-06-01, name = "Advance payment", amount = -100},
		{date = 2024-06-02, name = "Withdrawn", amount = 0},
		{date = 2024-06-30, name = "Cleaning", amount = 40},
		{date = 2024-07-01, name = "Too late", amount = 1},
	]`

func TestItemsOfTheRangeComeAfterTax(t *testing.T) {
	job := testJob{config: accountWithItems, logged: steadyLoads(map[string]float64{"m": 1})}
	statement := job.assemble(t).Statements[0]

	require.Equal(t, "204", statement.Total.String(), "240 for ten days, 24 of tax, less 100, and 40")
	require.Len(t, statement.Lines, 4)

	payment := statement.Lines[2]
	require.Equal(t, result.ItemLine, payment.Kind)
	require.Equal(t, "Advance payment", payment.Description)
	require.True(t, payment.Start.Equal(atHour(0)) && payment.End.Equal(atHour(24)))
}

func TestAnItemGivesNoTotalToAStatementWithoutData(t *testing.T) {
	statement := testJob{config: accountWithItems}.assemble(t).Statements[0]

	require.Nil(t, statement.Total)
	require.Empty(t, statement.Lines)
}
