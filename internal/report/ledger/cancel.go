package ledger

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
)

// ErrNoSuchBill means that no bill in the ledger has some number.
var ErrNoSuchBill = errors.New("no bill has that number")

// Cancel takes back a bill by a credit note, so that its time can be issued again. For a bill that
// is already cancelled, the outcome has the stored note and no changes.
func (l *Ledger) Cancel(number string, now time.Time) (*Outcome, error) {
	entry := l.byNumber[number]
	switch {
	case entry == nil:
		return nil, fmt.Errorf("%.40q: %w", number, ErrNoSuchBill)
	case entry.Cancels != "":
		return nil, fmt.Errorf("%s is a credit note; to undo it, issue the range of %s again", number, entry.Cancels)
	case entry.cancelledBy != "":
		note, err := l.storage.LoadBill(entry.cancelledBy)
		if err != nil {
			return nil, err
		}
		return &Outcome{Bills: []*bill.Bill{note}}, nil
	}

	original, err := l.storage.LoadBill(number)
	if err != nil {
		return nil, err
	}

	drafts := []*bill.Bill{creditNoteFor(original)}
	outcome := &Outcome{Bills: drafts, ToIssue: slices.Clone(drafts)}
	if err := l.issue(drafts, now.In(original.Start.Location()), &outcome.Changes); err != nil {
		return nil, err
	}
	return outcome, nil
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

	return &bill.Bill{
		Statement: &billing.Statement{
			Name:   original.Name,
			Tariff: original.Tariff,
			Start:  original.Start,
			End:    original.End,
			Total:  new(original.Total.Neg()),
			Lines:  lines,
		},
		Report:          &report,
		Language:        original.Language,
		Issuer:          original.Issuer,
		Address:         original.Address,
		TaxID:           original.TaxID,
		Cancels:         original.Number,
		IsSupplementary: original.IsSupplementary,
	}
}
