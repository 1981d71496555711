package influx

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// jsonDecoder is the [valueReader] for a reply in JSON. It takes a null for an empty value of any type.
type jsonDecoder struct {
	decoder *json.Decoder
}

func newJSONDecoder(body io.Reader) jsonDecoder {
	return jsonDecoder{decoder: json.NewDecoder(body)}
}

func (d jsonDecoder) awaitChunk() error {
	if d.decoder.More() {
		return nil
	}

	// The body has ended or failed, or it goes on with a stray bracket. Token has an error for each.
	_, err := d.decoder.Token()
	return err
}

func (d jsonDecoder) readString(into *string) error {
	return d.decoder.Decode(into)
}

func (d jsonDecoder) readBool(into *bool) error {
	return d.decoder.Decode(into)
}

func (d jsonDecoder) skip() error {
	var skipped json.RawMessage
	return d.decoder.Decode(&skipped)
}

func (d jsonDecoder) readMap(readValue func(key string) error) error {
	return d.readBracketed('{', func() error {
		token, err := d.decoder.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string) // The decoder allows only a string here.
		return readValue(strings.ToLower(key))
	})
}

func (d jsonDecoder) readArray(readItem func() error) error {
	return d.readBracketed('[', readItem)
}

// readBracketed reads an object or an array, and calls readMember for each of its members.
func (d jsonDecoder) readBracketed(opening json.Delim, readMember func() error) error {
	token, err := d.decoder.Token()
	if err != nil {
		return err
	}
	if token == nil {
		return nil // The value is null.
	}
	if token != opening {
		return fmt.Errorf("expected %v, got %.40s", opening, fmt.Sprint(token))
	}

	for d.decoder.More() {
		if err := readMember(); err != nil {
			return err
		}
	}
	_, err = d.decoder.Token() // The decoder checks that this is the closing bracket.
	return err
}

func (d jsonDecoder) readRows(t *table, budget *chunkBudget) error {
	scanner := rowScanner{budget: budget}
	if err := d.decoder.Decode(&scanner); err != nil {
		return err
	}
	t.Values = scanner.fields
	return nil
}

// UnmarshalJSON reads rows such as [[1709251200000000000,1.5,null],...]. They are most of a reply,
// so they are scanned by hand, which is much faster than reflection. The package encoding/json has
// already checked that text is valid JSON.
func (s *rowScanner) UnmarshalJSON(text []byte) error {
	// Each row opens a bracket, so the number of brackets is an upper bound on the rows.
	s.maxRows = bytes.Count(text, []byte("["))
	for len(text) > 0 {
		length := tokenLength(text)
		if err := s.take(text[:length]); err != nil {
			return err
		}
		text = text[length:]
	}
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
	budget *chunkBudget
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
			if err := s.budget.addColumn(int64(s.maxRows)); err != nil {
				return err
			}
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
