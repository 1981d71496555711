package setup

import (
	"maps"
	"slices"

	"github.com/wattline/wattline/billing/config"
)

// priceList holds all the price keys of a tariff, as they stand from one [[tariff.change]] to the
// next. A price that a change leaves alone keeps its pointer, so comparing pointers tells whether
// a change has set it.
type priceList struct {
	// from is the first day of the list, and to is the first day of the next list. The first list
	// has a zero from, and the last list has a zero to.
	from, to config.Date
	config.Prices
	// bandPrices has the price of each [[tariff.band]], in their order. A price may be nil.
	bandPrices []*config.Number
}

// newPriceLists returns the tariff's own price list, and then one for each change in order of date.
func newPriceLists(table *config.Tariff) ([]priceList, *config.Error) {
	if err := checkPrices(&table.Prices); err != nil {
		return nil, err
	}

	first := priceList{Prices: table.Prices}
	for _, band := range table.Bands {
		first.bandPrices = append(first.bandPrices, band.Price)
	}
	lists := []priceList{first}

	for _, i := range indexesByDate(table.Changes) {
		previous := &lists[len(lists)-1]
		next, err := previous.afterChange(table, &table.Changes[i])
		if err != nil {
			return nil, within(err, "change", i)
		}
		previous.to = next.from
		lists = append(lists, next)
	}
	return lists, nil
}

// indexesByDate returns the indexes of the changes in order of date. The changes themselves are
// not sorted, because an error must give a change's position in the config.
func indexesByDate(changes []config.Change) []int {
	indexes := make([]int, len(changes))
	for i := range indexes {
		indexes[i] = i
	}
	slices.SortStableFunc(indexes, func(a, b int) int {
		return compareDates(changes[a].From, changes[b].From)
	})
	return indexes
}

// afterChange returns the price list that a change of the tariff makes out of this one.
func (l *priceList) afterChange(table *config.Tariff, change *config.Change) (priceList, *config.Error) {
	if err := l.checkChange(table, change); err != nil {
		return priceList{}, err
	}

	bandPrices, err := changedBandPrices(l.bandPrices, table, change)
	if err != nil {
		return priceList{}, err
	}
	prices := changedPrices(l.Prices, change.Prices)
	if err := checkPrices(&prices); err != nil {
		return priceList{}, err
	}
	return priceList{from: change.From, Prices: prices, bandPrices: bandPrices}, nil
}

// checkChange checks that a change has a date of its own, and prices energy as its tariff does.
// The list is the one that holds just before the change.
func (l *priceList) checkChange(table *config.Tariff, change *config.Change) *config.Error {
	registerCount := len(table.RegisterPrices)
	switch {
	case !isGiven(change.From):
		return invalid("from", "every change needs the date from which it holds")
	case change.From == l.from:
		return invalid("from", "two changes hold from %v", change.From)
	case change.RegisterPrices != nil && len(change.RegisterPrices) != registerCount:
		return invalid("register_prices", "expected as many as the tariff has, which is %d", registerCount)
	case change.Price != nil && table.RegisterPrices != nil:
		return invalid("price", "this tariff has register_prices in its place")
	}
	return nil
}

// changedPrices returns the old prices, with those replaced that a change sets.
func changedPrices(old, change config.Prices) config.Prices {
	prices := old
	replaceIfSet(&prices.Price, change.Price)
	replaceIfSet(&prices.StandingPerDay, change.StandingPerDay)
	replaceIfSet(&prices.StandingPerMonth, change.StandingPerMonth)
	replaceIfSet(&prices.DemandPrice, change.DemandPrice)
	replaceIfSet(&prices.ReactivePrice, change.ReactivePrice)
	replaceIfSet(&prices.ReactiveFreePercent, change.ReactiveFreePercent)
	replaceIfSet(&prices.ExportPrice, change.ExportPrice)
	replaceIfSet(&prices.TaxPercent, change.TaxPercent)
	if change.RegisterPrices != nil {
		prices.RegisterPrices = change.RegisterPrices
	}
	return prices
}

func replaceIfSet(target **config.Number, replacement *config.Number) {
	if replacement != nil {
		*target = replacement
	}
}

// changedBandPrices returns a copy of the old band prices, with those replaced that a change sets.
// A new price holds for every band of its name.
func changedBandPrices(
	old []*config.Number, table *config.Tariff, change *config.Change,
) ([]*config.Number, *config.Error) {
	prices := slices.Clone(old)
	for _, name := range slices.Sorted(maps.Keys(change.BandPrices)) {
		newPrice := change.BandPrices[name]
		found := false
		for i, band := range table.Bands {
			if sameName(band.Name, name) {
				prices[i] = &newPrice
				found = true
			}
		}
		if !found {
			return nil, invalid("band_prices", "tariff %q has no band %q", table.Name, name)
		}
	}
	return prices, nil
}

// checkPrices checks the price keys that cannot take every number.
func checkPrices(prices *config.Prices) *config.Error {
	tax := prices.TaxPercent
	if tax != nil && (tax.IsNegative() || tax.GreaterThan(hundredPercent)) {
		return invalid("tax_percent", "expected 0 to 100, got %v", tax)
	}

	freePercent := prices.ReactiveFreePercent
	if freePercent != nil && (freePercent.IsNegative() || prices.ReactivePrice == nil) {
		return invalid("reactive_free_percent", "expected 0 or more, and a reactive_price beside it")
	}

	if prices.ExportPrice != nil && prices.ExportPrice.IsNegative() {
		return invalid("export_price", "it is credited, so write it without a minus sign")
	}
	return nil
}

// joinLists joins each run of neighbouring lists for which haveSamePrices reports true.
// A joined list covers the days of the whole run, and has the prices of its first list.
func joinLists(lists []priceList, haveSamePrices func(a, b *priceList) bool) []priceList {
	var joined []priceList
	for i := range lists {
		continuesRun := i > 0 && haveSamePrices(&lists[i-1], &lists[i])
		if continuesRun {
			joined[len(joined)-1].to = lists[i].to
		} else {
			joined = append(joined, lists[i])
		}
	}
	return joined
}
