// Package late bills the energy that an issued bill has missed.
//
// Say that March was billed while the logger was off, so that its bill closes on the 25th. April's
// bill then opens at that closing reading, and not at the reading of 1 April. The energy in between
// is late: it is charged at March's prices, on adjustment lines of April's bill. If March closed at
// an estimate that was too high, the late energy is negative.
//
// The steps of a job call this package in the following order:
//
//  1. [Bills.Follow] matches each supply with its issued bill.
//  2. [Bill.Start] says how far back the query must reach.
//  3. [Bills.NewUsage] gives a supply an empty record of its late usage.
//  4. [Extend] has a counter validated from before its issued closing reading.
//  5. [Closing.Reopen] measures the late energy of a counter, and adds it to that record.
//
// Package price then turns the late usage into adjustment lines.
package late

import (
	"slices"
	"time"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
)

// Bills holds the issued bill that each supply follows. A supply that follows none has no entry.
type Bills map[*setup.Supply]*Bill

// Bill is the issued bill that one supply follows.
type Bill struct {
	statement *result.Statement
	// closings holds the last reading of each of the supply's counters that the statement shows.
	closings map[history.Series]*Closing
	// timetable covers the time in which late energy can lie. It runs from the earliest
	// uncertainSince of the closings to the end of the statement, and is at least a minute long.
	timetable *price.Timetable
	zone      *time.Location
}

// Closing is where an issued bill left one counter.
type Closing struct {
	bill    *Bill
	reading result.Reading
	// uncertainSince is the start of the time that the closing reading was worked out from, such as
	// the gap across which it was estimated. If the reading proves wrong, the difference is spread
	// from this time to the time of the reading.
	uncertainSince time.Time
}

// Follow records the issued statements of accounts and pools. An account or pool follows the
// statement of its name, if that ends exactly where its new statement starts.
func (b Bills) Follow(checked *setup.Setup, accounts, pools []result.Statement) {
	b.match(checked, checked.Accounts, accounts)

	poolCosts := setup.WithPoolCosts(nil, checked.Pools)
	b.match(checked, poolCosts, pools)
}

// match adds a bill for each supply of each account that follows one of the issued statements.
// If several statements have the same name, only the first counts.
func (b Bills) match(checked *setup.Setup, accounts []*setup.Account, issued []result.Statement) {
	byName := map[string]*result.Statement{}
	for i := range issued {
		statement := &issued[i]
		if byName[statement.Name] == nil {
			byName[statement.Name] = statement
		}
	}

	for _, account := range accounts {
		statement := byName[account.Name]
		if statement == nil || !checked.IsOpen(account) {
			continue
		}
		newStart, _ := checked.Tenancy(account)
		if !statement.End.Equal(newStart) {
			continue
		}
		for _, supply := range account.Supplies {
			b[supply] = newBill(statement, supply, checked.Zone)
		}
	}
}

// newBill picks the closing readings of a supply's counters from an issued statement.
func newBill(statement *result.Statement, supply *setup.Supply, zone *time.Location) *Bill {
	bill := &Bill{statement: statement, closings: map[history.Series]*Closing{}, zone: zone}

	// The timetable starts at least a minute before the statement ends, so that it has a slot.
	start := statement.End.Add(-time.Minute)
	for _, reading := range statement.Readings {
		if !isBilledFrom(supply, reading.Series) {
			continue
		}
		since := uncertainSince(statement, reading)
		if since.Before(start) {
			start = since
		}
		// After a swap the counter has two readings. The later one replaces the earlier one here.
		bill.closings[reading.Series] = &Closing{bill: bill, reading: reading, uncertainSince: since}
	}

	// A timetable is laid out in whole minutes, but a reading can have any time.
	start = start.Truncate(time.Minute)
	bill.timetable = supply.Tariff.Timetable(start.In(zone), statement.End.In(zone), string(config.Whole))
	return bill
}

// isBilledFrom reports whether a counter is one of those that a supply is billed from today.
func isBilledFrom(supply *setup.Supply, series history.Series) bool {
	hasMeter := slices.ContainsFunc(supply.Terms, func(term allocate.Term) bool { return term.Meter == series.Meter })
	return hasMeter && slices.Contains(supply.Fields(), series.Field)
}

// uncertainSince returns the start of the earliest finding, such as a gap, that reaches up to a
// counter's closing reading. It goes back no further than the statement's start. If there is no
// such finding, it returns the time a minute before the reading, so that a correction of the
// reading always has some time to be spread over.
func uncertainSince(statement *result.Statement, reading result.Reading) time.Time {
	closedAt := reading.Closing.Time
	since := closedAt.Add(-time.Minute)

	for _, finding := range statement.Findings {
		isRelevant := finding.Series == reading.Series && finding.Kind != result.NoDataFinding
		reachesClosing := !finding.End.Before(closedAt)
		startsEarlier := finding.Start.Before(since)
		if !isRelevant || !reachesClosing || !startsEarlier {
			continue
		}
		since = finding.Start
		if since.Before(statement.Start) {
			since = statement.Start
		}
	}
	return since
}

// Start returns the earliest time whose samples are needed to measure what the bill has missed.
func (b *Bill) Start() time.Time {
	return b.timetable.Slots[0].Start // The timetable is at least a minute long, so it has a slot.
}

// Edges returns the times, in Unix nanoseconds, at which the late usage is divided or starts.
// They are in no particular order.
func (b *Bill) Edges() []int64 {
	edges := slices.Clone(b.timetable.Grid.Cuts)
	for _, closing := range b.closings {
		edges = append(edges, closing.at())
	}
	return edges
}

// Closing returns where the issued bill of a supply left a counter. It returns nil if the supply
// follows no bill, or if that bill does not show the counter.
func (b Bills) Closing(supply *setup.Supply, series history.Series) *Closing {
	bill := b[supply]
	if bill == nil {
		return nil
	}
	return bill.closings[series]
}

// NewUsage returns an empty record of a supply's late usage, which [Closing.Reopen] fills.
// It returns nil if the supply follows no bill.
func (b Bills) NewUsage(supply *setup.Supply) *price.Late {
	bill := b[supply]
	if bill == nil {
		return nil
	}

	byField := map[string]*allocate.Usage{}
	for _, field := range supply.Fields() {
		byField[field] = &allocate.Usage{}
	}
	measured := &price.Measured{
		Supply:    &supply.Supply,
		Timetable: bill.timetable,
		Slots:     bill.timetable.Slots,
		ByField:   byField,
	}
	return &price.Late{Measured: measured, Issued: bill.issuedLines()}
}

// issuedLines returns a copy of the issued lines in which every line has a basis. A statement that
// a caller has built or loaded may have lines without one, and pricing reads it without a check.
func (b *Bill) issuedLines() []result.Line {
	lines := slices.Clone(b.statement.Lines)
	for i := range lines {
		if lines[i].Basis == nil {
			lines[i].Basis = &result.Basis{}
		}
	}
	return lines
}
