package ledger

import (
	"maps"
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
)

// issuedRange is a range for which one run has issued bills that are still live.
type issuedRange struct {
	span Span
	// order is the place in the ledger of the last of those bills.
	order int
	// period is nil for bills of format 1, all of which count as one run if they have the same range.
	period *Period
	bills  []*Entry

	// accounts holds the accounts of the period's terms, and isUncharged those that needed no bill.
	// Both have today's names.
	accounts    map[string]*billing.Account
	isUncharged map[string]bool
}

// issuedRanges returns the ranges that have live bills, in order of their first bill.
func (r *Run) issuedRanges() []*issuedRange {
	var ranges []*issuedRange
	for _, entry := range r.ledger.where((*Entry).isLiveForRange) {
		index := slices.IndexFunc(ranges, func(issued *issuedRange) bool {
			return issued.period == entry.period && issued.span.equal(entry.Range)
		})
		if index < 0 {
			index = len(ranges)
			ranges = append(ranges, r.newIssuedRange(entry))
		}
		ranges[index].order = entry.order
		ranges[index].bills = append(ranges[index].bills, entry)
	}
	return ranges
}

// newIssuedRange returns the range of a bill, with no bills yet.
func (r *Run) newIssuedRange(entry *Entry) *issuedRange {
	issued := &issuedRange{span: entry.Range, period: entry.period}
	if entry.period == nil {
		return issued
	}

	issued.accounts = map[string]*billing.Account{}
	for i := range entry.period.config.Accounts {
		account := &entry.period.config.Accounts[i]
		issued.accounts[r.todaysName(account.Name)] = account
	}
	issued.isUncharged = map[string]bool{}
	for _, name := range entry.period.Terms.Uncharged {
		issued.isUncharged[r.todaysName(name)] = true
	}
	return issued
}

// warnOfGaps names each time for which an account should have a live bill, and has none.
func (r *Run) warnOfGaps(ranges []*issuedRange) {
	for _, name := range slices.Sorted(maps.Keys(r.entriesOf)) {
		bills := filter(r.entriesOf[name], (*Entry).isForRange)
		if len(bills) == 0 {
			continue
		}

		history := accountHistory{run: r, name: name, bills: bills, ranges: ranges}
		for _, gap := range history.gaps() {
			r.warnf("%q has no bill for %v", name, gap.in(r.zone))
		}
	}
}

// accountHistory is what the ledger shows of one account that has had a bill for some range.
type accountHistory struct {
	run *Run
	// name is today's name. bills are the account's bills for a range, with the cancelled ones.
	name  string
	bills []*Entry
	// ranges are those of all accounts.
	ranges []*issuedRange
}

// gaps returns the times for which the account lacks a bill, in order.
func (h *accountHistory) gaps() []Span {
	everBilled := h.bills[0].Billed
	for _, entry := range h.bills {
		everBilled = Span{From: earlier(everBilled.From, entry.Billed.From), To: later(everBilled.To, entry.Billed.To)}
	}

	expected := Span{From: h.expectedSince(everBilled.From), To: h.expectedUntil(everBilled.To)}
	gaps := []Span{h.tenancyWithin(expected)}

	for _, entry := range filter(h.bills, (*Entry).isLive) {
		gaps = without(gaps, entry.Billed)
	}
	for _, issued := range h.ranges {
		isBeforeItsTime := !issued.span.To.After(everBilled.From) && issued.accounts[h.name] == nil
		if issued.isUncharged[h.name] || isBeforeItsTime || h.wasIssuedAfterItLeft(issued) {
			gaps = without(gaps, issued.span)
		}
	}

	// A bill of the run's own range that is held back has a message of its own.
	if h.run.hasAccount(h.name) {
		gaps = without(gaps, h.run.span)
	}
	return filter(gaps, func(gap Span) bool { return !gap.isEmpty() })
}

// expectedSince returns the time from which the account should have bills. That is the start of its
// first bill, unless an earlier one was held back, or the tenant moved in during a skipped month.
func (h *accountHistory) expectedSince(firstBill time.Time) time.Time {
	since := firstBill
	firstOfFolder := firstBill
	for _, issued := range h.ranges {
		firstOfFolder = earlier(firstOfFolder, issued.span.From)
		if issued.accounts[h.name] != nil {
			since = earlier(since, issued.span.From)
		}
	}

	account := h.run.accounts[h.name]
	if account != nil && account.MoveIn != (billing.Date{}) {
		movedIn := account.MoveIn.Start(h.run.zone)
		if !movedIn.Before(firstOfFolder) {
			since = earlier(since, movedIn)
		}
	}
	return since
}

// expectedUntil returns the time up to which the account should have bills. That is the start of
// the run's range, or the end of its last bill if that is later. For an account that has left the
// config, it is at most the start of the first range that was issued without it.
func (h *accountHistory) expectedUntil(lastBill time.Time) time.Time {
	until := later(lastBill, h.run.span.From)
	for _, issued := range h.ranges {
		if h.wasIssuedAfterItLeft(issued) && issued.span.To.After(lastBill) {
			until = earlier(until, later(lastBill, issued.span.From))
		}
	}
	return until
}

// wasIssuedAfterItLeft reports whether the account has left the config, and a range was issued
// without it after its last bill. Someone else then pays for its premises in that range, or nobody.
func (h *accountHistory) wasIssuedAfterItLeft(issued *issuedRange) bool {
	last := h.bills[len(h.bills)-1]
	if h.run.hasAccount(h.name) || issued.order < last.order {
		return false
	}

	if issued.period != nil {
		return issued.accounts[h.name] == nil
	}
	return !slices.ContainsFunc(h.bills, func(entry *Entry) bool { return entry.Range.equal(issued.span) })
}

// tenancyWithin cuts a span to the account's days, as today's config gives them. For an account
// that has left the config, it goes by the latest terms that have it.
func (h *accountHistory) tenancyWithin(span Span) Span {
	account := h.run.accounts[h.name]
	if account != nil {
		return tenancyWithin(account, span, h.run.zone)
	}

	last := h.bills[len(h.bills)-1]
	if last.period != nil {
		account = last.period.account(last.Name)
	}
	for _, issued := range h.ranges {
		if issued.order > last.order && issued.accounts[h.name] != nil {
			account = issued.accounts[h.name]
		}
	}
	if account != nil {
		return tenancyWithin(account, span, h.run.zone)
	}

	// A bill of format 1 shows a move out only by ending before its range does.
	if last.Billed.To.Before(last.Range.To) {
		span.To = earlier(span.To, last.Billed.To)
	}
	return span
}
