package influx

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/billing"
)

// A reply is a stream of chunks. The types below have the structure and the names of InfluxDB's JSON.

type chunk struct {
	Error   string
	Results []result
}

type result struct {
	Error    string
	Messages []message
	Series   []table
	// Partial announces that more of this result follows in the next chunk.
	Partial bool
}

type message struct {
	Text string
}

// timeColumns is how many columns of a table come before those of its fields.
const timeColumns = 1

// table holds rows of one meter and model. Its first column is the time, and each other one is a field.
type table struct {
	Tags    tags
	Columns []string
	Values  fieldColumns
	// Partial announces that more of this table follows in the next chunk.
	Partial bool
}

type tags struct {
	Meter, Model string
}

// fieldColumns holds the rows of a table by field, so index 0 is the column that follows the time.
// Null values are left out.
type fieldColumns [][]point

// point is the value of one field at one time.
type point struct {
	unixNano int64
	value    float64
}

// batch holds the samples of one series that came in one table.
type batch struct {
	series billing.Series
	model  string
	points []point
}

func (b *batch) hasZero() bool {
	return slices.ContainsFunc(b.points, func(p point) bool { return p.value == 0 })
}

// deliver passes the samples of the batch to sink.
func (b *batch) deliver(sink billing.Sink) error {
	for _, p := range b.points {
		sample := billing.Sample{Time: time.Unix(0, p.unixNano), Value: p.value, Model: b.model}
		if err := sink(b.series, sample); err != nil {
			return err
		}
	}
	return nil
}

// readReply passes the batches in the body of a reply to emit, and calls afterChunk after each chunk.
// It returns [ErrPartial] unless the reply is whole.
func readReply(body io.Reader, isMessagePack bool, emit func(*batch) error, afterChunk func()) error {
	limited := &io.LimitedReader{R: body}
	var decoder chunkDecoder
	if isMessagePack {
		decoder.values = newMessagePackDecoder(limited)
	} else {
		decoder.values = newJSONDecoder(limited)
	}

	sawChunk := false
	expectsMore := false
	for {
		var next chunk
		limited.N = maxChunkSize
		err := decoder.readChunk(&next)

		bodyHasEnded := errors.Is(err, io.EOF)
		switch {
		case err != nil && limited.N == 0:
			// This case comes first, because a reader that has reached its limit returns io.EOF too.
			return fmt.Errorf("%w: %w", ErrPartial, errChunkTooLong)
		case bodyHasEnded && !sawChunk:
			return errEmptyReply
		case bodyHasEnded && expectsMore:
			return fmt.Errorf("%w: it ends while more rows are announced; is max-row-limit set on the server?", ErrPartial)
		case bodyHasEnded:
			return nil
		case err != nil:
			return fmt.Errorf("%w: %w", ErrPartial, err)
		}

		if err := next.emitBatches(emit); err != nil {
			return err
		}
		sawChunk = true
		expectsMore = next.announcesMore()
		afterChunk()
	}
}

// emitBatches passes the chunk's batches to emit, or returns the error that the chunk reports.
func (c *chunk) emitBatches(emit func(*batch) error) error {
	if c.Error != "" {
		return errors.New(c.Error)
	}
	if len(c.Results) == 0 {
		return fmt.Errorf("%w: it holds no result; is this InfluxDB?", ErrPartial)
	}

	for _, r := range c.Results {
		if err := r.failure(); err != nil {
			return err
		}
		for _, t := range r.Series {
			if err := t.emitBatches(emit); err != nil {
				return err
			}
		}
	}
	return nil
}

// announcesMore reports whether another chunk must follow this one.
func (c *chunk) announcesMore() bool {
	for _, r := range c.Results {
		hasPartialTable := slices.ContainsFunc(r.Series, func(t table) bool { return t.Partial })
		if r.Partial || hasPartialTable {
			return true
		}
	}
	return false
}

// failure returns an error if the statement has failed, or if the server warns that rows are missing.
func (r *result) failure() error {
	if r.Error != "" {
		return errors.New(r.Error)
	}
	for _, m := range r.Messages {
		if strings.Contains(strings.ToLower(m.Text), "partial") {
			return fmt.Errorf("%w: %s", ErrPartial, m.Text)
		}
	}
	return nil
}

// emitBatches calls emit with one batch for each field that has values in the table.
// Rows without a meter tag are not Wattline's, and are skipped.
func (t *table) emitBatches(emit func(*batch) error) error {
	if t.Values == nil {
		return nil
	}
	rowsFitColumns := len(t.Columns) == timeColumns+len(t.Values) && t.Columns[0] == "time"
	if !rowsFitColumns {
		return fmt.Errorf("%w: its rows do not fit the columns %q", ErrPartial, t.Columns)
	}
	if t.Tags.Meter == "" {
		return nil
	}

	fields := t.Columns[timeColumns:]
	for i, points := range t.Values {
		if len(points) == 0 {
			continue
		}
		series := billing.Series{Meter: t.Tags.Meter, Field: fields[i]}
		if err := emit(&batch{series: series, model: t.Tags.Model, points: points}); err != nil {
			return err
		}
	}
	return nil
}
