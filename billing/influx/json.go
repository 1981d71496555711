package influx

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/tinylib/msgp/msgp"

	"github.com/wattline/wattline/billing"
)

// ErrPartial means that a reply lacks rows, so that a bill from it would be too small.
var ErrPartial = errors.New("the reply is not whole")

var errEmpty = fmt.Errorf("%w: it is empty", ErrPartial)

// longestChunk bounds memory. A chunk of 10,000 rows takes about a megabyte.
const longestChunk = 64 << 20

type chunk struct {
	Error   string
	Results []result
}

type result struct {
	Error    string
	Partial  bool
	Messages []message
	Series   []table
}

type message struct{ Text string }

type table struct {
	Tags    struct{ Meter, Model string }
	Columns []string
	Values  rows
	Partial bool
}

// batch is some samples of one series.
type batch struct {
	billing.Series
	model  string
	points []point
}

type point struct {
	at    int64
	value float64
}

func (b *batch) deliver(sink billing.Sink) error {
	for _, p := range b.points {
		if err := sink(b.Series, billing.Sample{Time: time.Unix(0, p.at), Value: p.value, Model: b.model}); err != nil {
			return err
		}
	}
	return nil
}

// rows holds the values that are not null, by column after that of the time. They are most of a reply, so they are parsed without reflection.
type rows [][]point

// UnmarshalJSON gets valid JSON.
func (r *rows) UnmarshalJSON(text []byte) (err error) {
	var at int64
	depth, column, count := 0, 0, bytes.Count(text, []byte("["))
	for len(text) > 0 {
		end := 1
		switch text[0] {
		case '[':
			depth, column = depth+1, 0
		case ']':
			if depth--; depth == 1 && column != len(*r) {
				return errors.New("the rows differ in length")
			}
		case ',':
			if column++; depth == 2 && column > len(*r) {
				*r = append(*r, make([]point, 0, count))
			}
		case ' ', '\n', '\r', '\t':
		case 'n':
			end = len("null")
		default:
			for end < len(text) && text[end] != ',' && text[end] != ']' && text[end] > ' ' {
				end++
			}
			if column == 0 || depth != 2 {
				at, err = strconv.ParseInt(string(text[:end]), 10, 64)
			} else {
				p := point{at: at}
				p.value, err = strconv.ParseFloat(string(text[:end]), 64)
				(*r)[column-1] = append((*r)[column-1], p)
			}
			if err != nil || depth != 2 {
				return fmt.Errorf("expected rows of a time in nanoseconds and numbers, got %.40s", text[:end])
			}
		}
		text = text[end:]
	}
	return nil
}

// readReply reads a stream of chunks, and calls alive after each.
func readReply(body io.Reader, packed bool, alive func(), emit func(*batch) error) error {
	limited := &io.LimitedReader{R: body}
	decoder := json.NewDecoder(limited)
	decode := func(c *chunk) error { return decoder.Decode(c) }
	if packed {
		decode = (&unpacker{Reader: msgp.NewReaderSize(limited, 64<<10)}).chunk
	}
	for unfinished := errEmpty; ; alive() {
		var c chunk
		limited.N = longestChunk
		switch err := decode(&c); {
		case errors.Is(err, io.EOF) && limited.N > 0:
			return unfinished
		case err != nil:
			return fmt.Errorf("%w: %w", ErrPartial, err)
		}
		more, err := c.deliver(emit)
		if err != nil {
			return err
		}
		if unfinished = nil; more {
			unfinished = fmt.Errorf("%w: it ends while more rows are announced; is max-row-limit set on the server?", ErrPartial)
		}
	}
}

// deliver reports whether the chunk announces another.
func (c *chunk) deliver(emit func(*batch) error) (more bool, err error) {
	if c.Error != "" {
		return false, errors.New(c.Error)
	}
	if len(c.Results) == 0 {
		return false, fmt.Errorf("%w: it holds no result; is this InfluxDB?", ErrPartial)
	}
	for _, result := range c.Results {
		if result.Error != "" {
			return false, errors.New(result.Error)
		}
		for _, m := range result.Messages {
			if strings.Contains(strings.ToLower(m.Text), "partial") {
				return false, fmt.Errorf("%w: %s", ErrPartial, m.Text)
			}
		}
		more = more || result.Partial
		for _, t := range result.Series {
			if err := t.deliver(emit); err != nil {
				return false, err
			}
			more = more || t.Partial
		}
	}
	return more, nil
}

func (t *table) deliver(emit func(*batch) error) error {
	if t.Values != nil && (len(t.Columns) != 1+len(t.Values) || t.Columns[0] != "time") {
		return fmt.Errorf("%w: its rows do not fit the columns %q", ErrPartial, t.Columns)
	}
	for i, points := range t.Values {
		if len(points) > 0 && t.Tags.Meter != "" {
			if err := emit(&batch{billing.Series{Meter: t.Tags.Meter, Field: t.Columns[1+i]}, t.Tags.Model, points}); err != nil {
				return err
			}
		}
	}
	return nil
}
