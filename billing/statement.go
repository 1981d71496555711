package billing

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/price"
)

// statement bills an account that is open in the range.
func (r *run) statement(ctx context.Context, a *account) (Statement, error) {
	s := Statement{Name: a.Name}
	if s.Start, s.End = r.tenancy(a); a.supplies == nil {
		s.Total = &decimal.Decimal{}
		return s, nil
	}
	s.Tariff = a.supplies[0].Tariff.Name
	var supplies []*price.Measured
	for _, supply := range a.supplies {
		m, err := r.measure(ctx, supply, &s)
		if err != nil {
			return s, err
		}
		if m.Late != nil && m.Electric() {
			r.lateEnergy[a], _ = m.Late.Main().Sum(m.Late.Whole())
		}
		summarise(&s, m)
		supplies = append(supplies, m)
	}
	if r.Daily {
		s.Daily = daily(supplies[0])
	}
	for _, m := range supplies {
		if m.Priced() && !s.NoData {
			if err := r.charge(m, &s); err != nil {
				return s, err
			}
		}
	}
	return s, nil
}

// charge adds the lines of a supply.
func (r *run) charge(m *price.Measured, s *Statement) error {
	bill, err := m.Price(price.Money{Currency: r.config.Currency, Decimals: int32(r.decimals)})
	if lack, ok := errors.AsType[*price.NoPriceError](err); ok {
		return &ConfigError{Key: lack.File.Key, Problem: lack.Error()}
	}
	s.Estimated, s.Total = s.Estimated || bill.Estimated, cmp.Or(s.Total, &decimal.Decimal{})
	for _, l := range bill.Lines {
		enter(s, l)
	}
	for _, f := range bill.Findings {
		note(s, f)
	}
	return err
}

func enter(s *Statement, l Line) {
	s.Lines, s.Total = append(s.Lines, l), new(cmp.Or(s.Total, &decimal.Decimal{}).Add(l.Amount))
}

// summarise adds the supply to the statement's quality, energy and periods.
func summarise(s *Statement, m *price.Measured) {
	for _, field := range m.Fields() {
		quantity, q := m.ByField[field].Sum(m.Whole())
		// Some models count no export or reactive energy. That loses one line, and no more.
		q.NoData = q.NoData && strings.HasPrefix(field, m.Field)
		s.Quality = allocate.CombineQuality(s.Quality, q)
		if field == allocate.ImportField && !q.NoData {
			if s.Energy = &quantity; quantity.IsNegative() {
				f := m.NewFinding(NegativeFinding, field, s.Start, s.End)
				f.Quantity, f.Doubtful = quantity.Neg(), true
				note(s, f)
			}
		}
	}
	_, whole := m.Main().Sum(m.Whole())
	for i, bounds := range calendar.Runs(m.Slots, func(_, next *calendar.Slot) bool { return next.StartsPeriod }) {
		if i == len(s.Periods) {
			s.Periods = append(s.Periods, Period{Start: m.Slots[bounds[0]].Start, End: m.Slots[bounds[1]-1].End})
		}
		quantity, q := m.Main().Known(m.Span(bounds[0], bounds[1]))
		if whole.NoData {
			quantity, q.NoData = nil, true
		}
		p := &s.Periods[i]
		p.Quality = allocate.CombineQuality(p.Quality, q)
		s.Estimated = s.Estimated || q.Estimated
		if m.Electric() {
			p.Energy = quantity
		} else {
			p.Counters = append(p.Counters, CounterUse{Name: m.Name, Unit: m.Unit, Quantity: quantity})
		}
	}
}

func daily(m *price.Measured) Daily {
	d := Daily{Unit: m.Unit}
	if _, whole := m.Main().Sum(m.Whole()); whole.NoData {
		return d
	}
	registers := m.Tariff.Registers()
	for _, number := range registers {
		d.Bands = append(d.Bands, price.RegisterName(number))
	}
	if d.Bands == nil {
		for _, band := range m.BandsInUse() {
			if name := m.Tariff.BandName(band); !slices.Contains(d.Bands, name) {
				d.Bands = append(d.Bands, name)
			}
		}
	}
	for _, bounds := range calendar.Runs(m.Slots, func(_, next *calendar.Slot) bool { return next.StartsDay }) {
		day := DayUse{Date: Date(m.Slots[bounds[0]].Day), Quantities: make([]decimal.Decimal, len(d.Bands))}
		_, q := m.Main().Known(m.Span(bounds[0], bounds[1]))
		day.Quality = q
		for i, number := range registers {
			day.Quantities[i], _ = m.ByField[allocate.RegisterField(m.Field, number)].Sum(m.Span(bounds[0], bounds[1]))
		}
		for i := bounds[0]; i < bounds[1] && registers == nil; i++ {
			quantity, _ := m.Main().Sum(m.Span(i, i+1))
			column := &day.Quantities[slices.Index(d.Bands, m.Tariff.BandName(m.Slots[i].Band))]
			*column = column.Add(quantity)
		}
		d.Days = append(d.Days, day)
	}
	return d
}

// note adds a finding, with its marks.
func note(s *Statement, f Finding) {
	s.Findings = append(s.Findings, f)
	s.Quality = allocate.CombineQuality(s.Quality, f.Quality)
}
