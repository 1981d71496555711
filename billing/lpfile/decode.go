package lpfile

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/influxdata/line-protocol/v2/lineprotocol"

	"github.com/wattline/wattline/billing"
)

// parsed is what a [Reader] has met so far.
type parsed struct {
	meters map[string]*meterName
	models map[string]string
	heads  map[string]head

	// Of the last entry. entry is false for a comment or an empty line.
	entry bool
	// needed is set for a reading of a meter that has fields to give.
	needed bool
	meter  *meterName
	model  string
	time   time.Time
	values []value

	// Of the file.
	ancient   int
	delivered bool
}

// meterName holds a name once, so that a line costs no new string.
type meterName struct {
	name string
	// fields are those that are still needed of it.
	fields []string
	// stranger is set if that is one sample for the census.
	stranger bool
}

type value struct {
	field  string
	number float64
}

func (r *Reader) start() {
	r.ancient, r.delivered = 0, false
	if r.meters == nil {
		r.meters, r.models, r.heads = map[string]*meterName{}, map[string]string{}, map[string]head{}
	}
}

// Meters returns the names of all meters that the files held, needed or not, in order.
func (r *Reader) Meters() []string { return slices.Sorted(maps.Keys(r.meters)) }

// exportHeaders start the lines of influx_inspect export that are neither data nor comments.
var exportHeaders = [][]byte{[]byte("CREATE DATABASE "), []byte("CREATE RETENTION POLICY "), []byte("writing out ")}

func isExportHeader(entry []byte) bool {
	return slices.ContainsFunc(exportHeaders, func(header []byte) bool { return bytes.HasPrefix(entry, header) })
}

// parse reads one entry with the decoder.
func (r *Reader) parse(entry []byte) error {
	if isExportHeader(entry) {
		entry = nil
	}
	d := lineprotocol.NewDecoderWithBytes(entry)
	if r.entry, r.values = d.Next(), r.values[:0]; !r.entry {
		return nil
	}
	needed, err := r.parseSeries(d)
	if r.needed = needed; err == nil {
		err = r.parseFields(d, needed)
	}
	if err == nil {
		r.time, err = d.Time(r.Precision, time.Time{})
	}
	if located, ok := errors.AsType[*lineprotocol.DecodeError](err); ok {
		return fmt.Errorf("column %d: %w", located.Column, located.Err)
	}
	if err == nil && needed && !r.meter.stranger && r.time.IsZero() {
		return errors.New("it has no timestamp")
	}
	return err
}

// parseSeries reports whether the entry is a reading of a needed meter.
func (r *Reader) parseSeries(d *lineprotocol.Decoder) (needed bool, err error) {
	measurement, err := d.Measurement()
	if err != nil {
		return false, err
	}
	isReading := slices.ContainsFunc(r.Measurements, func(m string) bool { return m == string(measurement) })
	r.model = ""
	for {
		key, text, err := d.NextTag()
		switch {
		case err != nil || key == nil:
			return needed, err
		case !isReading:
		case string(key) == "meter":
			r.meter = r.meterNamed(text)
			needed = r.meter.fields != nil
		case string(key) == "model":
			if r.model = r.models[string(text)]; r.model == "" {
				r.model = string(text)
				r.models[r.model] = r.model
			}
		}
	}
}

func (r *Reader) meterNamed(name []byte) *meterName {
	m := r.meters[string(name)]
	if m == nil {
		m = &meterName{name: string(name), fields: r.Query.Fields}
		if r.Query.Meters != nil && !slices.Contains(r.Query.Meters, m.name) {
			m.fields, m.stranger = r.Query.Census, true
		}
		r.meters[m.name] = m
	}
	return m
}

func (r *Reader) parseFields(d *lineprotocol.Decoder, needed bool) error {
	for {
		key, kind, text, err := d.NextFieldBytes()
		if err != nil || key == nil {
			return err
		}
		field := -1
		if needed {
			field = slices.IndexFunc(r.meter.fields, func(f string) bool { return f == string(key) })
		}
		if field < 0 && kind == lineprotocol.String {
			continue
		}
		v, err := lineprotocol.NewValueFromBytes(kind, text)
		switch {
		case err != nil:
			return fmt.Errorf("field %s: %w", key, err)
		case field < 0:
		case kind == lineprotocol.Float:
			r.values = append(r.values, value{r.meter.fields[field], v.FloatV()})
		case kind == lineprotocol.Int:
			r.values = append(r.values, value{r.meter.fields[field], float64(v.IntV())})
		case kind == lineprotocol.Uint:
			r.values = append(r.values, value{r.meter.fields[field], float64(v.UintV())})
		case !r.meter.stranger && r.meter.fields[field] != billing.PowerField: // a bill can do without these
			return fmt.Errorf("field %s is a %v, not a number", key, kind)
		}
	}
}
