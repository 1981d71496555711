package inspect

import (
	"strings"

	"github.com/wattline/wattline/internal/shared/columns"
)

// abbreviations shortens the labels of a table for a narrow terminal.
var abbreviations = strings.NewReplacer(
	"line-line", "L-L",
	"asymmetry", "asym",
	"import", "imp",
	"export", "exp",
	"partial", "part",
	"max demand", "max dem",
	"reactive", "react",
	"apparent", "appar",
)

// formatToWidth lays out the rows from [ByPhase]. If the table is wider than width, and width is not
// 0, it abbreviates the labels. If that is not enough, it takes the labels out of their column. It
// never cuts a figure, so the result may still be too wide. It may change the labels in rows.
func formatToWidth(rows [][]string, width int) string {
	table := formatRows(rows)
	if width == 0 || longestLine(table) <= width {
		return table
	}

	for _, row := range rows {
		row[labelColumn] = abbreviations.Replace(row[labelColumn])
	}
	table = formatRows(rows)
	if longestLine(table) <= width {
		return table
	}

	return formatWithoutLabelColumn(rows)
}

// formatWithoutLabelColumn lays out only the figures and units in columns. Each label goes into the
// empty space at the start of its row if it fits there, and otherwise on a line of its own above.
func formatWithoutLabelColumn(rows [][]string) string {
	labels := make([]string, len(rows))
	for i, row := range rows {
		labels[i] = row[labelColumn]
		row[labelColumn] = "" // An empty column is left out.
	}
	lines := strings.SplitAfter(formatRows(rows), "\n")

	var table strings.Builder
	for i, label := range labels {
		line := lines[i]
		emptySpace := len(line) - len(strings.TrimLeft(line, " "))

		if label == "" || len(label) < emptySpace {
			table.WriteString(label + line[len(label):])
		} else {
			table.WriteString(label + "\n" + line)
		}
	}
	return table.String()
}

// formatRows aligns the labels and units to the left, and the figures to the right.
func formatRows(rows [][]string) string {
	return columns.Format("", "lrrrrrl", rows)
}

// longestLine returns the length of the longest line of a text, in bytes.
func longestLine(text string) int {
	longest := 0
	for line := range strings.SplitSeq(text, "\n") {
		longest = max(longest, len(line))
	}
	return longest
}
