package allocate

import (
	"slices"

	"github.com/wattline/wattline/billing/internal/validate"
)

// Mark is the reading of a counter at one time.
type Mark struct {
	At      int64
	Reading validate.Count
	// Estimated is set if the reading lies within a rise whose time is a guess.
	Estimated bool
}

// markAt interpolates the reading at a time within a stretch.
func markAt(s *validate.Stretch, t int64) Mark {
	isBetweenSamples := s.From < t && t < s.To
	return Mark{At: t, Reading: s.ReadingAt(t), Estimated: s.Spread && isBetweenSamples}
}

// Cell is what a counter did between two cuts.
type Cell struct {
	Used validate.Count
	// Covered is for how many nanoseconds the usage is known.
	Covered int64
	// Open and Close are the first and the last known reading. They are zero if Covered is 0.
	Open, Close Mark
}

// extend adds a later cell to c.
func (c *Cell) extend(later Cell) {
	if c.Covered == 0 {
		c.Open = later.Open
	}
	c.Close = later.Close
	c.Used += later.Used
	c.Covered += later.Covered
}

// Profile is the trusted usage of one counter by time.
type Profile struct {
	// Result is what else validation has found out about the counter.
	validate.Result

	cursor intervalCursor
	// cells has one cell for each interval between the cursor's cuts.
	cells []Cell
	// curves has one load curve for each grid that the profile was made with.
	curves []loadCurve
}

// NewProfile returns an empty profile. It can be asked about the time between any two of the cuts,
// and about the intervals of the grids. It sorts the slice of cuts in place, and keeps it.
// There must be at least one cut.
func NewProfile(cuts []int64, grids []*Grid) *Profile {
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)

	p := &Profile{cursor: intervalCursor{cuts: cuts}, cells: make([]Cell, len(cuts)-1)}
	for _, grid := range grids {
		p.curves = append(p.curves, newLoadCurve(grid))
	}
	return p
}

// Add divides the rise of a stretch among the cells and the load curves.
// Stretches must be added in order of time.
func (p *Profile) Add(s *validate.Stretch) {
	first, end := p.cursor.advanceTo(s)
	for i := first; i < end; i++ {
		common, rise := p.cursor.clip(s, i)

		// This is Cell.extend, except that it interpolates the opening reading only when it is needed.
		cell := &p.cells[i]
		if cell.Covered == 0 {
			cell.Open = markAt(s, common.From)
		}
		cell.Close = markAt(s, common.To)
		cell.Used += rise
		cell.Covered += common.To - common.From
	}

	for i := range p.curves {
		p.curves[i].add(s)
	}
}

// binsOn returns the usage in each interval of a grid. The profile must have been made with that grid.
func (p *Profile) binsOn(grid *Grid) []bin {
	index := slices.IndexFunc(p.curves, func(c loadCurve) bool { return c.grid == grid })
	return p.curves[index].bins
}

// cellsBetween returns the cells that start at or after from, and before to.
func (p *Profile) cellsBetween(from, to int64) []Cell {
	// The last cut starts no cell, so the index of a cut can lie beyond the cells.
	end := min(firstCutFrom(p.cursor.cuts, to), len(p.cells))
	first := min(firstCutFrom(p.cursor.cuts, from), end)
	return p.cells[first:end]
}

// Between returns what the counter did from one cut to another.
func (p *Profile) Between(from, to int64) Cell {
	var total Cell
	for _, cell := range p.cellsBetween(from, to) {
		if cell.Covered != 0 {
			total.extend(cell)
		}
	}
	return total
}

// Covers reports whether any usage is known from one cut to another.
func (p *Profile) Covers(from, to int64) bool {
	return slices.ContainsFunc(p.cellsBetween(from, to), func(cell Cell) bool {
		return cell.Covered > 0
	})
}

// MarkAt returns the reading at one of the profile's cuts, or the zero value if it is not known.
// It is the opening reading of the cell after the cut, or else the closing reading of the cell before.
func (p *Profile) MarkAt(at int64) Mark {
	after := firstCutFrom(p.cursor.cuts, at)
	if after < len(p.cells) && p.cells[after].Open.At == at {
		return p.cells[after].Open
	}

	before := after - 1
	if before >= 0 && p.cells[before].Close.At == at {
		return p.cells[before].Close
	}
	return Mark{}
}
