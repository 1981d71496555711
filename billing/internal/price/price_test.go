package price

import (
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/billing/result"
	"github.com/wattline/wattline/internal/test/seeded"
)

func TestAverageGivesTheAmountBack(t *testing.T) {
	seeded.Property(t, func(t *rapid.T) {
		cost, quantity := decimal.New(rapid.Int64Range(-1e9, 1e9).Draw(t, "cost"), -3), decimal.New(rapid.Int64Range(1, 1e11).Draw(t, "quantity"), -3)
		require.Equal(t, cost.Round(2).String(), AveragePrice(cost, quantity, 2).Mul(quantity).Round(2).String())
	})
}

func TestSlicesOfAQuantityAddUp(t *testing.T) {
	seeded.Property(t, func(t *rapid.T) {
		draw := func(least int64) decimal.Decimal {
			return decimal.NewFromInt(rapid.Int64Range(least, 500).Draw(t, "kWh"))
		}
		measured, low := draw(-100), &result.Bound{Value: draw(0)}
		high := &result.Bound{Value: low.Value.Add(draw(0))}
		var sum decimal.Decimal
		for _, b := range []result.Basis{{UpTo: low}, {Above: low, UpTo: high}, {Above: high}} {
			b.Measured = measured
			sum = sum.Add(quantityOf(&b))
		}
		require.Equal(t, measured.String(), sum.String())
	})
}

func TestAChargeDependsOnTaxesOfItsTaxes(t *testing.T) {
	energy, rent := &Charge{Name: "Energy", Per: KWh}, &Charge{Name: "Rent", Per: Day, Rank: 1}
	excise, vat := &Charge{Name: "Excise", Per: Percent, Of: []string{"energy"}, Rank: 2}, &Charge{Per: Percent, Of: []string{"Excise"}, Rank: 3}
	var p Tariff
	for _, c := range []*Charge{energy, rent, excise, vat} {
		p.Add(c)
	}
	require.Equal(t, []*Charge{excise, vat}, energy.takenBy)
	require.Empty(t, rent.takenBy)
	p.Add(&Charge{Per: Minimum, Rank: 4})
	require.True(t, rent.monthly())
}
