package report

import (
	"bufio"
	"fmt"
	"io"

	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/layout"
	"github.com/wattline/wattline/internal/report/page"
)

// These are the formats that a document can be written in, as --format names them.
const (
	FormatTable = "table"
	FormatCSV   = "csv"
	FormatJSON  = "json"
	FormatHTML  = "html"
	FormatPDF   = "pdf"
)

// Formats lists all formats, in the order of the help text.
var Formats = []string{FormatTable, FormatCSV, FormatJSON, FormatHTML, FormatPDF}

// Writer writes documents in one format.
type Writer struct {
	// Format is one of [Formats].
	Format string
	// DecimalComma gives CSV decimal commas, and semicolons between its fields.
	DecimalComma bool
	// Warn is told of letters that a PDF cannot show. It is required for that format.
	Warn func(message string)
}

// Write writes a whole document to out.
func (w Writer) Write(out io.Writer, d *Document) error {
	buffered := bufio.NewWriter(out)
	renderErr := w.render(buffered, d)
	flushErr := buffered.Flush()

	if renderErr != nil {
		return fmt.Errorf("cannot write the report: %w", renderErr)
	}
	if flushErr != nil {
		return fmt.Errorf("cannot write the report: %w", flushErr)
	}
	return nil
}

func (w Writer) render(out io.Writer, d *Document) error {
	switch w.Format {
	case FormatCSV:
		return w.renderCSV(out, d)
	case FormatJSON:
		return bill.WriteReportJSON(out, d.Report, d.Bills)
	case FormatHTML:
		return page.WriteHTML(out, d.title(), d.pageSheets())
	case FormatPDF:
		return w.renderPDF(out, d)
	default:
		return page.WriteText(out, d.tableSheets())
	}
}

func (w Writer) renderPDF(out io.Writer, d *Document) error {
	title := d.title()
	missingLetters, err := page.WritePDF(out, title, d.date(), d.pageSheets())
	if missingLetters != "" {
		w.Warn(fmt.Sprintf("the PDF of %q shows a mark in place of %.100q, which its font lacks; "+
			"--format html can show them", title, missingLetters))
	}
	return err
}

// WriteLandlordsPart writes, in the table format, what the tenants' copies leave out. It writes
// nothing if there is no such thing.
func (d *Document) WriteLandlordsPart(out io.Writer) error {
	sheet := layout.LandlordSheet(d.Report, d.Bills)
	if len(sheet.Sections) == 0 {
		return nil
	}
	return page.WriteText(out, []page.Sheet{sheet})
}
