package store

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/locale"
)

// The functions in this file are the rules of issuing. They read no file and no clock, and they do
// not change their arguments. A draft is a bill that has been computed, but not issued.

// OverlapError reports that a part of the range is already on a live bill.
type OverlapError struct {
	// Account, Number, Start and End are those of the live bill.
	Account, Number string
	Start, End      time.Time
}

func (e *OverlapError) Error() string {
	return fmt.Sprintf("nothing is issued: the range overlaps bill %s of %q, for %s. "+
		"Choose another range, or take that bill back with --cancel %s",
		e.Number, e.Account, locale.Plain.Span(e.Start, e.End), e.Number)
}

// issuePlan is what the records say about a request, before any of its bills is stored.
type issuePlan struct {
	// live holds the live bills of each account.
	live map[string]records
	// existing holds, for each account whose draft is already issued, the record of that bill.
	existing map[string]*record
	// outdated are the live bills in the range whose accounts have since been renamed, removed, or
	// closed for a part of the billed time.
	outdated records
}

// planIssue matches the drafts with the stored bills. It returns an [*OverlapError] if a live bill
// of the same account overlaps a draft without being the same bill.
func planIssue(stored records, request *Request) (*issuePlan, error) {
	plan := &issuePlan{live: stored.liveByAccount(), existing: map[string]*record{}}

	for _, draft := range request.Drafts {
		for _, r := range plan.live[draft.Name] {
			billsSameTime := r.start.Equal(draft.Start) && r.end.Equal(draft.End)
			if billsSameTime || r.wasIssuedFor(request.Range) {
				plan.existing[draft.Name] = r
			} else if r.overlaps(draft.Start, draft.End) {
				return nil, &OverlapError{Account: r.account, Number: r.number, Start: r.start, End: r.end}
			}
		}
	}

	for _, r := range stored {
		isInRange := r.overlaps(request.Range.From, request.Range.To)
		if r.isLive() && isInRange && !hasOpenAccount(r, request.Accounts) {
			plan.outdated = append(plan.outdated, r)
		}
	}
	return plan, nil
}

// hasOpenAccount reports whether the config still has a bill's account, open for all of its time.
func hasOpenAccount(r *record, accounts []billing.Account) bool {
	var noDate billing.Date
	zone := r.start.Location()

	for _, account := range accounts {
		if account.Name != r.account {
			continue
		}
		movedInLater := account.MoveIn != noDate && account.MoveIn.Start(zone).After(r.start)
		movedOutEarlier := account.MoveOut != noDate && account.MoveOut.Start(zone).Before(r.end)
		if !movedInLater && !movedOutEarlier {
			return true
		}
	}
	return false
}

// showsOnlyUsage reports whether a draft has nothing to charge, so that it needs no number.
func showsOnlyUsage(draft *bill.Bill) bool {
	return len(draft.Lines) == 0 && !draft.NoData
}

// draftHoldReason returns why a draft must be held back, or "". It covers every rule that needs no
// more than the records; [nextBillHoldReason] has the remaining one.
func draftHoldReason(draft *bill.Bill, outdated records, request *Request) string {
	for _, r := range outdated {
		if r.overlaps(draft.Start, draft.End) && chargesSameCounter(draft, r) {
			return fmt.Sprintf("bill %s of %q has its meter for some of that time; --cancel that one first",
				r.number, r.account)
		}
	}

	isMarked := draft.Doubtful || draft.Incomplete
	switch {
	case draft.Total == nil:
		return "it has no total, since data is missing"
	case draft.End.After(request.Now):
		return "its time has not ended yet"
	case isMarked && !request.accepts(draft):
		marks := strings.Join(draft.Marks(), ", ")
		return fmt.Sprintf("it is marked %s. Read its notes; --accept %q issues it as it is", marks, draft.Name)
	default:
		return ""
	}
}

// chargesSameCounter reports whether a draft and a stored bill both charge some counter in full.
func chargesSameCounter(draft *bill.Bill, r *record) bool {
	for _, counter := range ownCounters(draft) {
		if slices.Contains(r.ownCounters, counter) {
			return true
		}
	}
	return false
}

// nextBillHoldReason returns why a draft cannot go before the stored bill that starts where it
// ends, or "". Each counter must open on the next bill at the value at which it closes on the
// draft, unless its meter was swapped at that moment.
func nextBillHoldReason(draft, next *bill.Bill) string {
	for i, reading := range draft.Readings {
		// A counter has several readings if its meter was swapped, and only the last one closes it.
		isLast := firstReadingOf(draft.Readings[i+1:], reading.Series) == nil
		nextReading := firstReadingOf(next.Readings, reading.Series)
		if !isLast || nextReading == nil || isSwappedAtEnd(draft, reading.Series) {
			continue
		}

		closing, opening := reading.Closing.Value, nextReading.Opening.Value
		if !opening.Equal(closing) {
			return fmt.Sprintf("meter %q closes at %v, but bill %s opens at %v, "+
				"so energy would be billed twice or never. --cancel %s first, or --accept %q",
				reading.Meter, closing, next.Number, opening, next.Number, draft.Name)
		}
	}
	return ""
}

// firstReadingOf returns the first of the readings that is of this counter, or nil.
func firstReadingOf(readings []billing.Reading, counter billing.Series) *billing.Reading {
	for i := range readings {
		if readings[i].Series == counter {
			return &readings[i]
		}
	}
	return nil
}

func isSwappedAtEnd(draft *bill.Bill, counter billing.Series) bool {
	for _, finding := range draft.Findings {
		if finding.Kind == billing.SwapFinding && finding.Series == counter && finding.Start.Equal(draft.End) {
			return true
		}
	}
	return false
}

// gapWarning names the unbilled time between a draft and the latest of its account's live bills
// before it. It returns "" if there is no such time.
func gapWarning(draft *bill.Bill, live records) string {
	var previous *record
	for _, r := range live {
		isEarlier := !r.end.After(draft.Start)
		if isEarlier && (previous == nil || r.end.After(previous.end)) {
			previous = r
		}
	}

	if previous == nil || previous.end.Equal(draft.Start) {
		return ""
	}
	return fmt.Sprintf("%q has no bill for %s", draft.Name, locale.Plain.Span(previous.end, draft.Start))
}

// changedTotalWarning says that a stored bill would come to another total today. It returns "" if
// the draft of the same bill has the same total, or none.
func changedTotalWarning(stored, draft *bill.Bill) string {
	if draft.Total == nil || draft.Total.Equal(*stored.Total) {
		return ""
	}

	places := int32(stored.Report.Decimals)
	return fmt.Sprintf("bill %s of %q stays at %s, though it would now come to %s. "+
		"Readings that came late at its end go on the next bill; for anything else, --cancel it",
		stored.Number, stored.Name, stored.Total.StringFixed(places), draft.Total.StringFixed(places))
}

// checkClock refuses a time before the last issue, so that the numbers stay in the order of their
// dates. It allows a day's leeway, as the last bill's date may be that of another time zone, but
// never a return to an earlier year.
func checkClock(stored records, now time.Time) error {
	if len(stored) == 0 {
		return nil
	}

	last := stored[len(stored)-1]
	earliest := last.issued.Start(time.UTC).AddDate(0, 0, -1)
	if now.Year() < last.issued.Year || now.Before(earliest) {
		return fmt.Errorf("this machine's clock shows %v, but bill %s was issued on %v",
			dateOf(now), last.number, last.issued)
	}
	return nil
}

// withNumberAndDates returns a copy of a draft as it is issued now. A credit note has no due date.
func withNumberAndDates(draft *bill.Bill, number billNumber, now time.Time) *bill.Bill {
	b := *draft
	b.Number = number.String()
	b.Issued = dateOf(now)
	b.Due = billing.Date{}

	hasPaymentTerm := b.Issuer != nil && b.Issuer.DueDays != nil
	if hasPaymentTerm && !b.IsCreditNote() {
		due := b.Issued.Start(time.UTC).AddDate(0, 0, *b.Issuer.DueDays)
		b.Due = dateOf(due)
	}
	return &b
}

func dateOf(t time.Time) billing.Date {
	return billing.Date{Year: t.Year(), Month: t.Month(), Day: t.Day()}
}

// creditNoteFor returns the draft of the credit note that takes back a bill. It has the bill's
// lines with the opposite sign, and none of its readings, notes or pools.
func creditNoteFor(original *bill.Bill) *bill.Bill {
	lines := slices.Clone(original.Lines)
	for i := range lines {
		lines[i].Quantity = lines[i].Quantity.Neg()
		lines[i].Amount = lines[i].Amount.Neg()
	}

	report := *original.Report
	report.Pools = nil

	note := *original
	note.Cancels = original.Number
	note.Report = &report
	note.Statement = &billing.Statement{
		Name:   original.Name,
		Tariff: original.Tariff,
		Start:  original.Start,
		End:    original.End,
		Total:  new(original.Total.Neg()),
		Lines:  lines,
	}
	return &note
}
