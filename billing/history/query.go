package history

import "time"

// PowerField is the field of a meter's active power. It is not a counter, but evidence against
// which the counters are checked. A job works without it, and needs none of its samples beyond the
// margin of a [Query].
const PowerField = "active_power"

// Reach is how far beyond the margin of a [Query] a source must search for neighbours. It bounds
// the search in a database. It holds for files too, so that every source gives the same report.
const Reach = 400 * 24 * time.Hour

// Query says which samples a billing job needs. A source may return more than these.
type Query struct {
	// Meters lists the meter tags that are needed. Nil means all meters.
	Meters []string
	// Fields lists the fields that are needed of each of those meters.
	Fields []string

	// From and To are the time that the job looks at, which includes the billed range. A source
	// must return every sample in that time, and every sample within Margin of either end.
	From, To time.Time
	Margin   time.Duration

	// Neighbours is how many non-zero samples of each series are needed on each side of the range,
	// to judge and interpolate its edges. If a margin holds fewer, the source must search further
	// out, as far as [Reach]. It must then return the nearest Neighbours non-zero samples, and also
	// the first sample beyond the margin, even if that is zero.
	Neighbours int

	// Census lists the fields by which a job notices meters that its config does not know. If a
	// meter outside Meters has samples of these fields from From to To, one of them is needed.
	Census []string
}

// InReach reports whether a sample of that time can be needed. If the query has no range, every
// sample can be.
func (q *Query) InReach(t time.Time) bool {
	if q.To.IsZero() {
		return true
	}
	limit := q.Margin + Reach
	isTooEarly := q.From.Sub(t) > limit
	isTooLate := t.Sub(q.To) > limit
	return !isTooEarly && !isTooLate
}
