package execd

import (
	"math"
	"strconv"
	"time"

	"github.com/influxdata/line-protocol/v2/lineprotocol"
)

// influxBuilder is the [lineBuilder] for InfluxDB's line protocol. The names and tags were checked
// when the config was loaded, so they hold no control character.
//
// It gives the same bytes as lineprotocol.Encoder, which its test compares it with. That encoder
// takes about twice as long, and encoding is the largest cost of a poll apart from the system calls.
type influxBuilder struct {
	buffer []byte
	// hasField is true once the current line has its first field.
	hasField bool
}

// byteSet says of each byte whether it is in the set.
type byteSet [256]bool

// These bytes need a backslash before them.
var (
	specialInMeasurement = byteSet{' ': true, ',': true}
	specialInKeyOrTag    = byteSet{' ': true, ',': true, '=': true}
)

func (b *influxBuilder) reset() {
	b.buffer = b.buffer[:0]
}

func (b *influxBuilder) startLine(measurement string) {
	b.buffer = appendEscaped(b.buffer, measurement, &specialInMeasurement)
	b.hasField = false
}

func (b *influxBuilder) addTag(key, value string) {
	b.writeKey(',', key)
	b.buffer = appendEscaped(b.buffer, value, &specialInKeyOrTag)
}

func (b *influxBuilder) addField(key string, value lineprotocol.Value) {
	if b.hasField {
		b.writeKey(',', key)
	} else {
		b.writeKey(' ', key)
	}
	b.hasField = true

	if value.Kind() == lineprotocol.Float {
		b.buffer = appendFloat(b.buffer, value.FloatV())
	} else {
		b.buffer = value.AppendBytes(b.buffer)
	}
}

func (b *influxBuilder) endLine(timestamp time.Time) {
	b.buffer = append(b.buffer, ' ')
	b.buffer = strconv.AppendInt(b.buffer, timestamp.UnixNano(), 10)
	b.buffer = append(b.buffer, '\n')
}

func (b *influxBuilder) lines() []byte {
	return b.buffer
}

// writeKey writes a separator, the key of a tag or field, and the equals sign.
func (b *influxBuilder) writeKey(separator byte, key string) {
	b.buffer = append(b.buffer, separator)
	b.buffer = appendEscaped(b.buffer, key, &specialInKeyOrTag)
	b.buffer = append(b.buffer, '=')
}

// appendEscaped appends text to dst, with a backslash before each special byte.
func appendEscaped(dst []byte, text string, special *byteSet) []byte {
	copied := 0
	for i := range len(text) {
		if special[text[i]] {
			dst = append(dst, text[copied:i]...)
			dst = append(dst, '\\')
			copied = i
		}
	}
	return append(dst, text[copied:]...)
}

// appendFloat appends the shortest text that reads back as number, in the format 'g' of strconv.
//
// Nearly every reading is a whole number of ten-thousandths. Its digits are then those of that whole
// number, so strconv need not search for them.
func appendFloat(dst []byte, number float64) []byte {
	const (
		partsPerUnit = 10_000
		// From this size on, the format 'g' has an exponent.
		exponentFrom = 1e6
	)

	size := math.Abs(number)
	parts := math.Round(size * partsPerUnit)
	isWholeNumberOfParts := parts/partsPerUnit == size
	if !isWholeNumberOfParts || size == 0 || size >= exponentFrom {
		return strconv.AppendFloat(dst, number, 'g', -1, 64)
	}

	if number < 0 {
		dst = append(dst, '-')
	}
	dst = strconv.AppendUint(dst, uint64(parts)/partsPerUnit, 10)

	// Each step writes the next decimal, until only zeros would follow.
	fraction := uint64(parts) % partsPerUnit
	if fraction != 0 {
		dst = append(dst, '.')
	}
	for fraction != 0 {
		fraction *= 10
		dst = append(dst, '0'+byte(fraction/partsPerUnit))
		fraction %= partsPerUnit
	}
	return dst
}
