package allocate

import (
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/billing/result"
)

var hundred = decimal.NewFromInt(100)

// Claim is what one account takes of a field of its meters, for some time.
type Claim struct {
	Account, Field string
	From, To       int64
	Terms          []Term
	// Priced is false if the account only shows its usage.
	Priced bool
}

// Site knows how the meters feed each other, and who takes what of them.
type Site struct {
	// Cuts are the times at which any claim starts or ends, and the edges of the range.
	Cuts []int64

	claims map[counter][]share
	// declared holds each meter's parent as the config names it. parents adds the meter from which an account subtracts it.
	declared, parents map[string]string
	meters            map[string]*metered
}

type counter struct{ meter, field string }

type share struct {
	*Claim
	percent decimal.Decimal
}

// metered is a meter's energy between the site's cuts.
type metered struct {
	// upTo is the usage from the first cut to each.
	upTo    []validate.Count
	covered int64
	tick    validate.Count
}

// NewSite takes the range, each meter's declared parent, which must not form a loop, and the claims.
func NewSite(from, to int64, parents map[string]string, claims []Claim) *Site {
	s := &Site{Cuts: []int64{from, to}, claims: map[counter][]share{}, declared: parents, parents: map[string]string{}, meters: map[string]*metered{}}
	maps.Copy(s.parents, parents)
	for i := range claims {
		c := &claims[i]
		s.Cuts = append(s.Cuts, c.From, c.To)
		for _, t := range c.Terms {
			key := counter{t.Meter, c.Field}
			s.claims[key] = append(s.claims[key], share{c, t.Percent})
			if feed := c.Terms[0].Meter; t.IsSubtracted() && s.parents[t.Meter] == "" && !slices.Contains(s.chain(feed), t.Meter) {
				s.parents[t.Meter] = feed
			}
		}
	}
	slices.Sort(s.Cuts)
	s.Cuts = slices.Compact(s.Cuts)
	return s
}

// chain returns a meter and those that feed it.
func (s *Site) chain(meter string) (meters []string) {
	for ; meter != ""; meter = s.parents[meter] {
		meters = append(meters, meter)
	}
	return meters
}

// Record takes a meter's imported energy. The profile must have the site's cuts.
func (s *Site) Record(meter string, p *Profile) {
	m := &metered{upTo: make([]validate.Count, len(s.Cuts)), tick: p.Tick}
	for i := range len(s.Cuts) - 1 {
		c := p.Between(s.Cuts[i], s.Cuts[i+1])
		m.upTo[i+1], m.covered = m.upTo[i]+c.Used, m.covered+c.Covered
	}
	s.meters[meter] = m
}

// HasOnlyPulseCounters reports whether a meter is known for its pulse counters, and not for its energy.
func (s *Site) HasOnlyPulseCounters(meter string) bool {
	for n := 1; n <= MaxPulseCounters; n++ {
		if s.claims[counter{meter, PulseCounterField(n)}] != nil {
			return s.claims[counter{meter, ImportField}] == nil && s.declared[meter] == ""
		}
	}
	return false
}

// IsRecorded reports whether [Site.Record] has had the meter.
func (s *Site) IsRecorded(meter string) bool { return s.meters[meter] != nil }

func (s *Site) used(meter string, from, to int64) validate.Count {
	upTo := s.meters[meter].upTo
	return upTo[index(s.Cuts, to)] - upTo[index(s.Cuts, from)]
}

// Used returns the imported energy of recorded meters between two of the site's cuts.
func (s *Site) Used(terms []Term, span Span) (total decimal.Decimal) {
	for _, t := range terms {
		total = total.Add(s.used(t.Meter, span.From, span.To).Decimal().Mul(t.Percent.Shift(-2)))
	}
	return total
}

func (s *Site) edges() (from, to int64) { return s.Cuts[0], s.Cuts[len(s.Cuts)-1] }

// families returns the children of each parent, in order.
func families(parents map[string]string) map[string][]string {
	children := map[string][]string{}
	for _, child := range slices.Sorted(maps.Keys(parents)) {
		children[parents[child]] = append(children[parents[child]], child)
	}
	return children
}

func (s *Site) allRecorded(meters []string) bool {
	return !slices.ContainsFunc(meters, func(m string) bool { return !s.IsRecorded(m) })
}

// Balance holds a meter against those that it feeds.
type Balance struct {
	Meter    string
	Children []string
	// Used and Fed are the usage of the meter and of its children.
	Used, Fed validate.Count
	// Quality has no data if the parent has none, and is doubtful if the children exceed it.
	result.Quality
}

// Balances returns that of each declared parent that was recorded with all its children, in order.
func (s *Site) Balances() (balances []Balance) {
	const tolerance = 1.02 // two meters of class 1 can differ by that much
	from, to := s.edges()
	children := families(s.declared)
	for _, parent := range slices.Sorted(maps.Keys(children)) {
		if !s.IsRecorded(parent) || !s.allRecorded(children[parent]) {
			continue
		}
		m := s.meters[parent]
		b := Balance{Meter: parent, Children: children[parent], Used: s.used(parent, from, to)}
		b.NoData, b.Incomplete = m.covered == 0, to-from-m.covered >= ShortestMissingTime
		for _, child := range b.Children {
			b.Fed += s.used(child, from, to)
			b.Incomplete = b.Incomplete || to-from-s.meters[child].covered >= ShortestMissingTime
		}
		// For the time that the parent lacks, it is credited with its average.
		b.Doubtful = !b.NoData && float64(b.Fed-m.tick) > tolerance*float64(b.Used)*float64(to-from)/float64(m.covered)
		balances = append(balances, b)
	}
	return balances
}
