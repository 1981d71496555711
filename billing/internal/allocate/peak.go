package allocate

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/validate"
)

// Quarter is the time over which demand is averaged. Every zone is a whole number of them from UTC.
const Quarter = 15 * time.Minute

// Quarters returns the grid of the whole quarter hours between two times.
func Quarters(from, to time.Time) *Grid {
	var g Grid
	for t := from.Add(Quarter - 1).Truncate(Quarter); !t.After(to); t = t.Add(Quarter) {
		g.Cuts = append(g.Cuts, t.UnixNano())
	}
	return &g
}

// Peak is the quarter hour with the most usage.
type Peak struct {
	// At is its start, or 0 if no quarter has the readings that it needs.
	At int64
	// Power is in kW or kVA.
	Power decimal.Decimal
	// Estimated is set if a rise whose time is a guess could hide a higher one.
	Estimated bool
	// Lone is set if it is far above the others, and rests on a step that nothing bears out.
	Lone bool
}

// Peak finds the first of the highest quarters that lie wholly in the spans. With reactive energy, which may be nil, it is that of the apparent power.
func (u *Usage) Peak(quarters *Grid, spans []Span, reactive *Usage) (peak Peak) {
	const same = 1e-6 // counts; float sums of equal usage differ by less
	const farAbove = 1.25
	c, q := u.on(quarters), cmp.Or(reactive, &Usage{}).on(quarters)
	var highest, borneOut, unplaced, mostUnplaced float64
	best := -1
	for _, span := range spans {
		for i, end := quarters.Intervals(span); i < end; i++ {
			if guessed := c.guessed(i); guessed > 0 {
				unplaced += guessed
				mostUnplaced = max(mostUnplaced, unplaced)
			} else {
				unplaced = 0
			}
			used := c.used(i)
			if reactive != nil {
				used = math.Hypot(max(0, used), max(0, q.used(i)))
			}
			if best >= 0 && used <= borneOut+same || !c.sound(i) || reactive != nil && !q.sound(i) {
				continue
			}
			if !c.has(i, lone) {
				borneOut = used
			}
			if best < 0 || used > highest+same {
				best, highest = i, used
			}
		}
	}
	if best < 0 {
		return peak
	}
	perHour := decimal.NewFromInt(int64(time.Hour / Quarter))
	peak = Peak{quarters.Cuts[best], c.exact(best).Mul(perHour), mostUnplaced > highest, highest > farAbove*max(0, borneOut) && c.has(best, lone)}
	if reactive != nil {
		peak.Power = decimal.NewFromFloat(highest).Mul(perHour).Round(0).Mul(validate.Count(1).Decimal())
	}
	return peak
}

// curves is a usage on one grid.
type curves struct {
	terms  []Term
	shares []float64
	bins   [][]bin
}

func (u *Usage) on(g *Grid) curves {
	c := curves{terms: u.Terms}
	for i, p := range u.Profiles {
		c.shares, c.bins = append(c.shares, u.Terms[i].Percent.InexactFloat64()/100), append(c.bins, p.bins(g))
	}
	return c
}

// used is in counts, and serves only to compare.
func (c *curves) used(i int) (sum float64) {
	for n, bins := range c.bins {
		sum += c.shares[n] * float64(bins[i].used)
	}
	return sum
}

// guessed is a bound, in counts, on the part of an interval's usage whose time is a guess.
func (c *curves) guessed(i int) (sum float64) {
	if !c.has(i, spread) {
		return 0
	}
	for n, bins := range c.bins {
		sum += max(0, c.shares[n]) * float64(bins[i].used)
	}
	return sum
}

func (c *curves) has(i int, t trait) bool {
	return slices.ContainsFunc(c.bins, func(bins []bin) bool { return bins[i].traits&t != 0 })
}

func (c *curves) exact(i int) (sum decimal.Decimal) {
	for n, bins := range c.bins {
		sum = sum.Add(bins[i].used.Decimal().Mul(c.terms[n].Percent.Shift(-2)))
	}
	return sum
}

// sound reports whether a quarter's figure can be taken for a load. It cannot if it
// holds a guess, or if a submeter missed readings or was read more rarely than the rest.
func (c *curves) sound(i int) bool {
	const rarely, often = 2, 60 // times; seconds
	var added, subtracted int
	known := false
	for n, bins := range c.bins {
		b := &bins[i]
		switch {
		case b.traits&noPeak != 0, c.shares[n] < 0 && int64(b.covered) < Quarter.Milliseconds():
			return false
		case c.shares[n] < 0:
			subtracted = max(subtracted, int(b.longest))
		default:
			added, known = max(added, int(b.longest)), known || b.covered > 0
		}
	}
	return known && subtracted <= rarely*max(added, often)
}
