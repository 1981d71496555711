package assemble

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/measure"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
)

// statement returns that of an account, without its shares of pools.
func (d *Draft) statement(a *setup.Account, usage *measure.Usage, bills []price.Bill) result.Statement {
	s := result.Statement{Name: a.Name, Start: usage.Start, End: usage.End}
	if a.Supplies == nil {
		s.Total = &decimal.Decimal{}
		return s
	}
	s.Tariff = a.Supplies[0].Tariff.Name
	for _, supply := range usage.Supplies {
		s.Readings = append(s.Readings, supply.Readings...)
		for _, f := range supply.Findings {
			note(&s, f)
		}
		m := supply.Measured
		if m.Late != nil && m.IsElectricity() {
			d.lateEnergy[a], _ = m.Late.MainUsage().Sum(m.Late.Whole())
		}
		summarise(&s, m)
	}
	if d.withDaily {
		s.Daily = daily(usage.Supplies[0].Measured)
	}
	for _, bill := range bills {
		addBill(&s, bill)
	}
	return s
}

// addBill adds the lines and findings of a supply's price.
func addBill(s *result.Statement, bill price.Bill) {
	s.Estimated, s.Total = s.Estimated || bill.Estimated, cmp.Or(s.Total, &decimal.Decimal{})
	for _, l := range bill.Lines {
		enter(s, l)
	}
	for _, f := range bill.Findings {
		note(s, f)
	}
}

func enter(s *result.Statement, l result.Line) {
	s.Lines, s.Total = append(s.Lines, l), new(cmp.Or(s.Total, &decimal.Decimal{}).Add(l.Amount))
}

// summarise adds the supply to the statement's quality, energy and periods.
func summarise(s *result.Statement, m *price.Measured) {
	for _, field := range m.Fields() {
		quantity, q := m.Total(field)
		s.Quality = allocate.CombineQuality(s.Quality, q)
		if field == allocate.ImportField && !q.NoData {
			if s.Energy = &quantity; quantity.IsNegative() {
				f := m.NewFinding(result.NegativeFinding, field, s.Start, s.End)
				f.Quantity, f.Doubtful = quantity.Neg(), true
				note(s, f)
			}
		}
	}
	_, whole := m.MainUsage().Sum(m.Whole())
	for i, run := range calendar.Runs(m.Slots, func(_, next *calendar.Slot) bool { return next.StartsPeriod }) {
		if i == len(s.Periods) {
			s.Periods = append(s.Periods, result.Period{Start: m.Slots[run.First].Start, End: m.Slots[run.End-1].End})
		}
		quantity, q := m.MainUsage().SumIfKnown(m.Span(run.First, run.End))
		if whole.NoData {
			quantity, q.NoData = nil, true
		}
		p := &s.Periods[i]
		p.Quality = allocate.CombineQuality(p.Quality, q)
		s.Estimated = s.Estimated || q.Estimated
		if m.IsElectricity() {
			p.Energy = quantity
		} else {
			p.Counters = append(p.Counters, result.CounterUse{Name: m.Name, Unit: m.Unit, Quantity: quantity})
		}
	}
}

func daily(m *price.Measured) result.Daily {
	d := result.Daily{Unit: m.Unit}
	if _, whole := m.MainUsage().Sum(m.Whole()); whole.NoData {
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
	for _, run := range calendar.Runs(m.Slots, func(_, next *calendar.Slot) bool { return next.StartsDay }) {
		day := result.DayUse{Date: config.Date(m.Slots[run.First].Day), Quantities: make([]decimal.Decimal, len(d.Bands))}
		_, q := m.MainUsage().SumIfKnown(m.Span(run.First, run.End))
		day.Quality = q
		for i, number := range registers {
			day.Quantities[i], _ = m.ByField[allocate.RegisterField(m.Field, number)].Sum(m.Span(run.First, run.End))
		}
		for i := run.First; i < run.End && registers == nil; i++ {
			quantity, _ := m.MainUsage().Sum(m.Span(i, i+1))
			column := &day.Quantities[slices.Index(d.Bands, m.Tariff.BandName(m.Slots[i].Band))]
			*column = column.Add(quantity)
		}
		d.Days = append(d.Days, day)
	}
	return d
}

// note adds a finding, with its marks.
func note(s *result.Statement, f result.Finding) {
	s.Findings = append(s.Findings, f)
	s.Quality = allocate.CombineQuality(s.Quality, f.Quality)
}
