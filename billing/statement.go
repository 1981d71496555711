package billing

import (
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/price"
)

// statement bills an account that is open in the range.
func (r *run) statement(ctx context.Context, a *account) (Statement, error) {
	s := Statement{Name: a.Name, Tariff: a.supplies[0].Tariff.Name}
	s.Start, s.End = r.tenancy(a)
	var supplies []*price.Measured
	for _, supply := range a.supplies {
		m, err := r.measure(ctx, supply, &s)
		if err != nil {
			return s, err
		}
		s.summarise(m)
		supplies = append(supplies, m)
	}
	if r.Daily {
		s.Daily = daily(supplies[0])
	}
	for _, m := range supplies {
		if m.Priced() && !s.NoData {
			b := price.Bill{Start: s.Start, End: s.End, Total: s.Total, Currency: r.config.Currency, Decimals: int32(r.decimals)}
			b.Charge(m)
			s.include(Quality(b.Quality))
			s.Total = b.Total
			for _, l := range b.Lines {
				s.Lines = append(s.Lines, Line{Kind(l.Kind), l.Description, l.Band, l.Start, l.End, l.Quantity, l.Unit, l.Price, l.Days, l.MonthDays, l.Amount})
			}
			for _, remark := range b.Remarks {
				s.remark(m, FindingKind(remark.Kind), remark)
			}
		}
	}
	return s, nil
}

// remark adds a finding about a field of all the account's meters.
func (s *Statement) remark(m *price.Measured, kind FindingKind, r price.Remark) {
	f := Finding{Kind: kind, Series: Series{Field: r.Field}, Start: r.Start, End: r.End, Quantity: r.Quantity, Times: 1, Quality: Quality(r.Quality)}
	f.Description, f.Unit = m.Describe(r.Field)
	s.note(f)
}

// summarise adds the supply to the statement's quality, energy and periods.
func (s *Statement) summarise(m *price.Measured) {
	for _, field := range m.Fields() {
		quantity, q := m.ByField[field].Sum(m.Span(0, len(m.Slots)))
		// Some models do not count export. That loses one line, and no more.
		q.NoData = q.NoData && field != allocate.ExportField && field != allocate.ReactiveField
		s.include(Quality(q))
		if field == allocate.ImportField && !q.NoData {
			if s.Energy = &quantity; quantity.IsNegative() {
				s.remark(m, NegativeFinding, price.Remark{Field: field, Start: s.Start, End: s.End, Quantity: quantity.Neg(), Quality: allocate.Quality{Doubtful: true}})
			}
		}
	}
	_, whole := m.Main().Sum(m.Span(0, len(m.Slots)))
	for i, bounds := range calendar.Runs(m.Slots, func(_, next *calendar.Slot) bool { return next.StartsPeriod }) {
		if i == len(s.Periods) {
			s.Periods = append(s.Periods, Period{Start: m.Slots[bounds[0]].Start, End: m.Slots[bounds[1]-1].End})
		}
		quantity, q := m.Main().Known(m.Span(bounds[0], bounds[1]))
		if whole.NoData {
			quantity, q.NoData = nil, true
		}
		p := &s.Periods[i]
		p.include(Quality(q))
		s.Estimated = s.Estimated || q.Estimated
		if m.Electric() {
			p.Energy = quantity
		} else {
			p.Counters = append(p.Counters, CounterUse{m.Name, m.Unit, quantity})
		}
	}
}

func daily(m *price.Measured) Daily {
	d := Daily{Unit: m.Unit}
	if _, whole := m.Main().Sum(m.Span(0, len(m.Slots))); whole.NoData {
		return d
	}
	for i := range m.Tariff.Lists[0].RegisterPrices {
		d.Bands = append(d.Bands, price.RegisterName(i))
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
		day.Quality = Quality(q)
		for i := range m.Tariff.Lists[0].RegisterPrices {
			day.Quantities[i], _ = m.ByField[allocate.RegisterField(i+1)].Sum(m.Span(bounds[0], bounds[1]))
		}
		for i := bounds[0]; i < bounds[1] && m.Tariff.Lists[0].RegisterPrices == nil; i++ {
			quantity, _ := m.Main().Sum(m.Span(i, i+1))
			column := &day.Quantities[slices.Index(d.Bands, m.Tariff.BandName(m.Slots[i].Band))]
			*column = column.Add(quantity)
		}
		d.Days = append(d.Days, day)
	}
	return d
}
