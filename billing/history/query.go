package history

import "time"

// PowerField is evidence, and no counter. A job works without it, and needs none of its samples beyond the margin.
const PowerField = "active_power"

// Reach is how far beyond the margin a sample can be a neighbour. It bounds the search in a database, and holds for every source alike.
const Reach = 400 * 24 * time.Hour

// Query says which samples a [Job] needs. More do no harm.
type Query struct {
	// Meters is nil if all are needed.
	Meters []string
	Fields []string
	// Of each series, all samples from Margin before From to Margin after To are needed. Where these hold fewer
	// than Neighbours that are not zero on one side, so are the nearest Neighbours such, and the very nearest beyond the margin, within [Reach].
	From, To   time.Time
	Margin     time.Duration
	Neighbours int
	// Census holds fields. Of each other meter that has any of them from From to To, one such sample is needed.
	Census []string
}

// InReach reports whether a sample of that time can be needed. For a query with no range, any can.
func (q *Query) InReach(t time.Time) bool {
	return q.To.IsZero() || q.From.Sub(t) <= q.Margin+Reach && t.Sub(q.To) <= q.Margin+Reach
}
