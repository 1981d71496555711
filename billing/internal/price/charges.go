package price

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/validate"
)

// bill turns one supply's usage into lines.
type Bill struct {
	*Measured
	Start, End time.Time
	allocate.Quality
	Total    *decimal.Decimal
	Lines    []Line
	Remarks  []Remark
	Currency string
	Decimals int32
	charges  []charge
}

// charge is a line before it is rounded.
type charge struct {
	Line
	taxPercent decimal.Decimal
	// month keeps apart the charges that are worked out month by month.
	month calendar.Date
}

// part is the slots[first:end] that share a price list and a month.
type part struct {
	first, end int
	*List
	month calendar.Date
	days  int
}

// parts cuts the slots at each month, and where the prices differ in a way that matters.
func (b *Bill) parts(differ func(old, next *List) bool) (parts []part) {
	for _, bounds := range calendar.Runs(b.Slots, func(s, next *calendar.Slot) bool {
		return differ(b.Tariff.listOn(s.Day), b.Tariff.listOn(next.Day)) || s.Day.FirstOfMonth() != next.Day.FirstOfMonth()
	}) {
		p := part{first: bounds[0], end: bounds[1], List: b.Tariff.listOn(b.Slots[bounds[0]].Day), month: b.Slots[bounds[0]].Day.FirstOfMonth()}
		for _, s := range b.Slots[p.first:p.end] {
			if s.StartsDay {
				p.days++
			}
		}
		parts = append(parts, p)
	}
	return parts
}

// Charge adds the lines of a supply.
func (b *Bill) Charge(m *Measured) {
	b.Measured = m
	parts := b.parts(func(old, next *List) bool { return old != next })
	for _, add := range []func(part){b.bands, b.registers, b.standing, b.demand} {
		for _, p := range parts {
			add(p)
		}
	}
	if b.has(allocate.ReactiveField) { // the free share is that of the whole month, unless its own terms change
		for _, p := range b.parts(func(old, next *List) bool {
			return old.ReactivePrice != next.ReactivePrice || old.ReactiveFreePercent != next.ReactiveFreePercent || old.TaxPercent != next.TaxPercent
		}) {
			b.reactive(p)
		}
	}
	if b.has(allocate.ExportField) {
		for _, p := range parts {
			b.export(p)
		}
	}
	b.checkRegisters()
	for i := range b.charges {
		b.enter(&b.charges[i].Line)
	}
	b.tax()
}

// add starts a charge, or extends the last like one if that ends where this part starts.
func (b *Bill) add(p part, month calendar.Date, line Line) {
	c := charge{Line: line, taxPercent: cmp.Or(p.TaxPercent, &decimal.Decimal{}).Copy(), month: month}
	c.Start, c.End = b.Slots[p.first].Start, b.Slots[p.end-1].End
	for i := range slices.Backward(b.charges) {
		old := &b.charges[i]
		if old.Description == c.Description && old.Unit == c.Unit && old.month == c.month &&
			old.Price.Equal(c.Price) && old.taxPercent.Equal(c.taxPercent) && !old.End.Before(c.Start) {
			if old.End, old.Days = c.End, old.Days+c.Days; c.MonthDays == 0 {
				old.Quantity = old.Quantity.Add(c.Quantity)
			}
			return
		}
	}
	b.charges = append(b.charges, c)
}

// enter rounds a line, and puts it on the statement.
func (b *Bill) enter(line *Line) {
	if line.Days == line.MonthDays {
		line.Days, line.MonthDays = 0, 0
	}
	days, of := decimal.NewFromInt(int64(max(1, line.Days))), decimal.NewFromInt(int64(max(1, line.MonthDays)))
	line.Amount = line.Quantity.Mul(line.Price).Mul(days).DivRound(of, b.Decimals)
	b.Lines, b.Total = append(b.Lines, *line), new(cmp.Or(b.Total, &decimal.Decimal{}).Add(line.Amount))
}

// quantity sums a field over slots whose edges decide a price, so an estimate there is one of the whole statement.
func (b *Bill) quantity(field string, first, end int) decimal.Decimal {
	quantity, _ := b.ByField[field].Sum(b.Span(first, end))
	for _, i := range []int{first, end} {
		if i > 0 && i < len(b.Slots) && (b.Slots[i].Band != b.Slots[i-1].Band || b.Tariff.listOn(b.Slots[i].Day) != b.Tariff.listOn(b.Slots[i-1].Day)) {
			b.Estimated = b.Estimated || b.ByField[field].EstimatedAt(b.Slots[i].Start.UnixNano())
		}
	}
	return quantity
}

func (b *Bill) usageLine(band string, quantity decimal.Decimal, price *decimal.Decimal) Line {
	line := Line{Kind: CounterLine, Description: b.Name, Band: band, Quantity: quantity, Unit: b.Unit, Price: price.Copy()}
	if b.Electric() {
		line.Kind, line.Description = EnergyLine, "Energy"
	}
	line.Description = strings.TrimSuffix(line.Description+", "+band, ", ")
	return line
}

// titled names a charge, after the counter that it belongs to.
func (b *Bill) titled(charge string) string {
	if b.Electric() {
		return charge
	}
	return b.Name + ", " + strings.ToLower(charge)
}

func (b *Bill) bands(p part) {
	if p.RegisterPrices != nil {
		return
	}
	for _, band := range b.BandsInUse() {
		var quantity decimal.Decimal
		holds := false
		for i := p.first; i < p.end; i++ {
			if b.Slots[i].Band == band {
				quantity, holds = quantity.Add(b.quantity(b.Field, i, i+1)), true
			}
		}
		if holds {
			b.add(p, calendar.Date{}, b.usageLine(b.Tariff.BandName(band), quantity, p.Bands[band]))
		}
	}
}

func (b *Bill) registers(p part) {
	for i := range p.RegisterPrices {
		b.add(p, calendar.Date{}, b.usageLine(RegisterName(i), b.quantity(allocate.RegisterField(i+1), p.first, p.end), &p.RegisterPrices[i]))
	}
}

// checkRegisters notes energy that the meter has counted on none of the priced registers.
func (b *Bill) checkRegisters() {
	whole, _ := b.Main().Sum(b.Span(0, len(b.Slots)))
	rest := whole
	for i := range b.Tariff.Lists[0].RegisterPrices {
		quantity, _ := b.ByField[allocate.RegisterField(i+1)].Sum(b.Span(0, len(b.Slots)))
		rest = rest.Sub(quantity)
	}
	if b.Tariff.Lists[0].RegisterPrices != nil && !rest.IsZero() {
		doubtful := rest.Abs().GreaterThan(decimal.Max(whole.Abs().Shift(-2), validate.OneUnit.Decimal()))
		b.Remarks = append(b.Remarks, Remark{Registers, b.Field, b.Start, b.End, rest, allocate.Quality{Doubtful: doubtful}})
	}
}

func (b *Bill) standing(p part) {
	line := Line{Kind: StandingLine, Description: b.titled("Standing charge")}
	if p.StandingPerDay != nil && p.days > 0 {
		line.Quantity, line.Unit, line.Price = decimal.NewFromInt(int64(p.days)), "day", p.StandingPerDay.Copy()
		b.add(p, calendar.Date{}, line)
	}
	if p.StandingPerMonth != nil && p.days > 0 {
		line.Quantity, line.Unit, line.Price = decimal.NewFromInt(1), "month", p.StandingPerMonth.Copy()
		line.Days, line.MonthDays = p.days, p.month.DaysInMonth()
		b.add(p, p.month, line)
	}
}

func (b *Bill) reactive(p part) {
	if p.ReactivePrice == nil {
		return
	}
	free := cmp.Or(p.ReactiveFreePercent, &decimal.Decimal{})
	excess := b.quantity(allocate.ReactiveField, p.first, p.end).Sub(b.quantity(allocate.ImportField, p.first, p.end).Mul(free.Shift(-2)))
	b.add(p, p.month, Line{
		Kind: ReactiveLine, Description: fmt.Sprintf("Reactive energy above %v%% of the active", free),
		Quantity: decimal.Max(excess, decimal.Zero), Unit: "kvarh", Price: p.ReactivePrice.Copy(),
	})
}

func (b *Bill) export(p part) {
	if p.ExportPrice != nil {
		b.add(p, calendar.Date{}, Line{Kind: ExportLine, Description: "Export credit", Quantity: b.quantity(allocate.ExportField, p.first, p.end), Unit: "kWh", Price: p.ExportPrice.Neg()})
	}
}

// has reports whether a field is priced and has the readings for a line. Without
// a submeter's reactive energy, the account would pay for it.
func (b *Bill) has(field string) (has bool) {
	u := b.ByField[field]
	if u == nil {
		return false
	}
	for i, t := range u.Profiles {
		covered, subtracted := t.Between(b.Span(0, len(b.Slots))).Covered > 0, u.Terms[i].Percent.IsNegative()
		if !covered && subtracted && field == allocate.ReactiveField {
			has = false
			break
		}
		has = has || covered && !subtracted
	}
	if !has {
		b.Remarks = append(b.Remarks, Remark{Kind: NoLine, Field: field, Start: b.Start, End: b.End})
	}
	return has
}

// tax adds a line for each rate, on the sum of the rounded lines that have it.
func (b *Bill) tax() {
	var lines []Line
	for _, c := range b.charges {
		rate := c.taxPercent.Shift(-2)
		i := slices.IndexFunc(lines, func(l Line) bool { return l.Price.Equal(rate) })
		switch {
		case rate.IsZero():
		case i < 0:
			lines = append(lines, Line{
				Kind: TaxLine, Description: b.titled(fmt.Sprintf("Tax %v%%", c.taxPercent)),
				Start: b.Start, End: b.End, Quantity: c.Amount, Unit: b.Currency, Price: rate,
			})
		default:
			lines[i].Quantity = lines[i].Quantity.Add(c.Amount)
		}
	}
	for i := range lines {
		b.enter(&lines[i])
	}
}
