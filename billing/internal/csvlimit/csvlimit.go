// Package csvlimit reads CSV with a limit on the size of a row.
//
// A [csv.Reader] holds a whole row in memory, however long it is, and takes about 40 bytes more for
// each cell. So all CSV that comes from outside the program must be read through a [Reader].
package csvlimit

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
)

const (
	// MaxRowBytes is the longest that a row can be, with all its lines and line breaks. It equals the
	// limit on an entry of line protocol.
	MaxRowBytes = 1 * mebibyte

	// MaxCells is the most cells in a row. It is four times the width of a spreadsheet.
	MaxCells = 65_536

	mebibyte = 1 << 20
)

// These errors are the causes in the [*csv.ParseError] of a row that is beyond a limit.
var (
	ErrRowTooLong = fmt.Errorf("it is longer than the limit of %d MiB, or a quote in it is never closed",
		MaxRowBytes/mebibyte)
	ErrTooManyCells = fmt.Errorf("it has more columns than the limit of %d", MaxCells)
)

// Reader is a [csv.Reader] that refuses a row which is beyond the limits. It takes the same options.
// Read the rows with [Reader.Read], and not with ReadAll.
type Reader struct {
	*csv.Reader
	lines *lineFeeder
}

// NewReader returns a reader of the rows in text. If the input is compressed or in another encoding,
// text must be what comes out of the conversion, so that the limits apply to that.
func NewReader(text io.Reader) *Reader {
	scanner := bufio.NewScanner(text)
	scanner.Split(scanLineWithBreak)
	scanner.Buffer(nil, MaxRowBytes+1) // The scanner needs room to see that the text has ended.

	lines := &lineFeeder{scanner: scanner}
	return &Reader{Reader: csv.NewReader(lines), lines: lines}
}

// Read returns the next row, as [csv.Reader.Read] does. A row that is beyond a limit gives a
// [*csv.ParseError] with the line on which that row starts. The caller must then stop reading.
func (r *Reader) Read() ([]string, error) {
	r.lines.startRow(r.Comment)
	row, err := r.Reader.Read()

	// The length is checked first, because a row that was cut off may seem to have other mistakes.
	if r.lines.isRowTooLong {
		return nil, r.refusal(ErrRowTooLong)
	}
	if len(row) > MaxCells {
		return nil, r.refusal(ErrTooManyCells)
	}
	return row, err
}

func (r *Reader) refusal(cause error) error {
	return &csv.ParseError{StartLine: r.lines.rowLine, Line: r.lines.rowLine, Column: 1, Err: cause}
}

// lineFeeder passes a text on to a [csv.Reader], and fails once the current row is too long.
//
// A call of Read never goes beyond the end of a line. The csv.Reader therefore cannot read ahead, and
// every line that it asks for belongs to the current row. So the feeder need not understand quotes.
type lineFeeder struct {
	scanner *bufio.Scanner
	// unread is the part of the current line that has not been passed on yet.
	unread []byte
	// lineCount is how many lines have been scanned.
	lineCount int

	// comment is the character that starts a comment line, or 0.
	comment rune
	// rowLine is the number of the current row's first line, counted from 1.
	rowLine int
	// rowBytes is the length of the current row so far. It is 0 until the row's first line has come.
	rowBytes     int
	isRowTooLong bool
}

// startRow notes that the lines which follow belong to a new row.
func (f *lineFeeder) startRow(comment rune) {
	f.comment = comment
	f.rowBytes = 0
}

func (f *lineFeeder) Read(buffer []byte) (int, error) {
	if len(f.unread) == 0 {
		line, err := f.nextLine()
		if err != nil {
			return 0, err
		}
		f.unread = line
	}

	n := copy(buffer, f.unread)
	f.unread = f.unread[n:]
	return n, nil
}

// nextLine returns the next line with its line break, and adds its length to that of the row.
func (f *lineFeeder) nextLine() ([]byte, error) {
	isBeforeRow := f.rowBytes == 0
	if isBeforeRow {
		f.rowLine = f.lineCount + 1
	}

	if !f.scanner.Scan() {
		err := f.scanner.Err()
		if err == nil {
			return nil, io.EOF
		}
		f.isRowTooLong = errors.Is(err, bufio.ErrTooLong)
		return nil, err
	}
	line := f.scanner.Bytes()
	f.lineCount++

	// The lines between two rows are not kept, so there may be any number of them.
	if isBeforeRow && f.isSkipped(line) {
		return line, nil
	}

	f.rowBytes += len(line)
	if f.rowBytes > MaxRowBytes {
		f.isRowTooLong = true
		return nil, ErrRowTooLong
	}
	return line, nil
}

// isSkipped reports whether a [csv.Reader] passes over this line when it looks for the next row.
func (f *lineFeeder) isSkipped(line []byte) bool {
	isEmpty := string(line) == "\n" || string(line) == "\r\n"
	isComment := f.comment != 0 && bytes.HasPrefix(line, []byte(string(f.comment)))
	return isEmpty || isComment
}

// scanLineWithBreak is like [bufio.ScanLines], but leaves the line break on the line.
func scanLineWithBreak(data []byte, atEOF bool) (advance int, line []byte, err error) {
	length := bytes.IndexByte(data, '\n') + 1
	if length == 0 && atEOF {
		length = len(data)
	}
	if length == 0 {
		return 0, nil, nil // This asks for more data, or ends the scan.
	}
	return length, data[:length], nil
}
