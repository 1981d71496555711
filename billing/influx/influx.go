// Package influx reads counter samples through InfluxQL's /query, which InfluxDB 1, 2 and 3 serve.
//
// InfluxDB 3 Core refuses a query that covers more than 432 of its files, which is 72 hours at best.
// So this package cuts every range of time into slices, and sends one query for each slice.
package influx

import (
	"context"
	"crypto/tls"
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
)

// Source is a database to read samples from. Its errors never hold the password or the token.
type Source struct {
	// URL is the address of the server, such as http://localhost:8086, with no user or password in it.
	URL string
	// Database is the name of the database, or of the bucket on InfluxDB 2.
	Database string
	// RetentionPolicy is empty for the database's default.
	RetentionPolicy string
	// Token, if set, is used in place of Username and Password.
	Token, Username, Password string
	// TLS is nil for the default settings.
	TLS *tls.Config
	// Measurements names the measurements that hold readings.
	Measurements []string
	// Timeout is the longest wait for the next part of a reply. Zero means a minute.
	Timeout time.Duration
	// Progress, if set, is told how many of the queries for the billed range have been read.
	Progress func(done, total int)
}

// Read passes the samples that q asks for to sink, which it calls from the caller's goroutine.
// A reply that is not whole is an error.
func (s *Source) Read(ctx context.Context, q billing.Query, sink billing.Sink) error {
	c := s.connect()
	defer c.close()

	// The query includes its last instant, but a timeRange excludes its end, so a nanosecond is added.
	withMargin := timeRange{from: q.From.Add(-q.Margin), end: q.To.Add(q.Margin + time.Nanosecond)}
	before := newSearchBefore(&q, withMargin.from)
	after := newSearchAfter(&q, withMargin.end)

	err := c.readRange(ctx, &q, withMargin, func(b *batch) error {
		before.countInMargin(b)
		after.countInMargin(b)
		return b.deliver(sink)
	})
	if err != nil {
		return err
	}

	if err := before.run(ctx, c, sink); err != nil {
		return err
	}
	if err := after.run(ctx, c, sink); err != nil {
		return err
	}
	return c.readCensus(ctx, &q, sink)
}

// Meters returns the sorted names of the meters that have any of the query's fields between its
// From and To.
func (s *Source) Meters(ctx context.Context, q billing.Query) (names []string, err error) {
	c := s.connect()
	defer c.close()

	firstRows := selection{fields: q.Fields, limit: 1}
	err = c.fetchAll(ctx, firstRows.over(billedRange(&q).split(searchSlice)), func(_ int, b *batch) error {
		names = append(names, b.series.Meter)
		return nil
	})

	slices.Sort(names)
	return slices.Compact(names), err
}

// billedRange returns the time from the query's From up to and including its To.
func billedRange(q *billing.Query) timeRange {
	return timeRange{from: q.From, end: q.To.Add(time.Nanosecond)}
}

// readRange fetches all samples of the query's meters and fields within a range, and passes them to
// take. It reports its progress to [Source.Progress].
func (c *connection) readRange(ctx context.Context, q *billing.Query, within timeRange, take func(*batch) error) error {
	wanted := selection{fields: q.Fields, meters: q.Meters}
	present, err := c.presentFields(ctx, wanted, within.split(searchSlice))
	if err != nil {
		return err
	}

	allRows := selection{fields: present, meters: q.Meters}
	selections := allRows.over(within.split(bulkSlice))
	return c.fetchAll(ctx, selections, func(index int, b *batch) error {
		if c.source.Progress != nil {
			c.source.Progress(index, len(selections))
		}
		return take(b)
	})
}

// readCensus passes on the first sample in each slice of the billed range, for each meter that the
// query does not list. See [billing.Query.Census].
func (c *connection) readCensus(ctx context.Context, q *billing.Query, sink billing.Sink) error {
	// A statement can exclude only metersPerStatement meters. If the query lists more, the server
	// returns rows for the rest of them, and those rows are dropped below.
	excluded := q.Meters[:min(len(q.Meters), metersPerStatement)]
	firstRows := selection{fields: q.Census, excludedMeters: excluded, limit: 1}

	return c.fetchAll(ctx, firstRows.over(billedRange(q).split(searchSlice)), func(_ int, b *batch) error {
		if slices.Contains(q.Meters, b.series.Meter) {
			return nil
		}
		return b.deliver(sink)
	})
}
