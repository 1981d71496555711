package price

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/result"
)

// Late is the usage that an issued bill lacks, which is negative if it counted too much.
type Late struct {
	// Measured has the end of that bill's time.
	*Measured
	// Issued are that bill's lines.
	Issued []result.Line
}

// adjustments returns what a charge for energy adds to its issued lines, at their prices. The taxes of the bill that they are on take them.
func (e *engine) adjustments(c *Charge) (pieces []piece) {
	if e.Late == nil || !c.Per.IsEnergy() {
		return nil
	}
	then := &engine{Measured: e.Late.Measured, Money: e.Money}
	for _, p := range then.parts(c) {
		spans := then.spans(p.first, p.end, func(s *calendar.Slot) bool { return p.inBand(s.Band) })
		x := then.blank(c, e.Slots[0].Day, then.Slots[p.first].Start, then.Slots[p.end-1].End)
		late, name := then.sum(p, p.Per, spans), then.describe(c, x.Basis)
		issued := e.issuedLine(&x, name)
		switch {
		case issued != nil:
			x.Price, x.Basis.Factor, x.Basis.Times = issued.Price, issued.Basis.Factor, issued.Basis.Times
		case late.IsZero():
			continue
		}
		if x.Basis.Measured = late; c.sliced() && issued != nil {
			var active decimal.Decimal
			if c.ofActive() {
				active = then.sum(p, KWh, spans)
			}
			reslice(x.Basis, issued, active)
		}
		if x.Quantity = quantityOf(x.Basis).Sub(*cmp.Or(x.Basis.Billed, &decimal.Zero)); x.Quantity.IsZero() {
			continue
		}
		if c.File != nil {
			_ = then.fromFile(p, spans, &x) // if the file no longer has that time, the issued average holds
		}
		// Either the tariff has been rewritten since, or a top-up to a minimum may have paid for it.
		if issued == nil || slices.ContainsFunc(e.Late.Issued, func(l result.Line) bool { return l.Kind == result.MinimumLine && l.End.After(x.Start) }) {
			r := then.about(result.RepricedFinding, c.counters(c.Per, e.Field)[0], decimal.Decimal{})
			r.Doubtful = true
			e.addFinding(r)
		}
		x.Kind, x.Description, x.Basis.Adjusts, x.Basis.Name = result.AdjustmentLine, "Adjustment: "+name, string(x.Kind), name
		pieces = append(pieces, x)
	}
	return pieces
}

// issuedLine returns the one that a piece belongs to, or nil. Of several bands of one name, it prefers the one whose price still holds.
func (e *engine) issuedLine(x *piece, name string) (found *result.Line) {
	for i, l := range e.Late.Issued {
		if l.Kind == x.Kind && l.Description == name && l.Basis.Counter == e.Name && l.Start.Before(x.End) && x.Start.Before(l.End) && (found == nil || l.Price.Equal(x.Price)) {
			found = &e.Late.Issued[i]
		}
	}
	return found
}

// reslice makes Measured, which is late, a part of the issued month.
func reslice(b *result.Basis, issued *result.Line, lateActive decimal.Decimal) {
	moved := func(old *result.Bound) *result.Bound {
		if old == nil || old.Active == nil {
			return old
		}
		active := old.Active.Add(lateActive)
		return &result.Bound{Value: active.Mul(old.Rate.Shift(-2)), Rate: old.Rate, Active: &active}
	}
	b.Measured, b.Above, b.UpTo, b.Billed = b.Measured.Add(issued.Basis.Measured), moved(issued.Basis.Above), moved(issued.Basis.UpTo), &issued.Quantity
}
