// Package ledger decides which bills are issued, and what each of them adds to the earlier ones.
//
// It rests on one formula:
//
//	adjustment = what a period costs, given what is known now − what has been billed for it
//
// A [Ledger] has an [Entry] for each issued bill, which says what has been billed. It has a [Period]
// for each run that has issued bills, which holds that run's terms, and what its bills cost now.
// The cost is worked out by package billing, exactly as for a new bill. So blocks, minimums, taxes
// and pools need no code of their own here.
//
// Start reading at [Run.Settle], which shows the steps of one run. The package reads no file and no
// clock. A run changes only the ledger in memory, and package store then writes the [Changes].
//
// The JSON keys of the types here are a stored format.
package ledger

import (
	"slices"

	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/facts"
	"github.com/wattline/wattline/internal/report/readings"
)

// Storage loads the large parts of a folder of bills, which are read only when they are needed.
type Storage interface {
	// LoadBill returns the issued bill or credit note of a number.
	LoadBill(number string) (*bill.Bill, error)
	// LoadReadings returns the samples that are stored for a period.
	LoadReadings(period *Period) (*readings.Archive, error)
}

// Ledger is what is known of all the bills in one folder. It is not safe for concurrent use.
type Ledger struct {
	storage Storage
	// facts are those that the folder has stored.
	facts *facts.Facts

	// entries and periods are in order of issue.
	entries  []*Entry
	periods  []*Period
	byNumber map[string]*Entry
}

// New returns a ledger that has the stored facts, but no bills yet.
func New(storage Storage, stored *facts.Facts) *Ledger {
	return &Ledger{storage: storage, facts: stored, byNumber: map[string]*Entry{}}
}

// Add appends the entry of an issued bill or credit note. Entries must be added in order of number.
// The period is that of the run which issued it, or nil if that run has none.
func (l *Ledger) Add(entry *Entry, period *Period) {
	entry.order = len(l.entries)
	l.entries = append(l.entries, entry)
	l.byNumber[entry.Number] = entry

	cancelled := l.byNumber[entry.Cancels]
	if cancelled != nil {
		cancelled.cancelledBy = entry.Number
	}

	if period != nil && entry.isForRange() {
		if len(period.bills) == 0 {
			l.periods = append(l.periods, period)
		}
		period.bills = append(period.bills, entry)
		entry.period = period
	}
}

// IsEmpty reports whether no bill has been issued yet.
func (l *Ledger) IsEmpty() bool {
	return len(l.entries) == 0
}

// Summaries returns a summary of each bill and credit note, in order of number.
func (l *Ledger) Summaries() []bill.Summary {
	var summaries []bill.Summary
	for _, entry := range l.entries {
		summaries = append(summaries, entry.summary())
	}
	return summaries
}

// where returns the entries that match, in order of issue.
func (l *Ledger) where(matches func(*Entry) bool) []*Entry {
	return filter(l.entries, matches)
}

// filter returns a new list of the items that match.
func filter[T any](items []T, matches func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !matches(item) })
}

// Changes are what a run, or a cancellation, adds to a folder.
type Changes struct {
	// Bills are the new bills or credit notes, with their numbers and in that order. Entries has the
	// entry of each.
	Bills   []*bill.Bill
	Entries []*Entry
	// NewPeriod is nil unless some of the bills are for the run's range.
	NewPeriod *Period

	// Recomputed are the earlier periods whose state has changed.
	Recomputed []*Period
	// Readings holds the samples of the new period, and of each recomputed one whose samples have changed.
	Readings map[*Period]*readings.Archive
	// Facts take the place of the stored ones. If this is nil, those stay.
	Facts *facts.Facts
}
