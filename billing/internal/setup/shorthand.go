package setup

import (
	"cmp"
	"maps"
	"slices"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/price"
)

// priceList is all the prices that hold from one day to another. Either may be no date.
type priceList struct {
	from, to config.Date
	config.Prices
	// bands is indexed as [calendar.Week] counts: Price, then each band's.
	bands []*config.Number
}

// priceLists returns them in order of date.
func priceLists(t *config.Tariff) ([]priceList, *config.Error) {
	lists := []priceList{{Prices: t.Prices, bands: []*config.Number{t.Price}}}
	for _, b := range t.Bands {
		lists[0].bands = append(lists[0].bands, b.Price)
	}
	if err := checkPrices(&t.Prices); err != nil {
		return nil, err
	}
	order := make([]int, len(t.Changes))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return compareDates(t.Changes[a].From, t.Changes[b].From) })
	for _, i := range order {
		list, err := lists[len(lists)-1].changed(t, &t.Changes[i])
		if err != nil {
			return nil, within(err, "change", i)
		}
		lists[len(lists)-1].to = list.from
		lists = append(lists, list)
	}
	return lists, nil
}

func (l *priceList) changed(t *config.Tariff, c *config.Change) (list priceList, _ *config.Error) {
	switch {
	case c.From == config.Date{}:
		return list, invalid("from", "every change needs the date from which it holds")
	case c.From == l.from:
		return list, invalid("from", "two changes hold from %v", c.From)
	case c.RegisterPrices != nil && len(c.RegisterPrices) != len(t.RegisterPrices):
		return list, invalid("register_prices", "expected as many as the tariff has, which is %d", len(t.RegisterPrices))
	case c.Price != nil && t.RegisterPrices != nil:
		return list, invalid("price", "this tariff has register_prices in its place")
	}
	list = priceList{from: c.From, bands: slices.Clone(l.bands), Prices: config.Prices{
		Price:               cmp.Or(c.Price, l.Price),
		RegisterPrices:      l.RegisterPrices,
		StandingPerDay:      cmp.Or(c.StandingPerDay, l.StandingPerDay),
		StandingPerMonth:    cmp.Or(c.StandingPerMonth, l.StandingPerMonth),
		DemandPrice:         cmp.Or(c.DemandPrice, l.DemandPrice),
		ReactivePrice:       cmp.Or(c.ReactivePrice, l.ReactivePrice),
		ReactiveFreePercent: cmp.Or(c.ReactiveFreePercent, l.ReactiveFreePercent),
		ExportPrice:         cmp.Or(c.ExportPrice, l.ExportPrice),
		TaxPercent:          cmp.Or(c.TaxPercent, l.TaxPercent),
	}}
	if c.RegisterPrices != nil {
		list.RegisterPrices = c.RegisterPrices
	}
	list.bands[0] = list.Price
	for _, name := range slices.Sorted(maps.Keys(c.BandPrices)) {
		found := false
		for i, b := range t.Bands {
			if sameName(b.Name, name) {
				list.bands[i+1], found = new(c.BandPrices[name]), true
			}
		}
		if !found {
			return list, invalid("band_prices", "tariff %q has no band %q", t.Name, name)
		}
	}
	return list, checkPrices(&list.Prices)
}

func checkPrices(p *config.Prices) *config.Error {
	switch {
	case p.TaxPercent != nil && (p.TaxPercent.IsNegative() || p.TaxPercent.GreaterThan(hundred)):
		return invalid("tax_percent", "expected 0 to 100, got %v", p.TaxPercent)
	case p.ReactiveFreePercent != nil && (p.ReactiveFreePercent.IsNegative() || p.ReactivePrice == nil):
		return invalid("reactive_free_percent", "expected 0 or more, and a reactive_price beside it")
	case p.ExportPrice != nil && p.ExportPrice.IsNegative():
		return invalid("export_price", "it is credited, so write it without a minus sign")
	}
	return nil
}

// runs joins the lists between which no change sets any of some prices.
func runs(lists []priceList, prices func(*priceList) [3]*config.Number) (joined []priceList) {
	for i, l := range lists {
		if i > 0 && prices(&l) == prices(&lists[i-1]) {
			joined[len(joined)-1].to = l.to
		} else {
			joined = append(joined, l)
		}
	}
	return joined
}

// charge is nil for a price that is not set.
func (l *priceList) charge(name string, per price.Per, number *config.Number, rank int) *price.Charge {
	if number == nil {
		return nil
	}
	return &price.Charge{Name: name, Per: per, Price: number.Decimal, From: calendar.Date(l.from), To: calendar.Date(l.to), Rank: rank, Shorthand: true}
}

// shorthand returns the charges that the price keys stand for, but for the tax, in order of rank.
func shorthand(plan *price.Tariff, lists []priceList) (charges []*price.Charge) {
	add := func(c *price.Charge) *price.Charge {
		if c == nil {
			return &price.Charge{}
		}
		charges = append(charges, c)
		return c
	}
	for _, l := range lists {
		for i := range l.bands {
			band := (i + 1) % len(l.bands) // the other hours come last
			c := add(l.charge("Energy", price.KWh, l.bands[band], energyRank))
			c.Bands, c.BandLabel = []int{band}, plan.BandName(band)
		}
		for i := range l.RegisterPrices {
			c := add(l.charge("Energy", price.KWh, &l.RegisterPrices[i], energyRank))
			c.Registers, c.BandLabel = []int{i + 1}, price.RegisterName(i+1)
		}
		add(l.charge("Standing charge", price.Day, l.StandingPerDay, standingRank))
		add(l.charge("Standing charge", price.Month, l.StandingPerMonth, standingRank))
		add(l.charge("Peak demand", price.KW, l.DemandPrice, demandRank))
		c := add(l.charge("Export credit", price.KWhExport, l.ExportPrice, exportRank))
		c.Price = c.Price.Neg()
	}
	// The free share is that of the whole month, unless its own terms or its tax change.
	for _, l := range runs(lists, func(l *priceList) [3]*config.Number {
		return [3]*config.Number{l.ReactivePrice, l.ReactiveFreePercent, l.TaxPercent}
	}) {
		c := add(l.charge("Reactive energy", price.Kvarh, l.ReactivePrice, reactiveRank))
		c.Above = &price.Limit{Number: cmp.Or(l.ReactiveFreePercent, &config.Number{}).Decimal, OfActive: true}
	}
	slices.SortStableFunc(charges, func(a, b *price.Charge) int { return a.Rank - b.Rank })
	return charges
}
