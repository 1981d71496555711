package ledger

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/facts"
)

// Number is the number of a bill or a credit note. The sequence starts at 1 in each year of issue,
// and has no gaps.
type Number struct {
	Year, Sequence int
}

// String writes the number as 2024-0007.
func (n Number) String() string {
	return fmt.Sprintf("%d-%04d", n.Year, n.Sequence)
}

// ParseNumber reads a number. It reports false for any text that [Number.String] would not write.
func ParseNumber(text string) (Number, bool) {
	const firstYear, lastYear = 1000, 9999

	// A part that is no number gives 0, which the checks below refuse.
	year, sequence, _ := strings.Cut(text, "-")
	var number Number
	number.Year, _ = strconv.Atoi(year)
	number.Sequence, _ = strconv.Atoi(sequence)

	isInRange := number.Year >= firstYear && number.Year <= lastYear && number.Sequence >= 1
	return number, isInRange && number.String() == text
}

// issue gives each draft the next number, and adds it to the ledger and to the changes. It does not
// change the drafts. The time of issue must be on the bills' clock.
func (l *Ledger) issue(drafts []*bill.Bill, now time.Time, changes *Changes) error {
	if len(drafts) == 0 {
		return nil
	}
	if err := l.checkClock(now); err != nil {
		return err
	}

	for _, draft := range drafts {
		issued := withNumberAndDates(draft, l.nextNumber(now.Year()), now)
		entry := NewEntry(issued)
		l.Add(entry, changes.NewPeriod)
		changes.Bills = append(changes.Bills, issued)
		changes.Entries = append(changes.Entries, entry)
	}
	return nil
}

// nextNumber returns the number for a bill that is issued in a year, which is no earlier than that
// of the last bill.
func (l *Ledger) nextNumber(year int) Number {
	if l.IsEmpty() {
		return Number{Year: year, Sequence: 1}
	}

	last, _ := ParseNumber(l.entries[len(l.entries)-1].Number) // Every entry has a valid number.
	if last.Year != year {
		return Number{Year: year, Sequence: 1}
	}
	return Number{Year: year, Sequence: last.Sequence + 1}
}

// checkClock refuses a time before the last issue, so that the numbers stay in the order of their
// dates. It allows a day's leeway, as the last bill's date may be that of another time zone, but
// never a return to an earlier year.
func (l *Ledger) checkClock(now time.Time) error {
	if l.IsEmpty() {
		return nil
	}

	last := l.entries[len(l.entries)-1]
	earliest := last.Issued.Start(time.UTC).AddDate(0, 0, -1)
	if now.Year() < last.Issued.Year || now.Before(earliest) {
		return fmt.Errorf("this machine's clock shows %v, but bill %s was issued on %v",
			facts.DateOf(now), last.Number, last.Issued)
	}
	return nil
}

// withNumberAndDates returns a copy of a draft as it is issued now. A credit note has no due date.
func withNumberAndDates(draft *bill.Bill, number Number, now time.Time) *bill.Bill {
	b := *draft
	b.Number = number.String()
	b.Issued = facts.DateOf(now).Date

	hasPaymentTerm := b.Issuer != nil && b.Issuer.DueDays != nil
	if hasPaymentTerm && !b.IsCreditNote() {
		due := b.Issued.Start(time.UTC).AddDate(0, 0, *b.Issuer.DueDays)
		b.Due = facts.DateOf(due).Date
	}
	return &b
}
