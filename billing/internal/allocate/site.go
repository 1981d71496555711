package allocate

import (
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/validate"
)

// Claim says which part of one field of some meters belongs to an account, and for which time.
type Claim struct {
	Account string
	Field   string
	// From and To are the same for an account that is not open in the billed range.
	From, To int64
	Terms    []Term
	// Priced is false if the account only shows its usage, and pays nothing for it.
	Priced bool
}

// Site knows how the meters feed each other, which accounts claim them, and what each has counted.
type Site struct {
	// Cuts holds the edges of the billed range, and every time at which a claim starts or ends. It is sorted.
	Cuts []int64

	// claims holds the claims on each counter.
	claims map[counter][]counterClaim
	// declaredParents holds the meter that feeds each meter, as far as the config names it.
	declaredParents map[string]string
	// parents also holds the parents that accounts imply, when they subtract one meter from another.
	parents map[string]string
	// energy holds the imported energy of each meter that has been recorded.
	energy map[string]*meterEnergy
}

// counter names one field of one meter.
type counter struct {
	meter, field string
}

// counterClaim is one term of a claim: the percentage of one counter that an account takes.
type counterClaim struct {
	*Claim
	percent decimal.Decimal
}

// meterEnergy is the energy that a meter has imported in the billed range.
type meterEnergy struct {
	// upToCut holds the usage from the site's first cut to each of its cuts.
	upToCut []validate.Count
	// covered is for how many nanoseconds the usage is known.
	covered int64
	// resolution is the smallest step of the meter's counter.
	resolution validate.Count
}

// NewSite returns a site for the billed range, with no meter recorded yet. The map gives the declared
// parent of each meter that has one. The parents must not form a loop.
func NewSite(from, to int64, declaredParents map[string]string, claims []Claim) *Site {
	s := &Site{
		Cuts:            []int64{from, to},
		claims:          map[counter][]counterClaim{},
		declaredParents: declaredParents,
		parents:         map[string]string{},
		energy:          map[string]*meterEnergy{},
	}
	maps.Copy(s.parents, declaredParents)
	for i := range claims {
		s.addClaim(&claims[i])
	}

	slices.Sort(s.Cuts)
	s.Cuts = slices.Compact(s.Cuts)
	return s
}

// addClaim files a claim under each of its counters. A submeter that the claim subtracts, and that has
// no parent yet, is taken to be fed by the claim's first meter.
func (s *Site) addClaim(claim *Claim) {
	s.Cuts = append(s.Cuts, claim.From, claim.To)

	for _, term := range claim.Terms {
		claimed := counter{meter: term.Meter, field: claim.Field}
		s.claims[claimed] = append(s.claims[claimed], counterClaim{Claim: claim, percent: term.Percent})

		needsParent := term.IsSubtracted() && s.parents[term.Meter] == ""
		if !needsParent {
			continue
		}
		firstMeter := claim.Terms[0].Meter
		wouldFormLoop := slices.Contains(s.withAncestors(firstMeter), term.Meter)
		if !wouldFormLoop {
			s.parents[term.Meter] = firstMeter
		}
	}
}

// withAncestors returns a meter, its parent, the parent of that, and so on.
func (s *Site) withAncestors(meter string) []string {
	var meters []string
	for meter != "" {
		meters = append(meters, meter)
		meter = s.parents[meter]
	}
	return meters
}

// childrenOf inverts a map of parents. Each list of children is sorted.
func childrenOf(parents map[string]string) map[string][]string {
	children := map[string][]string{}
	for _, child := range slices.Sorted(maps.Keys(parents)) {
		parent := parents[child]
		children[parent] = append(children[parent], child)
	}
	return children
}

// Record notes the imported energy of a meter. The profile must have been made with the site's cuts.
func (s *Site) Record(meter string, imported *Profile) {
	energy := &meterEnergy{upToCut: make([]validate.Count, len(s.Cuts)), resolution: imported.Tick}
	for i := 1; i < len(s.Cuts); i++ {
		cell := imported.Between(s.Cuts[i-1], s.Cuts[i])
		energy.upToCut[i] = energy.upToCut[i-1] + cell.Used
		energy.covered += cell.Covered
	}
	s.energy[meter] = energy
}

// IsRecorded reports whether [Site.Record] has been called for a meter.
func (s *Site) IsRecorded(meter string) bool {
	return s.energy[meter] != nil
}

func (s *Site) areAllRecorded(meters []string) bool {
	for _, meter := range meters {
		if !s.IsRecorded(meter) {
			return false
		}
	}
	return true
}

// HasOnlyPulseCounters reports whether an account claims a pulse counter of a meter, and the config
// has no use for the meter's energy: no account claims that, and the meter has no declared parent.
func (s *Site) HasOnlyPulseCounters(meter string) bool {
	energyIsClaimed := s.claims[counter{meter: meter, field: ImportField}] != nil
	if energyIsClaimed || s.declaredParents[meter] != "" {
		return false
	}

	for number := 1; number <= MaxPulseCounters; number++ {
		if s.claims[counter{meter: meter, field: PulseCounterField(number)}] != nil {
			return true
		}
	}
	return false
}

// Used returns the imported energy that the terms add up to between two of the site's cuts, in kWh.
// The terms' meters must have been recorded.
func (s *Site) Used(terms []Term, span Span) decimal.Decimal {
	var total decimal.Decimal
	for _, term := range terms {
		total = total.Add(term.partOf(s.imported(term.Meter, span).Decimal()))
	}
	return total
}

// imported returns the energy of a recorded meter between two of the site's cuts.
func (s *Site) imported(meter string, span Span) validate.Count {
	upToCut := s.energy[meter].upToCut
	return upToCut[firstCutFrom(s.Cuts, span.To)] - upToCut[firstCutFrom(s.Cuts, span.From)]
}

// wholeSpan returns the time from the site's first cut to its last.
func (s *Site) wholeSpan() Span {
	return Span{From: s.Cuts[0], To: s.Cuts[len(s.Cuts)-1]}
}
