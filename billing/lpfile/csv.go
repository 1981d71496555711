package lpfile

import (
	"bufio"
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"time"
)

// csvStart matches an annotation of InfluxDB's CSV, or its header without one.
var csvStart = regexp.MustCompile(`^(#(group|datatype|default),|,?result,table,)`)

func isCSV(text *bufio.Reader) bool {
	start, _ := text.Peek(len(",result,table,")) // a failure shows again at the next read
	return csvStart.Match(start)
}

// csvTable is the header in force. A row has either _field and _value or, if it is pivoted, a column for each field.
type csvTable struct{ columns, defaults []string }

func (t *csvTable) cell(row []string, name string) string {
	i := slices.Index(t.columns, name)
	switch {
	case i < 0:
		return ""
	case row[i] == "" && 0 < i && i < len(t.defaults):
		return t.defaults[i]
	}
	return row[i]
}

// lastByte remembers how a text ends.
type lastByte struct {
	io.Reader
	last byte
	size int64
}

func (l *lastByte) Read(buffer []byte) (int, error) {
	n, err := l.Reader.Read(buffer)
	if l.size += int64(n); n > 0 {
		l.last = buffer[n-1]
	}
	return n, err
}

func (r *Reader) readCSV(ctx context.Context, name string, text io.Reader) error {
	end := &lastByte{Reader: text}
	rows, table := csv.NewReader(end), csvTable{}
	rows.FieldsPerRecord, rows.ReuseRecord = -1, true
	for {
		row, err := rows.Read()
		if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
			return &LineError{name, int64(malformed.StartLine), malformed.Err}
		}
		if errors.Is(err, io.EOF) {
			return r.finish(name, nil, 0)
		}
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		switch line, _ := rows.FieldPos(0); {
		case rows.InputOffset() == end.size && end.last != '\n':
			r.warn("%s:%d: the last line has no line break, so it may be cut short, and is skipped", name, line)
		case row[0] == "#default":
			table = csvTable{defaults: slices.Clone(row)}
		case row[0] == "#group", row[0] == "#datatype":
			table.columns = nil
		case table.columns == nil, slices.Contains(row, "_time") && slices.Contains(row, "_measurement"), slices.Equal(row, []string{"", "error", "reference"}):
			table.columns = slices.Clone(row)
		default:
			if err := r.parseRow(&table, row); err != nil {
				return &LineError{name, int64(line), err}
			}
			if err := r.deliver(); err != nil {
				return err
			}
		}
	}
}

func (r *Reader) parseRow(t *csvTable, row []string) (err error) {
	r.values = r.values[:0]
	switch {
	case len(row) != len(t.columns):
		return fmt.Errorf("it has %d columns, and its header %d", len(row), len(t.columns))
	case slices.Contains(t.columns, "reference") && t.cell(row, "error") != "":
		return fmt.Errorf("the export failed here: %s", t.cell(row, "error"))
	case !slices.Contains(t.columns, "_time") || !slices.Contains(t.columns, "_measurement"):
		return errors.New("its table lacks the column _time or _measurement")
	case !slices.Contains(r.Measurements, t.cell(row, "_measurement")) || t.cell(row, "meter") == "":
		return nil
	}
	r.meter, r.model = r.meterNamed([]byte(t.cell(row, "meter"))), t.cell(row, "model")
	if r.time, err = time.Parse(time.RFC3339Nano, t.cell(row, "_time")); err != nil {
		return fmt.Errorf("expected a time such as 2024-03-01T00:00:00Z, got %q", t.cell(row, "_time"))
	}
	for _, field := range r.meter.fields {
		text := t.cell(row, field)
		if t.cell(row, "_field") == field {
			text = t.cell(row, "_value")
		}
		if text == "" {
			continue
		}
		number, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return fmt.Errorf("field %s is %q, not a number", field, text)
		}
		r.values = append(r.values, value{field, number})
	}
	return nil
}
