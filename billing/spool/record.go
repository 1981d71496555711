package spool

import (
	"encoding/binary"
	"math"
)

// A stored record is a time, a value and the index of a model, at these offsets in bytes.
const (
	timeOffset  = 0
	valueOffset = 8
	modelOffset = 16
	recordSize  = 17
)

// maxModels is how many models the one byte of a record's index can tell apart.
const maxModels = 256

// record is the compact form of a sample. It takes less than half the memory.
type record struct {
	unixNano int64
	value    float64
	// model is an index into the models of the record's series.
	model uint8
}

// appendTo appends the stored form of the record to buffer.
func (r record) appendTo(buffer []byte) []byte {
	buffer = binary.LittleEndian.AppendUint64(buffer, uint64(r.unixNano))
	buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(r.value))
	return append(buffer, r.model)
}

// decodeRecord reads the stored form of one record.
func decodeRecord(stored []byte) record {
	return record{
		unixNano: int64(binary.LittleEndian.Uint64(stored[timeOffset:])),
		value:    math.Float64frombits(binary.LittleEndian.Uint64(stored[valueOffset:])),
		model:    stored[modelOffset],
	}
}
