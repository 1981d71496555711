package layout

import (
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/page"
	"github.com/wattline/wattline/internal/report/words"
)

// readingsTable shows what each counter read at the start and at the end, and what it counted.
func (v view) readingsTable() *page.Table {
	table := &page.Table{
		Columns: []page.Column{
			{Head: v.say(words.Meter)},
			{Head: v.say(words.Opening)},
			{Head: v.say(words.Closing)},
			{Head: v.say(words.Used)},
			{IsAside: true}, // This column holds the unit.
			{Head: v.say(words.Share)},
		},
	}
	for i := range v.bill.Readings {
		table.Rows = append(table.Rows, v.readingRow(&v.bill.Readings[i]))
	}
	return table
}

func (v view) readingRow(reading *billing.Reading) []page.Cell {
	var opening, closing page.Cell
	if !isSumOfOthers(reading) {
		opening = v.counterValueCell(reading.Opening, v.bill.Start)
		closing = v.counterValueCell(reading.Closing, v.bill.End)
	}

	share := v.number(reading.Percent) + "%"
	if isSubtracted(reading) {
		share = v.say(words.Subtracted)
	}

	return []page.Cell{
		{Text: v.readingName(reading)},
		opening,
		closing,
		{Text: v.quantity(&reading.Used)},
		{Text: reading.Unit},
		{Text: share},
	}
}

// readingName names the meter and its counter, and gives the serial number if there is one.
func (v view) readingName(reading *billing.Reading) string {
	meter := reading.Meter
	if isSumOfOthers(reading) {
		meter = v.say(words.Others)
	}

	name := meter + ", " + v.counterName(reading.Field, reading.Description)
	if reading.Serial != "" {
		name += ", " + v.say(words.Serial, "serial", reading.Serial)
	}
	return name
}

// counterValueCell shows an opening or a closing value. billEdge is the start or the end of the
// bill. The small print says if the value is from another time than that, and if it is estimated.
func (v view) counterValueCell(mark billing.Mark, billEdge time.Time) page.Cell {
	var readAt string
	distance := mark.Time.Sub(billEdge).Abs()
	if distance >= time.Minute {
		readAt = v.locale.Time(mark.Time)
	}

	estimated := v.qualityMarks(billing.Quality{Estimated: mark.Estimated})
	return page.Cell{Text: v.quantity(&mark.Value), Detail: joinNonEmpty(", ", readAt, estimated)}
}
