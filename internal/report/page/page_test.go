package page

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func plainDigits(digits string) string { return digits }

// fullSheet returns a sheet with one of every kind of content.
func fullSheet() Sheet {
	charges := &Table{
		Columns: []Column{{Head: "Charge"}, {Head: "Quantity"}, {IsAside: true}, {Head: "Amount"}},
		Rows: [][]Cell{
			{{Text: "Energy", Detail: "by day"}, {Text: "100", Detail: "est."}, {Text: "kWh"}, {Text: "25.00"}},
			Row("Total", "", "", "25.00"),
		},
		HasTotal: true,
	}

	chart := NewChart([]string{"F1"}, []Stack{
		{Label: "1", Values: []float64{10}, Titles: []string{"first day"}, IsFaint: true},
		{Label: "2", IsUnknown: true},
	}, plainDigits)
	chart.Remarks = []string{"Pale days are estimated."}

	return Sheet{
		Language: "it",
		Heading: Heading{
			Kind:    "Statement",
			Title:   "Bakery",
			Details: []string{"March", "Rome"},
			Result:  Fact{Label: "Total", Value: "25.00 EUR"},
			Aside:   "100 kWh",
		},
		Parties: []Party{{Label: "To", Lines: []string{"Bakery", "Via Roma 1"}}},
		Facts:   []Fact{{Label: "Number", Value: "2024-0001"}},
		Alerts:  []string{"It is estimated."},
		Sections: []Section{
			{Heading: "Charges", Table: charges},
			{Heading: "Daily use", Chart: chart},
			{Heading: "Notes", ItemLabel: "Note", List: []string{"A gap."}},
			{Heading: "Payment", Lines: []string{"IBAN 1"}},
		},
		Footer:     "Rounded once.",
		PageNumber: "Page {page} of {pages}",
	}
}

func text(t *testing.T, sheets ...Sheet) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, WriteText(&out, sheets))
	return out.String()
}

func html(t *testing.T, sheets ...Sheet) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, WriteHTML(&out, "Bills", sheets))
	return out.String()
}

func TestTextHasEverythingButChartAndFooter(t *testing.T) {
	const want = `Bakery: March, Rome, 100 kWh
  To: Bakery, Via Roma 1
  Number: 2024-0001
  It is estimated.

  Charge  Quantity             Amount
  Energy       100  est.  kWh   25.00
    by day
  Total                         25.00

  Note: A gap.

  Payment: IBAN 1
`
	require.Equal(t, want, text(t, fullSheet()))
}

func TestTextSeparatesSheetsAndDropsControlCharacters(t *testing.T) {
	first := Sheet{Heading: Heading{Title: "A\x1b[2J", Result: Fact{Value: "5 kWh"}}}
	second := Sheet{Heading: Heading{Title: "B", Details: []string{"March"}}, Alerts: []string{"one\ntwo"}}
	require.Equal(t, "A [2J: 5 kWh\n\n\nB: March\n  one two\n", text(t, first, second))
}

func TestHTMLHasEveryPartOfASheet(t *testing.T) {
	document := html(t, fullSheet())
	require.True(t, strings.HasPrefix(document, "<!DOCTYPE html>\n<html lang=\"it\">"))

	parts := []string{
		`<title>Bills</title>`,
		`<h1>Bakery</h1><p>March · Rome</p>`,
		`<p class="figure">25.00 EUR</p><p>100 kWh</p>`,
		`<p>Bakery</p><p>Via Roma 1</p>`,
		`<dt>Number</dt><dd>2024-0001</dd>`,
		`<p class="flag">It is estimated.</p>`,
		`<tr><td>Energy <small>by day</small></td>`,
		`<td class="aside">kWh</td>`,
		`<tr class="total"><td>Total</td>`,
		`class="faint"><title>first day</title></rect>`,
		`>?</text>`,
		`</svg> F1</span> <span>Pale days are estimated.</span>`,
		`<li>A gap.</li>`,
		`<p>IBAN 1</p>`,
		`<footer class="quiet">Rounded once.</footer>`,
	}
	for _, part := range parts {
		require.Contains(t, document, part)
	}
}

func TestHTMLEscapesTextAndNeedsNoOtherFile(t *testing.T) {
	sheet := fullSheet()
	sheet.Heading.Title = "<script>"

	document := html(t, sheet)
	require.Contains(t, document, "&lt;script&gt;")
	require.NotRegexp(t, `<script|ZgotmplZ|src=|href=|url\(`, document)
}

func TestHTMLWithoutSheetsIsInEnglish(t *testing.T) {
	require.Contains(t, html(t), `<html lang="en">`)
}

var errDiskFull = errors.New("the disk is full")

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errDiskFull }

func TestAFailedWriteIsReturned(t *testing.T) {
	sheets := []Sheet{fullSheet()}
	require.ErrorIs(t, WriteText(fullDisk{}, sheets), errDiskFull)
	require.ErrorIs(t, WriteHTML(fullDisk{}, "Bills", sheets), errDiskFull)

	_, err := WritePDF(fullDisk{}, "Bills", time.Time{}, sheets)
	require.ErrorIs(t, err, errDiskFull)
}
