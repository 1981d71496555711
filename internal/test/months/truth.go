package months

import (
	"math"
	"slices"
	"sort"
	"time"
)

// bill returns the usage and the total of a calendar month, by the rules that the manual gives.
// The readings must be honest and in order, and must reach past both edges of the month.
func (t tariff) bill(readings []reading, from, to time.Time) (energy, total float64) {
	const quarter = 15 * time.Minute
	const outsideBands = -1
	const oneMonth = 1000 // Quantities are in thousandths.

	var used, peakPower int64
	usedByBand := map[int]int64{}
	for at := from; at.Before(to); at = at.Add(quarter) {
		rise := valueAt(readings, imported, at.Add(quarter)) - valueAt(readings, imported, at)
		bandIndex := slices.IndexFunc(t.bands, func(b band) bool { return b.holds(at) })
		usedByBand[bandIndex] += rise
		used += rise
		peakPower = max(peakPower, 4*rise)
	}
	sold := valueAt(readings, exported, to) - valueAt(readings, exported, from)

	cents := lineAmount(usedByBand[outsideBands], t.price)
	for i, b := range t.bands {
		cents += lineAmount(usedByBand[i], b.price)
	}
	cents += lineAmount(oneMonth, t.standingCharge)
	cents += lineAmount(peakPower, t.demandPrice)
	cents -= lineAmount(sold, t.exportPrice)
	cents += divideRounded(cents*t.taxPercent, 100)
	return units(used), float64(cents) / 100
}

// valueAt interpolates a counter between the readings on either side of a time.
func valueAt(readings []reading, counter int, t time.Time) int64 {
	next := firstFrom(readings, t)
	before := readings[next-1]
	after := readings[next]

	rise := after.value[counter] - before.value[counter]
	elapsed := t.Unix() - before.time.Unix()
	duration := after.time.Unix() - before.time.Unix()
	return before.value[counter] + divideRounded(rise*elapsed, duration)
}

// firstFrom returns the index of the first reading at or after a time.
func firstFrom(readings []reading, t time.Time) int {
	return sort.Search(len(readings), func(i int) bool { return !readings[i].time.Before(t) })
}

// lineAmount returns the amount of a line in cents. The quantity and the price are in thousandths.
func lineAmount(quantity, price int64) int64 {
	return divideRounded(quantity*price, 10_000)
}

// divideRounded returns a / b, with halves rounded away from zero.
func divideRounded(a, b int64) int64 {
	return int64(math.Round(float64(a) / float64(b)))
}
