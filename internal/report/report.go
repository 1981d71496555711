// Package report loads a billing.toml, and renders bills as a table, CSV, JSON, HTML or PDF.
package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/locale"
	"github.com/wattline/wattline/internal/report/page"
)

// Formats are those that a document can be written in.
var Formats = []string{"table", "csv", "json", "html", "pdf"}

// Document is a report as it is written.
type Document struct {
	*billing.Report
	// Bills take the place of the report's statements.
	Bills []*bill.Bill
	// ForTenants leaves the landlord's part out of HTML and PDF.
	ForTenants bool
	// translated has a table show what a page does.
	translated bool
}

// Document gives each statement its address and language.
func (c *Config) Document(r *billing.Report) *Document {
	d, accounts := &Document{Report: r}, map[string]billing.Account{}
	for _, a := range c.Accounts {
		accounts[a.Name] = a
	}
	for i := range r.Statements {
		a := accounts[r.Statements[i].Name]
		d.Bills = append(d.Bills, &bill.Bill{Statement: &r.Statements[i], Report: r, Language: cmp.Or(a.Language, c.Language), Issuer: c.Issuer, Address: a.Address, TaxID: a.TaxID})
	}
	return d
}

// Writer writes documents in one of the [Formats].
type Writer struct {
	Format string
	// DecimalComma is for CSV, which then has semicolons too.
	DecimalComma bool
	// Warn is told of letters that a PDF cannot show.
	Warn func(message string)
}

// Write renders a document.
func (w Writer) Write(out io.Writer, d *Document) (err error) {
	buffered := bufio.NewWriter(out)
	switch w.Format {
	case "csv":
		err = d.writeCSV(buffered, w.DecimalComma)
	case "json":
		err = bill.WriteReportJSON(buffered, d.Report, d.Bills)
	case "html":
		err = page.WriteHTML(buffered, d.title(), d.sheets(true))
	case "pdf":
		var lacking string
		if lacking, err = page.WritePDF(buffered, d.title(), d.date(), d.sheets(true)); lacking != "" {
			w.Warn(fmt.Sprintf("the PDF of %q shows a mark in place of %.100q, which its font lacks; --format html can show them", d.title(), lacking))
		}
	default:
		err = page.WriteText(buffered, d.sheets(d.translated))
	}
	if err = cmp.Or(err, buffered.Flush()); err != nil {
		return fmt.Errorf("cannot write the report: %w", err)
	}
	return nil
}

// sheets returns the tenants' copies, or else the bills in English with all their readings and notes.
func (d *Document) sheets(copies bool) (sheets []page.Sheet) {
	for _, b := range d.Bills {
		v := view{Bill: b}
		if copies {
			v = tenantsCopy(b)
		}
		sheets = append(sheets, v.sheet())
	}
	if s := d.landlordsSheet(copies); s.Sections != nil && (!copies || !d.ForTenants) || sheets == nil && copies {
		sheets = append(sheets, s)
	}
	return sheets
}

func (d *Document) title() string {
	if len(d.Bills) != 1 {
		return "Energy statements, " + locale.Plain.Span(d.From, d.To)
	}
	v := tenantsCopy(d.Bills[0])
	return v.kind() + ", " + clipped(v.Name) + ", " + v.Span(v.Start, v.End)
}

// date is that of the last issue, or else the end of the range.
func (d *Document) date() time.Time {
	date := d.To.UTC()
	for _, b := range d.Bills {
		if issued := b.Issued.Start(time.UTC); b.Number != "" && issued.After(date) {
			date = issued
		}
	}
	return date
}

// TenantDocument returns the document that is sent to one tenant.
func TenantDocument(b *bill.Bill) *Document {
	r := &billing.Report{Timezone: b.Report.Timezone, Currency: b.Report.Currency, Decimals: b.Report.Decimals, Range: b.Report.Range}
	return &Document{Report: r, Bills: []*bill.Bill{b}, ForTenants: true, translated: true}
}
