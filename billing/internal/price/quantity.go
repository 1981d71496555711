package price

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/result"
)

func multiplierOf(b *result.Basis) decimal.Decimal {
	one := decimal.NewFromInt(1)
	return cmp.Or(b.Factor, &one).Mul(*cmp.Or(b.Times, &one))
}

func quantityOf(b *result.Basis) decimal.Decimal {
	quantity := b.Measured
	if b.UpTo != nil {
		quantity = decimal.Min(quantity, b.UpTo.Value)
	}
	if b.Above != nil {
		quantity = decimal.Max(quantity.Sub(b.Above.Value), decimal.Zero)
	}
	return quantity.Mul(multiplierOf(b))
}

// AveragePrice returns a short price that, times the quantity and rounded to that many decimals, gives the amount of an exact cost.
func AveragePrice(cost, quantity decimal.Decimal, decimals int32) (price decimal.Decimal) {
	const fewest, most = 5, 14 // places
	if quantity.IsZero() {
		return price
	}
	for places := int32(fewest); places <= most; places++ {
		price = cost.DivRound(quantity, places)
		// A cost that ends in half a cent may need the neighbour.
		for _, p := range []decimal.Decimal{price, price.Add(decimal.New(1, -places)), price.Sub(decimal.New(1, -places))} {
			if (p.Equal(price) || places == most) && p.Mul(quantity).Round(decimals).Equal(cost.Round(decimals)) {
				return p
			}
		}
	}
	return price
}
