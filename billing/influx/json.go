package influx

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
)

// newJSONDecoder returns a decoder for a reply in JSON.
func newJSONDecoder(body io.Reader) chunkDecoder {
	decoder := json.NewDecoder(body)
	return func(c *chunk) error {
		return decoder.Decode(c)
	}
}

// UnmarshalJSON reads rows such as [[1709251200000000000,1.5,null],...]. They are most of a reply,
// so they are scanned by hand, which is much faster than reflection. The package encoding/json has
// already checked that text is valid JSON.
func (f *fieldColumns) UnmarshalJSON(text []byte) error {
	// Each row opens a bracket, so the number of brackets is an upper bound on the rows.
	scanner := rowScanner{maxRows: bytes.Count(text, []byte("["))}
	for len(text) > 0 {
		length := tokenLength(text)
		if err := scanner.take(text[:length]); err != nil {
			return err
		}
		text = text[length:]
	}

	*f = scanner.fields
	return nil
}

// tokenLength returns the length of the token at the start of text: one byte for a bracket, a comma or
// white space, and more for a value.
func tokenLength(text []byte) int {
	if text[0] == '[' || endsValue(text[0]) {
		return 1
	}
	length := 1
	for length < len(text) && !endsValue(text[length]) {
		length++
	}
	return length
}

// endsValue reports whether c is a byte that can follow a value in a row.
func endsValue(c byte) bool {
	isWhiteSpace := c <= ' '
	return c == ',' || c == ']' || isWhiteSpace
}

// rowDepth is how many brackets are open within a row: that of the list of rows, and the row's own.
const rowDepth = 2

// rowScanner sorts the values in the rows of a table into columns.
type rowScanner struct {
	fields fieldColumns
	// maxRows is the capacity that a new column gets.
	maxRows int

	// depth counts the open brackets.
	depth int
	// position is the index of the current value in its row. The time comes first, so the position
	// of a row's last value equals its number of fields.
	position int
	// rowTime is the time of the current row, in Unix nanoseconds.
	rowTime int64
}

// take handles the next token of the rows, as [tokenLength] cuts them. It returns an error if a
// value is not a number or null, if a row has no time, or if a row is shorter than an earlier one.
func (s *rowScanner) take(token []byte) error {
	inRow := s.depth == rowDepth

	switch token[0] {
	case ' ', '\n', '\r', '\t':
	case 'n':
		// A null is a field that this row does not have. Every row must have its time, though.
		if inRow && s.position == 0 {
			return errors.New("a row has no time")
		}
	case '[':
		s.depth++
		s.position = 0
	case ']':
		s.depth--
		// The time is at position 0 and is no field, so the last position is the number of fields.
		if inRow && s.position != len(s.fields) {
			return errRowLength
		}
	case ',':
		s.position++
		startsNewColumn := inRow && s.position > len(s.fields)
		if startsNewColumn {
			s.fields = append(s.fields, make([]point, 0, s.maxRows))
		}
	default:
		if !inRow || !s.takeNumber(token) {
			return fmt.Errorf("expected rows of a time in nanoseconds and numbers, got %.40s", token)
		}
	}
	return nil
}

// takeNumber stores the current value of a row. It reports false if the token is not a number.
func (s *rowScanner) takeNumber(token []byte) bool {
	isTime := s.position == 0
	if isTime {
		unixNano, err := strconv.ParseInt(string(token), 10, 64)
		s.rowTime = unixNano
		return err == nil
	}

	value, err := strconv.ParseFloat(string(token), 64)
	if err != nil {
		return false
	}
	field := s.position - timeColumns
	s.fields[field] = append(s.fields[field], point{unixNano: s.rowTime, value: value})
	return true
}
