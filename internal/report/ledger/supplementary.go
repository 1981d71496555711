package ledger

import (
	"cmp"
	"maps"
	"slices"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
)

// addSupplementaryBills issues the adjustments that are still open for each accepted account, and
// removes them from open. An account gets one bill for each currency.
func (r *Run) addSupplementaryBills(open openAdjustments) error {
	for _, name := range slices.Sorted(maps.Keys(r.isAccepted)) {
		for _, group := range r.byCurrency(open[name]) {
			b, err := r.supplementaryBill(name, group)
			if err != nil {
				return err
			}
			r.outcome.Bills = append(r.outcome.Bills, b)
			r.outcome.ToIssue = append(r.outcome.ToIssue, b)
		}
		delete(open, name)
	}
	return nil
}

// currencyGroup holds those adjustments of one account that can stand on one bill.
type currencyGroup struct {
	currency    string
	decimals    int
	adjustments []*adjustment
}

// byCurrency groups adjustments by their currency, in order of its name.
func (r *Run) byCurrency(adjustments []*adjustment) []*currencyGroup {
	report := r.outcome.Report

	groups := map[string]*currencyGroup{}
	for _, a := range adjustments {
		currency := a.currency(report.Currency)
		if groups[currency] == nil {
			groups[currency] = &currencyGroup{currency: currency, decimals: report.Decimals}
		}

		group := groups[currency]
		group.adjustments = append(group.adjustments, a)
		if currency != report.Currency {
			group.decimals = a.corrects.Decimals // Only a correction can be in another currency.
		}
	}

	return slices.SortedFunc(maps.Values(groups), func(a, b *currencyGroup) int {
		return cmp.Compare(a.currency, b.currency)
	})
}

// span returns the time from the earliest that the adjustments are for to the latest.
func (g *currencyGroup) span() Span {
	span := g.adjustments[0].span
	for _, a := range g.adjustments {
		span = span.widenedTo(a.span)
	}
	return span
}

// supplementaryBill returns the draft of a bill that has only some adjustments of an account.
func (r *Run) supplementaryBill(name string, group *currencyGroup) (*bill.Bill, error) {
	span := group.span()
	empty := &billing.Statement{Name: name, Start: span.From, End: span.To}
	report := &billing.Report{
		Timezone:   r.outcome.Report.Timezone,
		Currency:   group.currency,
		Decimals:   group.decimals,
		Range:      billing.Range{From: span.From, To: span.To},
		Statements: []billing.Statement{*withAdjustments(empty, group.adjustments)},
	}

	b := bill.OfAccounts(r.request.Config, report)[0]
	b.IsSupplementary = true

	// An account that has left the config keeps the address and the language of its last bill.
	entries := r.entriesOf[name]
	if r.hasAccount(name) || len(entries) == 0 {
		return b, nil
	}
	last, err := r.ledger.storage.LoadBill(entries[len(entries)-1].Number)
	if err != nil {
		return nil, err
	}
	b.Address = last.Address
	b.TaxID = last.TaxID
	b.Language = last.Language
	return b, nil
}
