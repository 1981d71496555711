package price

import (
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/pricefile"
	"github.com/wattline/wattline/billing/result"
)

// NoPriceError reports a billed time for which a price file has no price.
type NoPriceError struct {
	File *File
	At   time.Time
}

// Error names the file and the time, and says why the price is missing.
func (e *NoPriceError) Error() string {
	reason := e.File.Lack(e.At.UnixNano())
	return fmt.Sprintf("%s has no price for %s: %s", e.File.Name, e.At.Format("2006-01-02 15:04 -07:00"), reason)
}

// energyLine returns the line of a charge for energy in one period. It returns nil if the charge's bands
// do not occur in the period, or if its meters do not count that energy.
func (p *pricer) energyLine(period chargePeriod) (*draftLine, error) {
	charge := period.charge
	spans := p.supply.spansInBandsOf(charge, period.slots)
	if len(spans) == 0 || !p.checkReadings(charge) {
		return nil, nil
	}

	draft := p.newDraft(charge, period.firstDay, period.slots)
	draft.Basis.Measured = p.sumEnergy(charge.Per, period, spans)
	draft.Basis.Above = p.boundFor(charge.Above, period, spans)
	draft.Basis.UpTo = p.boundFor(charge.UpTo, period, spans)
	draft.Quantity = quantityOf(draft.Basis)
	if charge.File == nil {
		return draft, nil
	}

	cost, err := p.costFromFile(charge, draft.Basis, spans)
	if err != nil {
		return nil, err
	}
	draft.exactCost = &cost
	draft.Basis.Average = true
	return draft, nil
}

// sumEnergy returns one kind of energy in the spans of a period, from the counters of the period's charge.
// It marks the bill as estimated if a reading is a guess at a time where the price changes.
func (p *pricer) sumEnergy(per Per, period chargePeriod, spans []allocate.Span) decimal.Decimal {
	var total decimal.Decimal
	for _, field := range period.charge.counterFields(per, p.supply.Field) {
		usage := p.supply.ByField[field]
		total = total.Add(usage.SumSpans(spans))
		if !p.bill.Estimated {
			p.bill.Estimated = p.supply.isGuessAtPriceChange(usage, period)
		}
	}
	return total
}

// isGuessAtPriceChange reports whether a meter's reading is a guess at a time when the price changes,
// within a period or at one of its edges. The price changes wherever the period's charge starts or
// stops to hold. For a sliced charge it also changes at both edges of the period, because the limits
// start anew there. The start and the end of the whole statement are not looked at.
func (m *Measured) isGuessAtPriceChange(usage *allocate.Usage, period chargePeriod) bool {
	charge := period.charge

	// Edge i lies between the slots i-1 and i. The statement's own edges, 0 and len(m.Slots), have a
	// slot on only one side, and are left out.
	firstEdge := max(period.slots.First, 1)
	lastEdge := min(period.slots.End, len(m.Slots)-1)
	for i := firstEdge; i <= lastEdge; i++ {
		startsOrStops := charge.holdsIn(&m.Slots[i-1]) != charge.holdsIn(&m.Slots[i])
		isEdgeOfPeriod := i == period.slots.First || i == period.slots.End
		priceChanges := startsOrStops || (charge.isSliced() && isEdgeOfPeriod)

		if priceChanges && usage.EstimatedAt(m.Slots[i].Start.UnixNano()) {
			return true
		}
	}
	return false
}

// costFromFile returns the exact cost of the energy in the spans, at the charge's own price plus the price
// that its file has for each interval. It marks the bill as estimated if the cost depends on a guess.
// Its error is a [*NoPriceError].
func (p *pricer) costFromFile(charge *Charge, basis *result.Basis, spans []allocate.Span) (decimal.Decimal, error) {
	grid := p.supply.Timetable.Grid
	prices := p.supply.Timetable.filePrices[charge.File]
	for _, span := range spans {
		first, end := grid.Intervals(span)
		if hole := slices.Index(prices[first:end], pricefile.None); hole >= 0 {
			at := p.supply.localTime(grid.Cuts[first+hole])
			return decimal.Decimal{}, &NoPriceError{File: charge.File, At: at}
		}
	}

	cost := basis.Measured.Mul(charge.Price)
	for _, field := range charge.counterFields(charge.Per, p.supply.Field) {
		// The file's prices are integers, with a fixed number of decimal places.
		scaledCost, isEstimate := p.supply.ByField[field].WeightedSum(grid, prices, spans)
		cost = cost.Add(scaledCost.Shift(-pricefile.Places))
		if isEstimate {
			p.bill.Estimated = true
		}
	}
	return cost.Mul(multiplierOf(basis)), nil
}

// boundFor works out what a limit of a charge amounts to in one period. It returns nil for a nil limit.
// The spans are needed only for a limit that is a percentage of the active energy.
func (p *pricer) boundFor(limit *Limit, period chargePeriod, spans []allocate.Span) *result.Bound {
	const energyPlaces = 3 // A prorated limit in kWh is rounded to the Wh.
	if limit == nil {
		return nil
	}

	bound := &result.Bound{Rate: limit.Number}
	if limit.ValueName != "" {
		bound.Rate = p.supply.Values[limit.ValueName]
	}

	switch {
	case limit.OfActive:
		bound.Active = new(p.sumEnergy(KWh, period, spans))
		bound.Value = bound.Active.Mul(allocate.FractionOf(bound.Rate))
	case limit.PerDay:
		bound.Days = period.days
		bound.Value = bound.Rate.Mul(decimalOf(period.days))
	case period.charge.Per.IsPeak():
		bound.Value = bound.Rate // A limit on power is never divided.
	default:
		bound.Value = bound.Rate
		days, ofDays := p.supply.partOfMonthlyLimit(period)
		if days != ofDays {
			bound.Days = days
			bound.OfDays = ofDays
			bound.Value = prorate(bound.Rate, days, ofDays, energyPlaces)
		}
	}
	return bound
}

// partOfMonthlyLimit returns the fraction of a month's limit on energy that falls to a period.
// Its denominator is never 0.
//
// The range gets a part of the limit by its days in the month, so that bills for the parts of a
// month share one limit. A move does not reduce that part. If the account's days in the month fall
// into several periods, those divide the range's part among them by their days.
func (m *Measured) partOfMonthlyLimit(period chargePeriod) (days, ofDays int) {
	daysOfMonth := period.firstDay.DaysInMonth()
	daysOfRange := m.Timetable.daysInMonthOf(period.firstDay)
	daysOfAccount := m.daysIn(m.slotsOfMonth(period.firstDay))

	switch {
	case period.days == daysOfAccount: // The month has only this period.
		return daysOfRange, daysOfMonth
	case daysOfAccount == daysOfRange: // No move cuts the month.
		return period.days, daysOfMonth
	case daysOfRange == daysOfMonth: // The range does not cut the month.
		return period.days, daysOfAccount
	default:
		return daysOfRange * period.days, daysOfMonth * daysOfAccount
	}
}
