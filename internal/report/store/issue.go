package store

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/words"
)

// LoadPreviousBills has a job follow the bills that end where its range starts.
func (l *Store) LoadPreviousBills(job *billing.Job, start time.Time) error {
	var accounts, pools []billing.Statement
	for _, e := range l.records {
		if e.isLive() && e.end.Equal(start) {
			b, err := l.load(e.number)
			if err != nil {
				return err
			}
			accounts, pools = append(accounts, *b.Statement), append(pools, b.Report.Pools...)
		}
	}
	job.Follow(accounts, pools)
	return nil
}

// Request says how bills are issued.
type Request struct {
	// Accounts are all those of the config. Narrowed is set if the report is of only some.
	Accounts []billing.Account
	Narrowed bool
	// Accepted are the names of those that are issued although they are marked.
	Accepted []string
	Now      time.Time
}

// OverlapError reports a range of which a part has been billed.
type OverlapError struct {
	Account, Number string
	Start, End      time.Time
}

func (e *OverlapError) Error() string {
	return fmt.Sprintf("nothing is issued: the range overlaps bill %s of %q, for %s. Choose another range, or take that bill back with --cancel %[1]s", e.Number, e.Account, words.Language{}.Span(e.Start, e.End))
}

// Issue puts the stored bills in the place of a document's own: those that are there already, and new ones.
// It returns why each of the others is held back.
func (l *Store) Issue(ctx context.Context, d *report.Document, o Request) (held []string, _ error) {
	byName := map[string][]*record{}
	for _, e := range l.records {
		if e.isLive() {
			byName[e.name] = append(byName[e.name], e)
		}
	}
	inRange := func(e *record) bool { return e.span.From.Equal(d.From) && e.span.To.Equal(d.To) }
	same := map[string]*record{}
	for _, b := range d.Bills {
		for _, e := range byName[b.Name] {
			switch {
			case inRange(e), e.start.Equal(b.Start) && e.end.Equal(b.End):
				same[b.Name] = e
			case e.overlaps(b):
				return nil, &OverlapError{e.name, e.number, e.start, e.end}
			}
		}
	}
	outdated := l.outdated(d.Range, o.Accounts)
	for i, b := range d.Bills {
		var reason string
		err := ctx.Err()
		switch {
		case err != nil:
		case same[b.Name] != nil:
			d.Bills[i], err = l.loadExisting(same[b.Name], b)
		case len(b.Lines) == 0 && !b.NoData: // it only shows its usage
		default:
			if reason, err = l.holdReason(b, byName[b.Name], outdated, &o); reason != "" {
				held = append(held, fmt.Sprintf("the bill of %q is held back: %s", b.Name, reason))
			} else if err == nil {
				d.Bills[i], err = l.add(*b, o.Now)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	for _, e := range outdated {
		if inRange(e) && same[e.name] == nil && !o.Narrowed {
			b, err := l.load(e.number)
			if err != nil {
				return nil, err
			}
			d.Bills = append(d.Bills, b)
		}
	}
	return held, nil
}

func (e *record) overlaps(b *bill.Bill) bool { return e.start.Before(b.End) && b.Start.Before(e.end) }

// outdated returns the bills in a range whose accounts have since been renamed, removed, or closed for some of their time.
func (l *Store) outdated(span billing.Range, accounts []billing.Account) []*record {
	return slices.DeleteFunc(slices.Clone(l.records), func(e *record) bool {
		return !e.isLive() || !e.start.Before(span.To) || !span.From.Before(e.end) || slices.ContainsFunc(accounts, func(a billing.Account) bool {
			zone := e.start.Location()
			return a.Name == e.name && (a.MoveIn == billing.Date{} || !a.MoveIn.Start(zone).After(e.start)) && (a.MoveOut == billing.Date{} || !a.MoveOut.Start(zone).Before(e.end))
		})
	})
}

// loadExisting returns a stored bill, and warns if it would now come out otherwise.
func (l *Store) loadExisting(e *record, fresh *bill.Bill) (*bill.Bill, error) {
	b, err := l.load(e.number)
	if err == nil && fresh.Total != nil && !fresh.Total.Equal(*b.Total) {
		places := int32(b.Report.Decimals)
		l.warn(fmt.Sprintf("bill %s of %q stays at %s, though it would now come to %s. Readings that came late at its end go on the next bill; for anything else, --cancel it",
			b.Number, b.Name, b.Total.StringFixed(places), fresh.Total.StringFixed(places)))
	}
	return b, err
}

// holdReason returns why a bill cannot be issued, or nothing. own are its account's issued bills.
func (l *Store) holdReason(b *bill.Bill, own, outdated []*record, o *Request) (string, error) {
	for _, e := range outdated {
		if e.overlaps(b) && slices.ContainsFunc(ownCounters(b), func(s billing.Series) bool { return slices.Contains(e.counters, s) }) {
			return fmt.Sprintf("bill %s of %q has its meter for some of that time; --cancel that one first", e.number, e.name), nil
		}
	}
	accept, accepted := fmt.Sprintf("--accept %q", b.Name), slices.Contains(o.Accepted, b.Name)
	switch {
	case b.Total == nil:
		return "it has no total, since data is missing", nil
	case b.End.After(o.Now):
		return "its time has not ended yet", nil
	case (b.Doubtful || b.Incomplete) && !accepted:
		return fmt.Sprintf("it is marked %s. Read its notes; %s issues it as it is", strings.Join(b.Marks(), ", "), accept), nil
	}
	var latest *record
	for _, e := range own {
		if !e.end.After(b.Start) && (latest == nil || e.end.After(latest.end)) {
			latest = e
		}
		if e.start.Equal(b.End) && !accepted {
			next, err := l.load(e.number)
			if err != nil {
				return "", err
			}
			if seam := mismatch(b, next); seam != "" {
				return fmt.Sprintf("%s, so energy would be billed twice or never. --cancel %s first, or %s", seam, e.number, accept), nil
			}
		}
	}
	if latest != nil && latest.end.Before(b.Start) {
		l.warn(fmt.Sprintf("%q has no bill for %s", b.Name, words.Language{}.Span(latest.end, b.Start)))
	}
	return "", nil
}

// mismatch describes a counter at which the next bill does not open where this one closes.
func mismatch(b, next *bill.Bill) string {
	for i, r := range b.Readings {
		isSame := func(other billing.Reading) bool { return other.Series == r.Series }
		swapped := slices.ContainsFunc(b.Findings, func(f billing.Finding) bool {
			return f.Kind == billing.SwapFinding && f.Series == r.Series && f.Start.Equal(b.End)
		})
		n := slices.IndexFunc(next.Readings, isSame)
		if n >= 0 && !swapped && !slices.ContainsFunc(b.Readings[i+1:], isSame) && !next.Readings[n].Opening.Value.Equal(r.Closing.Value) {
			return fmt.Sprintf("meter %q closes at %v, but bill %s opens at %v", r.Meter, r.Closing.Value, next.Number, next.Readings[n].Opening.Value)
		}
	}
	return ""
}

// Cancel takes a bill back by a credit note, so that its time can be issued again. If that has been done, it returns the same note.
func (l *Store) Cancel(number string, now time.Time) (*bill.Bill, error) {
	switch e := l.find(number); {
	case e == nil:
		return nil, fmt.Errorf("%s has no bill %.40q", l.folder, number)
	case e.cancels != "":
		return nil, fmt.Errorf("%s is a credit note; to undo it, issue the range of %s again", number, e.cancels)
	case e.cancelledBy != "":
		return l.load(e.cancelledBy)
	}
	note, err := l.load(number)
	if err != nil {
		return nil, err
	}
	note.Cancels, note.Report.Pools = number, nil
	note.Statement = &billing.Statement{Name: note.Name, Tariff: note.Tariff, Start: note.Start, End: note.End, Total: new(note.Total.Neg()), Lines: note.Lines}
	for i, line := range note.Lines {
		note.Lines[i].Quantity, note.Lines[i].Amount = line.Quantity.Neg(), line.Amount.Neg()
	}
	return l.add(*note, now)
}
