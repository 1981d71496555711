package store

import (
	"fmt"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
)

// billNumber is the number of a bill or a credit note. The sequence starts at 1 in each year of
// issue, and has no gaps.
type billNumber struct {
	year, sequence int
}

// String writes the number as 2024-0007.
func (n billNumber) String() string {
	return fmt.Sprintf("%d-%04d", n.year, n.sequence)
}

// record is what the rules of issuing need to know of a stored bill or credit note.
type record struct {
	number  string
	account string
	issued  billing.Date

	// reportRange is the range that the user asked for. The time that is billed, from start to end,
	// is shorter if the tenant moved in or out.
	reportRange billing.Range
	start, end  time.Time

	// ownCounters are the counters that the bill charges in full.
	ownCounters []billing.Series

	// cancels is set on a credit note, and cancelledBy on the bill that it takes back. Each holds
	// the number of the other.
	cancels, cancelledBy string
}

// isLive reports whether the record is of a bill that has not been cancelled. A credit note is
// never live.
func (r *record) isLive() bool {
	return r.cancels == "" && r.cancelledBy == ""
}

// overlaps reports whether the billed time has any part in common with that from start to end.
func (r *record) overlaps(start, end time.Time) bool {
	return r.start.Before(end) && start.Before(r.end)
}

// wasIssuedFor reports whether the bill came from a report of exactly this range.
func (r *record) wasIssuedFor(span billing.Range) bool {
	return r.reportRange.From.Equal(span.From) && r.reportRange.To.Equal(span.To)
}

// records is a list in order of number.
type records []*record

// add appends the record of a stored bill. For a credit note, it also marks the cancelled bill.
func (rs *records) add(b *bill.Bill) {
	if b.IsCreditNote() {
		cancelled := rs.find(b.Cancels)
		if cancelled != nil {
			cancelled.cancelledBy = b.Number
		}
	}

	*rs = append(*rs, &record{
		number:      b.Number,
		account:     b.Name,
		issued:      b.Issued,
		reportRange: b.Report.Range,
		start:       b.Start,
		end:         b.End,
		ownCounters: ownCounters(b),
		cancels:     b.Cancels,
	})
}

// find returns the record with that number, or nil.
func (rs records) find(number string) *record {
	for _, r := range rs {
		if r.number == number {
			return r
		}
	}
	return nil
}

// liveByAccount returns the live bills of each account.
func (rs records) liveByAccount() map[string]records {
	byAccount := map[string]records{}
	for _, r := range rs {
		if r.isLive() {
			byAccount[r.account] = append(byAccount[r.account], r)
		}
	}
	return byAccount
}

// ownCounters returns the counters that a bill charges in full, which leaves out those that it
// shares or subtracts.
func ownCounters(b *bill.Bill) []billing.Series {
	const fullPercent = 100

	var counters []billing.Series
	for _, reading := range b.Readings {
		if reading.Percent.IntPart() == fullPercent {
			counters = append(counters, reading.Series)
		}
	}
	return counters
}
