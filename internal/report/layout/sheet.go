// Package layout decides what the sheet of a bill says. It puts a bill's figures into words and
// tables, and hands them back as a [page.Sheet], which the package page can draw in any format.
//
// There are three kinds of sheet. [FullSheet] is a bill with all its readings and notes.
// [TenantSheet] is the tenant's copy: it is translated, and shows nothing about any neighbour.
// [LandlordSheet] has what the tenants' copies leave out.
//
// Start at the method sheet in sheet.go. Each table, and the chart, has a file of its own.
package layout

import (
	"strings"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/page"
	"github.com/wattline/wattline/internal/report/words"
)

// FullSheet lays out a bill for the landlord: in the plain locale, with every reading and note.
func FullSheet(b *bill.Bill) page.Sheet {
	return plainView(b).sheet()
}

// TenantSheet lays out the [TenantsCopy] of a bill in the tenant's language.
func TenantSheet(b *bill.Bill) page.Sheet {
	return translatedView(TenantsCopy(b)).sheet()
}

// Title returns the title of a document that holds only this bill, in the tenant's language.
func Title(b *bill.Bill) string {
	v := translatedView(b)
	return v.kindAndNumber() + ", " + shorten(b.Name) + ", " + v.locale.Span(b.Start, b.End)
}

func (v view) sheet() page.Sheet {
	sheet := page.Sheet{
		Language:   v.locale.Code(),
		Heading:    v.heading(),
		Parties:    v.parties(),
		Facts:      v.facts(),
		Alerts:     v.alerts(),
		Sections:   v.sections(),
		PageNumber: v.say(words.PageOf),
	}
	if v.bill.Total != nil {
		sheet.Footer = v.say(words.Rounding)
	}
	return sheet
}

// kindAndNumber says what the document is, such as "Credit note 2024-0007". A draft has no number.
func (v view) kindAndNumber() string {
	if v.bill.IsCreditNote() {
		return joinNonEmpty(" ", v.say(words.CreditNote), v.bill.Number)
	}
	if v.bill.IsSupplementary {
		return joinNonEmpty(" ", v.say(words.Supplementary), v.bill.Number)
	}
	return joinNonEmpty(" ", v.say(words.Statement), v.bill.Number)
}

// heading has the total as its main figure, with the energy below it. On a bill without a total,
// the energy is the main figure.
func (v view) heading() page.Heading {
	b := v.bill
	heading := page.Heading{
		Kind:    v.kindAndNumber(),
		Title:   shorten(b.Name),
		Details: []string{v.locale.Span(b.Start, b.End), b.Report.Timezone},
	}
	if b.Tariff != "" {
		heading.Details = append(heading.Details, v.say(words.Tariff, "name", shorten(b.Tariff)))
	}

	switch {
	case b.Total != nil:
		total := joinNonEmpty(" ", v.money(b.Total), shorten(b.Report.Currency))
		heading.Result = page.Fact{Label: v.say(words.Total), Value: total}
		if b.Energy != nil {
			heading.Aside = v.energy(b.Energy)
		}
	case b.Energy != nil:
		heading.Result = page.Fact{Label: v.say(words.Energy), Value: v.energy(b.Energy)}
	}
	return heading
}

// parties returns the issuer and the recipient. Without an issuer, the recipient is shown only if
// that adds something to the name in the heading.
func (v view) parties() []page.Party {
	b := v.bill
	recipient := v.party(words.Recipient, b.Name, b.Address, b.TaxID)
	if b.Issuer != nil {
		issuer := v.party(words.Issuer, b.Issuer.Name, b.Issuer.Address, b.Issuer.TaxID)
		return []page.Party{issuer, recipient}
	}

	hasDetails := len(b.Address) > 0 || b.TaxID != ""
	isNameCutOff := shorten(b.Name) != b.Name
	if hasDetails || isNameCutOff {
		return []page.Party{recipient}
	}
	return nil
}

func (v view) party(label *words.Phrase, name string, address []string, taxID string) page.Party {
	lines := append([]string{name}, address...)
	if taxID != "" {
		lines = append(lines, v.say(words.TaxID, "id", taxID))
	}
	return page.Party{Label: v.say(label), Lines: lines}
}

// facts returns the number and the dates of an issued bill.
func (v view) facts() []page.Fact {
	b := v.bill

	var facts []page.Fact
	if b.IsIssued() {
		facts = append(facts,
			page.Fact{Label: v.say(words.Number), Value: b.Number},
			page.Fact{Label: v.say(words.IssuedOn), Value: v.date(b.Issued)},
		)
	}
	if b.Due != (billing.Date{}) {
		facts = append(facts, page.Fact{Label: v.say(words.DueOn), Value: v.date(b.Due)})
	}
	return facts
}

// alerts say which bill this one cancels or replaces, and whether the figures carry quality marks.
func (v view) alerts() []string {
	var alerts []string
	if v.bill.IsCreditNote() {
		alerts = append(alerts, v.say(words.Cancels, "number", v.bill.Cancels))
	}
	for _, number := range v.bill.Replaces {
		alerts = append(alerts, v.say(words.Replaces, "number", number))
	}

	marks := v.qualityMarks(v.bill.Quality)
	if marks != "" {
		alerts = append(alerts, v.say(words.Marked, "marks", marks))
	}
	return alerts
}

// sections returns the body of the sheet. A section that would be empty is left out.
func (v view) sections() []page.Section {
	b := v.bill

	var sections []page.Section
	if len(b.Readings) > 0 {
		sections = append(sections, page.Section{Heading: v.say(words.Readings), Table: v.readingsTable()})
	}
	if b.Total != nil {
		sections = append(sections, page.Section{Heading: v.say(words.Charges), Table: v.chargesTable()})
	}

	isPayable := b.Total != nil && b.Total.IsPositive()
	hasPaymentDetails := b.Issuer != nil && b.Issuer.Payment != ""
	if isPayable && hasPaymentDetails {
		lines := strings.Split(strings.TrimSpace(b.Issuer.Payment), "\n")
		sections = append(sections, page.Section{Heading: v.say(words.Payment), Lines: lines})
	}

	if len(b.Daily.Days) > 0 {
		heading := joinNonEmpty(", ", v.say(words.DailyUse), b.Daily.Unit)
		sections = append(sections, page.Section{Heading: heading, Chart: v.dailyChart()})
	}
	if len(b.Notes) > 0 {
		notes := page.Section{Heading: v.say(words.Notes), ItemLabel: v.say(words.Note), List: b.Notes}
		sections = append(sections, notes)
	}
	for _, table := range v.periodTables() {
		sections = append(sections, page.Section{Heading: v.say(words.Periods), Table: table})
	}
	return sections
}
