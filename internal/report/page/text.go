package page

import (
	"io"
	"slices"
	"strings"

	"github.com/wattline/wattline/internal/shared/columns"
	"github.com/wattline/wattline/internal/shared/logging"
)

const textIndent = "  "

// WriteText writes sheets for a terminal, without their charts and footers. Control characters in
// a user's text do not reach the terminal.
func WriteText(w io.Writer, sheets []Sheet) error {
	var texts []string
	for i := range sheets {
		texts = append(texts, sheetText(&sheets[i]))
	}

	_, err := io.WriteString(w, strings.Join(texts, "\n\n"))
	return err
}

// sheetText returns the head of a sheet and its sections, with blank lines between them.
func sheetText(sheet *Sheet) string {
	paragraphs := []string{headText(sheet)}
	for _, section := range sheet.Sections {
		text := sectionText(section)
		if text != "" {
			paragraphs = append(paragraphs, text)
		}
	}
	return strings.Join(paragraphs, "\n")
}

// headText returns the heading in one line, and then a line for each party, fact and alert.
func headText(sheet *Sheet) string {
	heading := sheet.Heading

	// The line has room for one figure. If there is an aside, the result is a table's total too.
	details := slices.Clone(heading.Details)
	if heading.Aside != "" {
		details = append(details, heading.Aside)
	} else if heading.Result.Value != "" {
		details = append(details, heading.Result.Value)
	}
	text := logging.OneLine(heading.Title+": "+strings.Join(details, ", ")) + "\n"

	for _, party := range sheet.Parties {
		text += indentedLines(party.Label, strings.Join(party.Lines, ", "))
	}
	for _, fact := range sheet.Facts {
		text += indentedLines(fact.Label, fact.Value)
	}
	return text + indentedLines("", sheet.Alerts...)
}

// sectionText returns the content of a section, which is "" for a chart.
func sectionText(section Section) string {
	var text string
	if section.Table != nil {
		text = tableText(section.Table)
	}
	text += indentedLines(section.ItemLabel, section.List...)
	text += indentedLines(section.Heading, section.Lines...)
	return text
}

// indentedLines puts each text on an indented line, after the label if there is one.
func indentedLines(label string, texts ...string) string {
	prefix := textIndent
	if label != "" {
		prefix += label + ": "
	}

	var lines strings.Builder
	for _, text := range texts {
		lines.WriteString(prefix + logging.OneLine(text) + "\n")
	}
	return lines.String()
}

// tableText aligns a table. The detail of a row's first cell gets a line of its own below the row.
// Every other column is followed by one for its details, which is left out if it stays empty.
func tableText(table *Table) string {
	// The alignment has a letter for each column of text: l for left, and r for right.
	alignment := "l"
	head := []string{table.Columns[0].Head}
	for _, column := range table.Columns[1:] {
		head = append(head, column.Head, "")
		if column.IsAside {
			alignment += "ll"
		} else {
			alignment += "rl"
		}
	}

	rows := [][]string{head}
	for _, cells := range table.Rows {
		row := []string{cells[0].Text}
		for _, cell := range cells[1:] {
			row = append(row, cell.Text, cell.Detail)
		}
		rows = append(rows, row)
	}

	lines := strings.SplitAfter(columns.Format(textIndent, alignment, rows), "\n")
	for i, cells := range table.Rows {
		detail := cells[0].Detail
		if detail != "" {
			lines[i+1] += textIndent + indentedLines("", detail) // Line 0 is the head.
		}
	}
	return strings.Join(lines, "")
}
