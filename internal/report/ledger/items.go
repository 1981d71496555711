package ledger

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/facts"
)

// itemKey returns the key of the charge that bills an item.
func itemKey(item *facts.Item) ChargeKey {
	return ChargeKey{Kind: billing.ItemLine, Name: item.Name, Date: item.Date}
}

// costOfItem returns what an item on a live bill comes to now. If an alias has joined two accounts
// that were each billed the item, it costs nothing on the later bill.
func (r *Run) costOfItem(entry *Entry, billed Charge) Charge {
	account := r.todaysName(entry.Name)
	cost := billed
	cost.Reason = billing.ItemReason

	hasBilledItBefore := func(other *Entry) bool {
		isEarlier := other.isLive() && other.order < entry.order
		return isEarlier && slices.Contains(keysOf(other.Charges), billed.ChargeKey)
	}
	if slices.ContainsFunc(r.entriesOf[account], hasBilledItBefore) {
		cost.Amount = decimal.Zero
		return cost
	}

	for _, item := range r.facts.Items[account] {
		if itemKey(&item) == billed.ChargeKey {
			cost.Amount = item.Amount
		}
	}
	return cost
}

// dueItems returns an adjustment for each item of an account that is due, and is on no live bill.
func (r *Run) dueItems(account string) []*adjustment {
	isBilled := map[ChargeKey]bool{}
	for _, entry := range filter(r.entriesOf[account], (*Entry).isLive) {
		for _, charge := range filter(entry.Charges, isItem) {
			isBilled[charge.ChargeKey] = true
		}
	}

	var due []*adjustment
	for _, item := range r.facts.Items[account] {
		day := r.dayOf(item.Date)
		if isBilled[itemKey(&item)] || item.Amount.IsZero() || !r.isDue(account, day) {
			continue
		}

		one := decimal.NewFromInt(1)
		line := billing.Line{
			Kind:        billing.ItemLine,
			Description: item.Name,
			Start:       day.From,
			End:         day.To,
			Quantity:    one,
			Price:       item.Amount,
			Amount:      item.Amount,
			Basis:       &billing.Basis{Measured: one},
		}
		waits := r.span.contains(day.From) && r.awaitsBill(account, day)
		due = append(due, &adjustment{span: day, lines: []billing.Line{line}, waitsForRange: waits})
	}
	return due
}

// isDue reports whether an account's item of some day goes on its next bill. An item that is dated
// after the run's range waits for the bill that covers its day, as long as such a bill can still come.
func (r *Run) isDue(account string, day Span) bool {
	if r.awaitsBill(account, day) {
		return day.From.Before(r.span.To)
	}
	return day.From.Before(r.billedUntil())
}

// awaitsBill reports whether a day lies in an account's tenancy, and is on none of its live bills.
func (r *Run) awaitsBill(account string, day Span) bool {
	table := r.accounts[account]
	if table == nil || tenancyWithin(table, day, r.zone).isEmpty() {
		return false
	}

	return !slices.ContainsFunc(r.entriesOf[account], func(entry *Entry) bool {
		return entry.isLiveForRange() && entry.Billed.contains(day.From)
	})
}
