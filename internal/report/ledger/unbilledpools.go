package ledger

import (
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/facts"
)

// sameRanges groups the issued runs by their range, in order of issue.
func sameRanges(runs []*issuedRun) [][]*issuedRun {
	var groups [][]*issuedRun
	for _, issued := range runs {
		index := slices.IndexFunc(groups, func(group []*issuedRun) bool { return group[0].span.equal(issued.span) })
		if index < 0 {
			groups = append(groups, []*issuedRun{issued})
		} else {
			groups[index] = append(groups[index], issued)
		}
	}
	return groups
}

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

// warnOfUnbilledPoolParts names each pool whose live shares no longer add up to the whole. That can
// happen once some bills of a range have been issued again, or have been computed again.
func (r *Run) warnOfUnbilledPoolParts(runs []*issuedRun) error {
	for _, group := range sameRanges(runs) {
		if !slices.ContainsFunc(group, (*issuedRun).hasChangedShares) {
			continue
		}

		span := group[0].span
		sums, err := r.sumsOfShares(span)
		if err != nil {
			return err
		}

		bill := group[0].bills[0]
		for _, pool := range slices.Sorted(maps.Keys(sums)) {
			missing := 1 - sums[pool].Fraction
			amount := sums[pool].Whole.Mul(decimal.NewFromFloat(missing)).Round(int32(bill.Decimals))
			if missing > shareTolerance && !amount.IsZero() {
				r.warnf("%s%% of pool %q is unbilled for %v, which is about %s. "+
					"Issue that range for the accounts that lack a bill, "+
					"or cancel the pool's other bills and issue them again",
					percentOf(missing), pool, span, bill.money(amount))
			}
		}
	}
	return nil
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
// It has only the pools of which some bill for exactly that range has a share.
func (r *Run) sumsOfShares(span Span) (map[string]PoolShare, error) {
	fractions := map[string]float64{}
	wholes := map[string]decimal.Decimal{}

	for _, entry := range r.ledger.where((*Entry).isLiveForRange) {
		if !entry.Billed.overlaps(span) {
			continue
		}
		shares, err := r.sharesOfBill(entry)
		if err != nil {
			return nil, err
		}

		covered := billCoverage{billed: entry.Billed, ofRange: entry.Range}
		for _, share := range shares {
			pool := r.likelyPool(share.Pool)
			fractions[pool] += covered.fractionWithin(share, span)
			if entry.Range.equal(span) {
				wholes[pool] = share.Whole
			}
		}
	}

	sums := map[string]PoolShare{}
	for pool, whole := range wholes {
		sums[pool] = PoolShare{Pool: pool, Fraction: fractions[pool], Whole: whole}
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

// moneyText writes an amount with at least some decimals, and with its currency if there is one.
func moneyText(amount decimal.Decimal, decimals int, currency string) string {
	text := amount.String()
	if amount.Equal(amount.Round(int32(decimals))) {
		text = amount.StringFixed(int32(decimals))
	}
	return strings.TrimSpace(text + " " + currency)
}
