package price

import (
	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/result"
)

// demandLine returns the line of a charge for peak power in one period, or nil if there is no peak.
// The peak is that of the whole month, and the period pays for it by its share of the month's days.
func (p *pricer) demandLine(period chargePeriod) *draftLine {
	peak, found := p.findMonthlyPeak(period)
	if !found {
		return nil
	}

	charge := period.charge
	draft := p.newDraft(charge, period.firstDay, period.slots)
	draft.Basis.PeakAt = p.supply.localTime(peak.At)
	// The peak is negative if submeters have counted more than their meter. That earns no credit.
	draft.Basis.Measured = decimal.Max(peak.Power, decimal.Zero)

	var noSpans []allocate.Span // A limit on a peak is never a percentage of the active energy.
	draft.Basis.Above = p.boundFor(charge.Above, period, noSpans)
	draft.Basis.UpTo = p.boundFor(charge.UpTo, period, noSpans)
	draft.Quantity = quantityOf(draft.Basis)
	draft.Days = period.days
	draft.MonthDays = period.firstDay.DaysInMonth()
	return draft
}

// findMonthlyPeak returns the highest quarter hour in the bands of a period's charge, over the whole month
// of that period. It notes on the bill if the peak is missing, unconfirmed or estimated.
func (p *pricer) findMonthlyPeak(period chargePeriod) (peak allocate.Peak, found bool) {
	supply := p.supply
	month := supply.slotsOfMonth(period.firstDay)
	spans := supply.spansInBandsOf(period.charge, month)
	if len(spans) == 0 || !p.checkReadings(period.charge) {
		return allocate.Peak{}, false
	}

	var reactive *allocate.Usage
	if period.charge.Per == KVA {
		reactive = supply.ByField[allocate.ReactiveField]
	}
	peak = supply.MainUsage().Peak(supply.Quarters, spans, reactive)

	noQuarterHasReadings := peak.At == 0
	if noQuarterHasReadings {
		start, end := supply.timesOf(month)
		missing := supply.NewFinding(result.NoPeakFinding, supply.Field, start, end)
		missing.Incomplete = true
		p.addFinding(missing)
		return allocate.Peak{}, false
	}

	if peak.Lone {
		start := supply.localTime(peak.At)
		unconfirmed := supply.NewFinding(result.LonePeakFinding, supply.Field, start, start.Add(allocate.Quarter))
		unconfirmed.Doubtful = true
		p.addFinding(unconfirmed)
	}
	if peak.Estimated {
		p.bill.Estimated = true
	}
	return peak, true
}
