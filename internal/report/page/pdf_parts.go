package page

import (
	"slices"
	"strings"
)

func (c *canvas) rule(colour string, thickness float64) []strip {
	return []strip{{thickness, []func(float64){func(y float64) { c.box(colour, left, y, textWidth, thickness) }}}}
}

func (c *canvas) heading(h *Heading) []strip {
	const gap, widest = 8, 80
	figure := min(widest, max(c.width(titleStyle, h.Figure.Value), c.width(plainStyle, h.Aside), c.width(quietStyle, h.Figure.Label)))
	row := func(s style, text, onTheRight string) []strip {
		return beside(c.lines(s, left, textWidth-figure-gap, flushLeft, text), c.lines(s, left+textWidth-figure, figure, flushRight, onTheRight))
	}
	return slices.Concat(
		row(quietStyle, h.Kind, h.Figure.Label), row(titleStyle, h.Title, h.Figure.Value), row(plainStyle, strings.Join(h.Details, " · "), h.Aside),
		space(3), c.rule(accent, 0.5), space(2),
	)
}

func (c *canvas) parties(s *Sheet) []strip {
	const gap, factsWidth = 6.0, 45.0
	var columns [][]strip
	pitch := (textWidth + gap - float64(min(1, len(s.Facts)))*(factsWidth+gap)) / float64(max(1, len(s.Parties)))
	for i, p := range s.Parties {
		x := left + float64(i)*pitch
		columns = append(columns, slices.Concat(
			c.lines(quietStyle, x, pitch-gap, flushLeft, p.Label), c.lines(boldStyle, x, pitch-gap, flushLeft, p.Lines[0]), c.lines(plainStyle, x, pitch-gap, flushLeft, p.Lines[1:]...),
		))
	}
	var facts []strip
	for _, f := range s.Facts {
		const x = left + textWidth - factsWidth
		facts = append(facts, beside(c.lines(quietStyle, x, factsWidth, flushLeft, f.Label), c.lines(boldStyle, x, factsWidth, flushRight, f.Value))...)
	}
	return beside(append(columns, facts)...)
}

func (c *canvas) flag(text string) []strip {
	strips := slices.Concat(space(1.5), c.lines(plainStyle, left+4, textWidth-7, flushLeft, text), space(1.5))
	whole := strip{height: heightOf(strips)}
	whole.draw = append(whole.draw, func(y float64) {
		c.box(paleAmber, left, y, textWidth, whole.height)
		c.box(amber, left, y, 0.8, whole.height)
		for _, s := range strips {
			y = s.drawAt(y)
		}
	})
	return []strip{whole}
}

// table returns the head and each row. It has none for nil.
func (c *canvas) table(t *Table) (head []strip, rows [][]strip) {
	const padding = 0.6
	if t == nil {
		return nil, nil
	}
	starts, widths := c.columns(t)
	row := func(cells []Cell, s style) []strip {
		var columns [][]strip
		for i, cell := range cells {
			own, align := s, float64(flushRight)
			if t.Columns[i].Aside {
				own = quietStyle
			}
			if i == 0 || t.Columns[i].Aside {
				align = flushLeft
			}
			columns = append(columns, slices.Concat(c.lines(own, starts[i], widths[i], align, cell.Text), c.lines(smallStyle, starts[i], widths[i], align, cell.Detail)))
		}
		return slices.Concat(space(padding), beside(columns...), space(padding))
	}
	var heads []Cell
	for _, column := range t.Columns {
		heads = append(heads, Cell{Text: column.Head})
	}
	for i, cells := range t.Rows {
		if t.Total && i == len(t.Rows)-1 && i > 0 { // a total never stands alone on a page
			rows[i-1] = slices.Concat(rows[i-1], c.rule(ink, 0.35), row(cells, boldStyle))
		} else {
			rows = append(rows, append(row(cells, plainStyle), c.rule(hairline, 0.2)...))
		}
	}
	return append(row(heads, quietStyle), c.rule(hairline, 0.2)...), rows
}

// columns gives each the width that it needs, while that leaves the first enough.
func (c *canvas) columns(t *Table) (starts, widths []float64) {
	const narrowestFirst, gap, asideGap = 50.0, 3.5, 1.2
	starts, widths = make([]float64, len(t.Columns)), make([]float64, len(t.Columns))
	for i := 1; i < len(widths); i++ {
		widths[i] = c.width(quietStyle, t.Columns[i].Head)
		for _, cells := range t.Rows {
			widths[i] = max(widths[i], c.width(plainStyle, cells[i].Text), c.width(boldStyle, cells[i].Text), c.width(smallStyle, cells[i].Detail))
		}
	}
	for widest := slices.Max(widths); ; widest *= 0.95 {
		x := left + textWidth
		for i := len(widths) - 1; i > 0; i-- {
			widths[i] = min(widths[i], widest)
			starts[i] = x - widths[i]
			x = starts[i] - map[bool]float64{false: gap, true: asideGap}[t.Columns[i].Aside]
		}
		if starts[0], widths[0] = left, x-left; widths[0] >= narrowestFirst || widest < 1 {
			return starts, widths
		}
	}
}

func (c *canvas) chart(chart *Chart) []strip {
	const scale, swatch = textWidth / chartWidth, 2.4
	picture := func(top float64) {
		text := func(x, middle, align float64, text string) {
			c.write(smallStyle, left+scale*x, top+scale*middle-smallStyle.leading()/2, align, text)
		}
		for _, level := range chart.Levels {
			c.box(hairline, left+scale*plotLeft, top+scale*level.At-0.1, scale*plotWidth, 0.2)
			text(plotLeft-5, level.At, flushRight, level.Text)
		}
		for _, b := range chart.Bars {
			c.SetAlpha(map[bool]float64{false: 1, true: 0.45}[b.Faint], "Normal")
			c.box(b.Colour, left+scale*b.X, top+scale*b.Y, scale*b.Width, scale*b.Height)
		}
		c.SetAlpha(1, "Normal")
		for _, blank := range chart.Blanks {
			text(blank.At, plotTop+plotHeight-7, centred, blank.Text)
		}
		for _, label := range chart.Labels {
			text(label.At, plotTop+plotHeight+11, centred, label.Text)
		}
	}
	strips, x := []strip{{scale * chartHeight, []func(float64){picture}}}, left
	var line []strip
	entries := slices.Clone(chart.Legend)
	for _, remark := range chart.Remarks {
		entries = append(entries, Bar{Title: remark})
	}
	for _, entry := range entries {
		indent := float64(min(1, len(entry.Colour))) * (swatch + 1)
		width := min(textWidth-indent, c.width(smallStyle, entry.Title))
		if x+indent+width > left+textWidth {
			strips, line, x = append(strips, line...), nil, left
		}
		if at := x; entry.Colour != "" {
			line = beside(line, []strip{{0, []func(float64){func(y float64) { c.box(entry.Colour, at, y+0.5, swatch, swatch) }}}})
		}
		line, x = beside(line, c.lines(smallStyle, x+indent, width, flushLeft, entry.Title)), x+indent+width+4
	}
	return append(strips, line...)
}
