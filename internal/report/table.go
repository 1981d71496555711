package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/shared/columns"
	"github.com/wattline/wattline/internal/shared/logging"
)

func (f figures) writeTable(w io.Writer) error {
	var parts []string
	for i := range f.Statements {
		parts = append(parts, strings.Join(f.sections(&f.Statements[i]), "\n"))
	}
	if p := f.landlordsPart(); p != nil {
		sections := []string{"For the landlord: " + span(f.From, f.To) + "\n", columns.Format("  ", "lrrrl", p.Balance), columns.Format("  ", "lr", p.Unbilled), labelled("Warning", p.Warnings)}
		parts = append(parts, strings.Join(slices.DeleteFunc(sections, func(s string) bool { return s == "" }), "\n"))
	}
	_, err := io.WriteString(w, strings.Join(parts, "\n\n"))
	return err
}

func labelled(label string, texts []string) string {
	var lines strings.Builder
	for _, text := range texts {
		lines.WriteString("  " + label + ": " + logging.OneLine(text) + "\n")
	}
	return lines.String()
}

func (f figures) sections(s *billing.Statement) []string {
	head := fmt.Sprintf("%s: %s (%s)", s.Name, span(s.Start, s.End), f.Timezone)
	if s.Tariff != "" {
		head += ", tariff " + s.Tariff
	}
	if s.Energy != nil {
		head += ", " + quantity(s.Energy) + " kWh"
	}
	if remark := remark(s.Quality); remark != "" {
		head += " [" + strings.ToUpper(remark) + "]"
	}
	sections := []string{logging.OneLine(head) + "\n"}
	if len(s.Readings) > 0 {
		rows := [][]string{{"Meter", "Counter", "Opening", "", "Closing", "", "Used", "", "Share"}}
		for _, r := range readingRows(s) {
			rows = append(rows, []string{r.Meter, r.Counter, r.Opening, r.OpenedAt, r.Closing, r.ClosedAt, r.Used, r.Unit, r.Share})
		}
		sections = append(sections, columns.Format("  ", "llrlrlrlr", rows))
	}
	if rows := f.periodRows(s); rows != nil {
		sections = append(sections, columns.Format("  ", "l"+strings.Repeat("r", len(rows[0])-2)+"l", rows))
	}
	if s.Total != nil {
		rows := [][]string{{"Charge", "Quantity", "", "Price", "Days", "Amount " + f.Currency}}
		for _, l := range f.lineRows(s) {
			rows = append(rows, []string{l.Title, l.Quantity, l.Unit, l.Price, l.Share, l.Amount})
		}
		sections = append(sections, columns.Format("  ", "lrlrrr", append(rows, []string{"Total", "", "", "", "", f.money(s.Total)})))
	}
	if len(s.Notes) > 0 {
		sections = append(sections, labelled("Note", s.Notes))
	}
	return sections
}
