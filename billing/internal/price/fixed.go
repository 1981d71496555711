package price

import (
	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/result"
)

// This file prices the charges that need no meter.

// standingLine returns the line of a charge for each day or each month, in one period.
func (p *pricer) standingLine(period chargePeriod) *draftLine {
	draft := p.newDraft(period.charge, period.firstDay, period.slots)
	if period.charge.Per == Month {
		draft.Basis.Measured = one // The line is for one month, prorated by the period's days.
		draft.Days = period.days
		draft.MonthDays = period.firstDay.DaysInMonth()
	} else {
		draft.Basis.Measured = decimalOf(period.days)
	}

	draft.Quantity = quantityOf(draft.Basis)
	return draft
}

// percentLines returns a draft line for each line on the bill that a percentage applies to. Its quantity
// is that line's rounded amount. Merging then adds the drafts up, so that the tax is rounded only once.
func (p *pricer) percentLines(percentage *Charge) []draftLine {
	var drafts []draftLine
	for _, taxed := range p.billed {
		if !percentage.appliesTo(taxed.charge) || !percentage.holdsOn(taxed.day) {
			continue
		}

		// The line shows the time of the whole statement, or of one month, and not that of the taxed line.
		slots := p.supply.allSlots()
		if percentage.needsLinePerMonth() {
			slots = p.supply.slotsOfMonth(taxed.day)
		}

		draft := p.newDraft(percentage, taxed.day, slots)
		draft.Description = p.supply.describeLine(percentage, draft.Basis)
		draft.Basis.Measured = taxed.Amount
		draft.Quantity = taxed.Amount
		draft.Price = allocate.FractionOf(percentage.Price)
		drafts = append(drafts, *draft)
	}
	return drafts
}

// minimumLine returns the line that tops up one period to a minimum, or nil if the lines before it reach
// that minimum. A period that is shorter than its month has a smaller minimum.
func (p *pricer) minimumLine(period chargePeriod) *draftLine {
	minimum := &result.Bound{Rate: period.charge.Price}
	daysInMonth := period.firstDay.DaysInMonth()
	if period.days != daysInMonth {
		minimum.Days = period.days
		minimum.OfDays = daysInMonth
	}
	minimum.Value = prorate(minimum.Rate, minimum.Days, minimum.OfDays, p.money.Decimals)

	billed := p.amountBilledIn(period)
	shortfall := minimum.Value.Sub(billed)
	if !shortfall.IsPositive() {
		return nil
	}

	draft := p.newDraft(period.charge, period.firstDay, period.slots)
	draft.Basis.Minimum = minimum
	draft.Basis.Measured = billed
	draft.Quantity = shortfall
	draft.Price = one // The quantity is already money.
	return draft
}

// amountBilledIn adds up the lines on the bill that start in a period. It leaves out adjustments,
// because they belong to the time of an earlier bill.
func (p *pricer) amountBilledIn(period chargePeriod) decimal.Decimal {
	lastDay := p.supply.Slots[period.slots.End-1].Day

	var total decimal.Decimal
	for _, line := range p.billed {
		isOutside := line.day.Before(period.firstDay) || lastDay.Before(line.day)
		if !isOutside && line.Kind != result.AdjustmentLine {
			total = total.Add(line.Amount)
		}
	}
	return total
}
