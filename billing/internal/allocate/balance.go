package allocate

import (
	"maps"
	"slices"

	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/billing/result"
)

// balanceTolerance is how many times a parent's energy its children may count.
// Two meters of accuracy class 1 can differ by that much.
const balanceTolerance = 1.02

// Balance compares a meter with the meters that it feeds.
type Balance struct {
	Meter    string
	Children []string
	// Used is the energy of the meter, and Fed is that of all its children.
	Used, Fed validate.Count
	// Quality is NoData if the meter has none, and Incomplete if it or any child lacks readings.
	// It is Doubtful if the children have counted more than the meter can have fed them.
	result.Quality
}

// Balances returns a balance for each declared parent that has been recorded with all its children,
// in order of name.
func (s *Site) Balances() []Balance {
	children := childrenOf(s.declaredParents)

	var balances []Balance
	for _, parent := range slices.Sorted(maps.Keys(children)) {
		if s.IsRecorded(parent) && s.areAllRecorded(children[parent]) {
			balances = append(balances, s.balance(parent, children[parent]))
		}
	}
	return balances
}

// balance compares a recorded meter with its recorded children, over the whole billed range.
func (s *Site) balance(parent string, children []string) Balance {
	whole := s.wholeSpan()
	energy := s.energy[parent]

	b := Balance{Meter: parent, Children: children, Used: s.imported(parent, whole)}
	b.NoData = energy.covered == 0
	b.Incomplete = isIncomplete(whole, energy.covered)
	for _, child := range children {
		b.Fed += s.imported(child, whole)
		if isIncomplete(whole, s.energy[child].covered) {
			b.Incomplete = true
		}
	}
	if b.NoData {
		return b
	}

	// mostFed is the most that the children can have counted. It scales the parent's energy up to the
	// whole range, as if the parent had used its average while it had no readings. The children may
	// exceed mostFed by the resolution of the parent's counter.
	mostFed := balanceTolerance * float64(b.Used) * float64(whole.To-whole.From) / float64(energy.covered)
	b.Doubtful = float64(b.Fed-energy.resolution) > mostFed
	return b
}
