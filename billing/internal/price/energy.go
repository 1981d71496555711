package price

import (
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/pricefile"
	"github.com/wattline/wattline/billing/result"
)

// The charges for what a meter counts. Each fills in a piece, and reports whether there is one.

// NoPriceError reports a billed time for which a price file has none.
type NoPriceError struct {
	File *File
	At   time.Time
}

func (e *NoPriceError) Error() string {
	return fmt.Sprintf("%s has no price for %s: %s", e.File.Name, e.At.Format("2006-01-02 15:04 -07:00"), e.File.Lack(e.At.UnixNano()))
}

func (e *engine) energy(p part, x *piece) (bool, error) {
	spans := e.spans(p.first, p.end, func(s *calendar.Slot) bool { return p.inBand(s.Band) })
	if spans == nil || !e.hasReadings(p.Charge) {
		return false, nil
	}
	x.Basis.Measured = e.sum(p, p.Per, spans)
	x.Basis.Above, x.Basis.UpTo = e.bound(p, p.Above, spans), e.bound(p, p.UpTo, spans)
	if x.Quantity = quantityOf(x.Basis); p.File == nil {
		return true, nil
	}
	return true, e.fromFile(p, spans, x)
}

// fromFile gives a piece its cost.
func (e *engine) fromFile(p part, spans []allocate.Span, x *piece) error {
	cost, grid, prices := x.Basis.Measured.Mul(p.Price), e.Timetable.Grid, e.Timetable.prices[p.File]
	x.cost, x.Basis.Average = new(x.Quantity.Mul(x.Price)), true
	for _, span := range spans {
		first, end := grid.Intervals(span)
		if i := slices.Index(prices[first:end], pricefile.None); i >= 0 {
			return &NoPriceError{p.File, e.timeOf(grid.Cuts[first+i])}
		}
	}
	for _, field := range p.counters(p.Per, e.Field) {
		weighted, guessed := e.ByField[field].WeightedSum(grid, prices, spans)
		cost, e.Estimated = cost.Add(weighted.Shift(-pricefile.Places)), e.Estimated || guessed
	}
	x.cost = new(cost.Mul(multiplierOf(x.Basis)))
	return nil
}

func (e *engine) timeOf(at int64) time.Time { return time.Unix(0, at).In(e.Slots[0].Start.Location()) }

// sum adds up a kind of energy in a part. A guess at a time where the price changes is an estimate.
func (e *engine) sum(p part, per Per, spans []allocate.Span) (total decimal.Decimal) {
	holds := func(i int) bool { return p.holdsOn(e.Slots[i].Day) && p.inBand(e.Slots[i].Band) }
	for _, field := range p.counters(per, e.Field) {
		u := e.ByField[field]
		total = total.Add(u.SumSpans(spans))
		for i := max(1, p.first); i <= min(p.end, len(e.Slots)-1) && !e.Estimated; i++ {
			if holds(i-1) != holds(i) || p.sliced() && (i == p.first || i == p.end) {
				e.Estimated = u.EstimatedAt(e.Slots[i].Start.UnixNano())
			}
		}
	}
	return total
}

// bound works out a limit for a part. The parts of a month share a monthly amount of energy by their days.
func (e *engine) bound(p part, l *Limit, spans []allocate.Span) *result.Bound {
	const places = 3
	if l == nil {
		return nil
	}
	b := &result.Bound{Rate: l.Number}
	if l.ValueName != "" {
		b.Rate = e.Values[l.ValueName]
	}
	first, end := e.month(e.Slots[p.first].Day)
	switch days := calendar.CountDays(e.Slots[first:end]); {
	case l.OfActive:
		b.Active = new(e.sum(p, KWh, spans))
		b.Value = b.Active.Mul(b.Rate.Shift(-2))
	case l.PerDay:
		b.Days, b.Value = p.days, b.Rate.Mul(decimal.NewFromInt(int64(p.days)))
	case p.Per.IsPeak() || p.days == days:
		b.Value = b.Rate
	case p.days > 0:
		b.Days, b.OfDays, b.Value = p.days, days, byDays(b.Rate, p.days, days, places)
	}
	return b
}

// peak takes that of the whole month, also for a part of it.
func (e *engine) peak(p part, x *piece) bool {
	first, end := e.month(x.day)
	spans := e.spans(first, end, func(s *calendar.Slot) bool { return p.inBand(s.Band) })
	if spans == nil || !e.hasReadings(p.Charge) {
		return false
	}
	var reactive *allocate.Usage
	if p.Per == KVA {
		reactive = e.ByField[allocate.ReactiveField]
	}
	found := e.MainUsage().Peak(e.Quarters, spans, reactive)
	at := e.timeOf(found.At)
	switch {
	case found.At == 0:
		f := e.NewFinding(result.NoPeakFinding, e.Field, e.Slots[first].Start, e.Slots[end-1].End)
		f.Incomplete = true
		e.addFinding(f)
		return false
	case found.Lone:
		f := e.NewFinding(result.LonePeakFinding, e.Field, at, at.Add(allocate.Quarter))
		f.Doubtful = true
		e.addFinding(f)
	}
	e.Estimated = e.Estimated || found.Estimated
	x.Basis.PeakAt, x.Basis.Measured = at, decimal.Max(found.Power, decimal.Zero)
	x.Basis.Above, x.Basis.UpTo = e.bound(p, p.Above, nil), e.bound(p, p.UpTo, nil)
	x.Quantity, x.Days, x.MonthDays = quantityOf(x.Basis), p.days, x.day.DaysInMonth()
	return true
}

// hasReadings reports whether a charge has those that it needs. Some models count no export or reactive energy,
// which loses a line and no more. Without a submeter's reactive energy, the account would pay for it.
func (e *engine) hasReadings(c *Charge) bool {
	for _, field := range c.fields(e.Field) {
		u, has := e.ByField[field], false
		for i, p := range u.Profiles {
			covered, subtracted := p.Covers(e.Whole()), u.Terms[i].IsSubtracted()
			if !covered && subtracted && measures[c.Per].kind != result.ExportLine {
				has = false
				break
			}
			has = has || covered && !subtracted
		}
		if !has {
			e.addFinding(e.about(result.NoLineFinding, field, decimal.Decimal{}))
			return false
		}
	}
	return true
}
