package price

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/result"
)

// NewFinding returns a finding about one field of all the supply's meters.
func (s *Supply) NewFinding(kind result.FindingKind, field string, start, end time.Time) result.Finding {
	f := result.Finding{Kind: kind, Series: history.Series{Field: field}, Start: start, End: end, Times: 1}
	f.Description, f.Unit = s.Describe(field)
	return f
}

func (e *engine) addFinding(r result.Finding) {
	if !slices.Contains(e.Findings, r) {
		e.Findings = append(e.Findings, r)
	}
}

// about returns a finding about the whole statement.
func (e *engine) about(kind result.FindingKind, field string, quantity decimal.Decimal) result.Finding {
	f := e.NewFinding(kind, field, e.Slots[0].Start, e.Slots[len(e.Slots)-1].End)
	f.Quantity = quantity
	return f
}

// checkRegisters notes energy that the meter has counted on none of the priced registers.
func (e *engine) checkRegisters() {
	registers := e.Tariff.Registers()
	whole, _ := e.MainUsage().Sum(e.Whole())
	rest := whole
	for _, number := range registers {
		quantity, _ := e.ByField[allocate.RegisterField(e.Field, number)].Sum(e.Whole())
		rest = rest.Sub(quantity)
	}
	if registers != nil && !rest.IsZero() {
		r := e.about(result.RegistersFinding, e.Field, rest)
		r.Doubtful = rest.Abs().GreaterThan(decimal.Max(whole.Abs().Shift(-2), decimal.NewFromInt(1)))
		e.addFinding(r)
	}
}

// checkCover notes usage in hours that no charge prices.
func (e *engine) checkCover() {
	spans := e.spans(0, len(e.Slots), func(s *calendar.Slot) bool {
		return !slices.ContainsFunc(e.Tariff.Charges, func(c *Charge) bool { return c.Per == KWh && c.inBand(s.Band) && c.holdsOn(s.Day) })
	})
	if quantity := e.MainUsage().SumSpans(spans); quantity.IsPositive() {
		r := e.about(result.UnpricedFinding, e.Field, quantity)
		r.Start, r.End = e.timeOf(spans[0].From), e.timeOf(spans[len(spans)-1].To)
		e.addFinding(r)
	}
}
