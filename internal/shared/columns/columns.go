// Package columns lays out text tables for a terminal.
package columns

import (
	"strings"
	"unicode/utf8"

	"github.com/wattline/wattline/internal/shared/logging"
)

// Format aligns rows. Each letter of align says where a column's cells stand: l or r.
// A column with no text below its first row is left out.
func Format(indent, align string, rows [][]string) string {
	widths, used := make([]int, len(align)), make([]bool, len(align))
	for r, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(logging.OneLine(cell)))
			used[i] = used[i] || cell != "" && (r > 0 || len(rows) == 1)
		}
	}
	var text strings.Builder
	for _, row := range rows {
		var cells []string
		for i, cell := range row {
			cell = logging.OneLine(cell)
			switch padding := strings.Repeat(" ", widths[i]-utf8.RuneCountInString(cell)); {
			case !used[i]:
			case align[i] == 'r':
				cells = append(cells, padding+cell)
			default:
				cells = append(cells, cell+padding)
			}
		}
		text.WriteString(strings.TrimRight(indent+strings.Join(cells, "  "), " ") + "\n")
	}
	return text.String()
}
