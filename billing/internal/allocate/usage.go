package allocate

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/validate"
)

// Quality says how far a figure can be trusted.
type Quality struct {
	// NoData means that a meter has no usable readings, so that there is no figure.
	NoData bool
	// Incomplete means that the figure leaves out a time for which nothing is known.
	Incomplete bool
	// Estimated means that it rests on a reading that is interpolated across a gap.
	Estimated bool
	// Doubtful, on a statement, means that a note names something for a person to check.
	Doubtful bool
}

func (q *Quality) Include(other Quality) {
	q.NoData, q.Incomplete, q.Estimated = q.NoData || other.NoData, q.Incomplete || other.Incomplete, q.Estimated || other.Estimated
}

// term is one meter's part in a supply.
type Term struct {
	Meter   string
	Percent decimal.Decimal
	PerHour float64
}

// usage is one field of a supply, over all its meters.
type Usage struct {
	Terms   []Term
	Tallies []*validate.Tally // one for each term
}

// sum returns the account's part of cells[first:end].
func (u *Usage) Sum(first, end int) (total decimal.Decimal, q Quality) {
	for i, t := range u.Tallies {
		c := t.Sum(first, end)
		total = total.Add(c.Used.Decimal().Mul(u.Terms[i].Percent.Shift(-2)))
		q.Include(Quality{NoData: c.Covered == 0, Incomplete: t.Missing(first, end, &c) >= validate.Negligible, Estimated: c.Open.Estimated || c.Close.Estimated})
	}
	return total, q
}

// known returns the quantity, or nil if no meter has any data for it.
func (u *Usage) Known(first, end int) (*decimal.Decimal, Quality) {
	quantity, q := u.Sum(first, end)
	if q.NoData = !slices.ContainsFunc(u.Tallies, func(t *validate.Tally) bool { return t.Sum(first, end).Covered > 0 }); q.NoData {
		return nil, q
	}
	return &quantity, q
}

// bounded reports whether a quarter's figure cannot be above the true peak. One meter's average
// over a gap is not; a sum of such guesses can be, and so can a figure less a submeter that was read more rarely.
func (u *Usage) Bounded(i int) bool {
	var added, subtracted time.Duration
	meters, estimated := 0, false
	for n, t := range u.Tallies {
		c := &t.Cells[i]
		switch {
		case u.Terms[n].Percent.IsNegative() && c.Covered < calendar.Quarter:
			return false
		case u.Terms[n].Percent.IsNegative():
			subtracted = max(subtracted, c.Longest)
		default:
			added = max(added, c.Longest)
		}
		if c.Covered > 0 {
			meters, estimated = meters+1, estimated || c.Open.Estimated || c.Close.Estimated
		}
	}
	return meters == 1 || meters > 1 && !estimated && subtracted <= 2*max(added, time.Minute)
}
