package price

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/result"
)

// This file prices late usage: energy that belongs to the time of an issued bill, but whose readings came
// after that bill was issued. It is charged on the next bill, at the issued bill's prices.

// Late is the usage that an issued bill has missed. It is negative where that bill counted too much.
type Late struct {
	// Measured holds that usage. Its slots cover the end of the issued bill's time.
	*Measured
	// Issued holds the lines of the issued bill.
	Issued []result.Line
}

// lateAdjustments returns the lines that a charge for energy adds to the bill for late usage.
func (p *pricer) lateAdjustments(charge *Charge) []draftLine {
	late := p.supply.Late
	if late == nil || !charge.Per.IsEnergy() {
		return nil
	}

	var adjustments []draftLine
	for _, period := range late.periodsOf(charge) {
		if adjustment := p.lateAdjustment(period); adjustment != nil {
			adjustments = append(adjustments, *adjustment)
		}
	}
	return adjustments
}

// lateAdjustment returns the line for the late usage in one period of the issued bill's time.
// It returns nil if that usage changes nothing. The period's charge must be for energy.
func (p *pricer) lateAdjustment(period chargePeriod) *draftLine {
	late := p.supply.Late
	charge := period.charge
	// The pricer named past only measures and prices the late usage. Its own bill is thrown away.
	past := &pricer{supply: late.Measured, money: p.money}
	spans := late.spansInBandsOf(charge, period.slots)

	// The line is dated on the first day of the new bill, so that the taxes of that bill apply to it.
	draft := past.newDraft(charge, p.supply.Slots[0].Day, period.slots)
	draft.Description = late.describeLine(charge, draft.Basis)
	draft.Basis.Measured = past.sumEnergy(charge.Per, period, spans)

	issued := late.issuedLineFor(&draft.Line)
	if issued == nil && draft.Basis.Measured.IsZero() {
		return nil
	}
	if issued != nil {
		past.adoptIssuedTerms(draft, issued, period, spans)
	}

	draft.Quantity = quantityOf(draft.Basis)
	if draft.Basis.Billed != nil {
		// The charge is sliced, so adoptIssuedTerms has added the issued usage to the late usage.
		draft.Quantity = draft.Quantity.Sub(*draft.Basis.Billed)
	}
	if draft.Quantity.IsZero() {
		return nil
	}
	if charge.File != nil {
		past.priceLateFromFile(draft, spans)
	}

	// The adjustment is doubtful in two cases. If no issued line matches, the tariff must have been
	// changed since the issued bill. If that bill was topped up to a minimum, the account may already
	// have paid for the late usage.
	if issued == nil || late.hasTopUpAfterStartOf(draft) {
		// Only a charge for energy has late usage, and such a charge has at least one field.
		field := charge.counterFields(charge.Per, p.supply.Field)[0]
		finding := late.statementFinding(result.RepricedFinding, field)
		finding.Doubtful = true
		p.addFinding(finding)
	}

	draft.Basis.Adjusts = string(draft.Kind)
	draft.Basis.Name = draft.Description
	draft.Kind = result.AdjustmentLine
	draft.Description = "Adjustment: " + draft.Description
	return draft
}

// issuedLineFor returns the issued line that a line for late usage belongs to, or nil.
// If several bands have the same name, it prefers the line whose price is still the same.
func (l *Late) issuedLineFor(line *result.Line) *result.Line {
	var found *result.Line
	for i := range l.Issued {
		issued := &l.Issued[i]
		isSameCharge := issued.Kind == line.Kind &&
			issued.Description == line.Description &&
			issued.Basis.Counter == line.Basis.Counter
		overlaps := issued.Start.Before(line.End) && line.Start.Before(issued.End)
		if !isSameCharge || !overlaps {
			continue
		}

		if found == nil || issued.Price.Equal(line.Price) {
			found = issued
		}
	}
	return found
}

// adoptIssuedTerms gives a line for late usage the price and the factors of its issued line.
//
// Late usage can move a quantity from one slice to the next. So a sliced charge is worked out again for
// the issued and the late usage together, and Basis.Billed is set to the quantity that was already
// billed, for the caller to take off.
func (p *pricer) adoptIssuedTerms(draft *draftLine, issued *result.Line, period chargePeriod, spans []allocate.Span) {
	draft.Price = issued.Price
	draft.Basis.Factor = issued.Basis.Factor
	draft.Basis.Times = issued.Basis.Times
	if !period.charge.isSliced() {
		return
	}

	var lateActive decimal.Decimal
	if period.charge.hasLimitOfActive() {
		lateActive = p.sumEnergy(KWh, period, spans)
	}
	draft.Basis.Measured = draft.Basis.Measured.Add(issued.Basis.Measured)
	draft.Basis.Above = withLateActive(issued.Basis.Above, lateActive)
	draft.Basis.UpTo = withLateActive(issued.Basis.UpTo, lateActive)
	draft.Basis.Billed = &issued.Quantity
}

// withLateActive returns an issued limit as it would have been if the late active energy had been known.
// That changes only a limit which is a percentage of the active energy.
func withLateActive(issued *result.Bound, lateActive decimal.Decimal) *result.Bound {
	if issued == nil || issued.Active == nil {
		return issued
	}
	active := issued.Active.Add(lateActive)
	return &result.Bound{Value: active.Mul(allocate.FractionOf(issued.Rate)), Rate: issued.Rate, Active: &active}
}

// priceLateFromFile gives a line for late usage its cost from the charge's price file.
// If the file no longer has prices for that time, which is the only error of costFromFile, the price
// that the line already has is used.
func (p *pricer) priceLateFromFile(draft *draftLine, spans []allocate.Span) {
	cost, err := p.costFromFile(draft.charge, draft.Basis, spans)
	if err != nil {
		cost = draft.Quantity.Mul(draft.Price)
	}
	draft.exactCost = &cost
	draft.Basis.Average = true
}

// hasTopUpAfterStartOf reports whether the issued bill was topped up to a minimum for a time that ends
// after the start of a line.
func (l *Late) hasTopUpAfterStartOf(draft *draftLine) bool {
	return slices.ContainsFunc(l.Issued, func(issued result.Line) bool {
		return issued.Kind == result.MinimumLine && issued.End.After(draft.Start)
	})
}
