package page

import (
	"io"
	"slices"
	"strings"

	"github.com/wattline/wattline/internal/shared/columns"
	"github.com/wattline/wattline/internal/shared/logging"
)

// WriteText writes sheets for a terminal, without their charts and footers.
func WriteText(w io.Writer, sheets []Sheet) error {
	var texts []string
	for i := range sheets {
		texts = append(texts, strings.Join(slices.DeleteFunc(sheets[i].paragraphs(), func(p string) bool { return p == "" }), "\n"))
	}
	_, err := io.WriteString(w, strings.Join(texts, "\n\n"))
	return err
}

func indented(label string, texts ...string) string {
	var lines strings.Builder
	for _, text := range texts {
		lines.WriteString("  " + strings.TrimPrefix(label+": ", ": ") + logging.OneLine(text) + "\n")
	}
	return lines.String()
}

func (s *Sheet) paragraphs() []string {
	details := slices.Clone(s.Heading.Details)
	if s.Heading.Aside != "" {
		details = append(details, s.Heading.Aside)
	} else if s.Heading.Figure.Value != "" {
		details = append(details, s.Heading.Figure.Value)
	}
	head := logging.OneLine(s.Heading.Title+": "+strings.Join(details, ", ")) + "\n"
	for _, p := range s.Parties {
		head += indented(p.Label, strings.Join(p.Lines, ", "))
	}
	for _, f := range s.Facts {
		head += indented(f.Label, f.Value)
	}
	paragraphs := []string{head + indented("", s.Flags...)}
	for _, section := range s.Sections {
		paragraphs = append(paragraphs, section.Table.text()+indented(section.Item, section.List...)+indented(section.Heading, section.Lines...))
	}
	return paragraphs
}

// text gives the details of figures a column, and those of the first cell a line.
func (t *Table) text() string {
	if t == nil {
		return ""
	}
	align, rows := "l", [][]string{{t.Columns[0].Head}}
	for _, c := range t.Columns[1:] {
		align, rows[0] = align+map[bool]string{false: "rl", true: "ll"}[c.Aside], append(rows[0], c.Head, "")
	}
	for _, cells := range t.Rows {
		row := []string{cells[0].Text}
		for _, c := range cells[1:] {
			row = append(row, c.Text, c.Detail)
		}
		rows = append(rows, row)
	}
	lines := strings.SplitAfter(columns.Format("  ", align, rows), "\n")
	for i, cells := range t.Rows {
		if cells[0].Detail != "" {
			lines[i+1] += "  " + indented("", cells[0].Detail)
		}
	}
	return strings.Join(lines, "")
}
