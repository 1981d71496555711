package allocate

import (
	"cmp"
	"math"
	"slices"
)

// Tenancy is the time for which an account holds some premises.
type Tenancy struct {
	// Parts name the parts of the premises, such as their meters. There is at least one. Two
	// tenancies are of the same premises if they have a part in common. Tenancies that hold a part
	// at the same time show that there are several units of it, such as two garages on one meter.
	Parts []string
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

// Vacancies returns the vacancies within a span, in order of their start. Premises are vacant
// while each of their parts has a unit that nobody holds.
func Vacancies(tenancies []Tenancy, within Span) []Vacancy {
	units := unitsOfParts(tenancies)
	standIns := latestFirst(tenancies)
	cuts := cutsWithin(tenancies, within)

	var vacancies []Vacancy
	latestOf := map[int]int{} // It holds the place in vacancies of each stand-in's latest vacancy.
	for i := range len(cuts) - 1 {
		span := Span{From: cuts[i], To: cuts[i+1]}

		for _, vacancy := range vacanciesDuring(span, tenancies, standIns, units) {
			latest, hasEarlier := latestOf[vacancy.TenancyIndex]
			if hasEarlier && vacancy.continues(vacancies[latest]) {
				vacancies[latest].To = vacancy.To
				continue
			}
			latestOf[vacancy.TenancyIndex] = len(vacancies)
			vacancies = append(vacancies, vacancy)
		}
	}
	return vacancies
}

// continues reports whether a vacancy only prolongs an earlier one of the same premises.
func (v Vacancy) continues(earlier Vacancy) bool {
	return v.From == earlier.To && v.EmptyUnits == earlier.EmptyUnits
}

// vacanciesDuring returns the vacancies of a span in which no tenancy starts or ends. It tries the
// tenancies as stand-ins in the order of standIns, which holds their indexes.
func vacanciesDuring(span Span, tenancies []Tenancy, standIns []int, units map[string]int) []Vacancy {
	taken := map[string]int{}
	for _, tenancy := range tenancies {
		if tenancy.From <= span.From && span.To <= tenancy.To {
			for _, part := range tenancy.Parts {
				taken[part]++
			}
		}
	}

	var vacancies []Vacancy
	for _, index := range standIns {
		parts := tenancies[index].Parts

		emptyUnits := math.MaxInt
		for _, part := range parts {
			emptyUnits = min(emptyUnits, units[part]-taken[part])
		}
		if emptyUnits == 0 {
			continue
		}

		// The stand-in takes the empty units, so that no other tenancy counts them again.
		for _, part := range parts {
			taken[part] += emptyUnits
		}
		vacancies = append(vacancies, Vacancy{TenancyIndex: index, Span: span, EmptyUnits: emptyUnits})
	}
	return vacancies
}

// unitsOfParts returns the number of units of each part, which is the most tenancies that ever
// hold it at once.
func unitsOfParts(tenancies []Tenancy) map[string]int {
	type move struct {
		at    int64
		parts []string
		// change is 1 for a move in, and -1 for a move out.
		change int
	}

	var moves []move
	for _, tenancy := range tenancies {
		moves = append(moves,
			move{at: tenancy.From, parts: tenancy.Parts, change: 1},
			move{at: tenancy.To, parts: tenancy.Parts, change: -1},
		)
	}
	// If one tenant leaves at the moment when the next arrives, the move out comes first.
	slices.SortFunc(moves, func(a, b move) int {
		return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.change, b.change))
	})

	units := map[string]int{}
	taken := map[string]int{}
	for _, m := range moves {
		for _, part := range m.parts {
			taken[part] += m.change
			units[part] = max(units[part], taken[part])
		}
	}
	return units
}

// latestFirst returns the indexes of the tenancies, beginning with the one that starts last.
func latestFirst(tenancies []Tenancy) []int {
	indexes := make([]int, len(tenancies))
	for i := range indexes {
		indexes[i] = i
	}
	slices.SortStableFunc(indexes, func(a, b int) int {
		return cmp.Compare(tenancies[b].From, tenancies[a].From)
	})
	return indexes
}

// cutsWithin returns both ends of a span, and each time between them at which a tenancy starts or
// ends, in order.
func cutsWithin(tenancies []Tenancy, within Span) []int64 {
	cuts := []int64{within.From, within.To}
	for _, tenancy := range tenancies {
		for _, at := range []int64{tenancy.From, tenancy.To} {
			if within.From < at && at < within.To {
				cuts = append(cuts, at)
			}
		}
	}
	slices.Sort(cuts)
	return slices.Compact(cuts)
}
