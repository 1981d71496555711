package influx

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
)

// neighbourSearch looks for samples on one side of the billed range, beyond the margin. It searches
// only for the series that have too few non-zero samples within the margin on that side.
// See [billing.Query.Neighbours].
type neighbourSearch struct {
	query *billing.Query
	// isBefore is set for the side before the billed range.
	isBefore bool
	// ranges holds the slices of time to search, with the nearest first.
	ranges []timeRange
	// neighbours counts the non-zero samples that each series has on this side so far.
	neighbours map[billing.Series]int
}

// newSearchBefore returns a search that goes back in time from the start of the margin.
func newSearchBefore(q *billing.Query, marginStart time.Time) *neighbourSearch {
	reach := timeRange{from: marginStart.Add(-billing.Reach), end: marginStart}
	ranges := reach.split(searchSlice)
	slices.Reverse(ranges)
	return &neighbourSearch{query: q, isBefore: true, ranges: ranges, neighbours: map[billing.Series]int{}}
}

// newSearchAfter returns a search that goes forward in time from the end of the margin.
func newSearchAfter(q *billing.Query, marginEnd time.Time) *neighbourSearch {
	reach := timeRange{from: marginEnd, end: marginEnd.Add(billing.Reach)}
	return &neighbourSearch{query: q, ranges: reach.split(searchSlice), neighbours: map[billing.Series]int{}}
}

// countInMargin counts the non-zero samples of a batch that lie on this side of the billed range.
func (s *neighbourSearch) countInMargin(b *batch) {
	from := s.query.From.UnixNano()
	to := s.query.To.UnixNano()

	count := 0
	for _, p := range b.points {
		isOnThisSide := p.unixNano > to
		if s.isBefore {
			isOnThisSide = p.unixNano < from
		}
		if isOnThisSide && p.value != 0 {
			count++
		}
	}
	s.neighbours[b.series] += count
}

// hasEnough reports whether a series has as many neighbours on this side as the query asks for.
func (s *neighbourSearch) hasEnough(series billing.Series) bool {
	return s.neighbours[series] >= s.query.Neighbours
}

// metersLacking returns the meters that have too few neighbours of a field, in the form that
// [selection] takes: allMeters if the query lists no meters, and an empty list if no meter lacks any.
func (s *neighbourSearch) metersLacking(field string) []string {
	if s.query.Meters == nil {
		return allMeters
	}
	lacking := []string{}
	for _, meter := range s.query.Meters {
		if !s.hasEnough(billing.Series{Meter: meter, Field: field}) {
			lacking = append(lacking, meter)
		}
	}
	return lacking
}

// run passes the neighbours that it finds to sink. It works outward, a few slices of time at once,
// so that it can stop asking for a series as soon as that has enough.
func (s *neighbourSearch) run(ctx context.Context, c *connection, sink billing.Sink) error {
	counters := slices.DeleteFunc(slices.Clone(s.query.Fields), func(field string) bool {
		return field == billing.PowerField // Power needs no neighbours.
	})
	wanted := s.nearestRows(counters, s.query.Meters)

	for ranges := range slices.Chunk(s.ranges, concurrentQueries) {
		present, err := c.presentFields(ctx, wanted, ranges)
		if err != nil {
			return err
		}

		for _, field := range present {
			metersWithZeros, err := s.fetchNearest(ctx, c, ranges, field, sink)
			if err != nil {
				return err
			}
			if err := s.fetchNearestNonZero(ctx, c, ranges, field, metersWithZeros, sink); err != nil {
				return err
			}
		}
	}
	return nil
}

// nearestRows selects as many rows of each series as it needs neighbours, nearest to the billed range first.
func (s *neighbourSearch) nearestRows(fields, meters []string) selection {
	return selection{fields: fields, meters: meters, limit: s.query.Neighbours, newestFirst: s.isBefore}
}

// fetchNearest passes on the nearest samples of a field in each of the ranges, for the meters that
// lack neighbours. It returns the sorted names of the meters that had a zero among those samples.
// It counts only the other meters' samples as neighbours. For the returned meters,
// fetchNearestNonZero finds the non-zero samples again, and counts them.
func (s *neighbourSearch) fetchNearest(
	ctx context.Context, c *connection, ranges []timeRange, field string, sink billing.Sink,
) (metersWithZeros []string, err error) {
	found := map[billing.Series]int{}
	hadZero := map[string]bool{}

	nearest := s.nearestRows([]string{field}, s.metersLacking(field))
	err = c.fetchAll(ctx, nearest.over(ranges), func(_ int, b *batch) error {
		if s.hasEnough(b.series) {
			return nil // A selection of all meters also returns the series that lack nothing.
		}
		found[b.series] += len(b.points)
		if b.hasZero() {
			hadZero[b.series.Meter] = true
		}
		return b.deliver(sink)
	})
	if err != nil {
		return nil, err
	}

	for series, count := range found {
		if !hadZero[series.Meter] {
			s.neighbours[series] += count
		}
	}
	return slices.Sorted(maps.Keys(hadZero)), nil
}

// fetchNearestNonZero passes on and counts the nearest non-zero samples of a field in each of the
// ranges, for the given meters. Those samples may lie beyond any number of zeros.
func (s *neighbourSearch) fetchNearestNonZero(
	ctx context.Context, c *connection, ranges []timeRange, field string, meters []string, sink billing.Sink,
) error {
	if len(meters) == 0 {
		return nil // The list may be nil, which a selection would take for all meters.
	}

	nearest := s.nearestRows([]string{field}, meters)
	nearest.skipZeros = true
	return c.fetchAll(ctx, nearest.over(ranges), func(_ int, b *batch) error {
		s.neighbours[b.series] += len(b.points)
		return b.deliver(sink)
	})
}
