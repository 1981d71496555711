package allocate

import (
	"math/big"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/billing/result"
)

// ShortestMissingTime is less than the shortest time without readings that makes a figure incomplete.
const ShortestMissingTime = int64(time.Minute)

// CombineQuality returns the marks of a figure that rests on two others.
func CombineQuality(a, b result.Quality) result.Quality {
	return result.Quality{
		NoData:     a.NoData || b.NoData,
		Incomplete: a.Incomplete || b.Incomplete,
		Estimated:  a.Estimated || b.Estimated,
		Doubtful:   a.Doubtful || b.Doubtful,
	}
}

// Term is one meter's part in an account.
type Term struct {
	Meter string
	// Percent is -100 for a submeter.
	Percent decimal.Decimal
}

// IsSubtracted reports whether the term is a submeter that is taken off.
func (t Term) IsSubtracted() bool { return t.Percent.IsNegative() }

// Usage is one field of an account, over all its meters.
type Usage struct {
	Terms []Term
	// Profiles has one for each term.
	Profiles []*Profile
}

// Sum returns the account's part of the usage between two cuts. It has no data if any meter has none.
func (u *Usage) Sum(from, to int64) (total decimal.Decimal, q result.Quality) {
	for i, p := range u.Profiles {
		c := p.Between(from, to)
		total = total.Add(c.Used.Decimal().Mul(u.Terms[i].Percent.Shift(-2)))
		q = CombineQuality(q, result.Quality{NoData: c.Covered == 0, Incomplete: to-from-c.Covered >= ShortestMissingTime, Estimated: c.Open.Estimated || c.Close.Estimated})
	}
	return total, q
}

// SumSpans is [Usage.Sum] for several spans.
func (u *Usage) SumSpans(spans []Span) (total decimal.Decimal) {
	for i, p := range u.Profiles {
		var used validate.Count
		for _, s := range spans {
			used += p.Between(s.From, s.To).Used
		}
		total = total.Add(used.Decimal().Mul(u.Terms[i].Percent.Shift(-2)))
	}
	return total
}

// WeightedSum returns the exact sum of each interval's usage times its weight. It is a guess if a rise whose time is not known meets two weights.
func (u *Usage) WeightedSum(g *Grid, weights []int64, spans []Span) (total decimal.Decimal, guessed bool) {
	for n, p := range u.Profiles {
		var sum, used, weight big.Int
		bins := p.bins(g)
		for _, s := range spans {
			first, end := g.Intervals(s)
			for i := first; i < end; i++ {
				sum.Add(&sum, used.Mul(used.SetInt64(int64(bins[i].used)), weight.SetInt64(weights[i])))
				guessed = guessed || i > first && bins[i].traits&bins[i-1].traits&spread != 0 && weights[i] != weights[i-1]
			}
		}
		total = total.Add(decimal.NewFromBigInt(&sum, 0).Mul(validate.Count(1).Decimal()).Mul(u.Terms[n].Percent.Shift(-2)))
	}
	return total, guessed
}

// SumIfKnown is [Usage.Sum] for a part of a statement: it is nil only if no meter has any data.
func (u *Usage) SumIfKnown(from, to int64) (*decimal.Decimal, result.Quality) {
	quantity, q := u.Sum(from, to)
	if q.NoData = !slices.ContainsFunc(u.Profiles, func(p *Profile) bool { return p.Covers(from, to) }); q.NoData {
		return nil, q
	}
	return &quantity, q
}

// EstimatedAt reports whether any meter's reading at a cut is a guess.
func (u *Usage) EstimatedAt(at int64) bool {
	return slices.ContainsFunc(u.Profiles, func(p *Profile) bool { return p.MarkAt(at).Estimated })
}

// AddLate adds what a counter used in some spans, which are in order and may have a negative rise, as terms of their own.
// The usage can then be asked about the intervals of the grid.
func (u *Usage) AddLate(t Term, g *Grid, spans []Span, rises []validate.Count) {
	for _, sign := range []validate.Count{1, -1} {
		p := NewProfile(slices.Clone(g.Cuts), []*Grid{g})
		for i, s := range spans {
			if sign*rises[i] > 0 {
				p.Add(&validate.Stretch{From: s.From, To: s.To, Rise: sign * rises[i]})
			}
		}
		u.Terms, u.Profiles = append(u.Terms, Term{t.Meter, t.Percent.Mul(decimal.NewFromInt(int64(sign)))}), append(u.Profiles, p)
	}
}
