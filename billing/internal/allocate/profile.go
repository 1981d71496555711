package allocate

import (
	"slices"

	"github.com/wattline/wattline/billing/internal/validate"
)

// Mark is a counter's reading at a moment.
type Mark struct {
	At      int64
	Reading validate.Count
	// Estimated is set if it lies in a rise whose time is a guess.
	Estimated bool
}

func markAt(s *validate.Stretch, t int64) Mark {
	return Mark{At: t, Reading: s.ReadingAt(t), Estimated: s.Spread && s.From < t && t < s.To}
}

// Cell is what a counter did between two times.
type Cell struct {
	Used validate.Count
	// Covered is the time for which that is known. Unless it is 0, Open and Close are where that time starts and ends.
	Covered     int64
	Open, Close Mark
}

// cursor walks a list of cuts beside stretches that come in order of time.
type cursor struct {
	cuts []int64
	next int // the first interval that a later stretch can reach
}

// reach returns the intervals, from first to before end, that a stretch overlaps.
func (c *cursor) reach(s *validate.Stretch) (first, end int) {
	intervals := len(c.cuts) - 1
	for c.next < intervals && c.cuts[c.next+1] <= s.From {
		c.next++
	}
	for end = c.next; end < intervals && c.cuts[end] < s.To; {
		end++
	}
	return c.next, end
}

// clip returns the part of a stretch in interval i. Each cut is interpolated alike from both sides, so the parts add up exactly.
func (c *cursor) clip(s *validate.Stretch, i int) (from, to int64, rise validate.Count) {
	from, to = max(s.From, c.cuts[i]), min(s.To, c.cuts[i+1])
	return from, to, s.RisenBy(to) - s.RisenBy(from)
}

// index returns that of the first cut at or after t.
func index(cuts []int64, t int64) int {
	i, _ := slices.BinarySearch(cuts, t)
	return i
}

// Grid is a fine division of time, such as quarter hours, that many counters share.
type Grid struct{ Cuts []int64 }

// Span is a time from one cut to another.
type Span struct{ From, To int64 }

// Intervals returns those, from first to before end, that lie wholly in a span.
func (g *Grid) Intervals(s Span) (first, end int) {
	first = index(g.Cuts, s.From)
	return first, max(first, index(g.Cuts, s.To+1)-1)
}

// bin is a [Cell] of a [Grid], kept small since a year has 35,040 of them.
type bin struct {
	used validate.Count
	// covered is in milliseconds.
	covered uint32
	// longest is the longest time between two readings in which the counter rose, in seconds.
	longest uint16
	traits  trait
}

// trait is a set of what the stretches in a bin are marked with.
type trait uint8

const (
	noPeak trait = 1 << iota
	spread
	lone
)

func traitsOf(s *validate.Stretch) (t trait) {
	for i, has := range [...]bool{s.NoPeak, s.Spread, s.Lone} {
		if has {
			t |= 1 << i
		}
	}
	return t
}

type curve struct {
	cursor
	bins []bin
}

// Profile is one counter's trusted usage by time.
type Profile struct {
	validate.Result
	cursor
	cells  []Cell
	curves []curve
	grids  []*Grid
}

// NewProfile returns an empty profile. It can be asked about the times between any two of
// the cuts, which it sorts and keeps, and about the intervals of the grids.
func NewProfile(cuts []int64, grids []*Grid) *Profile {
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	p := &Profile{cursor: cursor{cuts: cuts}, cells: make([]Cell, len(cuts)-1), grids: grids}
	for _, g := range grids {
		p.curves = append(p.curves, curve{cursor{cuts: g.Cuts}, make([]bin, max(0, len(g.Cuts)-1))})
	}
	return p
}

// Add takes stretches in order of time.
func (p *Profile) Add(s *validate.Stretch) {
	for i, end := p.reach(s); i < end; i++ {
		from, to, rise := p.clip(s, i)
		c := &p.cells[i]
		if c.Covered == 0 {
			c.Open = markAt(s, from)
		}
		c.Used, c.Covered, c.Close = c.Used+rise, c.Covered+to-from, markAt(s, to)
	}
	for i := range p.curves {
		p.curves[i].add(s)
	}
}

func (c *curve) add(s *validate.Stretch) {
	const millisecond, second, longest = 1e6, 1e9, 1<<16 - 1
	for i, end := c.reach(s); i < end; i++ {
		from, to, rise := c.clip(s, i)
		b := &c.bins[i]
		b.used, b.covered = b.used+rise, b.covered+uint32(to/millisecond-from/millisecond)
		if s.Rise > 0 {
			b.longest = max(b.longest, uint16(min(longest, (s.To-s.From)/second)))
			b.traits |= traitsOf(s)
		}
	}
}

func (p *Profile) bins(g *Grid) []bin { return p.curves[slices.Index(p.grids, g)].bins }

// Between joins the cells from one cut to another.
func (p *Profile) Between(from, to int64) (total Cell) {
	for i := index(p.cuts, from); i < len(p.cells) && p.cuts[i] < to; i++ {
		c := &p.cells[i]
		if c.Covered == 0 {
			continue
		}
		if total.Covered == 0 {
			total.Open = c.Open
		}
		total.Used, total.Covered, total.Close = total.Used+c.Used, total.Covered+c.Covered, c.Close
	}
	return total
}

// Covers reports whether anything is known from one cut to another.
func (p *Profile) Covers(from, to int64) bool {
	return slices.ContainsFunc(p.cells[min(index(p.cuts, from), len(p.cells)):min(index(p.cuts, to), len(p.cells))], func(c Cell) bool { return c.Covered > 0 })
}

// MarkAt returns the reading at a cut, which is the zero value if there is none.
func (p *Profile) MarkAt(at int64) Mark {
	switch i := index(p.cuts, at); {
	case i < len(p.cells) && p.cells[i].Open.At == at:
		return p.cells[i].Open
	case i > 0 && p.cells[i-1].Close.At == at:
		return p.cells[i-1].Close
	}
	return Mark{}
}
