package influx

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
)

// side is the search for neighbours before or after the margin, for only those series that have too few in it.
type side struct {
	query *billing.Query
	// parts are the slices still to search, from the nearest.
	parts []selection
	// nonZero counts each series' samples so far.
	nonZero map[billing.Series]int
}

func newSide(q *billing.Query, near, far time.Time) *side {
	s := &side{query: q, nonZero: map[billing.Series]int{}}
	if far.After(near) {
		s.parts = selection{from: near, end: far, limit: q.Neighbours}.split(searchSlice)
		return s
	}
	s.parts = selection{from: far, end: near, limit: q.Neighbours, descending: true}.split(searchSlice)
	slices.Reverse(s.parts)
	return s
}

// count takes in a batch, of which the samples at some times are on this side.
func (s *side) count(b *batch, isOnSide func(at int64) bool) {
	n := 0
	for _, p := range b.points {
		if p.value != 0 && isOnSide(p.at) {
			n++
		}
	}
	s.nonZero[b.Series] += n
}

func (s *side) enough(series billing.Series) bool { return s.nonZero[series] >= s.query.Neighbours }

// wanting returns the meters that lack neighbours of a field: nil if that may be any, and empty if none does.
func (s *side) wanting(field string) []string {
	return slices.DeleteFunc(slices.Clone(s.query.Meters), func(meter string) bool { return s.enough(billing.Series{Meter: meter, Field: field}) })
}

func (s *side) search(ctx context.Context, c *connection, sink billing.Sink) error {
	fields := slices.DeleteFunc(slices.Clone(s.query.Fields), func(f string) bool { return f == billing.PowerField })
	for wave := range slices.Chunk(s.parts, sideBySide) {
		present, err := c.present(ctx, wave, fields, s.query.Meters)
		if err != nil {
			return err
		}
		for _, field := range present {
			if err := s.take(ctx, c, wave, field, sink); err != nil {
				return err
			}
		}
	}
	return nil
}

// over asks the same of each slice of a wave.
func over(wave []selection, fields, meters []string, nonZero bool) (parts []selection) {
	for _, part := range wave {
		part.fields, part.meters, part.nonZero = fields, meters, nonZero
		parts = append(parts, part.split(searchSlice)...)
	}
	return parts
}

var errAllSeen = errors.New("no field is left to look for")

// present returns those of the fields that have a sample in the slices, or have had one before. Asking for the others
// would be slow, and a site lacks most of those that a meter might count.
func (c *connection) present(ctx context.Context, parts []selection, fields, meters []string) ([]string, error) {
	for before := -1; len(c.seen) > before; {
		unseen := slices.DeleteFunc(slices.Clone(fields), func(f string) bool { return c.seen[f] })
		if before = len(c.seen); len(unseen) == 0 {
			break
		}
		probes := over(parts, unseen, meters, false)
		for i := range probes {
			probes[i].limit = 1
		}
		if err := c.fetchAll(ctx, probes, func(_ int, b *batch) error {
			if c.seen[b.Field] = true; len(c.seen) == before+len(unseen) {
				return errAllSeen
			}
			return nil
		}); err != nil && !errors.Is(err, errAllSeen) {
			return nil, err
		}
	}
	return slices.DeleteFunc(slices.Clone(fields), func(f string) bool { return !c.seen[f] }), nil
}

// take passes on the nearest samples of a field in a wave, and those that may lie beyond zeros.
func (s *side) take(ctx context.Context, c *connection, wave []selection, field string, sink billing.Sink) error {
	hidden, found := map[string]bool{}, map[billing.Series]int{}
	err := c.fetchAll(ctx, over(wave, []string{field}, s.wanting(field), false), func(_ int, b *batch) error {
		if s.enough(b.Series) {
			return nil
		}
		if found[b.Series] += len(b.points); slices.ContainsFunc(b.points, func(p point) bool { return p.value == 0 }) {
			hidden[b.Meter] = true
		}
		return b.deliver(sink)
	})
	for series, n := range found {
		if !hidden[series.Meter] {
			s.nonZero[series] += n
		}
	}
	if err != nil || len(hidden) == 0 {
		return err
	}
	return c.fetchAll(ctx, over(wave, []string{field}, slices.Sorted(maps.Keys(hidden)), true), func(_ int, b *batch) error {
		s.nonZero[b.Series] += len(b.points)
		return b.deliver(sink)
	})
}
