package allocate

import (
	"cmp"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/result"
)

// shares returns the claims on a counter's own usage: those on itself, and on the meters that feed it.
func (s *Site) shares(c counter) (shares []share) {
	if c.field != ImportField {
		return s.claims[c]
	}
	for _, meter := range s.chain(c.meter) {
		shares = append(shares, s.claims[counter{meter, c.field}]...)
	}
	return shares
}

// changes returns the edges of the range, and the times at which the sum of the shares changes, with that sum from each on.
func (s *Site) changes(shares []share) (times []int64, percents []decimal.Decimal) {
	from, to := s.edges()
	steps := map[int64]decimal.Decimal{from: {}, to: {}}
	for _, sh := range shares {
		steps[sh.From] = steps[sh.From].Add(sh.percent)
		steps[sh.To] = steps[sh.To].Sub(sh.percent) // the same time, for an account that is closed
	}
	var sum decimal.Decimal
	for _, at := range slices.Sorted(maps.Keys(steps)) {
		sum = sum.Add(steps[at])
		times, percents = append(times, at), append(percents, sum)
	}
	return times, percents
}

// Unbilled returns, in order, each recorded meter with such energy. That of a child counts for the child, not for its parent.
func (s *Site) Unbilled() (all []result.Unbilled) {
	children := families(s.parents)
	for _, meter := range slices.Sorted(maps.Keys(s.meters)) {
		if !s.allRecorded(children[meter]) {
			continue
		}
		var energy decimal.Decimal
		times, taken := s.changes(s.shares(counter{meter, ImportField}))
		for i := range len(times) - 1 {
			own := s.used(meter, times[i], times[i+1])
			for _, child := range children[meter] {
				own -= s.used(child, times[i], times[i+1])
			}
			energy = energy.Add(own.Decimal().Mul(decimal.Max(decimal.Zero, hundred.Sub(taken[i])).Shift(-2)))
		}
		if energy.IsPositive() {
			all = append(all, result.Unbilled{Meter: meter, Energy: energy})
		}
	}
	return all
}

// Overbilling is a counter of which more than the whole is billed.
type Overbilling struct {
	Meter string
	// From is the first time at which it is.
	From     int64
	Percent  decimal.Decimal
	Accounts []string
}

// Overbillings returns them in order of meter and field.
func (s *Site) Overbillings() (all []Overbilling) {
	byName := func(a, b counter) int { return cmp.Or(cmp.Compare(a.meter, b.meter), cmp.Compare(a.field, b.field)) }
	for _, c := range slices.SortedFunc(maps.Keys(s.claims), byName) {
		// An account without a tariff pays for nothing, and a parent's own excess is named once.
		own := slices.DeleteFunc(slices.Clone(s.claims[c]), func(sh share) bool { return !sh.Priced || sh.percent.IsNegative() })
		nested := slices.DeleteFunc(slices.Clone(s.shares(c)), func(sh share) bool { return !sh.Priced || len(own) == 0 })
		e, found := s.excess(own)
		if !found {
			e, found = s.excess(nested)
		}
		if e.Meter = c.meter; found {
			all = append(all, e)
		}
	}
	return all
}

func (s *Site) excess(shares []share) (e Overbilling, found bool) {
	times, percents := s.changes(shares)
	i := slices.IndexFunc(percents, hundred.LessThan)
	if i < 0 {
		return e, false
	}
	e = Overbilling{From: times[i], Percent: percents[i]}
	for _, sh := range shares {
		if sh.From <= e.From && e.From < sh.To && sh.percent.IsPositive() {
			e.Accounts = append(e.Accounts, sh.Account)
		}
	}
	return e, true
}
