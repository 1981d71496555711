package assemble

import (
	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/measure"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
)

// paidEnergyOf returns the energy in kWh that the cost of a pool pays for, or nil if that is not
// known. A tenant sees the two side by side, so they must be of the same time. That is not always
// the range: invoices may cover less, and a tariff also prices the late energy before it.
func paidEnergyOf(pool *setup.Pool, cost *result.Statement, usage *measure.Usage) *decimal.Decimal {
	if cost.Energy == nil {
		return nil
	}
	if pool.Invoices == nil {
		return new(cost.Energy.Add(lateEnergyOf(usage)))
	}

	const electricity = 0 // A pool has no other supply.
	return invoicedEnergy(pool, usage.Supplies[electricity].Measured)
}

// invoicedEnergy returns the energy of the days that some invoice of a pool covers. It returns nil
// if there is no such day in the range.
func invoicedEnergy(pool *setup.Pool, supply *price.Measured) *decimal.Decimal {
	var total decimal.Decimal
	hasInvoicedDay := false

	startsDay := func(_, slot *calendar.Slot) bool { return slot.StartsDay }
	for _, day := range calendar.Runs(supply.Slots, startsDay) {
		if !isInvoiced(pool, supply.Slots[day.First].Day) {
			continue
		}
		energy, _ := supply.MainUsage().Sum(supply.Span(day.First, day.End)) // The statement has the quality.
		total = total.Add(energy)
		hasInvoicedDay = true
	}

	if !hasInvoicedDay {
		return nil
	}
	return &total
}
