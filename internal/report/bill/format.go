package bill

import (
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
)

// Every output format takes its digits from the functions in this file, so the formats agree.
// They write a decimal point and no grouping, and they never round.

// quantityPlaces is the least number of decimal places of a measured quantity.
const quantityPlaces = 3

// FormatQuantity writes a measured quantity, such as an energy. It returns "" for nil, which stands
// for a quantity that is not known.
func FormatQuantity(quantity *decimal.Decimal) string {
	return formatExact(quantity, quantityPlaces)
}

// FormatMoney writes an amount or a price, with at least the places of the bill's currency.
// It returns "" for nil.
func (b *Bill) FormatMoney(money *decimal.Decimal) string {
	return formatExact(money, b.Report.Decimals)
}

// FormatInUnitOf writes a value that is in the same unit as the quantity of a bill line. Depending
// on the line, that is money, a count such as days, or a measured quantity.
func (b *Bill) FormatInUnitOf(line *billing.Line, value decimal.Decimal) string {
	if IsLumpSum(line) {
		return value.String()
	}

	switch ChargedKind(line) {
	case billing.TaxLine, billing.MinimumLine:
		return b.FormatMoney(&value)
	case billing.StandingLine, billing.InvoiceLine:
		return value.String()
	case billing.PoolLine:
		if line.Unit == "kWh" {
			return FormatQuantity(&value)
		}
		return value.String()
	default:
		return FormatQuantity(&value)
	}
}

// IsLumpSum reports whether a line is one amount, with a quantity of 1 and no unit. Every item is
// such a line. So is an adjustment that is not a quantity times a price.
func IsLumpSum(line *billing.Line) bool {
	isCorrection := line.Basis != nil && line.Basis.Correction != nil && line.Basis.Correction.Cost != nil
	hasNoUnit := line.Unit == "" && ChargedKind(line) != billing.CounterLine // A counter needs no unit.
	return line.Kind == billing.ItemLine || (isCorrection && hasNoUnit)
}

// formatExact writes all the digits of a value, and pads them with zeros to minPlaces decimal
// places. It returns "" for nil.
func formatExact(value *decimal.Decimal, minPlaces int) string {
	if value == nil {
		return ""
	}

	text := value.String()
	_, fraction, _ := strings.Cut(text, ".")
	if len(fraction) > minPlaces {
		return text
	}
	return value.StringFixed(int32(minPlaces))
}
