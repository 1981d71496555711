package page

import (
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A PDF is made in two passes over each sheet. The first measures the content, cuts it into strips,
// and deals those out to pages. The second draws the pages, whose number is known by then.
//
// A strip is a horizontal slice of the page that is never broken, such as one line of text. A block
// is a run of strips that should stay on one page, such as a table's row. All lengths are in mm,
// from the top left corner of the page.

// These are the edges of the part of an A4 page that is printed on.
const (
	bodyLeft   = 15.0
	bodyWidth  = 180.0
	bodyRight  = bodyLeft + bodyWidth
	bodyTop    = 14.0
	bodyBottom = 279.0
	bodyHeight = bodyBottom - bodyTop
)

// WritePDF writes the sheets as A4 pages. The file carries the given date, and not the clock's, so
// that the same input gives the same bytes. It returns the letters that the font lacks, each of
// which is drawn as a replacement mark.
func WritePDF(w io.Writer, title string, date time.Time, sheets []Sheet) (missingLetters string, err error) {
	c, err := newCanvas()
	if err != nil {
		return "", err
	}

	c.pdf.SetTitle(c.printable(title), true)
	c.pdf.SetCreationDate(date)
	c.pdf.SetModificationDate(date)
	if len(sheets) > 0 {
		c.pdf.SetLang(sheets[0].Language)
	}

	for i := range sheets {
		c.drawSheet(&sheets[i])
	}

	err = c.pdf.Output(w)
	return string(c.missingLetters), err
}

// drawSheet adds the pages of one sheet, which are numbered from 1.
func (c *canvas) drawSheet(sheet *Sheet) {
	const pageNumberTop = bodyBottom + 4

	pages := c.paginate(sheet)
	for i, strips := range pages {
		c.pdf.AddPage()
		drawStrips(strips, bodyTop)

		numbers := strings.NewReplacer("{page}", strconv.Itoa(i+1), "{pages}", strconv.Itoa(len(pages)))
		c.drawText(smallStyle, bodyRight, pageNumberTop, alignRight, numbers.Replace(sheet.PageNumber))
	}
}

// paginate lays out a sheet, and returns the strips of each of its pages.
func (c *canvas) paginate(sheet *Sheet) [][]strip {
	p := &paginator{heading: c.heading(&sheet.Heading)}

	p.addBlock(space(2), c.partiesAndFacts(sheet))
	for _, text := range sheet.Alerts {
		p.addBlock(space(3), c.alert(text))
	}
	for _, section := range sheet.Sections {
		c.addSection(p, section)
	}
	if sheet.Footer != "" {
		p.addBlock(space(3), c.typeset(smallStyle, fullWidth, sheet.Footer))
	}
	return p.pages
}

// addSection lays out a section, and adds it to the pages. One without content is left out.
func (c *canvas) addSection(p *paginator, section Section) {
	heading := slices.Concat(space(4), c.typeset(sectionStyle, fullWidth, section.Heading), space(0.5))

	var tableHead []strip
	var blocks [][]strip
	if section.Table != nil {
		tableHead, blocks = c.table(section.Table)
	}
	if section.Chart != nil {
		blocks = append(blocks, c.chart(section.Chart))
	}
	for _, item := range section.List {
		blocks = append(blocks, c.listItem(item))
	}
	for _, line := range section.Lines {
		blocks = append(blocks, c.typeset(plainStyle, fullWidth, line))
	}
	if len(blocks) == 0 {
		return
	}

	// The heading stays with the first block, so that it is never the last thing on a page.
	p.addBlock(heading, tableHead, blocks[0])

	p.tableHead = tableHead
	for _, block := range blocks[1:] {
		p.addBlock(block)
	}
	p.tableHead = nil
}
