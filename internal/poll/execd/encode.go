package execd

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/influxdata/line-protocol/v2/lineprotocol"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/plugins/common/block"
)

// Format is a way of writing metrics.
type Format string

// The formats.
const (
	Influx Format = "influx"
	JSON   Format = "json"
)

// series is the measurements and tags of one meter.
type series struct {
	input *config.Input
	meter *block.Meter
	// tags are sorted by key. That of the model has no value here.
	tags []tag
}

type tag struct{ key, value string }

func newSeries(in *config.Input, m *block.Meter) series {
	tags := maps.Clone(in.Tags)
	maps.Copy(tags, m.MetricTags(""))
	s := series{input: in, meter: m, tags: append(make([]tag, 0, len(tags)+1), tag{key: "model"})}
	for key, value := range tags {
		s.tags = append(s.tags, tag{key, value})
	}
	slices.SortFunc(s.tags, func(a, b tag) int { return strings.Compare(a.key, b.key) })
	return s
}

// lineWriter builds lines in one format. The methods are in the order of their calls.
type lineWriter interface {
	reset()
	start(measurement string)
	tag(key, value string)
	field(key string, value lineprotocol.Value)
	end(r *block.Result)
	bytes() ([]byte, error)
}

type encoder struct{ lineWriter }

func newEncoder(format Format) encoder {
	if format == JSON {
		return encoder{&jsonWriter{}}
	}
	w := &influxWriter{}
	w.SetLax(true) // names and tags were checked when the config was loaded
	return encoder{w}
}

// encode returns the lines of one poll. They are valid until the next call.
func (e encoder) encode(s *series, r *block.Result) ([]byte, error) {
	e.reset()
	if len(r.Values) > 0 {
		e.head(s.input.Measurement, s.tags, r.Model)
		for _, v := range r.Values {
			if v.Flag {
				e.field(v.Field, lineprotocol.BoolValue(v.Number != 0))
			} else if number, finite := lineprotocol.FloatValue(v.Number); finite {
				e.field(v.Field, number)
			}
		}
		e.end(r)
	}
	e.head(s.input.StatusMeasurement, s.tags, "")
	duration, _ := lineprotocol.FloatValue(r.Duration)
	e.field("up", lineprotocol.BoolValue(r.Up))
	e.field("stale", lineprotocol.BoolValue(r.Stale))
	e.field("duration", duration)
	for _, c := range r.Counts {
		e.field(c.Field, lineprotocol.IntValue(c.N))
	}
	e.end(r)
	return e.bytes()
}

func (e encoder) head(measurement string, tags []tag, model string) {
	e.start(measurement)
	for _, t := range tags {
		if value := cmp.Or(t.value, model); value != "" {
			e.tag(t.key, value)
		}
	}
}

type influxWriter struct{ lineprotocol.Encoder }

func (w *influxWriter) reset()                                     { w.Reset() }
func (w *influxWriter) start(measurement string)                   { w.StartLine(measurement) }
func (w *influxWriter) tag(key, value string)                      { w.AddTag(key, value) }
func (w *influxWriter) field(key string, value lineprotocol.Value) { w.AddField(key, value) }
func (w *influxWriter) end(r *block.Result)                        { w.EndLine(r.Time) }
func (w *influxWriter) bytes() ([]byte, error)                     { return w.Bytes(), w.Err() }

// jsonWriter has the keys of Telegraf's JSON serializer. The timestamp is in nanoseconds.
type jsonWriter struct {
	lines    []byte
	inFields bool
}

func (w *jsonWriter) reset()                 { w.lines = w.lines[:0] }
func (w *jsonWriter) bytes() ([]byte, error) { return w.lines, nil }

func (w *jsonWriter) start(measurement string) {
	w.lines, w.inFields = append(appendString(append(w.lines, `{"name":`...), measurement), `,"tags":{`...), false
}

func (w *jsonWriter) tag(key, value string) {
	w.key(key)
	w.lines = appendString(w.lines, value)
}

func (w *jsonWriter) field(key string, value lineprotocol.Value) {
	if !w.inFields {
		w.lines, w.inFields = append(w.lines, `},"fields":{`...), true
	}
	w.key(key)
	switch value.Kind() {
	case lineprotocol.Bool:
		w.lines = strconv.AppendBool(w.lines, value.BoolV())
	case lineprotocol.Int:
		w.lines = strconv.AppendInt(w.lines, value.IntV(), 10)
	default:
		w.lines = strconv.AppendFloat(w.lines, value.FloatV(), 'f', -1, 64)
	}
}

func (w *jsonWriter) end(r *block.Result) {
	w.lines = fmt.Appendf(w.lines, "},\"timestamp\":%d}\n", r.Time.UnixNano())
}

func (w *jsonWriter) key(key string) {
	if w.lines[len(w.lines)-1] != '{' {
		w.lines = append(w.lines, ',')
	}
	w.lines = append(appendString(w.lines, key), ':')
}

func appendString(dst []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // a string always can be
	return append(dst, quoted...)
}
