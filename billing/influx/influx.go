// Package influx reads counter samples through InfluxQL's /query, which InfluxDB 1, 2 and 3 serve.
//
// InfluxDB 3 Core refuses a query over 432 files, which is 72 hours at best. So every query covers one slice of time.
package influx

import (
	"context"
	"crypto/tls"
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
)

// Source is a database. Its errors never hold the password or token.
type Source struct {
	// URL is the server's, such as http://localhost:8086, with no user or password in it.
	URL string
	// Database is the bucket's name on InfluxDB 2. RetentionPolicy may be empty.
	Database, RetentionPolicy string
	// Token, if set, is used in place of Username and Password.
	Token, Username, Password string
	// TLS may be nil.
	TLS *tls.Config
	// Measurements are those that hold readings.
	Measurements []string
	// Timeout is the longest wait for the next part of a reply; a minute if 0.
	Timeout time.Duration
	// Progress, if set, is told how many of the queries for the range have been read.
	Progress func(done, total int)
}

// Read passes the samples that q asks for to sink, from the caller's goroutine. A reply that is not whole is an error.
func (s *Source) Read(ctx context.Context, q billing.Query, sink billing.Sink) error {
	c := s.connect()
	defer c.close()
	from, end := q.From.Add(-q.Margin), q.To.Add(q.Margin+1)
	before, after := newSide(&q, from, from.Add(-billing.Reach)), newSide(&q, end, end.Add(billing.Reach))
	fields, err := c.present(ctx, selection{from: from, end: end}.split(searchSlice), q.Fields, q.Meters)
	if err != nil {
		return err
	}
	within := selection{fields: fields, meters: q.Meters, from: from, end: end}.split(rangeSlice)
	err = c.fetchAll(ctx, within, func(i int, b *batch) error {
		if s.Progress != nil {
			s.Progress(i, len(within))
		}
		before.count(b, func(at int64) bool { return at < q.From.UnixNano() })
		after.count(b, func(at int64) bool { return at > q.To.UnixNano() })
		return b.deliver(sink)
	})
	for _, side := range []*side{before, after} {
		if err == nil {
			err = side.search(ctx, c, sink)
		}
	}
	if err != nil || q.Census == nil {
		return err
	}
	return c.fetchAll(ctx, firstOf(q.Census, &q, q.Meters[:min(len(q.Meters), metersInQuery)]), func(_ int, b *batch) error {
		if slices.Contains(q.Meters, b.Meter) {
			return nil
		}
		return b.deliver(sink)
	})
}

// firstOf selects each meter's first row in each slice of the query's time, but for one batch of known meters.
func firstOf(fields []string, q *billing.Query, known []string) []selection {
	parts := selection{fields: fields, from: q.From, end: q.To.Add(1), limit: 1}.split(searchSlice)
	for i := range parts {
		parts[i].meters, parts[i].others = known, true
	}
	return parts
}

// Meters returns, in order, the names of those that have any of the query's fields in its time.
func (s *Source) Meters(ctx context.Context, q billing.Query) (names []string, err error) {
	c := s.connect()
	defer c.close()
	err = c.fetchAll(ctx, firstOf(q.Fields, &q, nil), func(_ int, b *batch) error {
		names = append(names, b.Meter)
		return nil
	})
	slices.Sort(names)
	return slices.Compact(names), err
}
