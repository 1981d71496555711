package assemble

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
	"github.com/wattline/wattline/internal/shared/average"
)

// poolSplit is a pool's cost, divided among the accounts that pay it.
type poolSplit struct {
	pool *setup.Pool
	// cost is the pool's own statement.
	cost *result.Statement

	keys   *poolKeys
	keySum decimal.Decimal
	// amounts holds what each account pays, by its name. An account without an entry pays nothing.
	amounts map[string]decimal.Decimal
	// quality holds the flags of all the figures that the amounts rest on.
	quality result.Quality
}

// sharePool divides the cost of a pool, and adds each account's share to its statement.
func (d *Draft) sharePool(pool *setup.Pool, cost *result.Statement) error {
	split, err := d.splitCost(pool, cost)
	if err != nil {
		return err
	}

	for _, account := range d.setup.Payers(pool) {
		// A job that is narrowed to some accounts has no statement for the others, and an owner
		// has no key unless something is vacant.
		statement := d.statements[account]
		_, hasKey := split.keys.byAccount[account.Name]
		if statement == nil || !hasKey {
			continue
		}

		d.addPoolFindings(statement, split)
		if !split.quality.NoData {
			addLine(statement, d.poolLine(split, account, statement))
		}

		// Adding a line makes a total, but a statement that lacks a figure must have none.
		if statement.NoData {
			statement.Total = nil
		}
	}
	return nil
}

// splitCost divides the cost of a pool by its keys. It is an error if there is a cost, and the keys
// of those who should pay it sum to zero.
func (d *Draft) splitCost(pool *setup.Pool, cost *result.Statement) (*poolSplit, error) {
	keys := d.keysOf(pool)
	split := &poolSplit{
		pool:    pool,
		cost:    cost,
		keys:    keys,
		keySum:  keys.sum(),
		quality: keys.quality,
	}

	// The amount of an invoice does not depend on the pool's meters.
	if pool.Invoices == nil {
		split.quality = allocate.CombineQuality(split.quality, cost.Quality)
	}

	// The cost lacks a total only if the pool's meters have no data, so NoData is tested first.
	if split.quality.NoData || cost.Total.IsZero() {
		return split, nil
	}

	places := int32(d.setup.Decimals)
	if len(keys.byAccount) == 0 {
		d.warnf("no account pays the %v of pool %q", cost.Total.StringFixed(places), pool.Name)
		return split, nil
	}
	if split.keySum.IsZero() {
		return nil, &config.Error{
			Key:     fmt.Sprintf("pool[%d].by", pool.Index),
			Problem: fmt.Sprintf("the keys of pool %q sum to zero in this range", pool.Name),
		}
	}

	split.amounts = allocate.Split(*cost.Total, places, keys.byAccount)
	return split, nil
}

// addPoolFindings tells a payer's statement how far its share can be trusted, and for which times
// the pool has no invoice.
func (d *Draft) addPoolFindings(statement *result.Statement, split *poolSplit) {
	if split.quality != (result.Quality{}) {
		addFinding(statement, result.Finding{
			Kind:        result.PoolFinding,
			Description: split.pool.Name,
			Start:       d.setup.Range.From,
			End:         d.setup.Range.To,
			Times:       1,
			Quality:     split.quality,
		})
	}

	for _, finding := range split.cost.Findings {
		if finding.Kind == result.InvoiceFinding {
			addFinding(statement, finding)
		}
	}
}

// poolLine returns the bill line for an account's share of a pool. Its quantity is the account's key.
func (d *Draft) poolLine(split *poolSplit, account *setup.Account, statement *result.Statement) result.Line {
	pool := split.pool
	key := split.keys.byAccount[account.Name]
	amount := split.amounts[account.Name]

	share := &result.Share{
		Whole:  *split.cost.Total,
		Keys:   split.keySum,
		Energy: d.paidEnergy[pool],
		By:     pool.By,
	}
	if account == pool.Owner {
		share.Vacant = split.keys.vacant
	}
	// An owner that is not a member pays only for vacant days, so its own days are not shown.
	if split.keys.isWeightedByDays && slices.Contains(pool.Members, account) {
		share.Days = d.countDays(statement.Start, statement.End)
	}

	return result.Line{
		Kind:        result.PoolLine,
		Description: pool.Name,
		Start:       statement.Start,
		End:         statement.End,
		Quantity:    key,
		Unit:        keyUnit(pool.By, split.keys.isWeightedByDays),
		Price:       pricePerKey(share, key, amount, int32(d.setup.Decimals)),
		Amount:      amount,
		Basis:       &result.Basis{Measured: key, Share: share},
	}
}

// pricePerKey returns the unit price for an account's pool line, such that price times key rounds
// to the account's amount. Usually that is the whole cost divided by the sum of the keys. But an
// amount may have been rounded the other way so that the shares add up. The price is then the
// amount divided by the account's own key.
func pricePerKey(share *result.Share, key, amount decimal.Decimal, places int32) decimal.Decimal {
	commonPrice := average.Price(share.Whole, share.Keys, places)
	amountAtCommonPrice := commonPrice.Mul(key).Round(places)
	if amountAtCommonPrice.Equal(amount) {
		return commonPrice
	}
	return average.Price(amount, key, places)
}

// keyUnit returns the unit of a pool's keys, such as "kWh", "share" or "area-days".
func keyUnit(by string, isWeightedByDays bool) string {
	var unit string
	switch by {
	case setup.ByUsage:
		unit = "kWh"
	case setup.ByEqual:
		unit = "share"
	default: // The pool goes by a value of its accounts.
		unit = by
	}

	if isWeightedByDays {
		return unit + "-days"
	}
	return unit
}
