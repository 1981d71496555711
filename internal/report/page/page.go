// Package page draws sheets as HTML, PDF or text. It knows nothing about bills.
//
// A [Sheet] is the content of one statement: a heading, addresses, and sections with tables, charts
// and lists. It holds every word and figure as finished text, so the formats cannot disagree.
//
// Start with the types in this file, and then read [WriteText], [WriteHTML] or [WritePDF].
package page

// Sheet is one statement. It starts on a new page, and runs on over as many as it needs.
type Sheet struct {
	// Language is a code such as "it".
	Language string
	Heading  Heading
	// Parties stand side by side below the heading, with Facts to their right.
	Parties []Party
	Facts   []Fact
	// Alerts are sentences that must not be overlooked. They are highlighted above the sections.
	Alerts   []string
	Sections []Section
	// Footer is small print after the last section.
	Footer string
	// PageNumber is the text at the foot of each page of a PDF, in which {page} and {pages} are
	// filled in.
	PageNumber string
}

// Heading is repeated at the top of every page of a sheet.
type Heading struct {
	// Kind says what sort of document the sheet is. It stands above the Title.
	Kind  string
	Title string
	// Details share one line below the title.
	Details []string
	// Result is the sheet's main figure, in large print on the right. Aside stands below it.
	Result Fact
	Aside  string
}

// Party is the sender or the recipient of a sheet.
type Party struct {
	Label string
	// Lines are the name, which must be there, and then the address.
	Lines []string
}

// Fact is a short value with its label, such as a date.
type Fact struct {
	Label, Value string
}

// Section is a heading with one of four kinds of content: a table, a chart, a list or lines of text.
type Section struct {
	Heading string

	Table *Table
	Chart *Chart
	List  []string
	Lines []string

	// ItemLabel is put before each item of the list in the text format, which has no headings.
	ItemLabel string
}

// Table has text in its first column, which takes the room that the other columns leave.
type Table struct {
	Columns []Column
	// Rows have one cell for each column.
	Rows [][]Cell
	// HasTotal is set if the last row is a total.
	HasTotal bool
}

// IsTotalRow reports whether the row with this index is the total.
func (t *Table) IsTotalRow(index int) bool {
	return t.HasTotal && index == len(t.Rows)-1
}

// Column holds figures, which are aligned to the right, unless it is the first column or an aside.
type Column struct {
	Head string
	// IsAside marks a column of grey text that belongs to the column before it, such as a unit.
	IsAside bool
}

// Cell is one field of a table.
type Cell struct {
	Text string
	// Detail is small print that goes with the text. It may be empty.
	Detail string
}

// Row returns a row of cells that have no details.
func Row(texts ...string) []Cell {
	cells := make([]Cell, len(texts))
	for i, text := range texts {
		cells[i].Text = text
	}
	return cells
}
