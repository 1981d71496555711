package lpfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/influxdata/line-protocol/v2/lineprotocol"

	"github.com/wattline/wattline/billing"
)

// exportHeaders start the lines of "influx_inspect export" that are neither data nor comments.
var exportHeaders = [][]byte{
	[]byte("CREATE DATABASE "),
	[]byte("CREATE RETENTION POLICY "),
	[]byte("writing out "),
}

func isExportHeader(entry []byte) bool {
	return slices.ContainsFunc(exportHeaders, func(header []byte) bool {
		return bytes.HasPrefix(entry, header)
	})
}

// decode parses one entry into r.point with InfluxData's decoder, which checks all of its syntax.
// isPoint is false for a comment, an empty line or the header of an export.
func (r *Reader) decode(entry []byte) (isPoint bool, err error) {
	r.point.reset()
	if isExportHeader(entry) {
		return false, nil
	}
	decoder := lineprotocol.NewDecoderWithBytes(entry)
	if !decoder.Next() {
		return false, nil
	}

	err = r.decodePoint(decoder)
	if located, ok := errors.AsType[*lineprotocol.DecodeError](err); ok {
		// The decoder has seen this entry alone, so its line number means nothing.
		return true, fmt.Errorf("column %d: %w", located.Column, located.Err)
	}
	return true, err
}

// decodePoint decodes the three parts of a point: its series key, its fields and its timestamp.
func (r *Reader) decodePoint(decoder *lineprotocol.Decoder) error {
	if err := r.decodeSeriesKey(decoder); err != nil {
		return err
	}
	if err := r.decodeFields(decoder); err != nil {
		return err
	}

	var ifMissing time.Time // A point without a timestamp gets the zero time.
	timestamp, err := decoder.Time(r.Precision, ifMissing)
	if err != nil {
		return err
	}
	r.point.time = timestamp

	// A missing timestamp is an error only for a meter that the query asks for.
	needsTimestamp := r.point.meter != nil && !r.point.meter.isCensusOnly
	if needsTimestamp && timestamp.IsZero() {
		return errors.New("it has no timestamp")
	}
	return nil
}

// decodeSeriesKey decodes the measurement and the tags. If the measurement is one of
// r.Measurements, it notes the meter and the model in r.point. Otherwise it only checks the syntax.
func (r *Reader) decodeSeriesKey(decoder *lineprotocol.Decoder) error {
	measurement, err := decoder.Measurement()
	if err != nil {
		return err
	}
	isWantedMeasurement := indexOf(r.Measurements, measurement) >= 0

	for {
		key, value, err := decoder.NextTag()
		if err != nil {
			return err
		}
		if key == nil {
			return nil // No tag is left.
		}
		if isWantedMeasurement {
			r.noteTag(key, value)
		}
	}
}

// noteTag notes a reading's meter tag or model tag in r.point, and ignores any other tag.
// The point's meter stays nil if no field of that meter is needed.
func (r *Reader) noteTag(key, value []byte) {
	switch string(key) {
	case "meter":
		r.point.meter = r.meterNamed(value)
		if r.point.meter.neededFields == nil {
			r.point.meter = nil
		}
	case "model":
		// The string of a known model is reused, so that the line costs no allocation.
		model, ok := r.models[string(value)]
		if !ok {
			model = string(value)
			r.models[model] = model
		}
		r.point.model = model
	}
}

// decodeFields decodes all fields of the point.
func (r *Reader) decodeFields(decoder *lineprotocol.Decoder) error {
	for {
		key, kind, text, err := decoder.NextFieldBytes()
		if err != nil {
			return err
		}
		if key == nil {
			return nil // No field is left.
		}
		if err := r.decodeField(key, kind, text); err != nil {
			return err
		}
	}
}

// decodeField adds a field to r.point if it is needed. A field that is not needed is still checked,
// because damage to it means that the whole line cannot be trusted.
func (r *Reader) decodeField(key []byte, kind lineprotocol.ValueKind, text []byte) error {
	field, isNeeded := r.point.neededField(key)
	if !isNeeded && kind == lineprotocol.String {
		return nil // Any text is a valid string.
	}

	value, err := lineprotocol.NewValueFromBytes(kind, text)
	if err != nil {
		return fmt.Errorf("field %s: %w", key, err)
	}
	if !isNeeded {
		return nil
	}

	switch kind {
	case lineprotocol.Float:
		r.point.add(field, value.FloatV())
	case lineprotocol.Int:
		r.point.add(field, float64(value.IntV()))
	case lineprotocol.Uint:
		r.point.add(field, float64(value.UintV()))
	default:
		// A bill can do without the census and without power, but not without a counter.
		isOptional := r.point.meter.isCensusOnly || field == billing.PowerField
		if !isOptional {
			return fmt.Errorf("field %s is a %v, not a number", key, kind)
		}
	}
	return nil
}

// neededField reports whether a field of this point is needed, and returns its key as a string.
func (p *point) neededField(key []byte) (field string, isNeeded bool) {
	if p.meter == nil {
		return "", false
	}
	index := indexOf(p.meter.neededFields, key)
	if index < 0 {
		return "", false
	}
	return p.meter.neededFields[index], true
}

// indexOf returns the index of name in names, or -1. Unlike [slices.Index], it allocates no string.
func indexOf(names []string, name []byte) int {
	for i, candidate := range names {
		if candidate == string(name) {
			return i
		}
	}
	return -1
}
