package allocate

import (
	"slices"

	"github.com/wattline/wattline/billing/internal/validate"
)

// A sorted list of cuts divides time into intervals. Interval i runs from cuts[i] to cuts[i+1].

// Span is the time from one cut to a later one.
type Span struct {
	From, To int64
}

// Grid is a fine division of time, such as into quarter hours, that many counters share.
type Grid struct {
	// Cuts is sorted, and holds no time twice.
	Cuts []int64
}

// Intervals returns the indexes of the intervals that lie wholly within a span, from first up to but
// not including end. If there are none, end equals first.
func (g *Grid) Intervals(s Span) (first, end int) {
	first = firstCutFrom(g.Cuts, s.From)
	firstCutAfter := firstCutFrom(g.Cuts, s.To+1)
	lastCutWithin := firstCutAfter - 1

	// If the span holds no cut at all, lastCutWithin lies before first.
	return first, max(first, lastCutWithin)
}

// firstCutFrom returns the index of the first cut at or after t, or len(cuts) if there is none.
func firstCutFrom(cuts []int64, t int64) int {
	index, _ := slices.BinarySearch(cuts, t)
	return index
}

// intervalCursor finds the intervals that stretches fall in. The stretches must come in order of time,
// so that it never has to search backward.
type intervalCursor struct {
	cuts []int64
	// earliest is the first interval that the next stretch can overlap.
	earliest int
}

// advanceTo returns the indexes of the intervals that the next stretch overlaps, from first up to but
// not including end.
func (c *intervalCursor) advanceTo(s *validate.Stretch) (first, end int) {
	intervals := len(c.cuts) - 1
	for c.earliest < intervals && c.cuts[c.earliest+1] <= s.From {
		c.earliest++
	}

	end = c.earliest
	for end < intervals && c.cuts[end] < s.To {
		end++
	}
	return c.earliest, end
}

// clip returns the time that a stretch has in common with interval i, and the counter's rise in that time.
// Both sides of a cut interpolate the same reading for it, so the parts of a rise add up exactly.
func (c *intervalCursor) clip(s *validate.Stretch, i int) (common Span, rise validate.Count) {
	common = Span{From: max(s.From, c.cuts[i]), To: min(s.To, c.cuts[i+1])}
	return common, s.RisenBy(common.To) - s.RisenBy(common.From)
}
