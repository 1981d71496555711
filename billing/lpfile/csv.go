package lpfile

import (
	"bufio"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/wattline/wattline/billing/internal/csvlimit"
)

// csvStart matches the start of InfluxDB's CSV: an annotation, or the header if there is none.
var csvStart = regexp.MustCompile(`^(#(group|datatype|default),|,?result,table,)`)

// longestCSVStart is the length of the longest text that csvStart matches.
const longestCSVStart = len(",result,table,")

// errorTableHeader starts the table in which InfluxDB reports that an export has failed.
var errorTableHeader = []string{"", "error", "reference"}

// isCSV reports whether a text is InfluxDB's CSV. It consumes nothing of the text.
func isCSV(text *bufio.Reader) bool {
	start, _ := text.Peek(longestCSVStart) // An error shows again at the next read.
	return csvStart.Match(start)
}

// csvTable describes the table that is being read. An export can hold several tables. A row has
// either the columns _field and _value or, if the table is pivoted, a column for each field.
type csvTable struct {
	// columns is the header row. It is nil between the annotations and the header.
	columns []string
	// defaults is the #default annotation, which gives the values of empty cells.
	defaults []string

	// positions is worked out once for each header, so that a row costs no search for these columns.
	positions columnPositions
}

// columnPositions holds the index of each column that has a fixed name, or -1 if a table lacks it.
type columnPositions struct {
	time        int
	measurement int
	meter       int
	model       int
	field       int
	value       int
	reference   int
}

func findColumns(header []string) columnPositions {
	return columnPositions{
		time:        slices.Index(header, "_time"),
		measurement: slices.Index(header, "_measurement"),
		meter:       slices.Index(header, "meter"),
		model:       slices.Index(header, "model"),
		field:       slices.Index(header, "_field"),
		value:       slices.Index(header, "_value"),
		reference:   slices.Index(header, "reference"),
	}
}

// takeHeader reports whether a row is an annotation or a header. If so, it updates the table.
// The row must have a cell, as every row from a [csv.Reader] has.
func (t *csvTable) takeHeader(row []string) bool {
	switch row[0] {
	case "#default":
		t.defaults = slices.Clone(row)
		t.columns = nil
		return true
	case "#group", "#datatype":
		t.columns = nil
		return true
	}

	// Without annotations, a new table shows only by the names in its header.
	isHeader := t.columns == nil || namesReadingColumns(row) || slices.Equal(row, errorTableHeader)
	if isHeader {
		t.columns = slices.Clone(row)
		t.positions = findColumns(row)
	}
	return isHeader
}

// namesReadingColumns reports whether a header has the columns that every table of readings has.
func namesReadingColumns(header []string) bool {
	return slices.Contains(header, "_time") && slices.Contains(header, "_measurement")
}

// cell returns the text of a row in the named column, or that column's default if the cell is empty.
// It returns "" if the table has no such column. The row must have passed the check of its length
// in [csvTable.checkRow].
func (t *csvTable) cell(row []string, column string) string {
	return t.cellAt(row, slices.Index(t.columns, column))
}

// cellAt is like [csvTable.cell], for the index of a column or -1.
func (t *csvTable) cellAt(row []string, index int) string {
	if index < 0 {
		return ""
	}

	// The first cell of the defaults holds the word "#default", and is no value.
	hasDefault := index > 0 && index < len(t.defaults)
	if row[index] == "" && hasDefault {
		return t.defaults[index]
	}
	return row[index]
}

// fieldText returns the text that a row has for a field, or "" if it has none. That is its _value if
// its _field names the field. In a pivoted table, it is the cell in the field's own column.
func (t *csvTable) fieldText(row []string, field string) string {
	if t.cellAt(row, t.positions.field) == field {
		return t.cellAt(row, t.positions.value)
	}
	return t.cell(row, field)
}

// checkRow returns an error unless row is a row of a table of readings.
func (t *csvTable) checkRow(row []string) error {
	if len(row) != len(t.columns) {
		return fmt.Errorf("it has %d columns, and its header %d", len(row), len(t.columns))
	}

	isErrorTable := t.positions.reference >= 0 // See errorTableHeader.
	if isErrorTable && t.cell(row, "error") != "" {
		return fmt.Errorf("the export failed here: %s", t.cell(row, "error"))
	}

	if t.positions.time < 0 || t.positions.measurement < 0 {
		return errors.New("its table lacks the column _time or _measurement")
	}
	return nil
}

// endTracker is a reader that notes how much has been read, and the last byte of it.
type endTracker struct {
	text     io.Reader
	size     int64
	lastByte byte
}

func (e *endTracker) Read(buffer []byte) (int, error) {
	n, err := e.text.Read(buffer)
	if n > 0 {
		e.size += int64(n)
		e.lastByte = buffer[n-1]
	}
	return n, err
}

// lacksLineBreakAt reports whether the text ends at offset, without a line feed.
func (e *endTracker) lacksLineBreakAt(offset int64) bool {
	return offset == e.size && e.lastByte != '\n'
}

// readCSV delivers the points of a text in InfluxDB's CSV.
func (r *Reader) readCSV(ctx context.Context, name string, text io.Reader) error {
	end := &endTracker{text: text}
	rows := csvlimit.NewReader(end)
	rows.FieldsPerRecord = -1 // Each table has its own number of columns.
	rows.ReuseRecord = true

	var table csvTable
	for {
		row, err := rows.Read()
		if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
			return &LineError{File: name, Line: int64(malformed.StartLine), Err: malformed.Err}
		}
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case ctx.Err() != nil:
			return fmt.Errorf("%s: %w", name, ctx.Err())
		case err != nil:
			return fmt.Errorf("%s: %w", name, err)
		}

		const firstCell = 0
		line, _ := rows.FieldPos(firstCell) // Messages name only the line, and not the column.
		if end.lacksLineBreakAt(rows.InputOffset()) {
			r.warnf("%s:%d: the last line has no line break, so it may be cut short, and is skipped", name, line)
			continue
		}
		if table.takeHeader(row) {
			continue
		}

		if err := r.parseRow(&table, row); err != nil {
			return &LineError{File: name, Line: int64(line), Err: err}
		}
		if err := r.deliverPoint(); err != nil {
			return err
		}
	}
}

// parseRow parses a row of data into r.point. The point stays empty if the row is not a meter's reading.
func (r *Reader) parseRow(table *csvTable, row []string) error {
	r.point.reset()
	if err := table.checkRow(row); err != nil {
		return err
	}

	meterName := table.cellAt(row, table.positions.meter)
	measurement := table.cellAt(row, table.positions.measurement)
	isReading := meterName != "" && slices.Contains(r.Measurements, measurement)
	if !isReading {
		return nil
	}
	r.point.meter = r.meterNamed([]byte(meterName))
	r.point.model = table.cellAt(row, table.positions.model)

	timeText := table.cellAt(row, table.positions.time)
	timestamp, err := time.Parse(time.RFC3339Nano, timeText)
	if err != nil {
		return fmt.Errorf("expected a time such as 2024-03-01T00:00:00Z, got %q", timeText)
	}
	r.point.time = timestamp

	for _, field := range r.point.meter.neededFields {
		text := table.fieldText(row, field)
		if text == "" {
			continue
		}
		number, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return fmt.Errorf("field %s is %q, not a number", field, text)
		}
		r.point.add(field, number)
	}
	return nil
}
