package influx

import (
	"errors"
	"fmt"
	"io"

	"github.com/tinylib/msgp/msgp"
)

// messagePackType is the media type of MessagePack. A reply in it has the same structure as one in
// JSON, and costs InfluxDB 1 a third less time. InfluxDB 3 refuses a request for it.
const messagePackType = "application/x-msgpack"

// usualRowsPerChunk is how many rows InfluxDB puts in a chunk by default.
const usualRowsPerChunk = 10_000

// messagePackDecoder is the [valueReader] for a reply in MessagePack.
type messagePackDecoder struct {
	reader *msgp.Reader
}

func newMessagePackDecoder(body io.Reader) messagePackDecoder {
	const bufferSize = 64 << 10
	reader := msgp.NewReaderSize(body, bufferSize)

	// The reader takes the memory for a string as soon as it has the length, which could be damaged.
	reader.SetMaxStringLength(maxChunkSize)
	return messagePackDecoder{reader: reader}
}

func (d messagePackDecoder) awaitChunk() error {
	_, err := d.reader.R.Peek(1)
	return err
}

// readRows reads the rows of a table. InfluxDB has sent the names of the columns before them.
func (d messagePackDecoder) readRows(t *table, budget *chunkBudget) error {
	rowCount, err := d.reader.ReadArrayHeader()
	if err != nil {
		return err
	}

	fieldCount := max(0, len(t.Columns)-timeColumns) // A damaged reply may have named no columns.
	t.Values = make(fieldColumns, fieldCount)
	for field := range t.Values {
		if err := budget.addColumn(int64(rowCount)); err != nil {
			return err
		}
		// The count of rows could be damaged, so it must not decide how much memory is taken.
		t.Values[field] = make([]point, 0, min(rowCount, usualRowsPerChunk))
	}

	for range rowCount {
		if err := d.readRow(t.Values); err != nil {
			return err
		}
	}
	return nil
}

// readRow reads a time and a value for each field, and appends the values that are not null to columns.
func (d messagePackDecoder) readRow(columns fieldColumns) error {
	length, err := d.reader.ReadArrayHeader()
	if err != nil {
		return err
	}
	if int(length) != timeColumns+len(columns) {
		return errRowLength
	}

	unixNano, err := d.reader.ReadInt64()
	if err != nil {
		return err
	}
	for field := range columns {
		value, isNull, err := d.readNumber()
		if err != nil {
			return err
		}
		if !isNull {
			columns[field] = append(columns[field], point{unixNano: unixNano, value: value})
		}
	}
	return nil
}

// readNumber reads an integer, a float or a null.
func (d messagePackDecoder) readNumber() (value float64, isNull bool, err error) {
	kind, err := d.reader.NextType()
	if err != nil {
		return 0, false, err
	}

	switch kind {
	case msgp.NilType:
		return 0, true, d.reader.ReadNil()
	case msgp.IntType:
		signed, err := d.reader.ReadInt64()
		return float64(signed), false, err
	case msgp.UintType:
		unsigned, err := d.reader.ReadUint64()
		return float64(unsigned), false, err
	case msgp.Float64Type:
		value, err = d.reader.ReadFloat64()
		return value, false, err
	}
	return 0, false, fmt.Errorf("expected numbers, got a %v", kind)
}

func (d messagePackDecoder) readString(into *string) (err error) {
	*into, err = d.reader.ReadString()
	if errors.Is(err, msgp.ErrLimitExceeded) {
		return errChunkTooLong
	}
	return err
}

func (d messagePackDecoder) readBool(into *bool) (err error) {
	*into, err = d.reader.ReadBool()
	return err
}

func (d messagePackDecoder) skip() error {
	return d.reader.Skip()
}

func (d messagePackDecoder) readMap(readValue func(key string) error) error {
	count, err := d.reader.ReadMapHeader()
	if err != nil {
		return err
	}

	for range count {
		var key string
		if err := d.readString(&key); err != nil {
			return err
		}
		if err := readValue(key); err != nil {
			return err
		}
	}
	return nil
}

func (d messagePackDecoder) readArray(readItem func() error) error {
	count, err := d.reader.ReadArrayHeader()
	if err != nil {
		return err
	}

	for range count {
		if err := readItem(); err != nil {
			return err
		}
	}
	return nil
}
