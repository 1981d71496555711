package execd

import (
	"time"

	"github.com/influxdata/line-protocol/v2/lineprotocol"
)

// influxBuilder is the [lineBuilder] for InfluxDB's line protocol.
type influxBuilder struct {
	encoder lineprotocol.Encoder
}

func newInfluxBuilder() *influxBuilder {
	b := &influxBuilder{}
	b.encoder.SetLax(true) // The names and tags were checked when the config was loaded.
	return b
}

func (b *influxBuilder) reset() {
	b.encoder.Reset()
}

func (b *influxBuilder) startLine(measurement string) {
	b.encoder.StartLine(measurement)
}

func (b *influxBuilder) addTag(key, value string) {
	b.encoder.AddTag(key, value)
}

func (b *influxBuilder) addField(key string, value lineprotocol.Value) {
	b.encoder.AddField(key, value)
}

func (b *influxBuilder) endLine(timestamp time.Time) {
	b.encoder.EndLine(timestamp)
}

func (b *influxBuilder) lines() ([]byte, error) {
	return b.encoder.Bytes(), b.encoder.Err()
}
