// Package pricefile reads prices by time from a CSV file, as exchanges and spreadsheets save them.
// What a file leaves ambiguous is an error, never a guess.
package pricefile

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"time"
)

const (
	// Places is the number of decimals to which a price for a kWh is kept.
	Places = 12
	// None stands for the price of a time that has none.
	None = math.MinInt64
	// MaxRows is over fifty years of quarter hours.
	MaxRows = 2_000_000
)

// Error is a mistake in a file. Line is 0 if it is about the whole.
type Error struct {
	Line    int
	Problem string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Problem
	}
	return fmt.Sprintf("line %d: %s", e.Line, e.Problem)
}

func mistake(line int, format string, args ...any) *Error {
	return &Error{line, fmt.Sprintf(format, args...)}
}

// Options say what a file does not.
type Options struct {
	// Column is a name in the header, or a number from 1. By default it is the first after the time.
	Column string
	// Shift is the power of ten that turns the file's prices into those of a kWh. If it is nil, the header must name no other unit.
	Shift *int
	// Zone is that of times without an offset, unless the header names another.
	Zone *time.Location
}

// Prices holds one column of a file.
type Prices struct {
	// rows are in order of time. The last has no price.
	rows []row
}

// row holds from start, in Unix nanoseconds, until the next.
type row struct {
	start, price int64
	line         int
	// added is set if the file has no row for this time. line is then that of the row before.
	added bool
}

// Parse reads UTF-8 text with line feeds. Its error is an [*Error].
func Parse(text []byte, o Options) (*Prices, error) {
	rows, err := parse(text, o)
	if err != nil {
		return nil, err
	}
	return &Prices{rows}, nil
}

func parse(text []byte, o Options) ([]row, *Error) {
	s, err := readSheet(text, o.Column)
	if err != nil {
		return nil, err
	}
	prices, err := s.prices(o.Shift)
	if err != nil {
		return nil, err
	}
	zone := s.zone(o.Zone)
	dayFirst, holes, err := s.timeline(prices, zone, false)
	if !slices.ContainsFunc(s.records, func(r record) bool { return r.eitherOrder }) {
		return dayFirst, err
	}
	switch monthFirst, otherHoles, otherErr := s.timeline(prices, zone, true); {
	case otherErr != nil && (err == nil || err.Line >= otherErr.Line), err == nil && otherErr == nil && holes == 0 && otherHoles > 0:
		return dayFirst, err
	case err != nil, holes > 0 && otherHoles == 0:
		return monthFirst, otherErr
	}
	return nil, mistake(s.records[0].line, "the dates may have the day first, or the month; write them as 2024-03-01")
}

// find returns the index of the row that holds at a time, or -1.
func (p *Prices) find(at int64) int {
	return sort.Search(len(p.rows), func(i int) bool { return p.rows[i].start > at }) - 1
}

// Cuts returns the times between two others at which a row starts.
func (p *Prices) Cuts(from, to int64) (cuts []int64) {
	for _, r := range p.rows[p.find(from)+1 : p.find(to)+1] {
		cuts = append(cuts, r.start)
	}
	return cuts
}

// At returns the price at a time, in units of the last of [Places], or [None].
func (p *Prices) At(at int64) int64 {
	if i := p.find(at); i >= 0 {
		return p.rows[i].price
	}
	return None
}

// Lack says why a time has no price.
func (p *Prices) Lack(at int64) string {
	switch i := p.find(at); {
	case i < 0:
		return "its rows start later"
	case i == len(p.rows)-1:
		return "its rows end before that"
	case p.rows[i].added:
		return fmt.Sprintf("its rows are evenly spaced, and one is missing next to line %d", p.rows[i].line)
	default:
		return fmt.Sprintf("line %d has none", p.rows[i].line)
	}
}
