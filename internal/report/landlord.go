package report

import (
	"cmp"
	"io"

	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/page"
	"github.com/wattline/wattline/internal/report/words"
)

// landlordsSheet holds what no tenant's copy shows. withNotes adds the notes that those leave out.
func (d *Document) landlordsSheet(withNotes bool) page.Sheet {
	var v view
	s := page.Sheet{Language: v.Code(), PageNumber: v.Say(words.PageOf), Heading: page.Heading{Kind: "Not for tenants", Title: "For the landlord", Details: []string{v.Span(d.From, d.To)}}}
	if d.Balance != nil {
		t := &page.Table{Columns: []page.Column{{Head: "Parent meter"}, {Head: "kWh"}, {Head: "Its submeters"}, {Head: "Remainder"}, {IsAside: true}}}
		for _, b := range d.Balance {
			t.Rows = append(t.Rows, page.Row(b.Meter, cmp.Or(bill.FormatQuantity(b.Energy), "-"), bill.FormatQuantity(&b.Children), cmp.Or(bill.FormatQuantity(b.Remainder), "-"), v.marks(b.Quality)))
		}
		s.Sections = append(s.Sections, page.Section{Heading: "Balance", Table: t})
	}
	if d.Unbilled != nil {
		t := &page.Table{Columns: []page.Column{{Head: "Billed to nobody"}, {Head: "kWh"}}}
		for _, u := range d.Unbilled {
			t.Rows = append(t.Rows, page.Row(u.Meter, bill.FormatQuantity(&u.Energy)))
		}
		s.Sections = append(s.Sections, page.Section{Heading: "Unbilled energy", Table: t})
	}
	for _, pool := range bill.OfPools(d.Report) {
		v := view{Bill: pool}
		var tables []*page.Table
		if pool.Readings != nil {
			tables = append(tables, v.readings())
		}
		if pool.Total != nil {
			tables = append(tables, v.charges())
		}
		for _, t := range tables {
			t.Columns[0].Head += " of " + clipped(pool.Name)
			s.Sections = append(s.Sections, page.Section{Heading: "Pool " + clipped(pool.Name), Table: t})
		}
	}
	noted := bill.OfPools(d.Report)
	if withNotes {
		noted = append(noted, d.Bills...)
	}
	for _, b := range noted {
		if len(b.Notes) > 0 {
			s.Sections = append(s.Sections, page.Section{Heading: "Notes on " + clipped(b.Name), ItemLabel: "Note on " + clipped(b.Name), List: b.Notes})
		}
	}
	if d.Warnings != nil {
		s.Sections = append(s.Sections, page.Section{Heading: "Warnings", ItemLabel: "Warning", List: d.Warnings})
	}
	return s
}

// WriteLandlordsPart writes it as a table, with the notes in full.
func (d *Document) WriteLandlordsPart(w io.Writer) error {
	if s := d.landlordsSheet(true); s.Sections != nil {
		return page.WriteText(w, []page.Sheet{s})
	}
	return nil
}
