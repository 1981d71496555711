package execd

import (
	"maps"
	"slices"
	"time"

	"github.com/influxdata/line-protocol/v2/lineprotocol"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/plugins/common/block"
)

// Format is a way of writing metrics.
type Format string

// Each format gives a metric one line.
const (
	Influx Format = "influx" // InfluxDB's line protocol
	JSON   Format = "json"
)

const modelTag = "model"

// series holds the parts of a meter's metrics that are the same in every poll.
type series struct {
	measurement       string
	statusMeasurement string

	// tags are sorted by key. The model can change between polls, so its tag has no value here and
	// only keeps its place in the order.
	tags []tag
}

type tag struct {
	key   string
	value string
}

// newSeries returns the series of a meter of the input. The meter's own tags override the input's.
func newSeries(input config.Input, m *block.Meter) *series {
	values := map[string]string{modelTag: ""}
	maps.Copy(values, input.Tags)
	maps.Copy(values, m.MetricTags(""))

	tags := make([]tag, 0, len(values))
	for _, key := range slices.Sorted(maps.Keys(values)) {
		tags = append(tags, tag{key: key, value: values[key]})
	}
	return &series{
		measurement:       input.Measurement,
		statusMeasurement: input.StatusMeasurement,
		tags:              tags,
	}
}

// lineBuilder builds lines in one format. Each line takes a call of startLine, then the tags, then
// at least one field, and then a call of endLine.
type lineBuilder interface {
	// reset discards the lines that have been built, and keeps their memory.
	reset()
	startLine(measurement string)
	addTag(key, value string)
	addField(key string, value lineprotocol.Value)
	endLine(timestamp time.Time)
	// lines returns all lines since the last reset.
	lines() []byte
}

// encoder turns the results of polls into lines. It is not safe for concurrent use.
type encoder struct {
	builder lineBuilder
}

func newEncoder(format Format) encoder {
	if format == JSON {
		return encoder{builder: &jsonBuilder{}}
	}
	return encoder{builder: &influxBuilder{}}
}

// encode returns a line with the readings, if there are any, and always a line with the meter's
// status. The bytes are valid until the next call.
func (e encoder) encode(s *series, result *block.Result) []byte {
	e.builder.reset()
	if len(result.Values) > 0 {
		e.addReadingLine(s, result)
	}
	e.addStatusLine(s, result)
	return e.builder.lines()
}

func (e encoder) addReadingLine(s *series, result *block.Result) {
	e.builder.startLine(s.measurement)
	e.addTags(s.tags, result.Model)

	for _, value := range result.Values {
		if value.Flag {
			e.builder.addField(value.Field, lineprotocol.BoolValue(value.Number != 0))
			continue
		}
		// Neither format can carry a NaN or an infinity.
		number, isFinite := lineprotocol.FloatValue(value.Number)
		if isFinite {
			e.builder.addField(value.Field, number)
		}
	}
	e.builder.endLine(result.Time)
}

func (e encoder) addStatusLine(s *series, result *block.Result) {
	const noModel = ""
	e.builder.startLine(s.statusMeasurement)
	e.addTags(s.tags, noModel)

	duration, _ := lineprotocol.FloatValue(result.Duration) // A duration is always finite.
	e.builder.addField("up", lineprotocol.BoolValue(result.Up))
	e.builder.addField("stale", lineprotocol.BoolValue(result.Stale))
	e.builder.addField("duration", duration)
	for _, count := range result.Counts {
		e.builder.addField(count.Field, lineprotocol.IntValue(count.N))
	}
	e.builder.endLine(result.Time)
}

// addTags adds the tags of a series. If model is empty, it leaves the model's tag out.
func (e encoder) addTags(tags []tag, model string) {
	for _, t := range tags {
		switch {
		case t.key != modelTag:
			e.builder.addTag(t.key, t.value)
		case model != "":
			e.builder.addTag(modelTag, model)
		}
	}
}
