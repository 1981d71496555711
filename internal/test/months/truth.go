package months

import (
	"math"
	"slices"
	"sort"
	"time"
)

// bill returns the usage and the total of a calendar month, as in the manual's
// "How the sum is done". The rows must be honest, in order, and reach past both edges.
func (t tariff) bill(rows []reading, from, to time.Time) (energy, total float64) {
	const quarter = 15 * time.Minute
	var used, peak int64
	byBand := make(map[int]int64) // -1 is outside every band
	for at := from; at.Before(to); at = at.Add(quarter) {
		rise := valueAt(rows, imported, at.Add(quarter)) - valueAt(rows, imported, at)
		byBand[slices.IndexFunc(t.bands, func(b band) bool { return b.holds(at) })] += rise
		used += rise
		peak = max(peak, 4*rise)
	}
	sold := valueAt(rows, exported, to) - valueAt(rows, exported, from)

	cents := amount(byBand[-1], t.price) + amount(1000, t.standing) + amount(peak, t.demand) - amount(sold, t.export)
	for i, b := range t.bands {
		cents += amount(byBand[i], b.price)
	}
	cents += divide(cents*t.tax, 100)
	return units(used), float64(cents) / 100
}

// valueAt reads a register that rises evenly between the rows on either side of t.
func valueAt(rows []reading, reg int, t time.Time) int64 {
	i := firstFrom(rows, t)
	a, b := rows[i-1], rows[i]
	rise := (b.value[reg] - a.value[reg]) * (t.Unix() - a.time.Unix())
	return a.value[reg] + divide(rise, b.time.Unix()-a.time.Unix())
}

// firstFrom returns the index of the first row at or after t.
func firstFrom(rows []reading, t time.Time) int {
	return sort.Search(len(rows), func(i int) bool { return !rows[i].time.Before(t) })
}

// amount returns a line of the bill in cents.
func amount(quantity, price int64) int64 { return divide(quantity*price, 10_000) }

// divide rounds halves away from zero.
func divide(a, b int64) int64 { return int64(math.Round(float64(a) / float64(b))) }
