package ledger

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"time"
)

// shareTolerance is by how much a sum of fractions may miss 1 and still count as 100%. Shares that
// go by usage differ a little if one run has more samples around the ends of a range than another.
const shareTolerance = 0.0001

// doubleBillingCheck finds the drafts that would bill a meter or an invoice a second time.
type doubleBillingCheck struct {
	run *Run
	// live holds the claims of each live bill that reaches into the run's range.
	live     []*Entry
	claimsOf map[*Entry]claims
	// billed holds the claims of those bills, and of the drafts that have passed the check.
	billed claims
	// intended holds the claims that today's config makes, for all its accounts and pools.
	intended claims
	// ofDraft holds the claims of each draft, even if its account already has a bill.
	ofDraft map[*draft]claims
	// draftOf gives the draft of each live bill's account, if it has one.
	draftOf map[*Entry]*draft

	// parents gives the meter that feeds each meter. Whoever pays for a meter also pays for those
	// that it feeds, unless they are subtracted.
	parents map[resource]resource
	// moments are the times in the range from which on the claims may be different.
	moments []time.Time
}

// excess is a resource of which too much would be billed at some moment.
type excess struct {
	// chain is the resource, and then the meters that feed it.
	chain    []resource
	at       time.Time
	fraction float64
}

// findDoubleBilling returns, for each draft that would bill something twice, why it is held back.
// That is so if, together with the live bills, a meter or an invoice would be billed more than 100%,
// and more than today's config bills it.
func (r *Run) findDoubleBilling(drafts []*draft) (map[*draft]string, error) {
	live := r.ledger.where(func(entry *Entry) bool { return entry.isLiveForRange() && entry.Billed.overlaps(r.span) })
	newDrafts := filter(drafts, (*draft).isNew)
	if len(live) == 0 || len(newDrafts) == 0 {
		return nil, nil
	}

	check, err := r.newDoubleBillingCheck(live, drafts)
	if err != nil {
		return nil, err
	}

	// A draft that takes the place of its own account's cancelled bill has the better right to a
	// share. So those are checked first, and are not held back for the sake of the others.
	hadBill := func(d *draft) bool {
		return slices.ContainsFunc(r.entriesOf[d.own.Name], func(entry *Entry) bool {
			return entry.isForRange() && entry.Billed.overlaps(r.span)
		})
	}
	reasons := check.admit(filter(newDrafts, hadBill))
	maps.Copy(reasons, check.admit(filter(newDrafts, func(d *draft) bool { return !hadBill(d) })))
	return reasons, nil
}

func (r *Run) newDoubleBillingCheck(live []*Entry, drafts []*draft) (*doubleBillingCheck, error) {
	c := &doubleBillingCheck{
		run:      r,
		live:     live,
		claimsOf: map[*Entry]claims{},
		billed:   claims{},
		intended: claims{},
		ofDraft:  map[*draft]claims{},
		draftOf:  map[*Entry]*draft{},
		parents:  map[resource]resource{},
		moments:  []time.Time{r.span.From},
	}
	r.addIntendedClaims(c)

	costs := poolCosts{}
	for _, d := range drafts {
		for _, share := range sharesOf(d.own.Statement) {
			costs[share.Pool] = share.Whole
		}
	}

	for _, entry := range live {
		covered, err := r.coverageOf(entry)
		if err != nil {
			return nil, err
		}
		c.learnFrom(&covered, r.span)
		c.claimsOf[entry] = r.claimsWithin(&covered, r.span, costs)
		c.billed.addAll(c.claimsOf[entry])
	}

	for _, d := range drafts {
		if !r.hasAccount(d.own.Name) {
			continue // A report of meters has no accounts, and charges for nothing.
		}
		covered := r.newCoverage(r.request.Config, r.accounts[d.own.Name], sharesOf(d.own.Statement))
		covered.billed = spanOfStatement(d.own.Statement)
		covered.ofRange = r.span
		c.learnFrom(&covered, r.span)
		c.ofDraft[d] = r.claimsWithin(&covered, r.span, costs)

		for _, entry := range r.entriesOf[d.own.Name] {
			c.draftOf[entry] = d
		}
	}

	slices.SortFunc(c.moments, time.Time.Compare)
	c.moments = slices.CompactFunc(c.moments, time.Time.Equal)
	return c, nil
}

// addIntendedClaims gives the check the parents and the claims of today's config.
func (r *Run) addIntendedClaims(c *doubleBillingCheck) {
	config := r.request.Config
	for _, meter := range config.Meters {
		if meter.Declarations != nil && meter.Parent != "" {
			c.setParent(r.energyOf(meter.Name), r.energyOf(meter.Parent))
		}
	}

	for i := range config.Accounts {
		account := &config.Accounts[i]
		parts := r.partsOfAccount(account)
		c.intended.add(parts, 1, tenancyWithin(account, r.span, r.zone))
		c.learnParents(parts)
	}
	for i := range config.Pools {
		parts := r.partsOfPool(&config.Pools[i])
		c.intended.add(parts, 1, r.span)
		c.learnParents(parts)
	}
}

// learnFrom notes the parents that a bill implies, and the moments in the range at which it starts
// and ends.
func (c *doubleBillingCheck) learnFrom(covered *billCoverage, span Span) {
	c.learnParents(covered.own)
	for _, share := range covered.shares {
		c.learnParents(covered.pools[share.Pool])
	}

	for _, moment := range []time.Time{covered.billed.From, covered.billed.To} {
		if span.contains(moment) {
			c.moments = append(c.moments, moment)
		}
	}
}

// learnParents takes each subtracted meter to be fed by the first of the parts, as billing does.
func (c *doubleBillingCheck) learnParents(parts []part) {
	for _, p := range parts {
		if p.fraction < 0 {
			c.setParent(p.resource, parts[0].resource)
		}
	}
}

// setParent records a parent, unless the meter has one or the two would feed each other.
func (c *doubleBillingCheck) setParent(child, parent resource) {
	_, hasParent := c.parents[child]
	if !hasParent && !slices.Contains(c.chainOf(parent), child) {
		c.parents[child] = parent
	}
}

// chainOf returns a resource, its parent, the parent of that, and so on.
func (c *doubleBillingCheck) chainOf(first resource) []resource {
	chain := []resource{first}
	for {
		parent, hasParent := c.parents[chain[len(chain)-1]]
		if !hasParent {
			return chain
		}
		chain = append(chain, parent)
	}
}

// admit checks some drafts together. It returns why each is held back that adds to an excess, and
// counts the others as billed.
func (c *doubleBillingCheck) admit(drafts []*draft) map[*draft]string {
	together := claims{}
	together.addAll(c.billed)
	for _, d := range drafts {
		together.addAll(c.ofDraft[d])
	}
	excesses := c.excessesOf(together)

	reasons := map[*draft]string{}
	for _, d := range drafts {
		reason := c.holdReason(d, excesses)
		if reason != "" {
			reasons[d] = reason
		} else {
			c.billed.addAll(c.ofDraft[d])
		}
	}
	return reasons
}

// excessesOf returns where some claims exceed both 100% and what the config intends.
func (c *doubleBillingCheck) excessesOf(together claims) []excess {
	var excesses []excess
	for _, claimed := range slices.SortedFunc(maps.Keys(together), resource.compare) {
		chain := c.chainOf(claimed)
		for _, at := range c.moments {
			fraction := together.at(chain, at)
			if fraction > max(1, c.intended.at(chain, at))+shareTolerance {
				excesses = append(excesses, excess{chain: chain, at: at, fraction: fraction})
			}
		}
	}
	return excesses
}

// holdReason returns why a draft is held back, or "" if it adds to none of the excesses.
func (c *doubleBillingCheck) holdReason(d *draft, excesses []excess) string {
	for _, e := range excesses {
		if c.ofDraft[d].at(e.chain, e.at) <= shareTolerance {
			continue
		}

		other := c.billToBlame(e)
		if other != nil {
			return fmt.Sprintf("together with bill %s of %q, for %v, %s%% of %v would be billed. %s",
				other.Number, other.Name, other.Billed, percentOf(e.fraction), e.chain[0], c.run.adviceOnOtherBill(other))
		}
	}
	return ""
}

// adviceOnOtherBill says what to do about a live bill because of which a draft is held back.
func (r *Run) adviceOnOtherBill(other *Entry) string {
	switch {
	case !r.hasAccount(r.todaysName(other.Name)):
		return fmt.Sprintf("If that is this account under an earlier name, give it aliases = [%q]. "+
			"Otherwise --cancel %s first", other.Name, other.Number)
	case !other.Range.equal(r.span):
		return fmt.Sprintf("Issue the same range as for that bill, or --cancel %s first", other.Number)
	default:
		return fmt.Sprintf("To issue that bill with today's config too, --cancel %s first", other.Number)
	}
}

// billToBlame returns the live bill that has the largest part of an excess, beyond what today's
// config gives its account. It returns nil if no live bill has any part of it.
func (c *doubleBillingCheck) billToBlame(e excess) *Entry {
	var blamed *Entry
	largest := math.Inf(-1)

	for _, entry := range c.live {
		fraction := c.claimsOf[entry].at(e.chain, e.at)
		beyondConfig := fraction - c.ofDraft[c.draftOf[entry]].at(e.chain, e.at)
		if fraction > shareTolerance && beyondConfig > largest+shareTolerance {
			blamed = entry
			largest = beyondConfig
		}
	}
	return blamed
}

// percentOf writes a fraction as a percentage with up to two decimals.
func percentOf(fraction float64) string {
	const hundredthsOfPercent = 10_000
	return strconv.FormatFloat(math.Round(fraction*hundredthsOfPercent)/100, 'f', -1, 64)
}
