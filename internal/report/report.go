// Package report loads a billing config, and writes bills as a table, CSV, JSON, HTML or PDF.
//
// [LoadConfig] reads the config, and the package billing computes a report from it.
// [Config.Document] makes a bill of each statement in that report, and [Writer.Write] writes the
// document. The packages below this one each have one job:
//
//   - bill holds a bill as data, and its JSON form.
//   - ledger decides which bills are issued, and what they adjust. It has facts for what may arrive
//     late in a config, and readings for the samples that are kept.
//   - store keeps the issued bills and their records in a folder. It imports no rendering code.
//   - layout decides what the sheet of a bill says, and what a tenant may see.
//   - page draws sheets as text, HTML or PDF.
//   - words has the translated phrases, and locale writes numbers and dates.
package report

import (
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/layout"
	"github.com/wattline/wattline/internal/report/locale"
	"github.com/wattline/wattline/internal/report/page"
)

// Document is a report that is ready to be written.
type Document struct {
	*billing.Report
	// Bills take the place of the report's statements.
	Bills []*bill.Bill
	// ForTenants leaves the landlord's sheet out of HTML and PDF.
	ForTenants bool

	// isTenantsCopy makes the table format show the tenant's copy, as HTML and PDF always do.
	isTenantsCopy bool
}

// Document makes a bill of each statement of a report, with its account's address and language.
func (c *Config) Document(report *billing.Report) *Document {
	return &Document{Report: report, Bills: bill.OfAccounts(&c.Config, report)}
}

// TenantDocument returns the document that is sent to one tenant. Its report has none of the
// landlord's parts, such as the pools and the warnings.
func TenantDocument(b *bill.Bill) *Document {
	report := &billing.Report{
		Timezone: b.Report.Timezone,
		Currency: b.Report.Currency,
		Decimals: b.Report.Decimals,
		Range:    b.Report.Range,
	}
	return &Document{Report: report, Bills: []*bill.Bill{b}, ForTenants: true, isTenantsCopy: true}
}

// tableSheets returns what the table format shows. That format is for the landlord, so the bills
// are in the plain locale, with all their readings and notes. The landlord's sheet follows them.
func (d *Document) tableSheets() []page.Sheet {
	if d.isTenantsCopy {
		return d.pageSheets()
	}

	var sheets []page.Sheet
	for _, b := range d.Bills {
		sheets = append(sheets, layout.FullSheet(b))
	}

	landlords := layout.LandlordSheet(d.Report, nil)
	if len(landlords.Sections) > 0 {
		sheets = append(sheets, landlords)
	}
	return sheets
}

// pageSheets returns what HTML and PDF show: each tenant's copy, and then the landlord's sheet with
// the notes that the copies leave out.
func (d *Document) pageSheets() []page.Sheet {
	var sheets []page.Sheet
	for _, b := range d.Bills {
		sheets = append(sheets, layout.TenantSheet(b))
	}

	landlords := layout.LandlordSheet(d.Report, d.Bills)
	isWanted := len(landlords.Sections) > 0 && !d.ForTenants
	if isWanted || len(sheets) == 0 { // Even a document without bills needs a page.
		sheets = append(sheets, landlords)
	}
	return sheets
}

// title returns the title of an HTML or PDF file.
func (d *Document) title() string {
	if len(d.Bills) == 1 {
		return layout.Title(d.Bills[0])
	}
	return "Energy statements, " + locale.Plain.Span(d.From, d.To)
}

// date returns the date that a PDF file carries: the end of the range, or the last day of issue if
// that is later. It does not depend on the clock, so the same bills always give the same file.
func (d *Document) date() time.Time {
	latest := d.To.UTC()
	for _, b := range d.Bills {
		if !b.IsIssued() {
			continue
		}

		issued := b.Issued.Start(time.UTC)
		if issued.After(latest) {
			latest = issued
		}
	}
	return latest
}
