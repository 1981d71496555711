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

// messagePackDecoder decodes a reply in MessagePack. It skips the keys that it does not know.
type messagePackDecoder struct {
	reader *msgp.Reader
}

// newMessagePackDecoder returns a decoder for a reply in MessagePack.
func newMessagePackDecoder(body io.Reader) chunkDecoder {
	const bufferSize = 64 << 10
	decoder := messagePackDecoder{reader: msgp.NewReaderSize(body, bufferSize)}
	return decoder.readChunk
}

// readChunk decodes the next chunk of the reply into c. As a [chunkDecoder] must, it returns [io.EOF]
// only if the reply ends before the first byte of a chunk.
func (d messagePackDecoder) readChunk(c *chunk) error {
	if _, err := d.reader.R.Peek(1); err != nil {
		return err
	}

	err := d.readMap(func(key string) error {
		switch key {
		case "error":
			return d.readString(&c.Error)
		case "results":
			return readList(d, &c.Results, d.readResult)
		}
		return d.reader.Skip()
	})
	if err != nil {
		// The error is not wrapped, so that an io.EOF within a chunk cannot pass for the end of the reply.
		return errors.New(err.Error())
	}
	return nil
}

func (d messagePackDecoder) readResult(r *result) error {
	return d.readMap(func(key string) error {
		switch key {
		case "error":
			return d.readString(&r.Error)
		case "messages":
			return readList(d, &r.Messages, d.readMessage)
		case "series":
			return readList(d, &r.Series, d.readTable)
		case "partial":
			return d.readBool(&r.Partial)
		}
		return d.reader.Skip()
	})
}

func (d messagePackDecoder) readMessage(m *message) error {
	return d.readMap(func(key string) error {
		if key == "text" {
			return d.readString(&m.Text)
		}
		return d.reader.Skip()
	})
}

func (d messagePackDecoder) readTable(t *table) error {
	return d.readMap(func(key string) error {
		switch key {
		case "tags":
			return d.readTags(&t.Tags)
		case "columns":
			return readList(d, &t.Columns, d.readString)
		case "values":
			return d.readRows(t)
		case "partial":
			return d.readBool(&t.Partial)
		}
		return d.reader.Skip()
	})
}

func (d messagePackDecoder) readTags(t *tags) error {
	return d.readMap(func(key string) error {
		switch key {
		case "meter":
			return d.readString(&t.Meter)
		case "model":
			return d.readString(&t.Model)
		}
		return d.reader.Skip()
	})
}

// readRows reads the rows of a table. InfluxDB has sent the names of the columns before them.
func (d messagePackDecoder) readRows(t *table) error {
	rowCount, err := d.reader.ReadArrayHeader()
	if err != nil {
		return err
	}

	fieldCount := max(0, len(t.Columns)-timeColumns) // A damaged reply may have named no columns.
	t.Values = make(fieldColumns, fieldCount)
	for field := range t.Values {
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
	return err
}

func (d messagePackDecoder) readBool(into *bool) (err error) {
	*into, err = d.reader.ReadBool()
	return err
}

// readMap reads each key of a map, and calls readValue to read or skip the value that follows it.
func (d messagePackDecoder) readMap(readValue func(key string) error) error {
	count, err := d.reader.ReadMapHeader()
	if err != nil {
		return err
	}

	for range count {
		key, err := d.reader.ReadString()
		if err != nil {
			return err
		}
		if err := readValue(key); err != nil {
			return err
		}
	}
	return nil
}

// readList reads each item of an array with readItem, and appends it to list.
func readList[T any](d messagePackDecoder, list *[]T, readItem func(*T) error) error {
	count, err := d.reader.ReadArrayHeader()
	if err != nil {
		return err
	}

	for range count {
		var item T
		if err := readItem(&item); err != nil {
			return err
		}
		*list = append(*list, item)
	}
	return nil
}
