package ledger

import (
	"maps"
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/facts"
)

// warnOfMissingBills names each time for which an account should have a live bill, and has none.
func (r *Run) warnOfMissingBills(runs []*issuedRun) {
	for _, name := range slices.Sorted(maps.Keys(r.entriesOf)) {
		bills := filter(r.entriesOf[name], (*Entry).isForRange)
		if len(bills) == 0 {
			continue
		}

		history := accountHistory{run: r, name: name, bills: bills, runs: runs}
		history.account = history.latestTable()
		for _, unbilled := range history.unbilledTimes() {
			r.warnf("%q has no bill for %v", name, unbilled.in(r.zone))
		}
	}
	r.warnOfMissingFirstBills(runs)
}

// warnOfMissingFirstBills names each time for which a bill was held back, if its account has never
// had one. That account may have left since, so that no later run would show it.
func (r *Run) warnOfMissingFirstBills(runs []*issuedRun) {
	named := map[string][]Span{}
	for _, issued := range runs {
		if issued.period == nil {
			continue
		}

		for _, nameThen := range issued.period.Terms.HeldBack {
			name := r.todaysName(nameThen)
			if slices.ContainsFunc(r.entriesOf[name], (*Entry).isForRange) {
				continue
			}

			for _, unbilled := range r.stillUnbilled(name, issued) {
				if !slices.ContainsFunc(named[name], unbilled.equal) {
					named[name] = append(named[name], unbilled)
					r.warnf("%q has no bill for %v", name, unbilled.in(r.zone))
				}
			}
		}
	}
}

// stillUnbilled returns what is left to bill of a bill that a run has held back. The account has
// today's name, and no bill for any range.
func (r *Run) stillUnbilled(name string, issued *issuedRun) []Span {
	if r.hasAccount(name) {
		// A bill of the run's own range that is held back has a message of its own.
		return without([]Span{tenancyWithin(r.accounts[name], issued.span, r.zone)}, r.span)
	}

	// The account has left the config. If it was renamed, a later run has billed its meters.
	account := issued.accounts[name]
	unbilled := []Span{tenancyWithin(account, issued.span, r.zone)}
	ofNewAccounts := r.ledger.where(func(entry *Entry) bool {
		return entry.isLiveForRange() && issued.accounts[r.todaysName(entry.Name)] == nil
	})
	for _, billed := range r.timesBilledFromMetersOf(account, ofNewAccounts) {
		unbilled = without(unbilled, billed)
	}
	return unbilled
}

// accountHistory is what the ledger shows of one account that has had a bill for some range.
type accountHistory struct {
	run *Run
	// name is today's name. bills are the account's bills for a range, with the cancelled ones.
	name  string
	bills []*Entry
	// account is the result of [accountHistory.latestTable].
	account *billing.Account
	// runs are those of all accounts.
	runs []*issuedRun
}

// unbilledTimes returns the times for which the account lacks a bill, in order. It starts from all
// the time for which the account should have bills, and takes out its live bills and each excuse.
func (h *accountHistory) unbilledTimes() []Span {
	everBilled := h.bills[0].Billed
	for _, entry := range h.bills {
		everBilled = everBilled.widenedTo(entry.Billed)
	}

	expected := Span{From: h.expectedSince(everBilled.From), To: h.expectedUntil(everBilled.To)}
	unbilled := []Span{h.tenancyWithin(expected)}

	for _, entry := range filter(h.bills, (*Entry).isLive) {
		unbilled = without(unbilled, entry.Billed)
	}
	for _, issued := range h.runs {
		for _, excused := range h.excusedBy(issued, everBilled.From) {
			unbilled = without(unbilled, excused)
		}
	}

	// A bill of the run's own range that is held back has a message of its own.
	if h.run.hasAccount(h.name) {
		unbilled = without(unbilled, h.run.span)
	}
	return filter(unbilled, func(span Span) bool { return !span.isEmpty() })
}

// excusedBy returns the times for which one run shows that the account needs no bill.
func (h *accountHistory) excusedBy(issued *issuedRun, firstBill time.Time) []Span {
	predatesAccount := !issued.span.To.After(firstBill) && issued.accounts[h.name] == nil

	switch {
	case issued.isUncharged[h.name], predatesAccount:
		return []Span{issued.span}
	case !h.wasIssuedAfterItLeft(issued):
		return nil
	case !h.hasKnownEnd():
		return []Span{issued.span} // It has left at some time that no config has given.
	}

	// The tenant was to stay until its move_out. So its time is billed only if another name has its meters.
	return h.run.timesBilledFromMetersOf(h.account, issued.bills)
}

// hasKnownEnd reports whether the account has a move_out, and meters by which a successor is known.
func (h *accountHistory) hasKnownEnd() bool {
	return h.account != nil && h.account.MoveOut != (billing.Date{}) && len(facts.MetersOfAccount(h.account)) > 0
}

// timesBilledFromMetersOf returns the time of each of the bills whose own account has some meter of
// the given account. It passes over bills of format 1, whose accounts are not stored.
func (r *Run) timesBilledFromMetersOf(account *billing.Account, bills []*Entry) []Span {
	meters := map[string]bool{}
	for _, meter := range facts.MetersOfAccount(account) {
		meters[r.facts.MeterAliases.Resolve(meter)] = true
	}
	isOfAccount := func(meter string) bool { return meters[r.facts.MeterAliases.Resolve(meter)] }

	var times []Span
	for _, entry := range bills {
		if entry.period == nil {
			continue
		}
		metersOfBill := facts.MetersOfAccount(entry.period.account(entry.Name))
		if slices.ContainsFunc(metersOfBill, isOfAccount) {
			times = append(times, entry.Billed)
		}
	}
	return times
}

// expectedSince returns the time from which the account should have bills. That is the start of its
// first bill, unless an earlier one was held back, or the tenant moved in during a skipped month.
func (h *accountHistory) expectedSince(firstBill time.Time) time.Time {
	since := firstBill
	firstOfFolder := firstBill
	for _, issued := range h.runs {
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
// config, and has no known end, it is at most the start of the first range that was issued without it.
func (h *accountHistory) expectedUntil(lastBill time.Time) time.Time {
	if !h.run.hasAccount(h.name) && h.hasKnownEnd() {
		return later(lastBill, h.run.span.To) // No bill of the run's range is held back for it.
	}

	until := later(lastBill, h.run.span.From)
	for _, issued := range h.runs {
		if h.wasIssuedAfterItLeft(issued) && issued.span.To.After(lastBill) {
			until = earlier(until, later(lastBill, issued.span.From))
		}
	}
	return until
}

// wasIssuedAfterItLeft reports whether the account has left the config, and a range was issued
// without it after its last bill. Someone else then pays for its premises in that range, or nobody.
func (h *accountHistory) wasIssuedAfterItLeft(issued *issuedRun) bool {
	last := h.bills[len(h.bills)-1]
	if h.run.hasAccount(h.name) || issued.order < last.order {
		return false
	}

	if issued.period != nil {
		return issued.accounts[h.name] == nil
	}
	return !slices.ContainsFunc(h.bills, func(entry *Entry) bool { return entry.Range.equal(issued.span) })
}

// latestTable returns the account's table in today's config, or else in the latest terms that have
// it. It returns nil if the account has only bills of format 1, and has left the config.
func (h *accountHistory) latestTable() *billing.Account {
	account := h.run.accounts[h.name]
	if account != nil {
		return account
	}

	last := h.bills[len(h.bills)-1]
	if last.period != nil {
		account = last.period.account(last.Name)
	}
	for _, issued := range h.runs {
		if issued.order > last.order && issued.accounts[h.name] != nil {
			account = issued.accounts[h.name]
		}
	}
	return account
}

// tenancyWithin cuts a span to the account's days.
func (h *accountHistory) tenancyWithin(span Span) Span {
	if h.account != nil {
		return tenancyWithin(h.account, span, h.run.zone)
	}

	// A bill of format 1 shows a move out only by ending before its range does.
	last := h.bills[len(h.bills)-1]
	if last.Billed.To.Before(last.Range.To) {
		span.To = earlier(span.To, last.Billed.To)
	}
	return span
}
