package ledger

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/facts"
)

// warnOfAllThatIsLeft names everything that should be billed and is not. The ledger must already
// have the bills of this run.
func (r *Run) warnOfAllThatIsLeft(open openAdjustments) error {
	runs := r.issuedRuns()

	r.warnOfOpenAdjustments(open)
	r.warnOfWorseCosts()
	r.warnOfBillsBeyondTenancy()
	r.warnOfUnfollowedBills()
	r.warnOfMissingBills(runs)
	r.warnOfUnbilledInvoices(runs)
	r.warnings = append(r.warnings, r.facts.Warnings(r.hasAccount)...)
	return r.warnOfUnbilledPoolParts(runs)
}

// warnOfOpenAdjustments gives the amount that each account has open.
func (r *Run) warnOfOpenAdjustments(open openAdjustments) {
	for _, name := range slices.Sorted(maps.Keys(open)) {
		for _, group := range r.byCurrency(open[name]) {
			var amount decimal.Decimal
			var subjects []string
			for _, a := range group.adjustments {
				amount = amount.Add(a.amount())
				subjects = append(subjects, a.subject())
			}

			r.warnf("%q has an open adjustment of %s, for %s. It goes on that account's next bill, "+
				"or --accept %q issues it now",
				name, moneyText(amount, group.decimals, group.currency), strings.Join(subjects, " and "), name)
		}
	}
}

// subject says in a message what an adjustment is for.
func (a *adjustment) subject() string {
	if a.corrects == nil {
		return fmt.Sprintf("the item %q of %v", a.lines[0].Description, a.span)
	}

	subject := fmt.Sprintf("%v on bill %s", a.span, a.corrects.Number)
	if a.doubt != "" {
		subject += " (doubtful: " + a.doubt + ")"
	}
	return subject
}

// warnOfWorseCosts names each live bill for which today's facts leave out more than was left out
// when it was issued.
func (r *Run) warnOfWorseCosts() {
	for _, v := range r.reviews {
		for _, entry := range filter(v.period.bills, (*Entry).isLive) {
			cost := entry.cost()
			switch {
			case cost.IsStale:
				r.warnf("bill %s of %q has no total with today's aliases, declarations and max_power, "+
					"so it is not adjusted; check what has changed for its meters", entry.Number, entry.Name)
			case v.isRecomputed && cost.IsIncomplete && !entry.IsIncomplete:
				r.warnf("bill %s of %q is now incomplete, though it was not when it was issued; "+
					"run %v with --dry-run to see why", entry.Number, entry.Name, entry.Billed)
			}
		}
	}
}

// warnOfBillsBeyondTenancy names the latest live bill of each account that reaches outside the days
// which today's config gives that account.
func (r *Run) warnOfBillsBeyondTenancy() {
	for i := range r.request.Config.Accounts {
		account := &r.request.Config.Accounts[i]
		beyond := filter(r.entriesOf[account.Name], func(entry *Entry) bool {
			zone := r.zone
			if entry.period != nil {
				zone = entry.period.zone
			}
			return entry.isLiveForRange() && !tenancyWithin(account, entry.Billed, zone).equal(entry.Billed)
		})
		if len(beyond) == 0 {
			continue
		}

		latest := beyond[len(beyond)-1]
		r.warnf("bill %s of %q is for %v, which reaches beyond the move_in or move_out that the account has now. "+
			"If a move was entered late, --cancel that bill and issue it again. If this is a new tenant, give it its own name",
			latest.Number, latest.Name, latest.Billed)
	}
}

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
