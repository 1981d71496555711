package page

import "slices"

// table lays out a table. It returns the head, which is repeated on each page, and a block for each
// row. A total joins the block of the row before it, so that it never stands alone on a page.
func (c *canvas) table(table *Table) (head []strip, rows [][]strip) {
	const (
		rowRuleThickness   = 0.2
		totalRuleThickness = 0.35
	)

	boxes := fitColumns(table.Columns, c.neededWidths(table))
	rowRule := c.horizontalRule(lightGrey, rowRuleThickness)

	for i, cells := range table.Rows {
		if i > 0 && table.IsTotalRow(i) {
			totalRule := c.horizontalRule(nearBlack, totalRuleThickness)
			total := c.tableRow(cells, boldStyle, table.Columns, boxes)
			rows[i-1] = slices.Concat(rows[i-1], totalRule, total)
			break
		}

		row := c.tableRow(cells, plainStyle, table.Columns, boxes)
		rows = append(rows, append(row, rowRule...))
	}

	var headCells []Cell
	for _, column := range table.Columns {
		headCells = append(headCells, Cell{Text: column.Head})
	}
	head = c.tableRow(headCells, quietStyle, table.Columns, boxes)
	return append(head, rowRule...), rows
}

// tableRow lays out each cell in the box of its column, with its detail below its text.
func (c *canvas) tableRow(cells []Cell, rowStyle textStyle, columns []Column, boxes []textBox) []strip {
	const padding = 0.6

	var cellStrips [][]strip
	for i, cell := range cells {
		style := rowStyle
		if columns[i].IsAside {
			style = quietStyle
		}

		text := c.typeset(style, boxes[i], cell.Text)
		detail := c.typeset(smallStyle, boxes[i], cell.Detail)
		cellStrips = append(cellStrips, slices.Concat(text, detail))
	}
	return slices.Concat(space(padding), sideBySide(cellStrips...), space(padding))
}

// neededWidths returns the width at which no text of each column has to be wrapped. That of the
// first column is left at zero, since that column takes whatever room is left.
func (c *canvas) neededWidths(table *Table) []float64 {
	widths := make([]float64, len(table.Columns))
	for i := 1; i < len(widths); i++ {
		widths[i] = c.textWidth(quietStyle, table.Columns[i].Head)
		for _, cells := range table.Rows {
			widths[i] = max(
				widths[i],
				c.textWidth(plainStyle, cells[i].Text),
				c.textWidth(boldStyle, cells[i].Text),
				c.textWidth(smallStyle, cells[i].Detail),
			)
		}
	}
	return widths
}

// fitColumns gives each column the width that it needs, as long as that leaves enough for the
// first. Otherwise it narrows the widest columns, step by step, and their text will be wrapped.
func fitColumns(columns []Column, neededWidths []float64) []textBox {
	const (
		minFirstWidth = 50.0
		shrinkFactor  = 0.95
		minWidthLimit = 1 // Below this, narrowing gains nothing more.
	)

	widthLimit := slices.Max(neededWidths)
	for {
		boxes := placeColumns(columns, neededWidths, widthLimit)
		if boxes[0].width >= minFirstWidth || widthLimit < minWidthLimit {
			return boxes
		}
		widthLimit *= shrinkFactor
	}
}

// placeColumns places the columns from right to left, each no wider than the limit. The first
// column gets the room that is left.
func placeColumns(columns []Column, neededWidths []float64, widthLimit float64) []textBox {
	const (
		gap      = 3.5
		asideGap = 1.2 // An aside stays close to the column that it belongs to.
	)

	boxes := make([]textBox, len(columns))
	right := bodyRight
	for i := len(columns) - 1; i > 0; i-- {
		width := min(neededWidths[i], widthLimit)
		left := right - width

		if columns[i].IsAside {
			boxes[i] = textBox{left: left, width: width, align: alignLeft}
			right = left - asideGap
		} else {
			boxes[i] = textBox{left: left, width: width, align: alignRight}
			right = left - gap
		}
	}

	boxes[0] = textBox{left: bodyLeft, width: right - bodyLeft, align: alignLeft}
	return boxes
}
