package facts

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

// Use says which facts the bills of one range rest on.
type Use struct {
	// From and To are the range, and Zone is that of its clock.
	From, To time.Time
	Zone     *time.Location
	// Pools holds the names of the pools, as the terms of those bills have them.
	Pools []string

	// Meters holds the names of the meters, as they were then or are today.
	Meters []string
	// SamplesFrom and SamplesTo are the time whose samples count.
	SamplesFrom, SamplesTo time.Time
	// IsOpen is set if some bill lacks readings. Only then can it rest on a declaration after that time.
	IsOpen bool
}

// ToStore returns the facts that the next run must know, even if its config no longer lists them.
// These are the facts that were stored before, all limits, those that some bill rests on, and the
// items that are dated before the end of all that has been billed. Any other fact may still be
// corrected by simply editing it. So may a new alias, unless the run issues bills.
func (f *Facts) ToStore(uses []Use, billedUntil time.Time, issuesBills bool) *Facts {
	isUsed := f.usedFacts(uses)
	for _, items := range f.Items {
		for i := range items {
			if items[i].Date.Start(billedUntil.Location()).Before(billedUntil) {
				isUsed[&items[i].origin] = true
			}
		}
	}
	for _, limits := range f.CounterLimits {
		for i := range limits {
			isUsed[&limits[i].origin] = true
		}
	}

	aliasSource := f.stored
	if issuesBills {
		aliasSource = f
	}

	return &Facts{
		MeterAliases:   aliasSource.MeterAliases,
		AccountAliases: aliasSource.AccountAliases,
		PoolAliases:    aliasSource.PoolAliases,
		MaxPowers:      f.MaxPowers,
		CounterLimits:  keepUsed(f.CounterLimits, isUsed),
		Declarations:   keepUsed(f.Declarations, isUsed),
		Invoices:       keepUsed(f.Invoices, isUsed),
		Items:          keepUsed(f.Items, isUsed),
	}
}

// usedFacts returns the set of the declarations and invoices that some bill rests on. Each fact is
// known by the address of its origin.
func (f *Facts) usedFacts(uses []Use) map[*origin]bool {
	isUsed := map[*origin]bool{}
	for _, use := range uses {
		for _, meter := range use.Meters {
			before, within, after := f.declarationsAround(f.MeterAliases.Resolve(meter), use.SamplesFrom, use.SamplesTo)
			if !use.IsOpen {
				after = nil
			}
			for _, declaration := range slices.Concat(before, within, after) {
				isUsed[&declaration.origin] = true
			}
		}

		for _, pool := range use.Pools {
			invoices := f.InvoicesOf(pool)
			for i := range invoices {
				if invoices[i].Overlaps(use.From, use.To, use.Zone) {
					isUsed[&invoices[i].origin] = true
				}
			}
		}
	}
	return isUsed
}

// keepUsed returns those of the facts that were stored before, or are in the set.
func keepUsed[T any, P fact[T]](lists map[string][]T, isUsed map[*origin]bool) map[string][]T {
	kept := map[string][]T{}
	for _, todaysName := range slices.Sorted(maps.Keys(lists)) {
		list := lists[todaysName]
		for i := range list {
			origin := P(&list[i]).originOfFact()
			if origin.wasStored || isUsed[origin] {
				name := cmp.Or(origin.storedUnder, todaysName)
				kept[name] = append(kept[name], list[i])
			}
		}
	}
	return kept
}
