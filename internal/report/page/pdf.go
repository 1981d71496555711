package page

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
)

// The part of an A4 page that is printed on.
const left, textWidth, top, bottom = 15.0, 180.0, 14.0, 279.0

var (
	plainStyle   = style{9, false, ink}
	boldStyle    = style{9, true, ink}
	quietStyle   = style{9, false, quiet}
	noteStyle    = style{8, false, ink}
	smallStyle   = style{7.5, false, quiet}
	titleStyle   = style{18, true, ink}
	sectionStyle = style{10, true, accent}
)

// WritePDF writes A4 pages, the same bytes for the same input. It returns the letters that the font lacks, which show as a mark.
func WritePDF(w io.Writer, title string, date time.Time, sheets []Sheet) (lacking string, _ error) {
	c, err := newCanvas()
	if err != nil {
		return "", err
	}
	c.SetTitle(c.printable(title), true)
	c.SetCreationDate(date)
	c.SetModificationDate(date)
	for i := range sheets {
		if i == 0 {
			c.SetLang(sheets[i].Language)
		}
		pages := c.layOut(&sheets[i])
		for n, strips := range pages {
			c.AddPage()
			y := top
			for _, s := range strips {
				y = s.drawAt(y)
			}
			c.write(smallStyle, left+textWidth, bottom+4, flushRight, strings.NewReplacer("{page}", fmt.Sprint(n+1), "{pages}", fmt.Sprint(len(pages))).Replace(sheets[i].PageOf))
		}
	}
	return string(c.lacking), c.Output(w)
}

// flow fills pages with strips.
type flow struct {
	pages [][]strip
	// heading starts each page, and tableHead follows it while a table runs on.
	heading, tableHead []strip
	room               float64
}

// add keeps the strips together, unless they take over a third of a page.
func (f *flow) add(parts ...[]strip) {
	strips := slices.Concat(parts...)
	if whole := heightOf(strips); whole > f.room && whole < (bottom-top)/3 {
		f.room = -1
	}
	for _, s := range strips {
		if s.height > f.room {
			f.pages = append(f.pages, slices.Concat(f.heading, f.tableHead))
			f.room = bottom - top - heightOf(f.pages[len(f.pages)-1])
		}
		f.pages[len(f.pages)-1], f.room = append(f.pages[len(f.pages)-1], s), f.room-s.height
	}
}

func (c *canvas) layOut(s *Sheet) [][]strip {
	f := flow{heading: c.heading(&s.Heading)}
	f.add(space(2), c.parties(s))
	for _, text := range s.Flags {
		f.add(space(3), c.flag(text))
	}
	for _, section := range s.Sections {
		start := slices.Concat(space(4), c.lines(sectionStyle, left, textWidth, flushLeft, section.Heading), space(0.5))
		head, blocks := c.table(section.Table)
		if section.Chart != nil {
			blocks = append(blocks, c.chart(section.Chart))
		}
		for _, item := range section.List {
			blocks = append(blocks, beside(c.lines(noteStyle, left+1, 3, flushLeft, "•"), c.lines(noteStyle, left+4, textWidth-4, flushLeft, item)))
		}
		for _, line := range section.Lines {
			blocks = append(blocks, c.lines(plainStyle, left, textWidth, flushLeft, line))
		}
		for start = append(start, head...); len(blocks) > 0; start, blocks, f.tableHead = nil, blocks[1:], head {
			f.add(start, blocks[0])
		}
		f.tableHead = nil
	}
	if s.Footer != "" {
		f.add(space(3), c.lines(smallStyle, left, textWidth, flushLeft, s.Footer))
	}
	return f.pages
}
