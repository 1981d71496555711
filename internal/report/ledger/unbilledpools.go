package ledger

import (
	"maps"
	"math"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/facts"
)

// warnOfUnbilledInvoices names each invoice that reaches into an issued range, but that no
// adjustment can bill there.
func (r *Run) warnOfUnbilledInvoices(runs []*issuedRun) {
	groups := sameRanges(runs)
	for _, pool := range slices.Sorted(maps.Keys(r.facts.Invoices)) {
		// If a pool was renamed without an alias, its invoices are named under its new name.
		if r.likelyPool(pool) != pool {
			continue
		}

		for _, invoice := range r.facts.Invoices[pool] {
			for _, group := range groups {
				r.warnIfUnbilled(pool, &invoice, group)
			}
		}
	}
}

// warnIfUnbilled warns if an invoice reaches into a range, and none of the runs for that range bills it.
func (r *Run) warnIfUnbilled(pool string, invoice *facts.Invoice, runs []*issuedRun) {
	span := runs[0].span
	isDue := !invoice.Amount.IsZero() && invoice.Overlaps(span.From, span.To, r.zone)
	billsIt := func(issued *issuedRun) bool { return r.billsInvoice(issued, pool, invoice) }

	if isDue && !slices.ContainsFunc(runs, billsIt) {
		r.warnf("pool %q: the invoice for %s is not billed for %v, because those bills were issued without it. "+
			"If the pool was renamed, give it its earlier name in aliases. Otherwise cancel those bills, "+
			"and issue them again", pool, invoice.Days(), span)
	}
}

// billsInvoice reports whether the bills of a range have an invoice, or will be adjusted for it.
func (r *Run) billsInvoice(issued *issuedRun, pool string, invoice *facts.Invoice) bool {
	if issued.period != nil {
		return issued.period.hasInvoicedPool(pool, r.facts.PoolAliases)
	}

	// A bill of format 1 cannot be adjusted, so it must have had the invoice with this very amount.
	invoiced := Span{From: invoice.From.Start(r.zone), To: invoice.To.Start(r.zone)}.common(issued.span)
	isLineOfInvoice := func(line billing.Line) bool {
		return line.Price.Equal(invoice.Amount) && invoiced.equal(Span{From: line.Start, To: line.End})
	}

	for _, entry := range issued.bills {
		for name, lines := range entry.poolInvoices {
			if r.facts.PoolAliases.Resolve(name) == pool && slices.ContainsFunc(lines, isLineOfInvoice) {
				return true
			}
		}
	}
	return false
}

// warnOfUnevenPools names each pool whose live shares do not add up to the whole. That can happen
// once some bills of a range have been issued again or computed again, and if the pool's members are
// billed for different ranges.
func (r *Run) warnOfUnevenPools(runs []*issuedRun) error {
	for _, group := range sameRanges(runs) {
		span := group[0].span
		hasOtherRange := slices.ContainsFunc(runs, func(other *issuedRun) bool {
			return other.span.overlaps(span) && !other.span.equal(span)
		})
		if !hasOtherRange && !slices.ContainsFunc(group, (*issuedRun).hasChangedShares) {
			continue
		}

		sums, err := r.sumsOfShares(span)
		if err != nil {
			return err
		}
		for _, pool := range slices.Sorted(maps.Keys(sums)) {
			r.warnIfUneven(sums[pool], group[0].bills[0])
		}
	}
	return nil
}

// warnIfUneven warns unless the sum of a pool's shares is 100%. The bill is any one for the same range.
func (r *Run) warnIfUneven(sum PoolShare, bill *Entry) {
	difference := math.Abs(sum.Fraction - 1)
	amount := sum.Whole.Mul(decimal.NewFromFloat(difference)).Round(int32(bill.Decimals))

	switch {
	case difference <= shareTolerance || amount.IsZero():
		// The shares add up, to within rounding.
	case sum.Fraction < 1:
		r.warnf("%s%% of pool %q is unbilled for %v, which is about %s. "+
			"Issue that range for the accounts that lack a bill, or cancel the pool's bills and issue them all for one range",
			percentOf(difference), sum.Pool, bill.Range, bill.money(amount))
	default:
		r.warnf("%s%% of pool %q is billed twice for %v, which is about %s. "+
			"Cancel the pool's bills, and issue them all for one range",
			percentOf(difference), sum.Pool, bill.Range, bill.money(amount))
	}
}

// hasChangedShares reports whether some bill replaces another, or has a share of a pool that has changed.
func (i *issuedRun) hasChangedShares() bool {
	isChangedShare := func(charge Charge) bool { return charge.Kind == billing.PoolLine && charge.Reason != "" }

	return slices.ContainsFunc(i.bills, func(entry *Entry) bool {
		if entry.period == nil {
			return false
		}
		return len(entry.Replaces) > 0 || slices.ContainsFunc(entry.cost().Charges, isChangedShare)
	})
}

// sumsOfShares adds up the live shares of each pool within a range, by today's name of the pool.
// It has only the pools of which some bill for exactly that range has a share. It leaves out a pool
// that is also billed for a wider range, because only the sum over that range counts.
func (r *Run) sumsOfShares(span Span) (map[string]PoolShare, error) {
	entries := r.ledger.where(func(entry *Entry) bool { return entry.isLiveForRange() && entry.Billed.overlaps(span) })

	sharesOfEntry := map[*Entry][]PoolShare{}
	costs := poolCosts{}
	hasWiderRange := map[string]bool{}
	for _, entry := range entries {
		shares, err := r.sharesOfBill(entry)
		if err != nil {
			return nil, err
		}
		sharesOfEntry[entry] = shares

		for _, share := range shares {
			pool := r.likelyPool(share.Pool)
			switch {
			case entry.Range.equal(span):
				costs[pool] = share.Whole
			case entry.Range.isWiderThan(span):
				hasWiderRange[pool] = true
			}
		}
	}

	sums := map[string]PoolShare{}
	for _, entry := range entries {
		covered := billCoverage{billed: entry.Billed, ofRange: entry.Range}
		for _, share := range sharesOfEntry[entry] {
			pool := r.likelyPool(share.Pool)
			cost, hasCost := costs[pool]
			if hasCost && !hasWiderRange[pool] {
				fraction := sums[pool].Fraction + covered.fractionWithin(share, span, cost)
				sums[pool] = PoolShare{Pool: pool, Fraction: fraction, Whole: cost}
			}
		}
	}
	return sums, nil
}

// sharesOfBill returns the shares of pools that a bill for a range has now.
func (r *Run) sharesOfBill(entry *Entry) ([]PoolShare, error) {
	if entry.period != nil {
		return entry.cost().Shares, nil
	}

	b, err := r.ledger.storage.LoadBill(entry.Number)
	if err != nil {
		return nil, err
	}
	return sharesOf(b.Statement), nil
}
