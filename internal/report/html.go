package report

import (
	_ "embed"
	"html/template"
	"io"
	"math"

	"github.com/wattline/wattline/billing"
)

//go:embed statement.html
var pageText string

// sheet is one statement, with every figure in words.
type sheet struct {
	Name, Tariff, Span, Timezone, Currency string
	Energy, Total, Remark                  string
	Readings                               []readingRow
	Lines                                  []lineRow
	Chart                                  *chart
	// Periods starts with its head.
	Periods [][]string
	Notes   []string
	// Fit is the scale at which it is printed.
	Fit float64
}

func (f figures) writeHTML(w io.Writer) error {
	page, err := template.New("page").Parse(pageText)
	if err != nil {
		return err
	}
	var sheets []sheet
	for i := range f.Statements {
		sheets = append(sheets, f.sheet(&f.Statements[i]))
	}
	return page.Execute(w, struct {
		Span     string
		Sheets   []sheet
		Landlord *landlordsPart
	}{span(f.From, f.To), sheets, f.landlordsPart()})
}

func (f figures) sheet(s *billing.Statement) sheet {
	sh := sheet{
		Name: s.Name, Tariff: s.Tariff, Span: span(s.Start, s.End), Timezone: f.Timezone, Currency: f.Currency,
		Energy: quantity(s.Energy), Total: f.money(s.Total), Remark: remark(s.Quality), Chart: newChart(&s.Daily), Notes: s.Notes,
		Readings: readingRows(s), Lines: f.lineRows(s), Periods: f.periodRows(s),
	}
	sh.Fit = sh.fit()
	return sh
}

// fit shrinks a long statement onto one A4 sheet, while that stays legible. Heights are in mm.
func (sh *sheet) fit() float64 {
	const page, picture, headings, row, noteLine, lettersInLine, smallest = 265.0, 45, 88, 5.5, 3.7, 100, 0.6
	height := headings + row*float64(len(sh.Readings)+len(sh.Lines)+(len(sh.Periods)+1)/2)
	for _, r := range sh.Readings {
		if r.OpenedAt+r.ClosedAt != "" {
			height += noteLine
		}
	}
	for _, note := range sh.Notes {
		height += noteLine * float64(1+len(note)/lettersInLine)
	}
	if scale := (page - picture) / height; scale >= smallest {
		return min(1, math.Floor(100*scale)/100)
	}
	return 1
}
