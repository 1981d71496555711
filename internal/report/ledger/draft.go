package ledger

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/wattline/wattline/internal/report/bill"
)

// draft is one account's bill for the run's range, as computed with today's config.
type draft struct {
	// own has only the charges for the range, without adjustments and items.
	own *bill.Bill
	// existing are the account's live bills for this same range. There are several only if aliases
	// have joined several accounts.
	existing []*Entry
	verdict  verdict
}

// verdict says what becomes of a draft.
type verdict int

const (
	verdictNone          verdict = iota
	verdictAlreadyIssued         // The account already has a live bill for the range.
	verdictNothingToPay          // The account has nothing to pay.
	verdictHold                  // A rule keeps the draft from being issued.
	verdictIssue                 // The draft gets a number in this run.
)

// isNew reports whether the account has no live bill for the range yet.
func (d *draft) isNew() bool {
	return len(d.existing) == 0
}

// OverlapError reports that a part of the range is already on a live bill.
type OverlapError struct {
	// Account, Number and Billed are those of the live bill. Billed is on the clock of the run.
	Account, Number string
	Billed          Span
}

func (e *OverlapError) Error() string {
	return fmt.Sprintf("nothing is issued: the range overlaps bill %s of %q, for %v. "+
		"Choose another range, or take that bill back with --cancel %s", e.Number, e.Account, e.Billed, e.Number)
}

// computeDrafts computes the report of the run's range, and matches its statements with the live bills.
func (r *Run) computeDrafts(ctx context.Context) ([]*draft, error) {
	r.current.withDaily = true // Every issued bill has a chart, in its PDF.
	report, err := r.current.run(ctx, r.request.Only, r.knownAroundRange())
	if isConfigError(err) {
		return nil, &RequestError{Err: err}
	}
	if err != nil {
		return nil, err
	}
	r.outcome.Report = report

	var drafts []*draft
	for _, own := range bill.OfAccounts(r.request.Config, report) {
		d := &draft{own: own}
		billed := spanOfStatement(own.Statement)

		for _, entry := range filter(r.entriesOf[own.Name], (*Entry).isLiveForRange) {
			if entry.Billed.equal(billed) || entry.Range.equal(r.span) {
				d.existing = append(d.existing, entry)
			} else if entry.Billed.overlaps(billed) {
				return nil, &OverlapError{Account: entry.Name, Number: entry.Number, Billed: entry.Billed.in(r.zone)}
			}
		}
		drafts = append(drafts, d)
	}
	return drafts, nil
}

// decide gives each draft its verdict, and adds what comes of it to the outcome. The adjustments
// that go on an issued bill, or wait for one that is not issued, are removed from open.
func (r *Run) decide(drafts []*draft, open openAdjustments) error {
	billedTwice, err := r.findDoubleBilling(drafts)
	if err != nil {
		return err
	}

	for _, d := range drafts {
		if d.isNew() {
			err = r.decideOnNew(d, open, billedTwice[d])
		} else {
			err = r.showExisting(d)
		}
		if err != nil {
			return err
		}
	}

	for name := range open {
		open[name] = slices.DeleteFunc(open[name], func(a *adjustment) bool { return a.waitsForRange })
	}
	return r.showBillsWithoutDraft(drafts)
}

// decideOnNew adds an account's open adjustments to its draft, and issues that unless a rule holds
// it back. billedTwice says what the draft would bill twice, or is empty.
func (r *Run) decideOnNew(d *draft, open openAdjustments, billedTwice string) error {
	name := d.own.Name
	currency := r.request.Config.Currency
	fitsOnBill := func(a *adjustment) bool { return a.currency(currency) == currency }

	b := *d.own
	b.Replaces = r.replacedBy(d)
	if !b.NoData {
		b.Statement = withAdjustments(b.Statement, filter(open[name], fitsOnBill))
	}
	r.outcome.Bills = append(r.outcome.Bills, &b)

	if len(b.Lines) == 0 && !b.NoData {
		d.verdict = verdictNothingToPay
		return nil
	}

	reason, err := r.holdReason(&b, billedTwice)
	if err != nil {
		return err
	}
	if reason != "" {
		d.verdict = verdictHold
		r.outcome.HeldBack = append(r.outcome.HeldBack, fmt.Sprintf("the bill of %q is held back: %s", name, reason))
		return nil
	}

	d.verdict = verdictIssue
	r.outcome.ToIssue = append(r.outcome.ToIssue, &b)
	open[name] = slices.DeleteFunc(open[name], fitsOnBill)
	return nil
}

// holdReason returns why a bill must be held back, or "" if it can be issued.
func (r *Run) holdReason(b *bill.Bill, billedTwice string) (string, error) {
	switch {
	case billedTwice != "":
		return billedTwice, nil
	case b.Total == nil:
		return "it has no total, since data is missing", nil
	case b.End.After(r.request.Now):
		return "the billing period has not ended yet", nil
	case r.isAccepted[b.Name]:
		return "", nil // The user can override the remaining rules.
	case b.Doubtful || b.Incomplete:
		marks := strings.Join(b.Marks(), ", ")
		return fmt.Sprintf("it is marked %s. Read its notes; --accept %q issues it as it is", marks, b.Name), nil
	default:
		return r.format1HoldReason(b)
	}
}

// replacedBy returns the numbers of the cancelled bills whose time a draft bills again. If a bill
// was replaced before and that one was cancelled too, only the later one counts.
func (r *Run) replacedBy(d *draft) []string {
	billed := spanOfStatement(d.own.Statement)
	cancelled := r.ledger.where(func(entry *Entry) bool {
		isCandidate := entry.isForRange() && !entry.isLive() && entry.Billed.overlaps(billed)
		return isCandidate && r.isBillOf(entry, d.own.Name)
	})

	var numbers []string
	for _, entry := range cancelled {
		numbers = slices.DeleteFunc(numbers, func(number string) bool { return slices.Contains(entry.Replaces, number) })
		numbers = append(numbers, entry.Number)
	}
	return numbers
}

// isBillOf reports whether a bill is that of an account of today's config. It is if the name leads
// there. It also is if the bill's account has left the config, and had one of that account's own
// meters, as after a name was corrected without an alias.
func (r *Run) isBillOf(entry *Entry, account string) bool {
	name := r.todaysName(entry.Name)
	if name == account {
		return true
	}
	if r.hasAccount(name) || !r.hasAccount(account) || entry.period == nil {
		return false
	}

	return slices.ContainsFunc(entry.period.account(entry.Name).Meters, func(meter string) bool {
		return slices.Contains(r.accounts[account].Meters, r.facts.MeterAliases.Resolve(meter))
	})
}

// showExisting shows the stored bill in place of a draft. It warns if the draft differs from what
// that bill costs now, which no adjustment will make up for.
func (r *Run) showExisting(d *draft) error {
	d.verdict = verdictAlreadyIssued
	for _, entry := range d.existing {
		if err := r.showStored(entry); err != nil {
			return err
		}
	}
	if d.own.Total == nil || len(d.existing) > 1 {
		return nil
	}

	entry := d.existing[0]
	cost := entry.Total
	advice := "Readings that came late at its end go on the next bill; for anything else, --cancel it"
	if entry.period != nil {
		cost = totalOf(entry.cost().Charges)
		advice = "Its terms are frozen, and so are its readings once they are complete. " +
			"To change them, --cancel it and issue it again"
	}

	if !d.own.Total.Equal(cost) {
		places := int32(entry.Decimals)
		r.warnf("bill %s of %q stays at %s, though it would now come to %s. %s",
			entry.Number, entry.Name, cost.StringFixed(places), d.own.Total.StringFixed(places), advice)
	}
	return nil
}

// showBillsWithoutDraft shows the live bills of the range whose accounts have since been renamed,
// removed or closed. A run for only some accounts does not show them.
func (r *Run) showBillsWithoutDraft(drafts []*draft) error {
	if r.request.Only != nil {
		return nil
	}

	isShown := map[*Entry]bool{}
	for _, d := range drafts {
		for _, entry := range d.existing {
			isShown[entry] = true
		}
	}

	for _, entry := range r.ledger.where((*Entry).isLiveForRange) {
		if entry.Range.equal(r.span) && !isShown[entry] {
			if err := r.showStored(entry); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Run) showStored(entry *Entry) error {
	stored, err := r.ledger.storage.LoadBill(entry.Number)
	if err != nil {
		return err
	}
	r.outcome.Bills = append(r.outcome.Bills, stored)
	return nil
}
