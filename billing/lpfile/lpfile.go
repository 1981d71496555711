// Package lpfile reads counter samples from files. It takes line protocol, as Wattline, Telegraf
// and InfluxDB's exports write it, and InfluxDB's annotated CSV. Either may be gzipped.
package lpfile

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/influxdata/line-protocol/v2/lineprotocol"

	"github.com/wattline/wattline/billing"
)

// year2000 is the start of that year in Unix seconds. An earlier timestamp comes from a clock that
// was not set, or has been read with the wrong precision.
const year2000 = 946_684_800

// Reader passes the samples that a query asks for to a sink. It also passes on all other samples of
// the same series that lie within the query's reach.
//
// One Reader can read several files, one after the other. It is not safe for concurrent use.
type Reader struct {
	// Query says which meters and fields are needed, and for which time.
	Query billing.Query
	// Measurements names the measurements that hold readings. Others are only checked for damage.
	Measurements []string
	// Precision is the unit of the timestamps. The zero value is nanoseconds.
	Precision lineprotocol.Precision
	// Sink takes the samples.
	Sink billing.Sink
	// Warn, if set, is told what was skipped.
	Warn func(message string)

	// meters holds every meter that the files have named so far.
	meters map[string]*meter
	// models holds each model tag once, so that a line costs no new string.
	models map[string]string
	// seriesByKey holds the series keys that the fast path knows.
	seriesByKey map[string]knownSeries

	// point is the entry that was parsed last. It is reused, so that a line costs no allocation.
	point point
	// file counts what the current file has held.
	file fileTally
}

// meter is what a [Reader] needs of one meter.
type meter struct {
	name string
	// neededFields lists the fields whose samples are still needed.
	neededFields []string
	// isCensusOnly is set for a meter that the query does not list. One point of it is needed, to
	// show that it exists. See [billing.Query.Census].
	isCensusOnly bool
}

// point is one entry of line protocol or one row of CSV, reduced to what the query needs.
type point struct {
	// meter is nil if nothing is needed of the entry.
	meter *meter
	model string
	time  time.Time
	// values holds the needed fields. It is empty if meter is nil.
	values []fieldValue
}

// fieldValue is the number that a point has for a field.
type fieldValue struct {
	field  string
	number float64
}

// reset empties the point, and keeps the memory of its values.
func (p *point) reset() {
	*p = point{values: p.values[:0]}
}

// add notes the value of a needed field.
func (p *point) add(field string, number float64) {
	p.values = append(p.values, fieldValue{field: field, number: number})
}

// isBefore2000 reports whether the point's timestamp is too early to be true.
func (p *point) isBefore2000() bool {
	return p.time.Unix() < year2000
}

// fileTally counts the needed points of one file. It tells a wrong precision, which makes all
// timestamps too early, from a clock that was not set for a while.
type fileTally struct {
	pointsBefore2000 int
	hasUsablePoint   bool
}

// LineError reports a damaged line.
type LineError struct {
	// File is the name that was given to [Reader.Read].
	File string
	// Line counts from 1.
	Line int64
	Err  error
}

// Error names the line and says what is wrong with it.
func (e *LineError) Error() string {
	const maxCauseCharacters = 200 // The cause may quote text from the line, which can be very long.
	return fmt.Sprintf("%s:%d: damaged line: %.*v; mend or remove it", e.File, e.Line, maxCauseCharacters, e.Err)
}

// Unwrap returns the cause.
func (e *LineError) Unwrap() error {
	return e.Err
}

// Read reads one file, and uses name for it in messages. A damaged line gives a [*LineError].
// A last line that was cut short gives only a warning, because the file may still be growing.
func (r *Reader) Read(ctx context.Context, name string, file io.Reader) error {
	text, err := openText(file)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}

	r.startFile()
	if isCSV(text) {
		err = r.readCSV(ctx, name, text)
	} else {
		err = r.readLineProtocol(ctx, name, text)
	}
	if err != nil {
		return err
	}
	return r.checkTimestamps(name)
}

// Meters returns the sorted names of all meters that the files held, whether they were needed or not.
func (r *Reader) Meters() []string {
	return slices.Sorted(maps.Keys(r.meters))
}

// startFile prepares the reader for the next file. What it knows of meters and series stays.
func (r *Reader) startFile() {
	r.file = fileTally{}
	if r.meters == nil {
		r.meters = map[string]*meter{}
		r.models = map[string]string{}
		r.seriesByKey = map[string]knownSeries{}
	}
}

// meterNamed returns the meter with the given meter tag. If the tag is new, the query decides what
// is needed of that meter.
func (r *Reader) meterNamed(name []byte) *meter {
	if known, ok := r.meters[string(name)]; ok {
		return known
	}

	added := &meter{name: string(name), neededFields: r.Query.Fields}
	isListed := r.Query.Meters == nil || slices.Contains(r.Query.Meters, added.name)
	if !isListed {
		added.neededFields = r.Query.Census
		added.isCensusOnly = true
	}
	r.meters[added.name] = added
	return added
}

// deliverPoint passes the values of r.point, which was parsed last, to the sink. Of a meter that the
// query does not list, it passes on only the first point between the query's From and To. Of the
// other meters, it skips the points that are out of the query's reach or dated before 2000, and
// counts the latter for [Reader.checkTimestamps].
func (r *Reader) deliverPoint() error {
	p := &r.point
	if len(p.values) == 0 {
		return nil // This includes every point whose meter is nil.
	}

	if p.meter.isCensusOnly {
		if p.time.Before(r.Query.From) || p.time.After(r.Query.To) {
			return nil
		}
		p.meter.neededFields = nil // This one point is all that the census needs.
	} else if p.isBefore2000() {
		r.file.pointsBefore2000++
		return nil
	}

	r.file.hasUsablePoint = true
	if !r.Query.InReach(p.time) {
		return nil
	}

	for _, value := range p.values {
		series := billing.Series{Meter: p.meter.name, Field: value.field}
		sample := billing.Sample{Time: p.time, Value: value.number, Model: p.model}
		if err := r.Sink(series, sample); err != nil {
			return err
		}
	}
	return nil
}

// checkTimestamps reports the points of a file that were skipped because they are dated before 2000.
// That is a warning, unless the file had no other points.
func (r *Reader) checkTimestamps(name string) error {
	if r.file.pointsBefore2000 == 0 {
		return nil
	}
	if !r.file.hasUsablePoint {
		return fmt.Errorf("%s: every timestamp lies before the year 2000 if it counts in units of %v; "+
			"give the right precision", name, r.Precision.Duration())
	}
	r.warnf("%s: %d lines are dated before the year 2000, as by a clock that was not set, and are skipped",
		name, r.file.pointsBefore2000)
	return nil
}

func (r *Reader) warnf(format string, args ...any) {
	if r.Warn != nil {
		r.Warn(fmt.Sprintf(format, args...))
	}
}
