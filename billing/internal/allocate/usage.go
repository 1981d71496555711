package allocate

import (
	"math/big"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/billing/result"
)

// ShortestMissingTime is the shortest time without readings that makes a figure incomplete, in
// nanoseconds.
const ShortestMissingTime = int64(time.Minute)

// isIncomplete reports whether too much of a span lacks readings, if the usage is known for covered
// nanoseconds of it.
func isIncomplete(span Span, covered int64) bool {
	missing := span.To - span.From - covered
	return missing >= ShortestMissingTime
}

// CombineQuality returns the quality of a figure that rests on two others. It has the flags of both.
func CombineQuality(a, b result.Quality) result.Quality {
	return result.Quality{
		NoData:     a.NoData || b.NoData,
		Incomplete: a.Incomplete || b.Incomplete,
		Estimated:  a.Estimated || b.Estimated,
		Doubtful:   a.Doubtful || b.Doubtful,
	}
}

// Term is the part that one meter has in an account. An account's usage is the sum of its terms.
type Term struct {
	Meter string
	// Percent is how much of the meter's usage counts. It is -100 for a submeter that is subtracted.
	Percent decimal.Decimal
}

// IsSubtracted reports whether the term is a submeter whose usage is taken off.
func (t Term) IsSubtracted() bool {
	return t.Percent.IsNegative()
}

// partOf returns the account's part of a quantity that the meter has counted.
func (t Term) partOf(quantity decimal.Decimal) decimal.Decimal {
	return quantity.Mul(FractionOf(t.Percent))
}

// FractionOf divides a percentage by 100 exactly, so that 40 gives 0.4.
func FractionOf(percent decimal.Decimal) decimal.Decimal {
	return percent.Shift(-2)
}

// Usage is what an account has used of one field, over all its meters.
type Usage struct {
	Terms []Term
	// Profiles holds the profile of each term's meter, in the same order.
	Profiles []*Profile
}

// Sum returns the account's usage between two cuts. Its quality is NoData if any one meter has no data.
func (u *Usage) Sum(from, to int64) (decimal.Decimal, result.Quality) {
	var total decimal.Decimal
	var quality result.Quality
	for i, profile := range u.Profiles {
		cell := profile.Between(from, to)
		total = total.Add(u.Terms[i].partOf(cell.Used.Decimal()))
		quality = CombineQuality(quality, result.Quality{
			NoData:     cell.Covered == 0,
			Incomplete: isIncomplete(Span{From: from, To: to}, cell.Covered),
			Estimated:  cell.Open.Estimated || cell.Close.Estimated,
		})
	}
	return total, quality
}

// SumIfKnown returns the account's usage between two cuts, for one period of a statement. Unlike with
// [Usage.Sum], its quality is NoData only if no meter at all has data. The quantity is nil then.
func (u *Usage) SumIfKnown(from, to int64) (*decimal.Decimal, result.Quality) {
	quantity, quality := u.Sum(from, to)
	anyMeterHasData := slices.ContainsFunc(u.Profiles, func(p *Profile) bool {
		return p.Covers(from, to)
	})

	quality.NoData = !anyMeterHasData
	if quality.NoData {
		return nil, quality
	}
	return &quantity, quality
}

// SumSpans returns the account's usage in all the spans together.
func (u *Usage) SumSpans(spans []Span) decimal.Decimal {
	var total decimal.Decimal
	for i, profile := range u.Profiles {
		var used validate.Count
		for _, span := range spans {
			used += profile.Between(span.From, span.To).Used
		}
		total = total.Add(u.Terms[i].partOf(used.Decimal()))
	}
	return total
}

// WeightedSum multiplies the account's usage in each interval of a grid by that interval's weight, and
// returns the exact sum over the spans. isEstimate is set if a rise whose time is a guess was divided
// between two intervals of different weights.
func (u *Usage) WeightedSum(grid *Grid, weights []int64, spans []Span) (total decimal.Decimal, isEstimate bool) {
	for i, profile := range u.Profiles {
		bins := profile.binsOn(grid)

		// The sum is in counts times weight, which can be more than 64 bits hold.
		var sum big.Int
		for _, span := range spans {
			first, end := grid.Intervals(span)
			addProducts(&sum, bins[first:end], weights[first:end])
			if spreadsAcrossWeights(bins[first:end], weights[first:end]) {
				isEstimate = true
			}
		}

		const exponent = 0 // The sum is a whole number.
		weighted := decimal.NewFromBigInt(&sum, exponent).Mul(oneCount)
		total = total.Add(u.Terms[i].partOf(weighted))
	}
	return total, isEstimate
}

// oneCount is the quantity that a [validate.Count] of 1 stands for, which is 0.001.
var oneCount = validate.Count(1).Decimal()

// addProducts adds the usage of each bin, times its weight, to sum.
func addProducts(sum *big.Int, bins []bin, weights []int64) {
	var product, weight big.Int
	for i := range bins {
		product.SetInt64(int64(bins[i].used))
		weight.SetInt64(weights[i])
		product.Mul(&product, &weight)
		sum.Add(sum, &product)
	}
}

// spreadsAcrossWeights reports whether two adjacent bins differ in weight, and both hold usage whose
// time is a guess.
func spreadsAcrossWeights(bins []bin, weights []int64) bool {
	for i := 1; i < len(bins); i++ {
		bothAreSpread := bins[i-1].flags.has(flagSpread) && bins[i].flags.has(flagSpread)
		if bothAreSpread && weights[i-1] != weights[i] {
			return true
		}
	}
	return false
}

// EstimatedAt reports whether the reading of any of the meters at a cut is a guess.
func (u *Usage) EstimatedAt(at int64) bool {
	return slices.ContainsFunc(u.Profiles, func(p *Profile) bool {
		return p.MarkAt(at).Estimated
	})
}
