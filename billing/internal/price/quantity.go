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
