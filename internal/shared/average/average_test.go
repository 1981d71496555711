package average

import (
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/internal/test/seeded"
)

func TestPriceGivesTheAmountBack(t *testing.T) {
	seeded.Property(t, func(t *rapid.T) {
		cost := decimal.New(rapid.Int64Range(-1e9, 1e9).Draw(t, "cost"), -3)
		quantity := decimal.New(rapid.Int64Range(1, 1e11).Draw(t, "quantity"), -3)

		amount := Price(cost, quantity, 2).Mul(quantity).Round(2)

		require.Equal(t, cost.Round(2).String(), amount.String())
	})
}
