// Package average finds the unit price for a bill line whose amount is already known.
package average

import "github.com/shopspring/decimal"

// Price returns cost / quantity, rounded so that the line of the bill can be checked: the price
// times the quantity equals the cost, when both are rounded to the given decimals. It uses as few
// places as that takes, from 5 to 14. The price of a quantity of 0 is 0.
func Price(cost, quantity decimal.Decimal, decimals int32) decimal.Decimal {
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
