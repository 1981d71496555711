package ledger

import (
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/locale"
)

// Span is the time from one moment up to, but not including, another.
type Span struct {
	From time.Time `json:"from"`
	To   time.Time `json:"to"`
}

func spanOfRange(r billing.Range) Span {
	return Span{From: r.From, To: r.To}
}

func spanOfStatement(statement *billing.Statement) Span {
	return Span{From: statement.Start, To: statement.End}
}

// tenancyWithin returns the part of a span in which an account is open. It may be empty.
func tenancyWithin(account *billing.Account, within Span, zone *time.Location) Span {
	var noDate billing.Date

	tenancy := within
	if account.MoveIn != noDate {
		tenancy.From = later(tenancy.From, account.MoveIn.Start(zone))
	}
	if account.MoveOut != noDate {
		tenancy.To = earlier(tenancy.To, account.MoveOut.Start(zone))
	}
	return tenancy
}

// String names the span in a message, by its first and last day if it has whole days.
func (s Span) String() string {
	return locale.Plain.Span(s.From, s.To)
}

// in returns the span on the clock of a zone.
func (s Span) in(zone *time.Location) Span {
	return Span{From: s.From.In(zone), To: s.To.In(zone)}
}

func (s Span) isEmpty() bool {
	return !s.From.Before(s.To)
}

func (s Span) equal(other Span) bool {
	return s.From.Equal(other.From) && s.To.Equal(other.To)
}

func (s Span) contains(t time.Time) bool {
	return !t.Before(s.From) && t.Before(s.To)
}

// isWiderThan reports whether a span includes all of another, and more.
func (s Span) isWiderThan(other Span) bool {
	return s.common(other).equal(other) && !s.equal(other)
}

func (s Span) overlaps(other Span) bool {
	return !s.common(other).isEmpty()
}

// common returns the time that two spans have in common. It may be empty.
func (s Span) common(other Span) Span {
	return Span{From: later(s.From, other.From), To: earlier(s.To, other.To)}
}

// widenedTo returns the shortest span that includes both.
func (s Span) widenedTo(other Span) Span {
	return Span{From: earlier(s.From, other.From), To: later(s.To, other.To)}
}

// hours returns the length of the span, which is 0 for an empty one.
func (s Span) hours() float64 {
	return max(0, s.To.Sub(s.From).Hours())
}

// without returns what is left of some spans once another is taken out of them.
func without(spans []Span, taken Span) []Span {
	var left []Span
	for _, span := range spans {
		if !span.overlaps(taken) {
			left = append(left, span)
			continue
		}
		left = append(left, Span{From: span.From, To: taken.From}, Span{From: taken.To, To: span.To})
	}
	return filter(left, func(span Span) bool { return !span.isEmpty() })
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
