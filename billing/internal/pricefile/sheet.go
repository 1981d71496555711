package pricefile

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/wattline/wattline/billing/internal/csvlimit"
)

// sheet is the part of a file that matters.
type sheet struct {
	separator rune
	// head holds the rows above the first time: titles, names, units.
	head [][]string
	// timeColumn is followed by one with the time of day if hasClock is set.
	timeColumn, priceColumn int
	hasClock                bool
	records                 []record
}

type record struct {
	stamp
	price string
	line  int
}

func newReader(text []byte, separator rune) *csvlimit.Reader {
	r := csvlimit.NewReader(bytes.NewReader(text))
	r.Comma, r.Comment, r.FieldsPerRecord, r.LazyQuotes, r.TrimLeadingSpace = separator, '#', -1, true, separator != '\t'
	return r
}

// read returns the next row, without the space around its cells and the empty ones at its end.
func read(r *csvlimit.Reader) ([]string, error) {
	cells, err := r.Read()
	for i := range cells {
		cells[i] = strings.Trim(cells[i], " \t\u00A0\u202F\u200B\uFEFF'")
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells, err
}

// locate finds the first row with a time and something after it, and so the separator.
//
// tooLarge is a row beyond the limits that has ended the search with some separator. It matters only
// if there is no first row: with the wrong separator, a quote of a sound file can seem never to close.
func (s *sheet) locate(text []byte) (first []string, line int, tooLarge *csv.ParseError) {
	const mostHeadRows, mostColumnsBefore = 100, 3
	for _, separator := range ";\t,|" {
		var head [][]string
		for r := newReader(text, separator); len(head) < mostHeadRows; {
			cells, err := read(r)
			if refused, ok := errors.AsType[*csv.ParseError](err); ok {
				tooLarge = refused
			}
			if err != nil {
				break
			}
			at, _ := r.FieldPos(0)
			column := slices.IndexFunc(cells[:min(max(0, len(cells)-1), mostColumnsBefore)], isTime)
			labelled := column > 0 && strings.HasSuffix(cells[column-1], ":") // "Exported:", in a title
			if column >= 0 && !labelled {
				if first == nil || at < line {
					*s, first, line = sheet{separator: separator, head: head, timeColumn: column}, cells, at
				}
				break
			}
			head = append(head, cells)
		}
	}
	return first, line, tooLarge
}

func readSheet(text []byte, column string) (*sheet, *Error) {
	s := &sheet{}
	first, firstLine, tooLarge := s.locate(text)
	if first == nil && tooLarge != nil {
		return nil, mistake(tooLarge.StartLine, "%v; no row before it has a time and then a price", tooLarge.Err)
	}
	if first == nil {
		return nil, mistake(0, "no row has a time and then a price, such as 2024-03-01 00:00;0.25")
	}
	if err := s.chooseColumn(first, firstLine, column); err != nil {
		return nil, err
	}
	var stray *Error // text after the last time is a footer, but between times it is damage
	for r := newReader(text, s.separator); ; {
		cells, err := read(r)
		if refused, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, mistake(refused.StartLine, "%v", refused.Err)
		}
		if errors.Is(err, io.EOF) {
			return s, nil
		} else if err != nil {
			return nil, mistake(0, "%v", err)
		}
		line, _ := r.FieldPos(0)
		if line < firstLine || len(cells) == 0 || slices.ContainsFunc(s.head, func(h []string) bool { return slices.Equal(h, cells) }) {
			continue
		}
		written := cell(cells, s.timeColumn)
		if s.hasClock {
			written += " " + cell(cells, s.timeColumn+1)
		}
		switch t, ok := parseStamp(written); {
		case !ok:
			stray = cmp.Or(stray, mistake(line, "expected a time such as 2024-03-01 00:00, got %.40q", written))
		case stray != nil:
			return nil, stray
		case len(s.records) == MaxRows:
			return nil, mistake(line, "there are more rows than the limit of %d", MaxRows)
		case s.splitsNumber(cells, column):
			return nil, mistake(line, "a comma may separate columns here, or decimals; save the file with semicolons, or give it a header")
		default:
			s.records = append(s.records, record{t, cell(cells, s.priceColumn), line})
		}
	}
}

func cell(cells []string, i int) string {
	if i < len(cells) {
		return cells[i]
	}
	return ""
}

// splitsNumber reports whether 0,25 may have been taken for two cells.
func (s *sheet) splitsNumber(cells []string, column string) bool {
	whole := func(i int) bool {
		_, err := strconv.Atoi(cell(cells, i))
		return err == nil
	}
	width := 0
	for _, h := range s.head {
		width = max(width, len(h))
	}
	if s.separator != ',' || len(cells) <= width {
		return false
	}
	return width > s.priceColumn && whole(len(cells)-1) || column == "" && whole(s.priceColumn) && whole(s.priceColumn+1)
}

// heading returns the text above a column.
func (s *sheet) heading(column int) string {
	var cells []string
	for _, h := range s.head {
		if len(h) > 1 {
			cells = append(cells, cell(h, column))
		}
	}
	return strings.ToLower(strings.Join(cells, " "))
}

func (s *sheet) chooseColumn(first []string, line int, name string) *Error {
	t, _ := parseStamp(first[s.timeColumn])
	s.hasClock = !t.hasClock && clockText.MatchString(first[s.timeColumn+1])
	for s.priceColumn = s.timeColumn + 1; name == "" && s.priceColumn < len(first); s.priceColumn++ {
		if c := first[s.priceColumn]; !isTime(c) && !clockText.MatchString(c) { // the end of the row's time
			return nil
		}
	}
	if name == "" {
		return mistake(line, "there is no price after the time")
	}
	var names []string
	for _, h := range slices.Backward(s.head) {
		named := func(c string) bool {
			return strings.EqualFold(strings.Join(strings.Fields(c), " "), strings.Join(strings.Fields(name), " "))
		}
		if s.priceColumn = slices.IndexFunc(h, named); s.priceColumn > s.timeColumn {
			if slices.ContainsFunc(h[s.priceColumn+1:], named) {
				return mistake(0, "two columns are named %q; give price_column as a number", name)
			}
			return nil
		}
		if len(h) > len(names) {
			names = h
		}
	}
	if number, err := strconv.Atoi(name); err == nil && number-1 > s.timeColumn && number <= max(len(first), len(names)) {
		s.priceColumn = number - 1
		return nil
	}
	return mistake(0, "price_column: there is no column %q of prices; the header has %.60q", name, names)
}
