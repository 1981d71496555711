package price

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/result"
)

// Money says how amounts are written.
type Money struct {
	Currency string
	Decimals int32
}

// Bill is the price of one supply.
type Bill struct {
	Lines    []result.Line
	Findings []result.Finding
	// Estimated is set if a price depends on when energy was used in a gap.
	Estimated bool
}

// engine makes one bill.
type engine struct {
	*Measured
	Money
	Bill
	entered []piece
}

// part is the slots[first:end] of one month, in which a charge holds and is taken by the same others.
type part struct {
	*Charge
	first, end, days int
}

// piece is the line of a part, or of several that are alike.
type piece struct {
	result.Line
	charge *Charge
	// day stands for all its days, when later charges ask whether they take it.
	day calendar.Date
	// cost is set if a price file makes it other than quantity x price.
	cost *decimal.Decimal
}

// Account prices the supplies of one account, and returns a bill for each that has a tariff. It returns
// none if any supply has no data. Its error is a [*config.Error] about a price file that lacks a billed time.
func Account(supplies []*Measured, money Money) (bills []Bill, _ error) {
	for _, m := range supplies {
		if !m.hasData() {
			return nil, nil
		}
	}
	for _, m := range supplies {
		if !m.IsPriced() {
			continue
		}
		bill, err := m.Price(money)
		if lack, ok := errors.AsType[*NoPriceError](err); ok {
			return nil, &config.Error{Key: lack.File.Key, Problem: lack.Error()}
		}
		if err != nil {
			return nil, err
		}
		bills = append(bills, bill)
	}
	return bills, nil
}

// Price works out the supply's lines. Its error is a [*NoPriceError].
func (m *Measured) Price(money Money) (Bill, error) {
	e := &engine{Measured: m, Money: money}
	for charges := m.Tariff.Charges; len(charges) > 0; {
		var pieces, late []piece
		for rank := charges[0].Rank; len(charges) > 0 && charges[0].Rank == rank; charges = charges[1:] {
			more, err := e.pieces(charges[0])
			if err != nil {
				return Bill{}, err
			}
			pieces, late = append(pieces, more...), append(late, e.adjustments(charges[0])...)
		}
		for _, p := range append(merge(pieces), merge(late)...) {
			e.enter(p)
		}
	}
	e.checkRegisters()
	e.checkCover()
	return e.Bill, nil
}

func (e *engine) pieces(c *Charge) (pieces []piece, err error) {
	if c.Per == Percent {
		return e.percent(c), nil
	}
	for _, p := range e.parts(c) {
		x, charged := e.blank(c, e.Slots[p.first].Day, e.Slots[p.first].Start, e.Slots[p.end-1].End), false
		switch {
		case c.Per.IsEnergy():
			charged, err = e.energy(p, &x)
		case p.days == 0:
		case c.Per.IsPeak():
			charged = e.peak(p, &x)
		case c.Per == Minimum:
			charged = e.minimum(p, &x)
		default:
			charged = e.standing(p, &x)
		}
		if err != nil {
			return nil, err
		}
		if charged {
			x.Description = e.describe(c, x.Basis)
			pieces = append(pieces, x)
		}
	}
	return pieces, nil
}

// slotOf returns the index of the first slot on or after a day.
func (e *engine) slotOf(day calendar.Date) int {
	return sort.Search(len(e.Slots), func(i int) bool { return !e.Slots[i].Day.Before(day) })
}

func (e *engine) parts(c *Charge) (parts []part) {
	for first := e.slotOf(c.From); first < len(e.Slots); {
		day := e.Slots[first].Day
		if (c.To != calendar.Date{}) && !day.Before(c.To) {
			break
		}
		next := day.NextMonth()
		for _, other := range append([]*Charge{c}, c.takenBy...) {
			for _, edge := range []calendar.Date{other.From, other.To} {
				if day.Before(edge) && edge.Before(next) && (other == c || c.likeness(edge) != c.likeness(day)) {
					next = edge
				}
			}
		}
		end := e.slotOf(next)
		if c.holdsOn(day) {
			parts = append(parts, part{c, first, end, calendar.CountDays(e.Slots[first:end])})
		}
		first = end
	}
	return parts
}

// month returns the bounds of the statement's slots in the month of a day.
func (e *engine) month(day calendar.Date) (first, end int) {
	return e.slotOf(day.FirstOfMonth()), e.slotOf(day.NextMonth())
}

// blank returns a piece without its quantity.
func (e *engine) blank(c *Charge, day calendar.Date, start, end time.Time) piece {
	m := measures[c.Per]
	p := piece{charge: c, day: day, Line: result.Line{Kind: m.kind, Band: c.BandLabel, Start: start, End: end, Unit: cmp.Or(m.unit, e.Currency), Price: c.Price}}
	p.Basis = &result.Basis{Counter: e.Name, Shorthand: c.Shorthand, Factor: c.Factor, TimesName: c.Times, Of: c.Of}
	if c.Times != "" {
		p.Basis.Times = new(e.Values[c.Times])
	}
	if c.Per == KWh && !e.IsElectricity() {
		p.Kind, p.Unit = result.CounterLine, e.Unit
	}
	return p
}

func (e *engine) describe(c *Charge, basis *result.Basis) string {
	name := c.Name
	switch {
	case !c.Shorthand:
		return name
	case c.Per == KWh:
		return strings.TrimSuffix(cmp.Or(e.Name, name)+", "+c.BandLabel, ", ")
	case c.Per == KW:
		name += ", " + basis.PeakAt.Format("2006-01-02 15:04")
	case c.Per == Kvarh:
		name = fmt.Sprintf("%s above %v%% of the active", name, c.Above.Number)
	case c.Per == Percent:
		name = fmt.Sprintf("%s %v%%", name, c.Price)
	}
	if e.IsElectricity() {
		return name
	}
	return e.Name + ", " + strings.ToLower(name)
}

// merge puts pieces in order of time, and joins those that are alike.
func merge(pieces []piece) (merged []piece) {
	type look struct {
		description, unit, price, likeness string
		month                              calendar.Date
	}
	slices.SortStableFunc(pieces, func(a, b piece) int { return a.day.Noon().Compare(b.day.Noon()) })
	last := map[look]int{}
	for _, p := range pieces {
		l := look{p.Description, p.Unit, p.Price.String(), p.charge.likeness(p.day), calendar.Date{}}
		if p.charge.monthly() {
			l.month = calendar.DateOf(p.Start).FirstOfMonth()
		}
		if i, found := last[l]; found && (!p.charge.Shorthand || !merged[i].End.Before(p.Start)) {
			merged[i].extend(&p)
		} else {
			last[l], merged = len(merged), append(merged, p)
		}
	}
	return merged
}

func (p *piece) extend(later *piece) {
	if p.End, p.Days = later.End, p.Days+later.Days; p.MonthDays != 0 {
		return
	}
	p.Quantity, p.Basis.Measured = p.Quantity.Add(later.Quantity), p.Basis.Measured.Add(later.Basis.Measured)
	if p.cost != nil {
		p.cost = new(p.cost.Add(*later.cost))
	}
	if p.charge.sliced() || p.Kind == result.MinimumLine { // each part had bounds of its own
		p.Basis = &result.Basis{Counter: p.Basis.Counter, Shorthand: p.Basis.Shorthand, Measured: p.Quantity}
	}
}

// enter rounds a piece, and puts it on the bill.
func (e *engine) enter(p piece) {
	if p.Days == p.MonthDays {
		p.Days, p.MonthDays = 0, 0
	}
	if p.Amount = byDays(p.Quantity.Mul(p.Price), p.Days, p.MonthDays, e.Decimals); p.cost != nil {
		p.Amount, p.Price = p.cost.Round(e.Decimals), AveragePrice(*p.cost, p.Quantity, e.Decimals)
	}
	e.entered, e.Lines = append(e.entered, p), append(e.Lines, p.Line)
}

// byDays returns whole x days / of, rounded. Days that are 0 do not apply.
func byDays(whole decimal.Decimal, days, of int, places int32) decimal.Decimal {
	return whole.Mul(decimal.NewFromInt(int64(max(1, days)))).DivRound(decimal.NewFromInt(int64(max(1, of))), places)
}
