package influx

import (
	"errors"
	"fmt"

	"github.com/tinylib/msgp/msgp"
)

// messagePack costs InfluxDB 1 a third less than JSON, and has the same structure. Version 3 refuses it.
const messagePack = "application/x-msgpack"

// unpacker keeps its first error, after which it reads nothing.
type unpacker struct {
	*msgp.Reader
	err error
}

func next[T any](u *unpacker, read func() (T, error)) (value T) {
	if u.err == nil {
		value, u.err = read()
	}
	return value
}

// each calls item for each of a list's.
func (u *unpacker) each(item func()) {
	for n := next(u, u.ReadArrayHeader); n > 0 && u.err == nil; n-- {
		item()
	}
}

func (u *unpacker) text() string { return next(u, u.ReadString) }

// keys reads a map, and skips the keys that it is not given.
func (u *unpacker) keys(known map[string]func()) {
	for n := next(u, u.ReadMapHeader); n > 0 && u.err == nil; n-- {
		if read := known[u.text()]; read != nil {
			read()
		} else if u.err == nil {
			u.err = u.Skip()
		}
	}
}

// chunk gives io.EOF only between two chunks.
func (u *unpacker) chunk(c *chunk) error {
	if _, err := u.R.Peek(1); err != nil {
		return err
	}
	u.keys(map[string]func(){
		"error":   func() { c.Error = u.text() },
		"results": func() { u.each(func() { c.Results = append(c.Results, u.result()) }) },
	})
	if u.err != nil {
		return errors.New(u.err.Error()) // so that an end within the chunk is not taken for that
	}
	return nil
}

func (u *unpacker) result() (r result) {
	u.keys(map[string]func(){
		"error":   func() { r.Error = u.text() },
		"partial": func() { r.Partial = next(u, u.ReadBool) },
		"series":  func() { u.each(func() { r.Series = append(r.Series, u.table()) }) },
		"messages": func() {
			u.each(func() {
				u.keys(map[string]func(){"text": func() { r.Messages = append(r.Messages, message{u.text()}) }})
			})
		},
	})
	return r
}

func (u *unpacker) table() (t table) {
	u.keys(map[string]func(){
		"tags": func() {
			u.keys(map[string]func(){"meter": func() { t.Tags.Meter = u.text() }, "model": func() { t.Tags.Model = u.text() }})
		},
		"columns": func() { u.each(func() { t.Columns = append(t.Columns, u.text()) }) },
		"partial": func() { t.Partial = next(u, u.ReadBool) },
		"values": func() {
			t.Values = make(rows, max(0, len(t.Columns)-1))
			const usualRows = 10_000 // of a chunk; a damaged count must not decide the memory
			count := next(u, u.ReadArrayHeader)
			for column := range t.Values {
				t.Values[column] = make([]point, 0, min(count, usualRows))
			}
			for ; count > 0 && u.err == nil; count-- {
				u.row(t.Values)
			}
		},
	})
	return t
}

func (u *unpacker) row(values rows) {
	if n := next(u, u.ReadArrayHeader); u.err == nil && int(n) != 1+len(values) {
		u.err = errors.New("the rows differ in length")
	}
	at := next(u, u.ReadInt64)
	for column := range values {
		p := point{at: at}
		switch kind := next(u, u.NextType); {
		case u.err != nil:
			return
		case kind == msgp.NilType:
			u.err = u.ReadNil()
			continue
		case kind == msgp.IntType:
			p.value = float64(next(u, u.ReadInt64))
		case kind == msgp.UintType:
			p.value = float64(next(u, u.ReadUint64))
		case kind == msgp.Float64Type:
			p.value = next(u, u.ReadFloat64)
		default:
			u.err = fmt.Errorf("expected numbers, got a %v", kind)
		}
		values[column] = append(values[column], p)
	}
}
