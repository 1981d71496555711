package setup

import (
	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/price"
)

// The price keys of a tariff, such as price and demand_price, are shorthand for tariff lines.
// This file turns them into the same charges that those lines would give.

// shorthandCharges returns the charges that a tariff's price keys stand for, except for the tax.
// They are in order of rank, and those of one rank are in order of date.
func shorthandCharges(tariff *price.Tariff, lists []priceList) []*price.Charge {
	var charges []*price.Charge
	for _, list := range lists {
		charges = append(charges, list.bandCharges(tariff)...)
		charges = append(charges, list.registerCharges()...)
	}
	for _, list := range lists {
		charges = append(charges, list.standingCharges()...)
	}
	charges = append(charges, demandCharges(lists)...)
	charges = append(charges, reactiveCharges(lists)...)
	charges = append(charges, exportCharges(lists)...)
	return charges
}

// newCharge returns a shorthand charge that holds on the days of the price list.
func (l *priceList) newCharge(name string, per price.Per, unitPrice decimal.Decimal, rank int) *price.Charge {
	return &price.Charge{
		Name:      name,
		Per:       per,
		Price:     unitPrice,
		From:      calendar.Date(l.from),
		To:        calendar.Date(l.to),
		Rank:      rank,
		Shorthand: true,
	}
}

// bandCharges returns an energy charge for each band that has a price, and then one for the
// other hours if they have a price.
func (l *priceList) bandCharges(tariff *price.Tariff) []*price.Charge {
	var charges []*price.Charge
	add := func(band int, unitPrice decimal.Decimal) {
		charge := l.newCharge("Energy", price.KWh, unitPrice, energyRank)
		charge.Bands = []int{band}
		charge.BandLabel = tariff.BandName(band)
		charges = append(charges, charge)
	}

	for i, bandPrice := range l.bandPrices {
		if bandPrice != nil {
			add(bandNumber(i), bandPrice.Decimal)
		}
	}
	if l.Price != nil {
		add(noBand, l.Price.Decimal)
	}
	return charges
}

// registerCharges returns an energy charge for each tariff register that has a price.
func (l *priceList) registerCharges() []*price.Charge {
	var charges []*price.Charge
	for i, registerPrice := range l.RegisterPrices {
		register := i + 1 // The registers are numbered from 1.
		charge := l.newCharge("Energy", price.KWh, registerPrice.Decimal, energyRank)
		charge.Registers = []int{register}
		charge.BandLabel = price.RegisterName(register)
		charges = append(charges, charge)
	}
	return charges
}

// standingCharges returns the charge per day and the charge per month, as far as they are set.
func (l *priceList) standingCharges() []*price.Charge {
	const name = "Standing charge"

	var charges []*price.Charge
	if l.StandingPerDay != nil {
		charges = append(charges, l.newCharge(name, price.Day, l.StandingPerDay.Decimal, standingRank))
	}
	if l.StandingPerMonth != nil {
		charges = append(charges, l.newCharge(name, price.Month, l.StandingPerMonth.Decimal, standingRank))
	}
	return charges
}

// demandCharges returns a charge for each list that has a demand price.
func demandCharges(lists []priceList) []*price.Charge {
	var charges []*price.Charge
	for _, list := range lists {
		if list.DemandPrice != nil {
			charges = append(charges, list.newCharge("Peak demand", price.KW, list.DemandPrice.Decimal, demandRank))
		}
	}
	return charges
}

// reactiveCharges returns the charges for the reactive energy beyond its free percentage.
//
// The free percentage is that of the whole month's active energy. So a change of other prices must
// not split the charge. Only a change of its own terms, or of its tax, does.
func reactiveCharges(lists []priceList) []*price.Charge {
	// A price keeps its pointer from one list to the next, unless a change sets it.
	haveSamePrices := func(a, b *priceList) bool {
		return a.ReactivePrice == b.ReactivePrice &&
			a.ReactiveFreePercent == b.ReactiveFreePercent &&
			a.TaxPercent == b.TaxPercent
	}

	var charges []*price.Charge
	for _, list := range joinLists(lists, haveSamePrices) {
		if list.ReactivePrice == nil {
			continue
		}
		charge := list.newCharge("Reactive energy", price.Kvarh, list.ReactivePrice.Decimal, reactiveRank)
		charge.Above = &price.Limit{OfActive: true}
		if list.ReactiveFreePercent != nil {
			charge.Above.Number = list.ReactiveFreePercent.Decimal
		}
		charges = append(charges, charge)
	}
	return charges
}

// exportCharges returns a charge with a negative price for each list that has an export price.
func exportCharges(lists []priceList) []*price.Charge {
	var charges []*price.Charge
	for _, list := range lists {
		if list.ExportPrice != nil {
			charges = append(charges, list.newCharge("Export credit", price.KWhExport, list.ExportPrice.Neg(), exportRank))
		}
	}
	return charges
}

// taxCharges returns a charge of the given rank for each setting of tax_percent that is not zero.
func taxCharges(lists []priceList, rank int) []*price.Charge {
	// The tax keeps its pointer from one list to the next, unless a change sets it.
	sameTax := func(a, b *priceList) bool { return a.TaxPercent == b.TaxPercent }

	var charges []*price.Charge
	for _, list := range joinLists(lists, sameTax) {
		if list.TaxPercent != nil && !list.TaxPercent.IsZero() {
			charges = append(charges, list.newCharge("Tax", price.Percent, list.TaxPercent.Decimal, rank))
		}
	}
	return charges
}
