package price

import (
	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/result"
)

var one = decimal.NewFromInt(1)

// quantityOf returns the quantity that a line charges for: the measured quantity, cut to the slice
// between its limits, and then multiplied by its factors.
func quantityOf(basis *result.Basis) decimal.Decimal {
	quantity := basis.Measured
	if basis.UpTo != nil {
		quantity = decimal.Min(quantity, basis.UpTo.Value)
	}
	if basis.Above != nil {
		quantity = decimal.Max(quantity.Sub(basis.Above.Value), decimal.Zero)
	}
	return quantity.Mul(multiplierOf(basis))
}

// multiplierOf returns the product of the charge's factor and the account's value. Either may be absent.
func multiplierOf(basis *result.Basis) decimal.Decimal {
	multiplier := one
	if basis.Factor != nil {
		multiplier = multiplier.Mul(*basis.Factor)
	}
	if basis.Times != nil {
		multiplier = multiplier.Mul(*basis.Times)
	}
	return multiplier
}

// prorate returns whole * days / ofDays, rounded to the given places. If ofDays is 0, it only rounds.
func prorate(whole decimal.Decimal, days, ofDays int, places int32) decimal.Decimal {
	if ofDays == 0 {
		return whole.Round(places)
	}
	return whole.Mul(decimalOf(days)).DivRound(decimalOf(ofDays), places)
}

func decimalOf(n int) decimal.Decimal {
	return decimal.NewFromInt(int64(n))
}

// AveragePrice returns cost / quantity, rounded so that the line of the bill can be checked: the price
// times the quantity equals the cost, when both are rounded to the given decimals. It uses as few
// places as that takes, from 5 to 14. The price of a quantity of 0 is 0.
func AveragePrice(cost, quantity decimal.Decimal, decimals int32) decimal.Decimal {
	const fewestPlaces, mostPlaces = 5, 14
	if quantity.IsZero() {
		return decimal.Decimal{}
	}

	amount := cost.Round(decimals)
	givesAmount := func(price decimal.Decimal) bool {
		return price.Mul(quantity).Round(decimals).Equal(amount)
	}
	for places := int32(fewestPlaces); places <= mostPlaces; places++ {
		if price := cost.DivRound(quantity, places); givesAmount(price) {
			return price
		}
	}

	// If the cost ends in exactly half a cent, the nearest price can miss it with any number of places.
	// One step in the last place then tips the rounding.
	nearest := cost.DivRound(quantity, mostPlaces)
	step := decimal.New(1, -mostPlaces)
	for _, price := range []decimal.Decimal{nearest.Add(step), nearest.Sub(step)} {
		if givesAmount(price) {
			return price
		}
	}
	return nearest
}
