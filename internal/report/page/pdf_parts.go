package page

import (
	"slices"
	"strings"
)

// horizontalRule returns a line across the page.
func (c *canvas) horizontalRule(colour string, thickness float64) []strip {
	draw := func(y float64) { c.fillRectangle(colour, bodyLeft, y, bodyWidth, thickness) }
	return []strip{newStrip(thickness, draw)}
}

// heading lays out the top of a page in two columns: the title on the left, and the result on the
// right. The right column is as wide as it needs to be, up to a limit.
func (c *canvas) heading(heading *Heading) []strip {
	const (
		gap            = 8
		maxResultWidth = 80
		ruleThickness  = 0.5
	)

	neededWidth := max(
		c.textWidth(titleStyle, heading.Result.Value),
		c.textWidth(plainStyle, heading.Aside),
		c.textWidth(quietStyle, heading.Result.Label),
	)
	resultWidth := min(maxResultWidth, neededWidth)
	leftBox := textBox{left: bodyLeft, width: bodyWidth - resultWidth - gap}
	rightBox := textBox{left: bodyRight - resultWidth, width: resultWidth, align: alignRight}

	row := func(style textStyle, leftText, rightText string) []strip {
		return sideBySide(c.typeset(style, leftBox, leftText), c.typeset(style, rightBox, rightText))
	}
	return slices.Concat(
		row(quietStyle, heading.Kind, heading.Result.Label),
		row(titleStyle, heading.Title, heading.Result.Value),
		row(plainStyle, strings.Join(heading.Details, " · "), heading.Aside),
		space(3),
		c.horizontalRule(blue, ruleThickness),
		space(2),
	)
}

// factsWidth is the width of the column of facts, at the right edge of the page.
const factsWidth = 45.0

// partiesAndFacts lays out the parties in columns of equal width, with the facts to their right.
func (c *canvas) partiesAndFacts(sheet *Sheet) []strip {
	const gap = 6.0

	// Each party takes a column and the gap after it. The last gap may lie outside the body.
	room := bodyWidth + gap
	if len(sheet.Facts) > 0 {
		room -= factsWidth + gap
	}
	widthWithGap := room / float64(max(1, len(sheet.Parties)))

	var columns [][]strip
	for i, party := range sheet.Parties {
		box := textBox{left: bodyLeft + float64(i)*widthWithGap, width: widthWithGap - gap}
		columns = append(columns, c.party(party, box))
	}
	columns = append(columns, c.facts(sheet.Facts))
	return sideBySide(columns...)
}

func (c *canvas) party(party Party, box textBox) []strip {
	name, address := party.Lines[0], party.Lines[1:]
	return slices.Concat(
		c.typeset(quietStyle, box, party.Label),
		c.typeset(boldStyle, box, name),
		c.typeset(plainStyle, box, address...),
	)
}

// facts lays out each fact on a line, with its label at the left of the column and its value at
// the right.
func (c *canvas) facts(facts []Fact) []strip {
	labelBox := textBox{left: bodyRight - factsWidth, width: factsWidth}
	valueBox := textBox{left: bodyRight - factsWidth, width: factsWidth, align: alignRight}

	var strips []strip
	for _, fact := range facts {
		label := c.typeset(quietStyle, labelBox, fact.Label)
		value := c.typeset(boldStyle, valueBox, fact.Value)
		strips = append(strips, sideBySide(label, value)...)
	}
	return strips
}

// alert lays out text on an amber panel. The panel is a single strip, so no page break cuts it.
func (c *canvas) alert(text string) []strip {
	const (
		leftPadding     = 4
		rightPadding    = 3
		verticalPadding = 1.5
		borderWidth     = 0.8
	)

	box := textBox{left: bodyLeft + leftPadding, width: bodyWidth - leftPadding - rightPadding}
	content := slices.Concat(space(verticalPadding), c.typeset(plainStyle, box, text), space(verticalPadding))
	height := totalHeight(content)

	draw := func(y float64) {
		c.fillRectangle(paleAmber, bodyLeft, y, bodyWidth, height)
		c.fillRectangle(amber, bodyLeft, y, borderWidth, height)
		drawStrips(content, y)
	}
	return []strip{newStrip(height, draw)}
}

// listItem lays out text after a bullet.
func (c *canvas) listItem(text string) []strip {
	const (
		bulletIndent = 1
		itemIndent   = 4
	)

	bulletBox := textBox{left: bodyLeft + bulletIndent, width: itemIndent - bulletIndent}
	itemBox := textBox{left: bodyLeft + itemIndent, width: bodyWidth - itemIndent}
	return sideBySide(c.typeset(noteStyle, bulletBox, "•"), c.typeset(noteStyle, itemBox, text))
}
