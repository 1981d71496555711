package page

import "slices"

// strip is a horizontal slice of a page that is never broken, such as one line of text. It knows
// how to draw itself, but not yet on which page or how far down.
type strip struct {
	height float64
	// draws are called in order, with the y of the strip's top edge.
	draws []func(y float64)
}

func newStrip(height float64, draw func(y float64)) strip {
	return strip{height: height, draws: []func(y float64){draw}}
}

// space returns an empty strip, as a list that can be joined with others.
func space(height float64) []strip {
	return []strip{{height: height}}
}

func totalHeight(strips []strip) float64 {
	height := 0.0
	for _, s := range strips {
		height += s.height
	}
	return height
}

// drawStrips draws strips one below the other, starting at y.
func drawStrips(strips []strip, y float64) {
	for _, s := range strips {
		for _, draw := range s.draws {
			draw(y)
		}
		y += s.height
	}
}

// sideBySide merges columns line by line: the first strips of all columns become one strip, which
// is as high as the highest of them, and so on.
func sideBySide(columns ...[]strip) []strip {
	var merged []strip
	for _, column := range columns {
		for i, s := range column {
			if i == len(merged) {
				merged = append(merged, strip{})
			}
			merged[i].height = max(merged[i].height, s.height)
			merged[i].draws = append(merged[i].draws, s.draws...)
		}
	}
	return merged
}

// paginator fills the pages of one sheet with strips.
type paginator struct {
	// heading starts each page. tableHead follows it while a table runs on from the page before.
	heading   []strip
	tableHead []strip

	pages [][]strip
	// room is the height that is left on the last page. It starts at zero, so that the first strip,
	// which must have some height, opens a page.
	room float64
}

// addBlock adds the strips of all its parts. If they do not fit on the current page they move to a
// new one together, unless they are so high that this could leave a third of a page empty.
func (p *paginator) addBlock(parts ...[]strip) {
	const maxUnbrokenHeight = bodyHeight / 3

	block := slices.Concat(parts...)
	height := totalHeight(block)
	movesToNewPage := height > p.room && height < maxUnbrokenHeight

	for i, s := range block {
		if s.height > p.room || (i == 0 && movesToNewPage) {
			p.startPage()
		}

		last := len(p.pages) - 1
		p.pages[last] = append(p.pages[last], s)
		p.room -= s.height
	}
}

func (p *paginator) startPage() {
	strips := slices.Concat(p.heading, p.tableHead)
	p.pages = append(p.pages, strips)
	p.room = bodyHeight - totalHeight(strips)
}
