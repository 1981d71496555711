package ledger

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/facts"
)

// billCoverage is all that one bill charges for.
type billCoverage struct {
	// billed and ofRange are the bill's own time, and the range of its report.
	billed, ofRange Span
	own             []part
	shares          []PoolShare
	// pools holds the parts of each pool that the bill has a share of.
	pools map[string][]part
}

// newCoverage returns what an account of a config charges for, with these shares of its pools.
func (r *Run) newCoverage(config *billing.Config, account *billing.Account, shares []PoolShare) billCoverage {
	covered := billCoverage{own: r.partsOfAccount(account), shares: shares, pools: map[string][]part{}}
	for i := range config.Pools {
		covered.pools[config.Pools[i].Name] = r.partsOfPool(&config.Pools[i])
	}
	return covered
}

// coverageOf returns what a bill for a range charges for. Its shares are those of its latest computation.
func (r *Run) coverageOf(entry *Entry) (billCoverage, error) {
	if entry.period == nil {
		return r.coverageOfFormat1(entry)
	}

	covered := r.newCoverage(entry.period.config, entry.period.account(entry.Name), entry.cost().Shares)
	covered.billed = entry.Billed
	covered.ofRange = entry.Range
	return covered, nil
}

// coverageOfFormat1 reads what a bill charges for from the bill itself.
func (r *Run) coverageOfFormat1(entry *Entry) (billCoverage, error) {
	b, err := r.ledger.storage.LoadBill(entry.Number)
	if err != nil {
		return billCoverage{}, err
	}

	hasLine := func(reading *billing.Reading) bool {
		return slices.ContainsFunc(b.Lines, func(line billing.Line) bool {
			if reading.Field == facts.ImportField {
				return line.Kind != billing.PoolLine && line.Basis.Counter == ""
			}
			return line.Basis.Counter == reading.Description // A pulse counter is described by its name.
		})
	}
	covered := billCoverage{
		billed:  entry.Billed,
		ofRange: entry.Range,
		own:     r.partsOfReadings(b.Statement, hasLine),
		shares:  sharesOf(b.Statement),
		pools:   map[string][]part{},
	}

	isEnergy := func(reading *billing.Reading) bool { return reading.Field == facts.ImportField }
	for i := range b.Report.Pools {
		pool := &b.Report.Pools[i]
		covered.pools[pool.Name] = r.partsOfReadings(pool, isEnergy)
		if pool.Tariff == "" {
			invoices := part{resource: resource{pool: r.likelyPool(pool.Name)}, fraction: 1}
			covered.pools[pool.Name] = append(covered.pools[pool.Name], invoices)
		}
	}
	return covered, nil
}

// poolCosts holds the cost of each pool in one range, by today's name of the pool.
type poolCosts map[string]decimal.Decimal

// claimsWithin returns the claims of a bill within a range, in which the pools have these costs.
func (r *Run) claimsWithin(b *billCoverage, span Span, costs poolCosts) claims {
	c := claims{}
	c.add(b.own, 1, b.billed)
	for _, share := range b.shares {
		fraction := b.fractionWithin(share, span, costs[r.likelyPool(share.Pool)])
		c.add(b.pools[share.Pool], fraction, span)
	}
	return c
}

// fractionWithin returns the fraction of a pool's cost in some range that a bill's share pays for.
// That cost is given, and is 0 if it is not known.
//
// For the bill's own range, the fraction is simply its share. For a range that includes the bill's,
// it is the bill's amount divided by that cost. For any other range, the cost is taken to be even
// over time, and the share to be paid for the days on which the account was open.
func (b *billCoverage) fractionWithin(share PoolShare, span Span, cost decimal.Decimal) float64 {
	if span.isWiderThan(b.ofRange) && !cost.IsZero() {
		return share.Fraction * share.Whole.Div(cost).InexactFloat64()
	}

	whileOpen := share.Fraction * b.ofRange.hours() / b.billed.hours()
	return whileOpen * b.billed.common(span).hours() / span.hours()
}
