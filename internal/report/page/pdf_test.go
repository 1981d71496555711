package page

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func writePDF(t *testing.T, sheets ...Sheet) (file, missingLetters string) {
	t.Helper()
	var out strings.Builder
	missingLetters, err := WritePDF(&out, "Bills", time.Date(2024, time.April, 2, 0, 0, 0, 0, time.UTC), sheets)
	require.NoError(t, err)
	return out.String(), missingLetters
}

func testCanvas(t *testing.T) *canvas {
	t.Helper()
	c, err := newCanvas()
	require.NoError(t, err)
	return c
}

// pageHeights returns the heights of the strips on each page.
func pageHeights(pages [][]strip) [][]float64 {
	heights := make([][]float64, len(pages))
	for i, strips := range pages {
		for _, s := range strips {
			heights[i] = append(heights[i], s.height)
		}
	}
	return heights
}

func TestThePDFHasTheSameBytesForTheSameInput(t *testing.T) {
	file, missingLetters := writePDF(t, fullSheet(), fullSheet())
	require.Empty(t, missingLetters)
	require.True(t, strings.HasPrefix(file, "%PDF-"))
	require.Contains(t, file, "/CreationDate (D:20240402000000")
	require.Contains(t, file, "/Lang (it)")
	require.Equal(t, 2, strings.Count(file, "/Type /Page\n"), "each sheet starts a page")

	again, _ := writePDF(t, fullSheet(), fullSheet())
	require.Equal(t, file, again)
}

func TestEachMissingLetterIsNamedOnce(t *testing.T) {
	_, missingLetters := writePDF(t, Sheet{Heading: Heading{Title: "Ελένη 寿司 寿"}})
	require.Equal(t, "寿司", missingLetters)
}

func TestPrintableText(t *testing.T) {
	require.Equal(t, "é a\u00A0b \uFFFD\uFFFD", testCanvas(t).printable("e\u0301\ta\u00A0b\n寿\x1b"))
}

func TestWrap(t *testing.T) {
	c := testCanvas(t)
	fiveDigits := c.textWidth(plainStyle, "00000") // All digits have the same width.

	require.Equal(t, []string{"12345"}, c.wrap(plainStyle, fiveDigits, " 12345 "))
	require.Equal(t, []string{"1 2", "3456"}, c.wrap(plainStyle, fiveDigits, "1 2 3456"))
	require.Equal(t, []string{"12345", "67"}, c.wrap(plainStyle, fiveDigits, "1234567"))
	require.Equal(t, []string{"1", "2"}, c.wrap(plainStyle, 0, "12"))
	require.Empty(t, c.wrap(plainStyle, fiveDigits, ""))
}

// The body of a page is 265 mm high, so a third of it is 88 mm.
func TestOnlyASmallBlockIsKeptTogether(t *testing.T) {
	small := &paginator{heading: space(15)}
	small.addBlock(space(200))
	small.addBlock(space(40), space(40))
	require.Equal(t, [][]float64{{15, 200}, {15, 40, 40}}, pageHeights(small.pages))

	large := &paginator{heading: space(15)}
	large.addBlock(space(200))
	large.addBlock(space(45), space(45))
	require.Equal(t, [][]float64{{15, 200, 45}, {15, 45}}, pageHeights(large.pages))
}

func TestALongTableRepeatsItsHead(t *testing.T) {
	c := testCanvas(t)
	table := &Table{
		Columns:  []Column{{Head: "Charge"}, {Head: "Amount"}},
		Rows:     slices.Repeat([][]Cell{Row("Energy", "1.00")}, 60),
		HasTotal: true,
	}
	head, rows := c.table(table)
	require.Len(t, rows, 59, "the total is in one block with the row before it")

	p := &paginator{}
	c.addSection(p, Section{Heading: "Charges", Table: table})

	// A row is about 5.5 mm high, so 60 rows need two pages. Apart from the section's heading, which
	// is a line between two spaces, the pages hold all the rows and two heads.
	const headingStrips = 3
	require.Len(t, p.pages, 2)
	require.Len(t, slices.Concat(p.pages...), headingStrips+2*len(head)+len(slices.Concat(rows...)))
	require.Empty(t, p.tableHead, "the next section must not repeat it")
}

func TestTheWidestColumnsGiveWayToTheFirst(t *testing.T) {
	columns := []Column{{}, {}, {IsAside: true}}

	// The body runs from 15 to 195 mm. The gaps are 3.5 mm, and 1.2 mm before an aside.
	roomy := fitColumns(columns, []float64{0, 20, 10})
	require.InDelta(t, 185, roomy[2].left, 1e-9)
	require.InDelta(t, 163.8, roomy[1].left, 1e-9)
	require.InDelta(t, 145.3, roomy[0].width, 1e-9)

	tight := fitColumns(columns, []float64{0, 170, 10})
	require.GreaterOrEqual(t, tight[0].width, 50.0)
	require.Less(t, tight[1].width, 170.0)
	require.InDelta(t, 10, tight[2].width, 0)
}

func TestALongLegendTakesMoreRows(t *testing.T) {
	c := testCanvas(t)
	entry := LegendEntry{Colour: blue, Title: "F1"}
	require.Len(t, c.legend(&Chart{Legend: []LegendEntry{entry, entry}}), 1)

	// An entry is about 10 mm wide with its swatch and gap, and a row has 180 mm.
	require.Len(t, c.legend(&Chart{Legend: slices.Repeat([]LegendEntry{entry}, 25)}), 2)
}
