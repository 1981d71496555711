package influx

import (
	"errors"
	"io"
)

// valueReader reads the values of a reply in one format, which is JSON or MessagePack.
type valueReader interface {
	// awaitChunk waits for the first byte of a chunk. It returns [io.EOF] if the reply ends instead.
	awaitChunk() error

	// readMap reads each key of a map, and calls readValue to read or skip the value that follows it.
	readMap(readValue func(key string) error) error
	// readArray calls readItem to read each item of an array.
	readArray(readItem func() error) error
	// readRows reads the rows of a table into its Values, and adds them to the budget.
	readRows(t *table, budget *chunkBudget) error
	readString(into *string) error
	readBool(into *bool) error
	// skip passes over one value of any type.
	skip() error
}

// chunkDecoder decodes the chunks of a reply, whose structure is the same in both formats. It skips
// the keys that it does not know.
type chunkDecoder struct {
	values valueReader
	// budget counts what the current chunk holds so far.
	budget chunkBudget
}

// readChunk decodes the next chunk of the reply into c. It returns [io.EOF] only if the reply ends
// before the first byte of a chunk.
func (d *chunkDecoder) readChunk(c *chunk) error {
	if err := d.values.awaitChunk(); err != nil {
		return err
	}

	d.budget = chunkBudget{}
	err := d.values.readMap(func(key string) error {
		switch key {
		case "error":
			return d.values.readString(&c.Error)
		case "results":
			return readList(d, &c.Results, d.readResult)
		}
		return d.values.skip()
	})
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF // An end within a chunk must not pass for the end of the reply.
	}
	return err
}

func (d *chunkDecoder) readResult(r *result) error {
	return d.values.readMap(func(key string) error {
		switch key {
		case "error":
			return d.values.readString(&r.Error)
		case "messages":
			return readList(d, &r.Messages, d.readMessage)
		case "series":
			return readList(d, &r.Series, d.readTable)
		case "partial":
			return d.values.readBool(&r.Partial)
		}
		return d.values.skip()
	})
}

func (d *chunkDecoder) readMessage(m *message) error {
	return d.values.readMap(func(key string) error {
		if key == "text" {
			return d.values.readString(&m.Text)
		}
		return d.values.skip()
	})
}

func (d *chunkDecoder) readTable(t *table) error {
	return d.values.readMap(func(key string) error {
		switch key {
		case "tags":
			return d.readTags(&t.Tags)
		case "columns":
			return readList(d, &t.Columns, d.values.readString)
		case "values":
			return d.values.readRows(t, &d.budget)
		case "partial":
			return d.values.readBool(&t.Partial)
		}
		return d.values.skip()
	})
}

func (d *chunkDecoder) readTags(t *tags) error {
	return d.values.readMap(func(key string) error {
		switch key {
		case "meter":
			return d.values.readString(&t.Meter)
		case "model":
			return d.values.readString(&t.Model)
		}
		return d.values.skip()
	})
}

// readList reads each item of an array with readItem, and appends it to list.
func readList[T any](d *chunkDecoder, list *[]T, readItem func(*T) error) error {
	return d.values.readArray(func() error {
		if err := d.budget.addItem(); err != nil {
			return err
		}

		var item T
		if err := readItem(&item); err != nil {
			return err
		}
		*list = append(*list, item)
		return nil
	})
}
