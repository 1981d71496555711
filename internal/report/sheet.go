package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/locale"
	"github.com/wattline/wattline/internal/report/page"
	"github.com/wattline/wattline/internal/report/words"
)

// view is a bill in a language.
type view struct {
	*bill.Bill
	language
}

type language = locale.Locale

func (v view) Say(p *words.Phrase, pairs ...string) string { return p.In(v.language, pairs...) }

func (v view) figure(d *decimal.Decimal) string { return v.language.Number(bill.FormatQuantity(d)) }

func (v view) amount(d *decimal.Decimal) string { return v.language.Number(v.FormatMoney(d)) }

func (v view) marks(q billing.Quality) string {
	phrases := map[string]*words.Phrase{"no data": words.NoData, "incomplete": words.Incomplete, "estimated": words.Estimated, "doubtful": words.Doubtful}
	var marks []string
	for _, mark := range q.Marks() {
		marks = append(marks, v.Say(phrases[mark]))
	}
	return strings.Join(marks, ", ")
}

func (v view) kind() string {
	if v.Cancels != "" {
		return v.Say(words.CreditNote) + " " + v.Bill.Number
	}
	return joined(" ", v.Say(words.Statement), v.Bill.Number)
}

func (v view) sheet() page.Sheet {
	s := page.Sheet{Language: v.Code(), Heading: v.heading(), Parties: v.parties(), PageNumber: v.Say(words.PageOf)}
	if v.Bill.Number != "" {
		s.Facts = []page.Fact{{Label: v.Say(words.Number), Value: v.Bill.Number}, {Label: v.Say(words.IssuedOn), Value: v.Date(v.Issued.Start(time.UTC))}}
	}
	if v.Due != (billing.Date{}) {
		s.Facts = append(s.Facts, page.Fact{Label: v.Say(words.DueOn), Value: v.Date(v.Due.Start(time.UTC))})
	}
	if v.Cancels != "" {
		s.Alerts = append(s.Alerts, v.Say(words.Cancels, "number", v.Cancels))
	}
	if marks := v.marks(v.Quality); marks != "" {
		s.Alerts = append(s.Alerts, v.Say(words.Marked, "marks", marks))
	}
	if len(v.Readings) > 0 {
		s.Sections = append(s.Sections, page.Section{Heading: v.Say(words.Readings), Table: v.readings()})
	}
	if v.Total != nil {
		s.Sections, s.Footer = append(s.Sections, page.Section{Heading: v.Say(words.Charges), Table: v.charges()}), v.Say(words.Rounding)
	}
	if v.Total != nil && v.Total.IsPositive() && v.Issuer != nil && v.Issuer.Payment != "" {
		s.Sections = append(s.Sections, page.Section{Heading: v.Say(words.Payment), Lines: strings.Split(strings.TrimSpace(v.Issuer.Payment), "\n")})
	}
	if len(v.Daily.Days) > 0 {
		s.Sections = append(s.Sections, page.Section{Heading: joined(", ", v.Say(words.DailyUse), v.Daily.Unit), Chart: v.chart()})
	}
	if len(v.Notes) > 0 {
		s.Sections = append(s.Sections, page.Section{Heading: v.Say(words.Notes), ItemLabel: v.Say(words.Note), List: v.Notes})
	}
	for _, t := range v.periods() {
		s.Sections = append(s.Sections, page.Section{Heading: v.Say(words.Periods), Table: t})
	}
	return s
}

func (v view) heading() page.Heading {
	h := page.Heading{Kind: v.kind(), Title: clipped(v.Name), Details: []string{v.Span(v.Start, v.End), v.Report.Timezone}}
	if v.Tariff != "" {
		h.Details = append(h.Details, v.Say(words.Tariff, "name", clipped(v.Tariff)))
	}
	if v.Energy != nil {
		h.Aside = v.figure(v.Energy) + " kWh"
	}
	if v.Total != nil {
		h.Result = page.Fact{Label: v.Say(words.Total), Value: joined(" ", v.amount(v.Total), clipped(v.Report.Currency))}
	} else if v.Energy != nil {
		h.Result, h.Aside = page.Fact{Label: v.Say(words.Energy), Value: h.Aside}, ""
	}
	return h
}

func (v view) parties() (parties []page.Party) {
	party := func(label *words.Phrase, name string, address []string, taxID string) {
		lines := append([]string{name}, address...)
		if taxID != "" {
			lines = append(lines, v.Say(words.TaxID, "id", taxID))
		}
		parties = append(parties, page.Party{Label: v.Say(label), Lines: lines})
	}
	if v.Issuer != nil {
		party(words.Issuer, v.Issuer.Name, v.Issuer.Address, v.Issuer.TaxID)
	}
	if v.Issuer != nil || len(v.Address) > 0 || v.TaxID != "" || clipped(v.Name) != v.Name {
		party(words.Recipient, v.Name, v.Address, v.TaxID)
	}
	return parties
}

// columns takes nil for an aside.
func (v view) columns(heads ...*words.Phrase) (columns []page.Column) {
	for _, head := range heads {
		if columns = append(columns, page.Column{IsAside: head == nil}); head != nil {
			columns[len(columns)-1].Head = v.Say(head)
		}
	}
	return columns
}

// counter names a field. That of pulses has the user's own name.
func (v view) counter(field, description string) string {
	total, register, _ := strings.Cut(field, "_t")
	p := map[string]*words.Phrase{
		"active_energy_import": words.Imported, "active_energy_export": words.Exported, "reactive_energy_import": words.Reactive, "reactive_energy_export": words.ReactiveExported,
	}[total]
	switch {
	case p == nil:
		return description
	case register != "":
		return v.Say(p) + ", " + v.Say(words.Register, "number", register)
	}
	return v.Say(p)
}

func (v view) readings() *page.Table {
	t := &page.Table{Columns: v.columns(words.Meter, words.Opening, words.Closing, words.Used, nil, words.Share)}
	mark := func(m billing.Mark, edge time.Time) page.Cell {
		cell := page.Cell{Text: v.figure(&m.Value)}
		if m.Time.Sub(edge).Abs() >= time.Minute {
			cell.Detail = v.Time(m.Time)
		}
		cell.Detail = joined(", ", cell.Detail, v.marks(billing.Quality{Estimated: m.Estimated}))
		return cell
	}
	for _, r := range v.Readings {
		name, share := cmp.Or(r.Meter, v.Say(words.Others))+", "+v.counter(r.Field, r.Description), v.language.Number(r.Percent.String())+"%"
		if r.Serial != "" {
			name += ", " + v.Say(words.Serial, "serial", r.Serial)
		}
		if r.Percent.IsNegative() {
			share = v.Say(words.Subtracted)
		}
		row := page.Row(name, "", "", v.figure(&r.Used), r.Unit, share)
		if r.Meter != "" {
			row[1], row[2] = mark(r.Opening, v.Start), mark(r.Closing, v.End)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (v view) charges() *page.Table {
	t := &page.Table{Columns: v.columns(words.Charge, words.Quantity, nil, words.Price, words.Amount), HasTotal: true}
	t.Columns[4].Head = joined(" ", t.Columns[4].Head, clipped(v.Report.Currency))
	for i := range v.Lines {
		l := line{v, &v.Lines[i]}
		row := page.Row(l.title(), l.number(l.Quantity), l.unit(), v.amount(&l.Price), v.amount(&l.Amount))
		if row[0].Detail = l.detail(); l.MonthDays != 0 {
			row[2].Text = joined(" ", row[2].Text, "×", daysOf(l.Line), v.Say(words.Days))
		}
		t.Rows = append(t.Rows, row)
	}
	t.Rows = append(t.Rows, page.Row(v.Say(words.Total), "", "", "", v.amount(v.Total)))
	return t
}

// periods returns no table for a report of one period, and several if there are more counters than fit side by side.
func (v view) periods() (tables []*page.Table) {
	const sideBySide = 4
	if v.Report.By == billing.Whole || len(v.Readings) == 0 || len(v.Periods) == 0 {
		return nil
	}
	uses := func(p *billing.Period) []billing.CounterUse {
		if len(p.Counters) > 0 && v.Energy == nil {
			return p.Counters
		}
		return append([]billing.CounterUse{{Unit: "kWh", Quantity: p.Energy}}, p.Counters...)
	}
	for heads := range slices.Chunk(uses(&v.Periods[0]), sideBySide) {
		t := &page.Table{Columns: v.columns(words.Period)}
		for _, c := range heads {
			t.Columns = append(t.Columns, page.Column{Head: clipped(joined(" ", c.Name, c.Unit))})
		}
		for _, p := range v.Periods {
			row := []string{v.Span(p.Start, p.End)}
			if v.Report.By == billing.Hour { // the clock shows one of them twice a year
				row[0] = v.Time(p.Start) + p.Start.Format(" MST")
			}
			for _, c := range uses(&p)[sideBySide*len(tables):][:len(heads)] {
				row = append(row, cmp.Or(v.figure(c.Quantity), "-"))
			}
			t.Rows = append(t.Rows, page.Row(append(row, v.marks(p.Quality))...))
		}
		t.Columns, tables = append(t.Columns, page.Column{IsAside: true}), append(tables, t)
	}
	return tables
}

func (v view) chart() *page.Chart {
	var series []string
	for _, band := range v.Daily.Bands {
		series = append(series, cmp.Or(v.band(band), v.Say(words.AllHours)))
	}
	var stacks []page.Stack
	var faint, unknown bool
	for _, day := range v.Daily.Days {
		s := page.Stack{Label: v.dayLabel(day.Date), IsFaint: day.Estimated || day.Incomplete, IsUnknown: day.NoData}
		for i, used := range day.Quantities {
			s.Values = append(s.Values, used.InexactFloat64())
			s.Titles = append(s.Titles, joined(" ", v.Date(day.Date.Start(time.UTC)), v.band(v.Daily.Bands[i]), v.figure(&used), v.Daily.Unit, v.marks(day.Quality)))
		}
		stacks, faint, unknown = append(stacks, s), faint || s.IsFaint && !s.IsUnknown, unknown || s.IsUnknown
	}
	c := page.NewChart(series, stacks, v.language.Number)
	if faint {
		c.Remarks = append(c.Remarks, v.Say(words.PaleDays))
	}
	if unknown {
		c.Remarks = append(c.Remarks, v.Say(words.UnknownDays))
	}
	return c
}

func (v view) band(name string) string {
	if name == billing.OtherHours {
		return v.Say(words.OtherHours)
	}
	return name
}

// dayLabel is empty for the days that there is no room to name.
func (v view) dayLabel(d billing.Date) string {
	switch days := len(v.Daily.Days); {
	case days <= 40:
		return strconv.Itoa(d.Day)
	case d.Day != 1:
		return ""
	case days <= 400:
		return v.Month(d.Month)
	case d.Month == time.January:
		return strconv.Itoa(d.Year)
	}
	return ""
}
