package validate

import (
	"math/bits"
	"time"

	"github.com/shopspring/decimal"
)

// stretch is a time in which a counter rose evenly, as far as is known.
type stretch struct {
	from, to      int64 // Unix nanoseconds
	reading, rise Count
	wrap          Count // 0 unless the counter wraps in it
	gap           bool
}

// risenBy returns the part of the rise that lies before t, to the nearest count.
func (s *stretch) risenBy(t int64) Count {
	if t >= s.to {
		return s.rise
	}
	length := uint64(s.to - s.from)
	high, low := bits.Mul64(uint64(s.rise), uint64(t-s.from))
	low, carry := bits.Add64(low, length/2, 0)
	part, _ := bits.Div64(high+carry, low, length)
	return Count(part)
}

func (s *stretch) markAt(t int64, risen Count) Mark {
	m := Mark{At: t, Reading: s.reading + risen, Estimated: s.gap && s.rise > 0 && s.from < t && t < s.to}
	if s.wrap != 0 {
		m.Reading %= s.wrap
	}
	return m
}

// mark is a counter's reading at a moment.
type Mark struct {
	At      int64
	Reading Count
	// estimated is set if it is interpolated across a gap.
	Estimated bool
}

// cell is what a counter did between two cuts.
type Cell struct {
	Used Count
	// covered is the time for which that is known. Unless it is 0, open and close are where that time starts and ends.
	Covered     time.Duration
	Open, Close Mark
	// longest is the longest time between two readings in which the counter rose.
	Longest time.Duration
}

// tally shares out a counter's rise. Each cut is interpolated once, so the cells add up to the whole exactly.
type Tally struct {
	Cuts  []int64
	Cells []Cell
	next  int // the first cell that a later stretch can reach
}

func NewTally(cuts []int64) *Tally {
	return &Tally{Cuts: cuts, Cells: make([]Cell, max(0, len(cuts)-1))}
}

func (t *Tally) add(s *stretch) {
	for t.next < len(t.Cells) && t.Cuts[t.next+1] <= s.from {
		t.next++
	}
	if s.from == s.to { // two readings at one moment, a count apart
		if t.next < len(t.Cells) && t.Cuts[t.next] <= s.from {
			t.Cells[t.next].Used += s.rise
		}
		return
	}
	for i := t.next; i < len(t.Cells) && t.Cuts[i] < s.to; i++ {
		c, from, to := &t.Cells[i], max(s.from, t.Cuts[i]), min(s.to, t.Cuts[i+1])
		before, after := Count(0), s.risenBy(to)
		if from > s.from {
			before = s.risenBy(from)
		}
		if s.rise > 0 {
			c.Longest = max(c.Longest, time.Duration(s.to-s.from))
		}
		if c.Covered == 0 {
			c.Open = s.markAt(from, before)
		}
		c.Used, c.Covered, c.Close = c.Used+after-before, c.Covered+time.Duration(to-from), s.markAt(to, after)
	}
}

// retract takes back the rise of a stretch that was added.
func (t *Tally) retract(s *stretch) {
	for i := range t.Cells {
		if from, to := max(s.from, t.Cuts[i]), min(s.to, t.Cuts[i+1]); from < to {
			t.Cells[i].Used -= s.risenBy(to) - s.risenBy(from)
		}
	}
}

// sum joins cells[first:end].
func (t *Tally) Sum(first, end int) (total Cell) {
	for _, c := range t.Cells[first:end] {
		if total.Used += c.Used; c.Covered == 0 {
			continue
		}
		if total.Covered == 0 {
			total.Open = c.Open
		}
		total.Covered, total.Close = total.Covered+c.Covered, c.Close
	}
	return total
}

// missing returns the time of cells[first:end] for which the usage is not known.
func (t *Tally) Missing(first, end int, sum *Cell) time.Duration {
	return time.Duration(t.Cuts[end]-t.Cuts[first]) - sum.Covered
}

func (c Count) Decimal() decimal.Decimal { return decimal.New(int64(c), countExponent) }
func (c Count) String() string           { return c.Decimal().String() }
