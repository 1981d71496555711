package execd

import (
	"encoding/json"
	"strconv"
	"time"

	"github.com/influxdata/line-protocol/v2/lineprotocol"
)

// jsonBuilder is the [lineBuilder] for JSON. It uses the keys of Telegraf's JSON serializer, and
// gives the timestamp in nanoseconds:
//
//	{"name":"lovato","tags":{"meter":"main"},"fields":{"frequency":50},"timestamp":1700000000000000000}
type jsonBuilder struct {
	buffer []byte
	// inFields is true once the line's "tags" object has been closed and its "fields" object opened.
	inFields bool
}

func (b *jsonBuilder) reset() {
	b.buffer = b.buffer[:0]
}

func (b *jsonBuilder) startLine(measurement string) {
	b.writeRaw(`{"name":`)
	b.writeQuoted(measurement)
	b.writeRaw(`,"tags":{`)
	b.inFields = false
}

func (b *jsonBuilder) addTag(key, value string) {
	b.writeKey(key)
	b.writeQuoted(value)
}

func (b *jsonBuilder) addField(key string, value lineprotocol.Value) {
	if !b.inFields {
		b.writeRaw(`},"fields":{`)
		b.inFields = true
	}

	b.writeKey(key)
	switch value.Kind() {
	case lineprotocol.Bool:
		b.buffer = strconv.AppendBool(b.buffer, value.BoolV())
	case lineprotocol.Int:
		b.buffer = strconv.AppendInt(b.buffer, value.IntV(), 10)
	default:
		b.buffer = strconv.AppendFloat(b.buffer, value.FloatV(), 'f', -1, 64)
	}
}

func (b *jsonBuilder) endLine(timestamp time.Time) {
	b.writeRaw(`},"timestamp":`)
	b.buffer = strconv.AppendInt(b.buffer, timestamp.UnixNano(), 10)
	b.writeRaw("}\n")
}

func (b *jsonBuilder) lines() []byte {
	return b.buffer
}

// writeKey begins a member of the object that is open.
func (b *jsonBuilder) writeKey(key string) {
	isFirstMember := b.buffer[len(b.buffer)-1] == '{'
	if !isFirstMember {
		b.writeRaw(",")
	}
	b.writeQuoted(key)
	b.writeRaw(":")
}

func (b *jsonBuilder) writeQuoted(text string) {
	quoted, _ := json.Marshal(text) // It cannot fail for a string.
	b.buffer = append(b.buffer, quoted...)
}

func (b *jsonBuilder) writeRaw(text string) {
	b.buffer = append(b.buffer, text...)
}
