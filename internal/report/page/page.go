// Package page draws sheets as HTML, PDF or text. A sheet holds every word and figure, so the formats cannot disagree.
package page

// Sheet is one statement. It starts on a new page, and runs on as far as it needs.
type Sheet struct {
	// Language is a code such as "it".
	Language string
	Heading  Heading
	// Parties stand side by side below the heading, with Facts to their right.
	Parties []Party
	Facts   []Fact
	// Flags must not be overlooked.
	Flags    []string
	Sections []Section
	Footer   string
	// PageOf holds {page} and {pages}.
	PageOf string
}

// Heading is repeated on every page.
type Heading struct {
	Kind, Title string
	Details     []string
	// Figure is the sheet's result, with Aside below it.
	Figure Fact
	Aside  string
}

// Party is a name, and then an address.
type Party struct {
	Label string
	Lines []string
}

// Fact is a short value.
type Fact struct{ Label, Value string }

// Section has one of a table, a chart, a list and lines of text.
type Section struct {
	Heading string
	Table   *Table
	Chart   *Chart
	List    []string
	// Item names an entry of the list, where there are no headings.
	Item  string
	Lines []string
}

// Table has text in its first column, which takes the room that the others leave.
type Table struct {
	Columns []Column
	Rows    [][]Cell
	// Total is set if the last row is one.
	Total bool
}

// Column holds figures, unless it is the first or an Aside.
type Column struct {
	Head string
	// Aside is set for quiet text that follows the column before, such as its unit.
	Aside bool
}

// Cell has a Detail in small print.
type Cell struct{ Text, Detail string }

// Row makes one without details.
func Row(texts ...string) (cells []Cell) {
	for _, text := range texts {
		cells = append(cells, Cell{Text: text})
	}
	return cells
}
