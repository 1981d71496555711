package layout

import (
	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/locale"
	"github.com/wattline/wattline/internal/report/page"
	"github.com/wattline/wattline/internal/report/words"
)

// LandlordSheet lays out what no tenant's copy shows: the balance of the parent meters, unbilled
// energy, the pools and the warnings. It also has the full notes of the given bills. The sheet is
// in the plain locale, and has no sections if there is nothing to show.
func LandlordSheet(report *billing.Report, billsWithNotes []*bill.Bill) page.Sheet {
	pools := bill.OfPools(report)

	var sections []page.Section
	if len(report.Balance) > 0 {
		sections = append(sections, page.Section{Heading: "Balance", Table: balanceTable(report.Balance)})
	}
	if len(report.Unbilled) > 0 {
		sections = append(sections, page.Section{Heading: "Unbilled energy", Table: unbilledTable(report.Unbilled)})
	}
	for _, pool := range pools {
		sections = append(sections, poolSections(pool)...)
	}
	sections = append(sections, noteSections(pools)...)
	sections = append(sections, noteSections(billsWithNotes)...)
	if len(report.Warnings) > 0 {
		sections = append(sections, page.Section{Heading: "Warnings", ItemLabel: "Warning", List: report.Warnings})
	}

	return page.Sheet{
		Language: locale.Plain.Code(),
		Heading: page.Heading{
			Kind:    "Not for tenants",
			Title:   "For the landlord",
			Details: []string{locale.Plain.Span(report.From, report.To)},
		},
		Sections:   sections,
		PageNumber: words.PageOf.In(locale.Plain),
	}
}

// balanceTable compares each parent meter with the sum of its submeters.
func balanceTable(balances []billing.Balance) *page.Table {
	table := &page.Table{
		Columns: []page.Column{
			{Head: "Parent meter"},
			{Head: "kWh"},
			{Head: "Its submeters"},
			{Head: "Remainder"},
			{IsAside: true}, // This column holds the quality marks.
		},
	}

	plain := view{locale: locale.Plain} // Quantities and marks need no bill.
	for _, balance := range balances {
		row := page.Row(
			balance.Meter,
			orDash(plain.quantity(balance.Energy)),
			plain.quantity(&balance.Children),
			orDash(plain.quantity(balance.Remainder)),
			plain.qualityMarks(balance.Quality),
		)
		table.Rows = append(table.Rows, row)
	}
	return table
}

func unbilledTable(meters []billing.Unbilled) *page.Table {
	table := &page.Table{Columns: []page.Column{{Head: "Billed to nobody"}, {Head: "kWh"}}}
	for _, unbilled := range meters {
		table.Rows = append(table.Rows, page.Row(unbilled.Meter, bill.FormatQuantity(&unbilled.Energy)))
	}
	return table
}

// poolSections shows a pool's readings and its charges, as far as it has them.
func poolSections(pool *bill.Bill) []page.Section {
	v := plainView(pool)
	name := shorten(pool.Name)

	var tables []*page.Table
	if len(pool.Readings) > 0 {
		tables = append(tables, v.readingsTable())
	}
	if pool.Total != nil {
		tables = append(tables, v.chargesTable())
	}

	var sections []page.Section
	for _, table := range tables {
		// The text format prints no heading above a table, so the table itself names the pool.
		table.Columns[0].Head += " of " + name
		sections = append(sections, page.Section{Heading: "Pool " + name, Table: table})
	}
	return sections
}

// noteSections returns a section for each of the bills that has notes.
func noteSections(bills []*bill.Bill) []page.Section {
	var sections []page.Section
	for _, b := range bills {
		if len(b.Notes) == 0 {
			continue
		}

		name := shorten(b.Name)
		sections = append(sections, page.Section{
			Heading:   "Notes on " + name,
			ItemLabel: "Note on " + name,
			List:      b.Notes,
		})
	}
	return sections
}
