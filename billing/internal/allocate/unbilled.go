package allocate

import (
	"cmp"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/result"
)

// This file adds up the claims on each counter. Less than 100% is unbilled, and more is billed twice.

var hundredPercent = decimal.NewFromInt(100)

// claimsIncludingAncestors returns all claims that take a counter's usage. Imported energy also flows
// through the meters that feed a meter, so the claims on those take it too.
func (s *Site) claimsIncludingAncestors(c counter) []counterClaim {
	if c.field != ImportField {
		return s.claims[c]
	}

	var claims []counterClaim
	for _, meter := range s.withAncestors(c.meter) {
		claims = append(claims, s.claims[counter{meter: meter, field: ImportField}]...)
	}
	return claims
}

// claimedPeriod is a time in which the same percentage of a counter is claimed.
type claimedPeriod struct {
	Span
	percent decimal.Decimal
}

// splitRangeByClaims cuts the billed range wherever one of the claims starts or ends, and adds up the
// percentages of the claims in each period. The periods cover the whole range, so some may have 0%.
func (s *Site) splitRangeByClaims(claims []counterClaim) []claimedPeriod {
	whole := s.wholeSpan()
	// changeAt holds how much the claimed percentage changes at each time. The edges of the billed
	// range are entered with no change, so that the periods cover all of it.
	changeAt := map[int64]decimal.Decimal{whole.From: {}, whole.To: {}}
	for _, claim := range claims {
		changeAt[claim.From] = changeAt[claim.From].Add(claim.percent)
		changeAt[claim.To] = changeAt[claim.To].Sub(claim.percent)
	}

	times := slices.Sorted(maps.Keys(changeAt))
	var periods []claimedPeriod
	var percent decimal.Decimal
	for i := range len(times) - 1 {
		percent = percent.Add(changeAt[times[i]])
		periods = append(periods, claimedPeriod{Span: Span{From: times[i], To: times[i+1]}, percent: percent})
	}
	return periods
}

// Unbilled returns the energy that no account takes, for each recorded meter that has any, in order of
// name. The energy of a child counts for the child, and not for its parent. So a parent is left out
// unless all its children have been recorded.
func (s *Site) Unbilled() []result.Unbilled {
	children := childrenOf(s.parents)

	var all []result.Unbilled
	for _, meter := range slices.Sorted(maps.Keys(s.energy)) {
		if !s.areAllRecorded(children[meter]) {
			continue
		}
		energy := s.unclaimedEnergy(meter, children[meter])
		if energy.IsPositive() {
			all = append(all, result.Unbilled{Meter: meter, Energy: energy})
		}
	}
	return all
}

// unclaimedEnergy returns the energy that a meter has counted beyond its children, and that no claim
// takes. It is negative if the children have counted more than the meter.
func (s *Site) unclaimedEnergy(meter string, children []string) decimal.Decimal {
	claims := s.claimsIncludingAncestors(counter{meter: meter, field: ImportField})

	var energy decimal.Decimal
	for _, period := range s.splitRangeByClaims(claims) {
		own := s.imported(meter, period.Span)
		for _, child := range children {
			own -= s.imported(child, period.Span)
		}

		// Claims of more than 100% leave nothing unclaimed. [Site.Overbillings] reports such excess.
		unclaimedPercent := decimal.Max(decimal.Zero, hundredPercent.Sub(period.percent))
		energy = energy.Add(own.Decimal().Mul(FractionOf(unclaimedPercent)))
	}
	return energy
}

// Overbilling is a counter of which accounts pay for more than 100%.
type Overbilling struct {
	Meter string
	// From is the first time at which they do. Percent and Accounts are those of that time.
	From     int64
	Percent  decimal.Decimal
	Accounts []string
}

// Overbillings returns the counters of which accounts pay for more than 100%, in order of meter and field.
func (s *Site) Overbillings() []Overbilling {
	counters := slices.SortedFunc(maps.Keys(s.claims), func(a, b counter) int {
		return cmp.Or(cmp.Compare(a.meter, b.meter), cmp.Compare(a.field, b.field))
	})

	var all []Overbilling
	for _, c := range counters {
		if overbilling, found := s.overbillingOf(c); found {
			overbilling.Meter = c.meter
			all = append(all, overbilling)
		}
	}
	return all
}

// overbillingOf finds the first time at which accounts pay for more than 100% of a counter. It first
// adds up only the positive claims on the counter itself. If those are in order, it adds up all claims
// on the counter and on the meters that feed it, including those that subtract. An account without a
// tariff pays for nothing, so its claims never count.
func (s *Site) overbillingOf(c counter) (Overbilling, bool) {
	direct := slices.DeleteFunc(slices.Clone(s.claims[c]), func(claim counterClaim) bool {
		return !claim.Priced || claim.percent.IsNegative()
	})
	if len(direct) == 0 {
		// Any excess belongs to a meter that feeds this one, and is reported there.
		return Overbilling{}, false
	}
	if overbilling, found := s.firstExcess(direct); found {
		return overbilling, true
	}

	nested := slices.DeleteFunc(slices.Clone(s.claimsIncludingAncestors(c)), func(claim counterClaim) bool {
		return !claim.Priced
	})
	return s.firstExcess(nested)
}

// firstExcess finds the first time at which the claims add up to more than 100%. It leaves Meter empty.
func (s *Site) firstExcess(claims []counterClaim) (Overbilling, bool) {
	for _, period := range s.splitRangeByClaims(claims) {
		if period.percent.LessThanOrEqual(hundredPercent) {
			continue
		}

		overbilling := Overbilling{From: period.From, Percent: period.percent}
		for _, claim := range claims {
			holdsThen := claim.From <= period.From && period.From < claim.To
			if holdsThen && claim.percent.IsPositive() {
				overbilling.Accounts = append(overbilling.Accounts, claim.Account)
			}
		}
		return overbilling, true
	}
	return Overbilling{}, false
}
