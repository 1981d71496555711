package page

import "slices"

// chartScale is the size in mm of one unit of a chart's picture, which fills the width of the body.
const chartScale = bodyWidth / chartWidth

// chart lays out a chart's picture as one strip, with the legend below it.
func (c *canvas) chart(chart *Chart) []strip {
	draw := func(top float64) { c.drawPlot(chart, top) }
	picture := newStrip(chartScale*chartHeight, draw)
	return append([]strip{picture}, c.legend(chart)...)
}

// drawPlot draws a chart's picture, with its top edge at top.
func (c *canvas) drawPlot(chart *Chart, top float64) {
	const (
		gridlineThickness = 0.2
		faintOpacity      = 0.45

		// These places are in the units of the picture.
		valuesRight        = plotLeft - 5
		questionMarkMiddle = plotBottom - 7
		labelMiddle        = plotBottom + 11
	)

	for _, line := range chart.Gridlines {
		y := top + chartScale*line.At - gridlineThickness/2
		c.fillRectangle(lightGrey, bodyLeft+chartScale*plotLeft, y, chartScale*plotWidth, gridlineThickness)
		c.drawPlotText(top, valuesRight, line.At, alignRight, line.Text)
	}

	for _, bar := range chart.Bars {
		opacity := 1.0
		if bar.IsFaint {
			opacity = faintOpacity
		}
		c.pdf.SetAlpha(opacity, "Normal")

		x := bodyLeft + chartScale*bar.X
		y := top + chartScale*bar.Y
		c.fillRectangle(bar.Colour, x, y, chartScale*bar.Width, chartScale*bar.Height)
	}
	c.pdf.SetAlpha(1, "Normal")

	for _, mark := range chart.QuestionMarks {
		c.drawPlotText(top, mark.At, questionMarkMiddle, alignCentre, mark.Text)
	}
	for _, label := range chart.Labels {
		c.drawPlotText(top, label.At, labelMiddle, alignCentre, label.Text)
	}
}

// drawPlotText draws small text in a picture whose top edge is at top. The text's x, and the y of
// its middle, are in the units of the picture.
func (c *canvas) drawPlotText(top, x, middle float64, align alignment, text string) {
	textTop := top + chartScale*middle - smallStyle.lineHeight()/2
	c.drawText(smallStyle, bodyLeft+chartScale*x, textTop, align, text)
}

// swatchSize is the side of the square that shows a colour in the legend.
const swatchSize = 2.4

// legend lays out the entries of a chart's legend and then its remarks, from left to right. It
// starts a new row where the next one does not fit.
func (c *canvas) legend(chart *Chart) []strip {
	const (
		swatchGap = 1
		entryGap  = 4
	)

	// A remark is laid out as an entry without a colour.
	entries := slices.Clone(chart.Legend)
	for _, remark := range chart.Remarks {
		entries = append(entries, LegendEntry{Title: remark})
	}

	var finishedRows, row []strip
	x := bodyLeft
	for _, entry := range entries {
		hasSwatch := entry.Colour != ""
		indent := 0.0
		if hasSwatch {
			indent = swatchSize + swatchGap
		}
		width := min(bodyWidth-indent, c.textWidth(smallStyle, entry.Title))

		if x+indent+width > bodyRight {
			finishedRows = append(finishedRows, row...)
			row = nil
			x = bodyLeft
		}

		if hasSwatch {
			row = sideBySide(row, c.swatch(entry.Colour, x))
		}
		box := textBox{left: x + indent, width: width}
		row = sideBySide(row, c.typeset(smallStyle, box, entry.Title))
		x = box.left + box.width + entryGap
	}
	return append(finishedRows, row...)
}

// swatch returns a coloured square at x. Its strip has no height, and takes that of the text
// beside it.
func (c *canvas) swatch(colour string, x float64) []strip {
	const topMargin = 0.5

	draw := func(y float64) { c.fillRectangle(colour, x, y+topMargin, swatchSize, swatchSize) }
	return []strip{newStrip(0, draw)}
}
