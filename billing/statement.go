package billing

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/price"
)

// statement bills one account. It reports false if the account was not open in the range.
func (j *Job) statement(a account, history History) (s Statement, open bool, err error) {
	s = Statement{Name: a.Name, Tariff: a.supplies[0].Tariff.Name}
	var supplies []*price.Measured
	for i := range a.supplies {
		slots := a.open(a.supplies[i].Tariff.Divide(j.span.From, j.span.To, string(j.span.By), j.zone))
		if len(slots) == 0 {
			return s, false, nil
		}
		s.Start, s.End = slots[0].Start, slots[len(slots)-1].End
		m, err := j.measure(&a.supplies[i], slots, history, &s)
		if err != nil {
			return s, false, err
		}
		supplies = append(supplies, m)
	}
	for _, m := range supplies {
		summarise(m, &s)
	}
	if j.Daily {
		s.Daily = daily(supplies[0])
	}
	for _, m := range supplies {
		if m.Priced() && !s.NoData {
			b := price.Bill{Start: s.Start, End: s.End, Quality: allocate.Quality(s.Quality), Total: s.Total, Notes: s.Notes, Currency: j.config.Currency, Decimals: int32(j.decimals)}
			b.Charge(m)
			s.Quality, s.Total, s.Notes = Quality(b.Quality), b.Total, b.Notes
			for _, l := range b.Lines {
				s.Lines = append(s.Lines, Line{Kind(l.Kind), l.Description, l.Band, l.Start, l.End, l.Quantity, l.Unit, l.Price, l.Days, l.MonthDays, l.Amount})
			}
		}
	}
	return s, true, nil
}

// open returns the slots between moving in and moving out.
func (a account) open(slots []calendar.Slot) []calendar.Slot {
	for len(slots) > 0 && slots[0].Day.Before(calendar.Date(a.MoveIn)) {
		slots = slots[1:]
	}
	for len(slots) > 0 && a.MoveOut != (Date{}) && !slots[len(slots)-1].Day.Before(calendar.Date(a.MoveOut)) {
		slots = slots[:len(slots)-1]
	}
	return slots
}

// summarise adds the supply to the statement's quality, energy and periods.
func summarise(m *price.Measured, s *Statement) {
	for _, field := range m.Fields() {
		quantity, q := m.ByField[field].Sum(0, len(m.Slots))
		// Some models do not count export. That loses one line, and no more.
		q.NoData = q.NoData && field != allocate.ExportField && field != allocate.ReactiveField
		s.include(Quality(q))
		if field == allocate.ImportField && !q.NoData {
			if s.Energy = &quantity; quantity.IsNegative() {
				s.Notes = append(s.Notes, fmt.Sprintf("The submeters count %v kWh more than the meters that they are subtracted from.", quantity.Neg()))
			}
		}
	}
	_, whole := m.Main().Sum(0, len(m.Slots))
	for i, bounds := range calendar.Runs(m.Slots, func(_, next *calendar.Slot) bool { return next.StartsPeriod }) {
		if i == len(s.Periods) {
			s.Periods = append(s.Periods, Period{Start: m.Slots[bounds[0]].Start, End: m.Slots[bounds[1]-1].End})
		}
		quantity, q := m.Main().Known(bounds[0], bounds[1])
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
	if _, whole := m.Main().Sum(0, len(m.Slots)); whole.NoData {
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
		_, q := m.Main().Known(bounds[0], bounds[1])
		day.Quality = Quality(q)
		for i := range m.Tariff.Lists[0].RegisterPrices {
			day.Quantities[i], _ = m.ByField[allocate.RegisterField(i+1)].Sum(bounds[0], bounds[1])
		}
		for i := bounds[0]; i < bounds[1] && m.Tariff.Lists[0].RegisterPrices == nil; i++ {
			quantity, _ := m.Main().Sum(i, i+1)
			column := &day.Quantities[slices.Index(d.Bands, m.Tariff.BandName(m.Slots[i].Band))]
			*column = column.Add(quantity)
		}
		d.Days = append(d.Days, day)
	}
	return d
}
