package ledger

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/facts"
)

// resource is something that must be billed only once: one counter of a meter, or the invoices of
// a pool. It has today's names.
type resource struct {
	counter billing.Series
	// pool is empty for a counter.
	pool string
}

func (r resource) String() string {
	switch {
	case r.pool != "":
		return fmt.Sprintf("the invoices of pool %q", r.pool)
	case r.counter.Field == facts.ImportField:
		return fmt.Sprintf("meter %q", r.counter.Meter)
	default:
		return fmt.Sprintf("%s of meter %q", r.counter.Field, r.counter.Meter)
	}
}

func (r resource) compare(other resource) int {
	return cmp.Or(cmp.Compare(r.pool, other.pool), r.counter.Compare(other.counter))
}

// part is a fraction of a resource. It is -1 for a meter that is subtracted.
type part struct {
	resource resource
	fraction float64
}

// claims holds the fractions of resources that some bills charge for, and the time of each.
type claims map[resource][]claim

type claim struct {
	span     Span
	fraction float64
}

// add claims a share of some parts for a time.
func (c claims) add(parts []part, share float64, span Span) {
	for _, p := range parts {
		c[p.resource] = append(c[p.resource], claim{span: span, fraction: share * p.fraction})
	}
}

// addAll adds the claims of other bills.
func (c claims) addAll(others claims) {
	for resource, added := range others {
		c[resource] = append(c[resource], added...)
	}
}

// at returns the sum of the claims on some resources at one moment.
func (c claims) at(resources []resource, t time.Time) float64 {
	var sum float64
	for _, resource := range resources {
		for _, claim := range c[resource] {
			if claim.span.contains(t) {
				sum += claim.fraction
			}
		}
	}
	return sum
}

// energyOf returns the resource of a meter's imported energy. The meter may have an earlier name.
func (r *Run) energyOf(meter string) resource {
	return resource{counter: billing.Series{Meter: r.facts.MeterAliases.Resolve(meter), Field: facts.ImportField}}
}

// partsOfAccount returns what an account pays for by its own tariffs.
func (r *Run) partsOfAccount(account *billing.Account) []part {
	var parts []part
	if account.Tariff != "" {
		parts = r.partsOfMeters(account.Meters, account.Shares, account.Subtract)
	}

	for _, counter := range account.Counters {
		if counter.Tariff != "" {
			pulses := r.energyOf(counter.Meter)
			pulses.counter.Field = fmt.Sprintf("counter_%d", counter.Number)
			parts = append(parts, part{resource: pulses, fraction: 1})
		}
	}
	return parts
}

// partsOfPool returns what the whole cost of a pool pays for.
func (r *Run) partsOfPool(pool *billing.Pool) []part {
	parts := r.partsOfMeters(pool.Meters, pool.Shares, pool.Subtract)
	if facts.IsInvoiced(pool) {
		parts = append(parts, part{resource: resource{pool: r.likelyPool(pool.Name)}, fraction: 1})
	}
	return parts
}

// partsOfMeters returns the parts for the keys meters, shares and subtract, in that order.
func (r *Run) partsOfMeters(whole []string, shares map[string]billing.Number, subtracted []string) []part {
	var parts []part
	for _, meter := range whole {
		parts = append(parts, part{resource: r.energyOf(meter), fraction: 1})
	}
	for _, meter := range slices.Sorted(maps.Keys(shares)) {
		parts = append(parts, part{resource: r.energyOf(meter), fraction: shares[meter].InexactFloat64() / 100})
	}
	for _, meter := range subtracted {
		parts = append(parts, part{resource: r.energyOf(meter), fraction: -1})
	}
	return parts
}

// partsOfReadings returns what a statement of format 1 pays for, since that has no stored terms.
// isPriced says whether a reading of the statement was charged for.
func (r *Run) partsOfReadings(statement *billing.Statement, isPriced func(*billing.Reading) bool) []part {
	var parts []part
	for i := range statement.Readings {
		reading := &statement.Readings[i]
		isAfterSwap := i > 0 && statement.Readings[i-1].Series == reading.Series
		if isAfterSwap || !isPriced(reading) {
			continue
		}

		counter := r.energyOf(reading.Meter)
		counter.counter.Field = reading.Field
		parts = append(parts, part{resource: counter, fraction: reading.Percent.InexactFloat64() / 100})
	}
	return parts
}

// likelyPool returns today's name for the pool of an issued bill. If the config no longer has that
// pool, but another lists one of its invoices, the pool was probably renamed without an alias.
func (r *Run) likelyPool(name string) string {
	name = r.facts.PoolAliases.Resolve(name)
	pools := r.request.Config.Pools
	if slices.ContainsFunc(pools, func(pool billing.Pool) bool { return pool.Name == name }) {
		return name
	}

	for _, stored := range r.facts.Invoices[name] {
		isSame := func(listed billing.Invoice) bool {
			return listed.From == stored.From.Date && listed.To == stored.To.Date && listed.Amount.Equal(stored.Amount)
		}
		for _, pool := range pools {
			if slices.ContainsFunc(pool.Invoices, isSame) {
				return pool.Name
			}
		}
	}
	return name
}
