package facts

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
)

// Merge joins the stored facts with those of today's config, which [billing.NewJob] must have
// accepted. It changes neither. Its error is a [*ConflictError].
func Merge(stored *Facts, config *billing.Config) (*Facts, error) {
	zone, err := config.Zone()
	if err != nil {
		return nil, err
	}

	f := &Facts{maxPower: config.MaxPower, maxGap: config.MaxGap, stored: stored}
	f.mergeAccounts(stored, config.Accounts)
	f.mergePools(stored, config.Pools)
	if err := f.mergeMeters(stored, config, zone); err != nil {
		return nil, err
	}
	f.mergeCounterLimits(stored, config.Accounts)
	return f, nil
}

// fact is a pointer to a [Declaration], an [Invoice], an [Item] or a [CounterLimit].
type fact[T any] interface {
	*T
	originOfFact() *origin
	// isSame reports whether the other is the same fact, perhaps with another value.
	isSame(other *T) bool
}

func (o *origin) originOfFact() *origin { return o }

// mergeList returns the listed facts, and then each stored fact that none of those replaces.
// If two names have become one, the same fact may be stored under both. It then counts once.
func mergeList[T any, P fact[T]](stored, listed []T) []T {
	merged := slices.Clone(listed)
	for i := range merged {
		P(&merged[i]).originOfFact().isListed = true
	}

	for _, old := range stored {
		storedUnder := P(&old).originOfFact().storedUnder

		isReplaced := false
		for i := range merged {
			origin := P(&merged[i]).originOfFact()

			// Facts that are stored under one name never replace each other, since a pool may have
			// several invoices with the same dates.
			canReplace := origin.isListed || origin.storedUnder != storedUnder
			if canReplace && P(&merged[i]).isSame(&old) {
				isReplaced = true
				origin.wasStored = true
				origin.storedUnder = cmp.Or(origin.storedUnder, storedUnder)
			}
		}

		if !isReplaced {
			merged = append(merged, old)
		}
	}
	return merged
}

// mergeLists calls [mergeList] for each name that either map has.
func mergeLists[T any, P fact[T]](stored, listed map[string][]T) map[string][]T {
	merged := map[string][]T{}
	for name := range stored {
		merged[name] = mergeList[T, P](stored[name], listed[name])
	}
	for name := range listed {
		if merged[name] == nil {
			merged[name] = mergeList[T, P](nil, listed[name])
		}
	}
	return merged
}

func (i *Item) isSame(other *Item) bool {
	return i.Date == other.Date && i.Name == other.Name
}

func (f *Facts) mergeAccounts(stored *Facts, accounts []billing.Account) {
	isName := map[string]bool{}
	aliases := Aliases{}
	items := map[string][]Item{}

	for _, account := range accounts {
		isName[account.Name] = true
		for _, alias := range account.Aliases {
			aliases[alias] = account.Name
		}
		for _, item := range account.Items {
			listed := Item{Date: Date{Date: item.Date}, Name: item.Name, Amount: item.Amount.Decimal}
			items[account.Name] = append(items[account.Name], listed)
		}
	}

	f.AccountAliases = f.mergeAliases("account", stored.AccountAliases, aliases, isName)
	f.Items = mergeLists(byTodaysName(stored.Items, f.AccountAliases), items)
}

func (i *Invoice) isSame(other *Invoice) bool {
	return i.From == other.From && i.To == other.To
}

func (f *Facts) mergePools(stored *Facts, pools []billing.Pool) {
	isName := map[string]bool{}
	aliases := Aliases{}
	invoices := map[string][]Invoice{}

	for _, pool := range pools {
		isName[pool.Name] = true
		for _, alias := range pool.Aliases {
			aliases[alias] = pool.Name
		}
		for _, invoice := range pool.Invoices {
			listed := Invoice{From: Date{Date: invoice.From}, To: Date{Date: invoice.To}, Amount: invoice.Amount.Decimal}
			invoices[pool.Name] = append(invoices[pool.Name], listed)
		}
	}

	f.PoolAliases = f.mergeAliases("pool", stored.PoolAliases, aliases, isName)
	storedInvoices := byTodaysName(stored.Invoices, f.PoolAliases)
	f.Invoices = mergeLists(storedInvoices, invoices)

	for pool, merged := range f.Invoices {
		markPossibleCorrections(merged, storedInvoices[pool])
	}
}

func (f *Facts) mergeMeters(stored *Facts, config *billing.Config, zone *time.Location) error {
	aliases := Aliases{}
	maxPowers := map[string]float64{}
	declarations := map[string][]Declaration{}

	for _, meter := range config.Meters {
		if meter.MaxPower != 0 {
			maxPowers[meter.Name] = float64(meter.MaxPower)
		}
		if meter.Declarations == nil {
			continue
		}

		for _, alias := range meter.Aliases {
			aliases[alias] = meter.Name
		}
		listed, err := declarationsOf(meter.Declarations, zone)
		if err != nil {
			return err
		}
		declarations[meter.Name] = listed
	}

	isName := map[string]bool{}
	for _, name := range MeterNames(config) {
		isName[name] = true
	}
	f.MeterAliases = f.mergeAliases("meter", stored.MeterAliases, aliases, isName)

	// A config that still has a meter, but gives it no max_power, has lifted that limit. The stored
	// limit stands in only for a meter that has left the config.
	f.MaxPowers = maxPowers
	for _, name := range slices.Sorted(maps.Keys(stored.MaxPowers)) {
		current := f.MeterAliases.Resolve(name)
		if !isName[current] {
			f.MaxPowers[current] = stored.MaxPowers[name]
		}
	}

	f.Declarations = mergeLists(byTodaysName(stored.Declarations, f.MeterAliases), declarations)
	for _, meter := range slices.Sorted(maps.Keys(f.Declarations)) {
		f.dropMovedSwaps(meter, zone)
		slices.SortStableFunc(f.Declarations[meter], func(a, b Declaration) int { return a.At.Compare(b.At) })
		if isName[meter] {
			if err := f.checkDeclarations(meter, config.Timezone); err != nil {
				return err
			}
		}
	}
	return nil
}
