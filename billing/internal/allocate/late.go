package allocate

import (
	"slices"

	"github.com/wattline/wattline/billing/internal/validate"
)

// AddLate adds the usage that an issued bill has missed of one meter. The counter rose by rises[i] in
// spans[i], and the spans are in order of time. A rise is negative where the bill counted too much.
// Afterwards, the usage can be asked about the cuts and the intervals of the grid.
func (u *Usage) AddLate(term Term, grid *Grid, spans []Span, rises []validate.Count) {
	// A profile cannot fall. So the negative rises go to a second profile, which is subtracted.
	missed := NewProfile(slices.Clone(grid.Cuts), []*Grid{grid})
	excess := NewProfile(slices.Clone(grid.Cuts), []*Grid{grid})
	for i, span := range spans {
		switch rise := rises[i]; {
		case rise > 0:
			missed.Add(&validate.Stretch{From: span.From, To: span.To, Rise: rise})
		case rise < 0:
			excess.Add(&validate.Stretch{From: span.From, To: span.To, Rise: -rise})
		}
	}

	subtracted := Term{Meter: term.Meter, Percent: term.Percent.Neg()}
	u.Terms = append(u.Terms, term, subtracted)
	u.Profiles = append(u.Profiles, missed, excess)
}
