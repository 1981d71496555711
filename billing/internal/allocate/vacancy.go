package allocate

import (
	"maps"
	"slices"
)

// Tenancy is the time for which an account holds some premises.
type Tenancy struct {
	// Premises is the same for accounts that may follow each other. Tenancies of the same premises that
	// overlap show that there are several units of them, such as two garages on one meter.
	Premises string
	Span
}

// Vacancy is a time in which units of some premises stand empty.
type Vacancy struct {
	// TenancyIndex points to the tenancy that stands in for the empty units, in the list that
	// [Vacancies] was given. It is the tenancy of these premises that starts last, even if that is
	// after the vacancy. Of several that start together, it is the first in the list.
	TenancyIndex int
	Span
	// EmptyUnits is how many units of the premises stand empty during the span. It is at least 1.
	EmptyUnits int
}

// Vacancies returns the vacancies within a span, ordered by premises and then by time.
func Vacancies(tenancies []Tenancy, within Span) []Vacancy {
	indexesByPremises := map[string][]int{}
	for i, tenancy := range tenancies {
		indexesByPremises[tenancy.Premises] = append(indexesByPremises[tenancy.Premises], i)
	}

	var vacancies []Vacancy
	for _, premises := range slices.Sorted(maps.Keys(indexesByPremises)) {
		indexes := indexesByPremises[premises]
		periods, units := occupancy(tenancies, indexes, within)
		tenancyIndex := lastToStart(tenancies, indexes)

		for _, period := range periods {
			isWithin := period.From >= within.From && period.To <= within.To
			if isWithin && period.letUnits < units {
				vacancies = append(vacancies, Vacancy{
					TenancyIndex: tenancyIndex,
					Span:         period.Span,
					EmptyUnits:   units - period.letUnits,
				})
			}
		}
	}
	return vacancies
}

// occupiedPeriod is a time in which the number of units that are let does not change.
type occupiedPeriod struct {
	Span
	letUnits int
}

// occupancy cuts time wherever one of the tenancies with the given indexes starts or ends, and at both
// ends of within. It also returns the number of units, which is the most that are ever let at once.
// Both results cover the whole of the tenancies, also outside within.
func occupancy(tenancies []Tenancy, indexes []int, within Span) (periods []occupiedPeriod, units int) {
	// changeAt holds the change in the number of let units at each cut.
	changeAt := map[int64]int{within.From: 0, within.To: 0}
	for _, i := range indexes {
		changeAt[tenancies[i].From]++
		changeAt[tenancies[i].To]--
	}

	times := slices.Sorted(maps.Keys(changeAt))
	letUnits := 0
	for i := range len(times) - 1 {
		letUnits += changeAt[times[i]]
		units = max(units, letUnits)
		periods = append(periods, occupiedPeriod{Span: Span{From: times[i], To: times[i+1]}, letUnits: letUnits})
	}
	return periods, units
}

// lastToStart returns the index of the tenancy that starts last, among the given indexes. If several
// start together, the first of them wins. There must be at least one index.
func lastToStart(tenancies []Tenancy, indexes []int) int {
	latest := indexes[0]
	for _, i := range indexes {
		if tenancies[i].From > tenancies[latest].From {
			latest = i
		}
	}
	return latest
}
