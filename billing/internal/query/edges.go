package query

import (
	"slices"
	"time"

	"github.com/wattline/wattline/billing/internal/price"
)

// Edges returns, in order, every time at which a needed tariff divides usage: the ends of the
// range, and the start of each day, period, band and row of a price file.
func (r *Request) Edges() []time.Time {
	span := r.Setup.Range
	edges := []int64{span.From.UnixNano(), span.To.UnixNano()}

	isLaidOut := map[*price.Tariff]bool{}
	for _, account := range r.neededAccountsAndPools() {
		for _, supply := range account.Supplies {
			issued := r.Issued[supply]
			if issued != nil {
				edges = append(edges, issued.Edges()...)
			}

			if !isLaidOut[supply.Tariff] {
				isLaidOut[supply.Tariff] = true
				timetable := supply.Tariff.Timetable(span.From, span.To, string(span.By))
				edges = append(edges, timetable.Grid.Cuts...)
			}
		}
	}
	slices.Sort(edges)

	var times []time.Time
	for _, edge := range slices.Compact(edges) {
		times = append(times, r.Setup.TimeOf(edge))
	}
	return times
}
