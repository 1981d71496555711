package allocate

import (
	"maps"
	"slices"

	"github.com/shopspring/decimal"
)

// Split shares a whole among names by their keys, whose sum must be above 0. The parts have that many places, and add up to it:
// each is rounded down, and what is left goes to the largest remainders. Of equal ones, the first name wins.
func Split(whole decimal.Decimal, places int32, keys map[string]decimal.Decimal) map[string]decimal.Decimal {
	names, sum := slices.Sorted(maps.Keys(keys)), decimal.Sum(decimal.Zero, slices.Collect(maps.Values(keys))...)
	parts, remainders, left := map[string]decimal.Decimal{}, map[string]decimal.Decimal{}, whole
	for _, name := range names {
		parts[name], remainders[name] = whole.Mul(keys[name]).QuoRem(sum, places)
		left = left.Sub(parts[name])
	}
	slices.SortStableFunc(names, func(a, b string) int { return remainders[b].Abs().Cmp(remainders[a].Abs()) })
	for _, name := range names[:left.Abs().Shift(places).IntPart()] {
		parts[name] = parts[name].Add(decimal.New(int64(whole.Sign()), -places))
	}
	return parts
}

// Tenancy is the time for which an account holds some premises.
type Tenancy struct {
	// Premises is the same for accounts that may follow each other. If they overlap, there are several such premises.
	Premises string
	Span
}

// Vacancy is a time in which premises stand empty.
type Vacancy struct {
	// Like is the index of their latest tenancy, and of those the first.
	Like int
	Span
	Count int
}

// Vacancies returns those within a span, by premises and then in order of time.
func Vacancies(tenancies []Tenancy, within Span) (vacancies []Vacancy) {
	changes, latest := map[string]map[int64]int{}, map[string]int{}
	for i, t := range tenancies {
		if changes[t.Premises] == nil {
			changes[t.Premises], latest[t.Premises] = map[int64]int{within.From: 0, within.To: 0}, i
		}
		changes[t.Premises][t.From]++
		changes[t.Premises][t.To]--
		if t.From > tenancies[latest[t.Premises]].From {
			latest[t.Premises] = i
		}
	}
	for _, premises := range slices.Sorted(maps.Keys(changes)) {
		times, let := slices.Sorted(maps.Keys(changes[premises])), []int{0}
		for i, at := range times {
			let = append(let, let[i]+changes[premises][at])
		}
		for i, most := 1, slices.Max(let); i < len(times); i++ {
			if times[i-1] >= within.From && times[i] <= within.To && let[i] < most {
				vacancies = append(vacancies, Vacancy{latest[premises], Span{times[i-1], times[i]}, most - let[i]})
			}
		}
	}
	return vacancies
}
