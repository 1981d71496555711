package years

import (
	"slices"

	"github.com/shopspring/decimal"
)

// shareTolerance is how far one share of a pool may lie from its exact value.
//
// The manual fixes how every line of a tariff is rounded, so the oracle rounds those alike and
// allows no difference. A pool is divided by largest remainder, which moves a share by less than
// a cent, and the manual does not say who wins a tie. The oracle therefore leaves shares unrounded.
// An adjustment is the difference of two rounded costs, so it adds no error of its own.
var shareTolerance = decimal.New(1, -2)

// cost is an amount that is owed, and how far the bills for it may differ by rounding.
type cost struct {
	amount, tolerance decimal.Decimal
}

func (c cost) add(other cost) cost {
	return cost{amount: c.amount.Add(other.amount), tolerance: c.tolerance.Add(other.tolerance)}
}

func (c cost) matches(billed decimal.Decimal) bool {
	return billed.Sub(c.amount).Abs().LessThanOrEqual(c.tolerance)
}

// costOf returns what a month costs a tenant, by the true loads and the invoices that have
// arrived. It leaves out the items.
func (b *building) costOf(t *tenant, m month) cost {
	usageIn := func(days period) usage {
		return b.usageOf(t, m, days)
	}
	total := cost{amount: t.tariffs[m].charge(m, t.daysIn(m), usageIn)}

	if b.stairs != nil {
		total = total.add(b.shareOfStairs(t, m))
	}
	if b.supply != nil {
		total = total.add(b.shareOfSupply(t, m))
	}
	return total
}

// costOfItems returns the sum of all the items that the tenant has been given so far.
func (t *tenant) costOfItems() cost {
	var total cost
	for _, i := range slices.Concat(t.items, t.droppedItems) {
		total.amount = total.amount.Add(i.amount)
	}
	return total
}

// usageOf returns what a tenant used on some days of a month.
func (b *building) usageOf(t *tenant, m month, days period) usage {
	used := t.premises.meter.usageIn(days)
	used = used.addPercent(b.lift.usageIn(days), t.premises.liftPercent)
	if b.garageHolder[m] == t.premises {
		used = used.addPercent(b.garage.usageIn(days), 100)
	}
	return used
}

func (u usage) addPercent(other usage, percent int) usage {
	return usage{
		total: u.total.Add(percentOf(other.total, percent)),
		night: u.night.Add(percentOf(other.night, percent)),
	}
}

// charge returns the sum of the tariff's rounded lines for some days of a month.
func (t tariff) charge(m month, days period, usageIn func(period) usage) decimal.Decimal {
	net := t.energyCharge(days, usageIn)
	net = net.Add(byDays(t.standingCharge, days, m.days()))
	net = decimal.Max(net, byDays(t.minimum, days, m.days()))

	tax := net.Mul(t.taxPercent).Shift(-2).Round(2)
	return net.Add(tax)
}

// energyCharge divides the energy between the tariff's two prices, which give one line each.
func (t tariff) energyCharge(days period, usageIn func(period) usage) decimal.Decimal {
	used := usageIn(days)

	var atSecondPrice decimal.Decimal
	switch t.scheme {
	case schemeFlat:
		afterChange := days.within(period{from: t.changesOn, to: days.to})
		if t.changesOn != 0 && afterChange.length() > 0 {
			atSecondPrice = usageIn(afterChange).total
		}
	case schemeBlock:
		// A month that is cut by a move still gets the whole block.
		atSecondPrice = decimal.Max(decimal.Zero, used.total.Sub(t.blockKWh))
	case schemeDayNight:
		atSecondPrice = used.night
	}

	firstLine := used.total.Sub(atSecondPrice).Mul(t.price).Round(2)
	secondLine := atSecondPrice.Mul(t.secondPrice).Round(2)
	return firstLine.Add(secondLine)
}

// byDays returns the part of an amount for a whole period that falls on some days, to the cent.
func byDays(amount decimal.Decimal, days, whole period) decimal.Decimal {
	partDays := decimal.NewFromInt(int64(days.within(whole).length()))
	wholeDays := decimal.NewFromInt(int64(whole.length()))
	return amount.Mul(partDays).DivRound(wholeDays, 2)
}

func (b *building) shareOfStairs(t *tenant, m month) cost {
	pool := b.stairs
	amount := pool.tariffs[m].charge(m, m.days(), pool.meter.usageIn)

	return b.shareOf(amount, t, m, func(member *tenant) decimal.Decimal {
		weight := member.daysIn(m).length()
		if pool.isByArea {
			weight *= member.premises.area
		}
		return decimal.NewFromInt(int64(weight))
	})
}

func (b *building) shareOfSupply(t *tenant, m month) cost {
	var amount decimal.Decimal
	for _, inv := range b.supply.invoices {
		if inv.isKnown() && inv.days.overlaps(m.days()) {
			amount = amount.Add(byDays(inv.amount, m.days(), inv.days))
		}
	}

	return b.shareOf(amount, t, m, func(member *tenant) decimal.Decimal {
		if b.supply.isByUsage {
			return b.usageOf(member, m, member.daysIn(m)).total
		}
		return decimal.NewFromInt(int64(member.daysIn(m).length()))
	})
}

// shareOf returns a tenant's part of an amount that the tenants of a month share by their weights.
func (b *building) shareOf(amount decimal.Decimal, t *tenant, m month, weightOf func(*tenant) decimal.Decimal) cost {
	var allWeights decimal.Decimal
	for _, member := range b.tenantsIn(m) {
		allWeights = allWeights.Add(weightOf(member))
	}
	return cost{amount: amount.Mul(weightOf(t)).Div(allWeights), tolerance: shareTolerance}
}
