// Package columns lays out text tables for a terminal.
package columns

import (
	"strings"
	"unicode/utf8"

	"github.com/wattline/wattline/internal/shared/logging"
)

// separator stands between two columns.
const separator = "  "

// column is the layout of one column.
type column struct {
	// width is the length of the longest cell, in characters.
	width          int
	isRightAligned bool
	isShown        bool
}

// Format returns the rows as lines of aligned columns, each line starting with indent.
//
// The string align has a letter for each column: "l" for left or "r" for right. A row may have
// fewer cells than that, but not more. The first row counts as the heading, and a column with no
// text below its heading is left out.
func Format(indent, align string, rows [][]string) string {
	layout := measure(align, rows)

	var text strings.Builder
	for _, row := range rows {
		line := indent + formatRow(layout, row)
		text.WriteString(strings.TrimRight(line, " "))
		text.WriteByte('\n')
	}
	return text.String()
}

// measure works out the layout of each column from its cells.
func measure(align string, rows [][]string) []column {
	layout := make([]column, len(align))
	for i := range layout {
		layout[i].isRightAligned = align[i] == 'r'
	}

	for rowIndex, row := range rows {
		// The only row of a table is its content, and no heading.
		isHeading := rowIndex == 0 && len(rows) > 1

		for i, cell := range row {
			width := utf8.RuneCountInString(logging.OneLine(cell))
			layout[i].width = max(layout[i].width, width)
			if cell != "" && !isHeading {
				layout[i].isShown = true
			}
		}
	}
	return layout
}

func formatRow(layout []column, row []string) string {
	var cells []string
	for i, cell := range row {
		if layout[i].isShown {
			cells = append(cells, layout[i].pad(logging.OneLine(cell)))
		}
	}
	return strings.Join(cells, separator)
}

// pad fills a cell with spaces to the width of the column.
func (c column) pad(cell string) string {
	padding := strings.Repeat(" ", c.width-utf8.RuneCountInString(cell))
	if c.isRightAligned {
		return padding + cell
	}
	return cell + padding
}
