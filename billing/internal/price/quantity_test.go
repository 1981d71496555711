package price

import (
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/billing/result"
	"github.com/wattline/wattline/internal/test/seeded"
)

func TestSlicesOfAQuantityAddUp(t *testing.T) {
	seeded.Property(t, func(t *rapid.T) {
		drawKWh := func(least int64) decimal.Decimal {
			return decimal.NewFromInt(rapid.Int64Range(least, 500).Draw(t, "kWh"))
		}
		measured := drawKWh(-100)
		low := &result.Bound{Value: drawKWh(0)}
		high := &result.Bound{Value: low.Value.Add(drawKWh(0))}

		bottom := quantityOf(&result.Basis{Measured: measured, UpTo: low})
		middle := quantityOf(&result.Basis{Measured: measured, Above: low, UpTo: high})
		top := quantityOf(&result.Basis{Measured: measured, Above: high})

		require.Equal(t, measured.String(), decimal.Sum(bottom, middle, top).String())
	})
}
