package setup

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/price"
)

var hundred = decimal.NewFromInt(100)

func sameName(a, b string) bool { return strings.EqualFold(strings.TrimSpace(a), strings.TrimSpace(b)) }

// The ranks of a tariff's charges. Its lines take one each from firstLineRank on, and its tax the one after them.
const (
	energyRank = iota
	standingRank
	demandRank
	reactiveRank
	exportRank
	firstLineRank
)

// newPlan checks the tariff of that index.
func (j *Setup) newPlan(index int) (*price.Tariff, *config.Error) {
	const mostLines = 1000
	t := &j.config.Tariffs[index]
	switch registers := t.RegisterPrices != nil; {
	case strings.TrimSpace(t.Name) == "":
		return nil, invalid("name", "every tariff needs one")
	case registers && (t.Price != nil || t.Bands != nil):
		return nil, invalid("register_prices", "the meter's registers take the place of price and bands, so leave those out")
	case registers && (len(t.RegisterPrices) == 0 || len(t.RegisterPrices) > allocate.MaxRegisters):
		return nil, invalid("register_prices", "expected 1 to %d prices, got %d", allocate.MaxRegisters, len(t.RegisterPrices))
	case !registers && t.Price == nil && t.Bands == nil && t.Lines == nil:
		return nil, invalid("price", "tariff %q needs one, or bands, register_prices or a [[tariff.line]]", t.Name)
	case len(t.Lines) > mostLines:
		return nil, invalid("line", "%d lines are more than the limit of %d for one tariff", len(t.Lines), mostLines)
	}
	bands, err := newBands(t)
	lists, listErr := priceLists(t)
	if err != nil || listErr != nil {
		return nil, cmp.Or(err, listErr)
	}
	plan := &price.Tariff{Name: t.Name, Bands: bands}
	for _, b := range t.Bands {
		plan.BandNames = append(plan.BandNames, b.Name)
	}
	for _, c := range shorthand(plan, lists) {
		plan.Add(c)
	}
	for i := range t.Lines {
		c, err := j.newCharge(plan, t.Lines, i, fmt.Sprintf("tariff[%d].line[%d].", index, i))
		if err != nil {
			return nil, within(err, "line", i)
		}
		plan.Add(c)
	}
	for _, l := range runs(lists, func(l *priceList) [3]*config.Number { return [3]*config.Number{l.TaxPercent} }) {
		if l.TaxPercent != nil && !l.TaxPercent.IsZero() {
			plan.Add(l.charge("Tax", price.Percent, l.TaxPercent, firstLineRank+len(t.Lines)))
		}
	}
	return plan, checkCover(t, &bands)
}
