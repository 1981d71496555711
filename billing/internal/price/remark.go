package price

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
)

// RemarkKind says what pricing has found. The names are public.
type RemarkKind string

// The kinds of remark.
const (
	// Registers: the priced tariff registers miss the total by Quantity.
	Registers RemarkKind = "registers"
	// NoLine: a priced field has no readings.
	NoLine RemarkKind = "no_line"
	// NoPeak: no quarter hour of a month has sound readings.
	NoPeak RemarkKind = "no_peak"
	// LonePeak: a month's peak rests on one step that nothing bears out.
	LonePeak RemarkKind = "lone_peak"
	// Repriced: an adjustment cannot be priced as the issued bill would have.
	Repriced RemarkKind = "repriced"
	// Unpriced: Quantity was used in hours that no charge prices.
	Unpriced RemarkKind = "unpriced"
)

// Remark is a finding about a field of all a supply's meters.
type Remark struct {
	Kind       RemarkKind
	Field      string
	Start, End time.Time
	Quantity   decimal.Decimal
	allocate.Quality
}

func (e *engine) remark(r Remark) {
	if !slices.Contains(e.Remarks, r) {
		e.Remarks = append(e.Remarks, r)
	}
}

// about returns a remark on the whole statement.
func (e *engine) about(kind RemarkKind, field string, quantity decimal.Decimal) Remark {
	return Remark{Kind: kind, Field: field, Start: e.Slots[0].Start, End: e.Slots[len(e.Slots)-1].End, Quantity: quantity}
}

// checkRegisters notes energy that the meter has counted on none of the priced registers.
func (e *engine) checkRegisters() {
	registers := e.Tariff.Registers()
	whole, _ := e.Main().Sum(e.Whole())
	rest := whole
	for _, number := range registers {
		quantity, _ := e.ByField[allocate.RegisterField(e.Field, number)].Sum(e.Whole())
		rest = rest.Sub(quantity)
	}
	if registers != nil && !rest.IsZero() {
		r := e.about(Registers, e.Field, rest)
		r.Doubtful = rest.Abs().GreaterThan(decimal.Max(whole.Abs().Shift(-2), decimal.NewFromInt(1)))
		e.remark(r)
	}
}

// checkCover notes usage in hours that no charge prices.
func (e *engine) checkCover() {
	spans := e.spans(0, len(e.Slots), func(s *calendar.Slot) bool {
		return !slices.ContainsFunc(e.Tariff.Charges, func(c *Charge) bool { return c.Per == KWh && c.inBand(s.Band) && c.holdsOn(s.Day) })
	})
	if quantity := e.Main().Over(spans); quantity.IsPositive() {
		r := e.about(Unpriced, e.Field, quantity)
		r.Start, r.End = e.timeOf(spans[0].From), e.timeOf(spans[len(spans)-1].To)
		e.remark(r)
	}
}
