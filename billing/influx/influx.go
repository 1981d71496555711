// Package influx reads counter samples through InfluxQL's /query, which InfluxDB 1, 2 and 3 serve.
package influx

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/billing"
)

// metersInQuery keeps a request's URL short.
const metersInQuery = 20

// Source is a database. Its errors never hold the password or token.
type Source struct {
	// URL is the server's, such as http://localhost:8086, with no user or password in it.
	URL string
	// Database is the bucket's name on InfluxDB 2. RetentionPolicy may be empty.
	Database, RetentionPolicy string
	// Token, if set, is used in place of Username and Password.
	Token, Username, Password string
	// Measurements are those that hold readings.
	Measurements []string
	// Timeout is the longest wait for the next part of a reply; a minute if 0.
	Timeout time.Duration
}

// selection is one SELECT.
type selection struct {
	fields []string
	meters []string // nil for all
	where  string
	ending string
}

// Read passes the samples that q asks for to sink. A reply that is not whole is an error.
func (s *Source) Read(ctx context.Context, q billing.Query, sink billing.Sink) error {
	from, to := q.From.Add(-q.Margin), q.To.Add(q.Margin)
	before := side{"time < " + literal(from), "DESC", map[billing.Series]int{}}
	after := side{"time > " + literal(to), "ASC", map[billing.Series]int{}}
	counting := func(series billing.Series, sample billing.Sample) error {
		switch {
		case sample.Value == 0:
		case sample.Time.Before(q.From):
			before.nonZero[series]++
		case sample.Time.After(q.To):
			after.nonZero[series]++
		}
		return sink(series, sample)
	}
	within := selection{fields: q.Fields, meters: q.Meters, where: between(from, to)}
	if err := s.fetch(ctx, within, counting); err != nil {
		return err
	}
	for _, field := range slices.DeleteFunc(slices.Clone(q.Fields), func(f string) bool { return f == billing.PowerField }) {
		for _, side := range []*side{&before, &after} {
			if err := s.neighbours(ctx, q, field, side, sink); err != nil {
				return err
			}
		}
	}
	if q.Census == nil {
		return nil
	}
	return s.fetch(ctx, firstOf(q.Census, q), func(series billing.Series, sample billing.Sample) error {
		if slices.Contains(q.Meters, series.Meter) {
			return nil
		}
		return sink(series, sample)
	})
}

// firstOf selects each meter's first row in the query's time.
func firstOf(fields []string, q billing.Query) selection {
	return selection{fields: fields, where: between(q.From, q.To), ending: " LIMIT 1"}
}

// side is the time before or after a range.
type side struct {
	where, order string
	// nonZero counts the samples in the margin.
	nonZero map[billing.Series]int
}

// neighbours looks beyond the margin, for only those meters that have too few samples in it.
func (s *Source) neighbours(ctx context.Context, q billing.Query, field string, side *side, sink billing.Sink) error {
	enough := func(meter string) bool {
		return side.nonZero[billing.Series{Meter: meter, Field: field}] >= q.Neighbours
	}
	nearest := selection{
		fields: []string{field}, meters: slices.DeleteFunc(slices.Clone(q.Meters), enough),
		where: side.where, ending: fmt.Sprintf(" ORDER BY time %s LIMIT %d", side.order, q.Neighbours),
	}
	hidden := map[string]bool{} // the meters whose true neighbours may lie beyond zeros
	err := s.fetch(ctx, nearest, func(series billing.Series, sample billing.Sample) error {
		if sample.Value == 0 && !enough(series.Meter) {
			hidden[series.Meter] = true
		}
		return sink(series, sample)
	})
	if err != nil || len(hidden) == 0 {
		return err
	}
	nearest.meters, nearest.where = slices.Sorted(maps.Keys(hidden)), fmt.Sprintf("%s AND %s != 0", side.where, identifier(field))
	return s.fetch(ctx, nearest, sink)
}

// Meters returns, in order, the names of those that have any of the query's fields in its time.
func (s *Source) Meters(ctx context.Context, q billing.Query) (names []string, err error) {
	err = s.fetch(ctx, firstOf(q.Fields, q), func(series billing.Series, _ billing.Sample) error {
		names = append(names, series.Meter)
		return nil
	})
	slices.Sort(names)
	return slices.Compact(names), err
}

func (s *Source) fetch(ctx context.Context, sel selection, sink billing.Sink) error {
	batches := [][]string{nil}
	if sel.meters != nil {
		batches = slices.Collect(slices.Chunk(sel.meters, metersInQuery))
	}
	for _, meters := range batches {
		where, parameters := sel.where, map[string]string{}
		var choices []string
		for i, meter := range meters {
			name := fmt.Sprint("meter", i)
			parameters[name], choices = meter, append(choices, `"meter" = $`+name)
		}
		if choices != nil {
			where += " AND (" + strings.Join(choices, " OR ") + ")"
		}
		statement := fmt.Sprintf(`SELECT %s FROM %s WHERE %s GROUP BY "meter", "model"%s`, identifiers(sel.fields), identifiers(s.Measurements), where, sel.ending)
		if err := s.query(ctx, statement, parameters, sink); err != nil {
			return s.explain(err)
		}
	}
	return nil
}

func between(from, to time.Time) string {
	return fmt.Sprintf("time >= %s AND time <= %s", literal(from), literal(to))
}

func literal(t time.Time) string { return "'" + t.UTC().Format(time.RFC3339Nano) + "'" }

var identifierEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

func identifier(name string) string { return `"` + identifierEscapes.Replace(name) + `"` }

func identifiers(names []string) string {
	var quoted []string
	for _, name := range names {
		quoted = append(quoted, identifier(name))
	}
	return strings.Join(quoted, ", ")
}
