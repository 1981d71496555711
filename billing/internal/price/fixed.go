package price

import (
	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/result"
)

// The charges that need no meter.

func (e *engine) standing(p part, x *piece) bool {
	if x.Basis.Measured = decimal.NewFromInt(int64(p.days)); p.Per == Month {
		x.Basis.Measured, x.Days, x.MonthDays = decimal.NewFromInt(1), p.days, x.day.DaysInMonth()
	}
	x.Quantity = quantityOf(x.Basis)
	return true
}

// percent returns a piece for each rounded line that it takes.
func (e *engine) percent(c *Charge) (pieces []piece) {
	for _, line := range e.entered {
		if !c.takes(line.charge) || !c.holdsOn(line.day) {
			continue
		}
		first, end := 0, len(e.Slots)
		if c.monthly() {
			first, end = e.month(line.day)
		}
		x := e.blank(c, line.day, e.Slots[first].Start, e.Slots[end-1].End)
		x.Quantity, x.Basis.Measured, x.Price, x.Description = line.Amount, line.Amount, c.Price.Shift(-2), e.describe(c, x.Basis)
		pieces = append(pieces, x)
	}
	return pieces
}

// minimum has a piece only if the lines before it fall short.
func (e *engine) minimum(p part, x *piece) bool {
	least := &result.Bound{Rate: p.Price}
	if p.days != x.day.DaysInMonth() {
		least.Days, least.OfDays = p.days, x.day.DaysInMonth()
	}
	least.Value = byDays(least.Rate, least.Days, least.OfDays, e.Decimals)
	for _, line := range e.entered {
		if line.Kind != result.AdjustmentLine && !line.day.Before(x.day) && !e.Slots[p.end-1].Day.Before(line.day) {
			x.Basis.Measured = x.Basis.Measured.Add(line.Amount)
		}
	}
	x.Basis.Minimum, x.Quantity, x.Price = least, least.Value.Sub(x.Basis.Measured), decimal.NewFromInt(1)
	return x.Quantity.IsPositive()
}
