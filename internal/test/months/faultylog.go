package months

import (
	"fmt"
	"slices"
	"time"
)

// faultyLog is a log that starts out honest, and that one fault then changes.
// Where its methods take first and end, they work on rows[first:end].
type faultyLog struct {
	random
	month *Month
	rows  []reading
	// step is the resolution of the counters.
	step int64
	// limit is the rise in an hour that the config allows, if it sets a limit.
	limit int64
}

// drawRow draws the index of a row in the month. One time in five, the row is at an edge of the month.
func (l *faultyLog) drawRow() int {
	m := l.month
	if l.chance(0.2) {
		edge := pick(l.random, m.From, m.To)
		rowsEarlier := l.Int64N(2)
		return firstFrom(l.rows, edge.Add(-time.Duration(rowsEarlier)*m.Interval))
	}

	intoMonth := time.Duration(l.Int64N(int64(m.To.Sub(m.From))))
	return firstFrom(l.rows, m.From.Add(intoMonth))
}

// drawSpan draws one or more rows that touch the month, and that last from shortest to longest.
// At least six hours of the log remain on either side.
func (l *faultyLog) drawSpan(shortest, longest time.Duration) (first, end int) {
	length := max(1, int(l.durationBetween(shortest, longest)/l.month.Interval))
	first = l.drawRow() - l.IntN(length)
	end = first + length

	keptRows := int(6 * time.Hour / l.month.Interval)
	return max(first, keptRows), min(end, len(l.rows)-keptRows)
}

// drawBusySpan draws a span in which the main counter moves, for a fault that an idle counter would not show.
// If the counter seldom moves, the span may last longer than longest.
func (l *faultyLog) drawBusySpan(shortest, longest time.Duration) (first, end int) {
	for {
		first, end = l.drawSpan(shortest, longest)
		if l.rows[end-1].value[imported] > l.rows[first-1].value[imported] {
			return first, end
		}
		longest += longest / 200
	}
}

// drawRowAfterOutage draws a row. With the given probability, it also removes the rows before it, for
// a time from shortest to longest. It returns the row's index, and a text that says where it is.
func (l *faultyLog) drawRowAfterOutage(probability float64, shortest, longest time.Duration) (row int, where string) {
	if !l.chance(probability) {
		row = l.drawRow()
		return row, "at " + l.describeRow(row)
	}
	first, end := l.drawSpan(shortest, longest)
	return first, "after a gap " + l.remove(first, end)
}

// drawAmount draws a quantity from low to high units. It is a whole number of steps, and at least one.
func (l *faultyLog) drawAmount(low, high float64) int64 {
	thousandths := int64(l.logBetween(low, high) * 1000)
	return max(1, thousandths/l.step) * l.step
}

// drawSmallLoss draws up to 1% of the reading in a row, with that bound kept between 1 and 100 units.
func (l *faultyLog) drawSmallLoss(row int) int64 {
	onePercent := units(l.rows[row].value[imported]) / 100
	return l.drawAmount(0.01, min(max(onePercent, 1), 100))
}

// drawOtherMeterOffset draws how much more an unrelated meter reads than this one does in a row.
func (l *faultyLog) drawOtherMeterOffset(row int) int64 {
	readsLittleMore := l.chance(0.5)
	if readsLittleMore {
		return l.drawAmount(10, 2000)
	}
	return l.drawAmount(1, 200_000) - l.rows[row].value[imported]
}

// remove deletes some rows, and returns a text that says when they were.
func (l *faultyLog) remove(first, end int) string {
	description := l.describeSpan(first, end)
	l.rows = slices.Delete(l.rows, first, end)
	return description
}

// shift adds an offset to one counter in some rows. No value falls below zero.
func (l *faultyLog) shift(counter, first, end int, offset int64) {
	for i := first; i < end; i++ {
		l.rows[i].value[counter] = max(0, l.rows[i].value[counter]+offset)
	}
}

// swapMeter lets another meter count some rows. Its main counter differs from this meter's by offset,
// and its other counter starts at a random value.
func (l *faultyLog) swapMeter(first, end int, offset int64) {
	l.shift(imported, first, end, offset)
	exportedOffset := l.drawAmount(1, 50_000) - l.rows[first].value[exported]
	l.shift(exported, first, end, exportedOffset)
}

// freeze holds both counters of some rows at the reading before them, and returns the usage that this hides.
func (l *faultyLog) freeze(first, end int) (hidden counters) {
	held := l.rows[first-1].value
	for counter, value := range l.rows[end-1].value {
		hidden[counter] = value - held[counter]
	}
	for i := first; i < end; i++ {
		l.rows[i].value = held
	}
	return hidden
}

// setZero makes a row read zero throughout.
func (l *faultyLog) setZero(row int) {
	l.rows[row].value = counters{}
	l.rows[row].power = 0
}

// setModel gives a model to the rows from first to the end of the log.
func (l *faultyLog) setModel(first int, model string) {
	for i := first; i < len(l.rows); i++ {
		l.rows[i].model = model
	}
}

func (l *faultyLog) describeRow(row int) string {
	return l.rows[row].time.Format("01-02 15:04:05")
}

func (l *faultyLog) describeSpan(first, end int) string {
	return fmt.Sprintf("from %s to %s (%d samples)", l.describeRow(first), l.describeRow(end-1), end-first)
}
