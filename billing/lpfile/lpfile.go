// Package lpfile reads counter samples from line protocol, as Wattline, Telegraf
// and InfluxDB's exports write it, and from InfluxDB's annotated CSV; plain or gzipped.
package lpfile

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/influxdata/line-protocol/v2/lineprotocol"

	"github.com/wattline/wattline/billing"
)

// year2000 is in Unix seconds. Anything earlier comes from a clock that was not set.
const year2000 = 946_684_800

// Reader passes the samples that a query asks for to a sink, and any others of those series within its reach.
// It is not safe for concurrent use.
type Reader struct {
	Query billing.Query
	// Measurements are those that hold readings. Others are checked for damage only.
	Measurements []string
	// Precision is that of the timestamps; the zero value is nanoseconds.
	Precision lineprotocol.Precision
	Sink      billing.Sink
	// Warn, if set, is told what was skipped.
	Warn func(message string)

	parsed
}

// LineError reports a damaged line.
type LineError struct {
	File string
	Line int64
	Err  error
}

func (e *LineError) Error() string {
	return fmt.Sprintf("%s:%d: damaged line: %.200v; mend or remove it", e.File, e.Line, e.Err)
}

func (e *LineError) Unwrap() error { return e.Err }

// Read reads one file, which messages call name. A damaged line gives a
// [*LineError], but a last line that was cut short only a warning.
func (r *Reader) Read(ctx context.Context, name string, file io.Reader) error {
	text, err := decoded(file)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	r.start()
	if isCSV(text) {
		return r.readCSV(ctx, name, text)
	}
	for blocks := newBlocks(text); ; {
		block, err := blocks.next()
		switch err = cmp.Or(ctx.Err(), err); {
		case errors.Is(err, io.EOF):
			return r.finish(name, block, blocks.line)
		case errors.Is(err, errEndless):
			return &LineError{name, blocks.line, err}
		case err != nil:
			return fmt.Errorf("%s: %w", name, err)
		}
		unfinished, err := r.readBlock(block)
		if damaged, ok := errors.AsType[*LineError](err); ok {
			damaged.File, damaged.Line = name, blocks.line+damaged.Line-1
		}
		if err != nil {
			return err
		}
		blocks.keep(unfinished)
	}
}

// readBlock reads whole lines. It returns the length of an entry at the end whose string field goes on in the next block.
func (r *Reader) readBlock(block []byte) (unfinished int, err error) {
	for rest, line := block, int64(1); len(rest) > 0; {
		n := entryLength(rest)
		if n < 0 {
			return len(rest), nil
		}
		if entry := rest[:n]; !r.parsePlain(entry) {
			if err := r.parse(entry); err != nil {
				return 0, &LineError{Line: line, Err: err}
			}
			r.remember(entry)
		}
		if err := r.deliver(); err != nil {
			return 0, err
		}
		line, rest = line+int64(bytes.Count(rest[:n], newline)), rest[n:]
	}
	return 0, nil
}

func (r *Reader) deliver() error {
	switch {
	case len(r.values) == 0, r.meter.stranger && (r.time.Before(r.Query.From) || r.time.After(r.Query.To)):
		return nil
	case r.meter.stranger:
		r.meter.fields = nil
	case r.time.Unix() < year2000:
		r.ancient++
		return nil
	}
	if r.delivered = true; !r.Query.InReach(r.time) {
		return nil
	}
	for _, v := range r.values {
		if err := r.Sink(billing.Series{Meter: r.meter.name, Field: v.field}, billing.Sample{Time: r.time, Value: v.number, Model: r.model}); err != nil {
			return err
		}
	}
	return nil
}

// finish deals with what follows the last line break.
func (r *Reader) finish(name string, tail []byte, line int64) error {
	// A timestamp that has lost a digit lies in the 1970s.
	switch err := r.parse(tail); {
	case bytes.Contains(tail, newline):
		return &LineError{name, line, errors.New("a quote is opened and never closed")}
	case bytes.Contains(bytes.TrimSpace(tail), []byte("\r")):
		return &LineError{name, line, errors.New("lines must end in a line feed, not in a carriage return alone")}
	case err != nil || r.entry && r.time.Unix() < year2000:
		r.warn("%s:%d: the last line is cut short, and is skipped", name, line)
	default:
		if err := r.deliver(); err != nil {
			return err
		}
	}
	switch {
	case r.ancient > 0 && !r.delivered:
		return fmt.Errorf("%s: every timestamp lies before the year 2000 if it counts in units of %v; give the right precision", name, r.Precision.Duration())
	case r.ancient > 0:
		r.warn("%s: %d lines are dated before the year 2000, as by a clock that was not set, and are skipped", name, r.ancient)
	}
	return nil
}

func (r *Reader) warn(format string, args ...any) {
	if r.Warn != nil {
		r.Warn(fmt.Sprintf(format, args...))
	}
}
