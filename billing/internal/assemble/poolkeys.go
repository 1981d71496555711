package assemble

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
)

// poolKeys are the weights by which a pool's cost is shared. An account's key is its usage in kWh,
// one of its values such as its floor area, or 1 if the pool is shared equally.
type poolKeys struct {
	// byAccount holds the key of each account that pays, by the account's name.
	byAccount map[string]decimal.Decimal
	// vacant is the part of the owner's key that stands for vacant premises.
	vacant decimal.Decimal
	// isWeightedByDays is set if each key is multiplied by the number of days for which it holds.
	isWeightedByDays bool
	// quality holds the flags of the usage that the keys rest on.
	quality result.Quality
}

func (k *poolKeys) sum() decimal.Decimal {
	sum := decimal.Zero
	for _, key := range k.byAccount {
		sum = sum.Add(key)
	}
	return sum
}

// keysOf returns the keys of a pool's members that are open in the range. If the pool has an owner,
// the owner takes the keys of the premises that stand vacant.
func (d *Draft) keysOf(pool *setup.Pool) *poolKeys {
	keys := &poolKeys{
		byAccount:        map[string]decimal.Decimal{},
		isWeightedByDays: d.needsWeightingByDays(pool),
	}

	for _, member := range pool.Members {
		if !d.setup.IsOpen(member) {
			continue
		}

		if pool.By == setup.ByUsage {
			keys.byAccount[member.Name] = d.usageKey(member)
			keys.quality = allocate.CombineQuality(keys.quality, energyQuality(d.statements[member]))
		} else {
			from, to := d.setup.Tenancy(member)
			keys.byAccount[member.Name] = d.fixedKey(pool, member, from, to, keys.isWeightedByDays)
		}
	}

	if pool.Owner != nil && d.setup.IsOpen(pool.Owner) {
		keys.vacant = d.vacantKey(pool, keys.isWeightedByDays)
		if keys.vacant.IsPositive() {
			owner := pool.Owner.Name
			keys.byAccount[owner] = keys.byAccount[owner].Add(keys.vacant)
		}
	}
	return keys
}

// needsWeightingByDays reports whether the keys of a pool must be multiplied by days, because some key
// does not hold for the whole range. A usage needs no such weight, since it grows with time itself.
func (d *Draft) needsWeightingByDays(pool *setup.Pool) bool {
	if pool.By == setup.ByUsage {
		return false
	}
	daysInRange := d.countDays(d.setup.Range.From, d.setup.Range.To)
	if daysInRange == 0 {
		return false
	}

	for _, member := range pool.Members {
		// A member that is closed throughout matters only if an owner may pay in its place.
		hasKey := d.setup.IsOpen(member) || pool.Owner != nil
		from, to := d.setup.Tenancy(member)
		if hasKey && d.countDays(from, to) != daysInRange {
			return true
		}
	}
	return false
}

// usageKey returns the energy that an account is billed, including late energy. It is never negative.
func (d *Draft) usageKey(account *setup.Account) decimal.Decimal {
	billed := d.lateEnergy[account]
	energy := d.statements[account].Energy
	if energy != nil {
		billed = billed.Add(*energy)
	}
	return decimal.Max(decimal.Zero, billed)
}

// fixedKey returns a member's key for some time, in a pool that does not go by usage.
func (d *Draft) fixedKey(pool *setup.Pool, member *setup.Account, from, to time.Time, isWeightedByDays bool) decimal.Decimal {
	key := pool.Key(member)
	if !isWeightedByDays {
		return key
	}

	days := d.countDays(from, to)
	return key.Mul(decimal.NewFromInt(int64(days)))
}

// vacantKey returns the sum of the keys of the premises that stand vacant in the range. Vacant
// premises count as if their latest tenant were there, and by usage they count what their meters do.
func (d *Draft) vacantKey(pool *setup.Pool, isWeightedByDays bool) decimal.Decimal {
	var tenancies []allocate.Tenancy
	for _, member := range pool.Members {
		tenancies = append(tenancies, allocate.Tenancy{
			Premises: premisesOf(pool, member),
			Span:     d.wholeTenancy(member),
		})
	}
	billedRange := allocate.Span{From: d.setup.Range.From.UnixNano(), To: d.setup.Range.To.UnixNano()}

	var sum decimal.Decimal
	for _, vacancy := range allocate.Vacancies(tenancies, billedRange) {
		tenant := pool.Members[vacancy.TenancyIndex]

		var key decimal.Decimal
		if pool.By == setup.ByUsage {
			electricity := tenant.Supplies[0]
			used := d.site.Used(electricity.Terms, vacancy.Span)
			key = decimal.Max(decimal.Zero, used)
		} else {
			from := d.setup.TimeOf(vacancy.From)
			to := d.setup.TimeOf(vacancy.To)
			key = d.fixedKey(pool, tenant, from, to, isWeightedByDays)
		}

		emptyUnits := decimal.NewFromInt(int64(vacancy.EmptyUnits))
		sum = sum.Add(key.Mul(emptyUnits))
	}
	return sum
}

// premisesOf returns a text that is equal for the members which may follow each other in the same
// premises. Those have the same meters of their own or, if they have none, the same key and the
// same percentages of shared meters.
func premisesOf(pool *setup.Pool, member *setup.Account) string {
	if len(member.Meters) == 0 {
		return fmt.Sprint(pool.Key(member), member.Shares)
	}

	meters := slices.Sorted(slices.Values(member.Meters))
	return fmt.Sprintf("%q", meters)
}

// wholeTenancy returns the time from an account's move-in to its move-out, also outside the range.
func (d *Draft) wholeTenancy(account *setup.Account) allocate.Span {
	tenancy := allocate.Span{From: math.MinInt64, To: math.MaxInt64}
	if account.MoveIn != (config.Date{}) {
		tenancy.From = d.startOfDay(account.MoveIn)
	}
	if account.MoveOut != (config.Date{}) {
		tenancy.To = d.startOfDay(account.MoveOut)
	}
	return tenancy
}

// startOfDay returns the first moment of a day, in Unix nanoseconds. A year that is too far away for
// those is moved nearer. That does no harm, because only the order of days outside the range matters.
func (d *Draft) startOfDay(day config.Date) int64 {
	const (
		earliestYear = 1900
		latestYear   = setup.LastYear + 1
	)
	day.Year = min(max(day.Year, earliestYear), latestYear)
	return day.Start(d.setup.Zone).UnixNano()
}

// energyQuality returns the quality flags of a statement's energy alone. The statement's own flags
// also cover its prices and its other counters, on which a key does not depend.
func energyQuality(statement *result.Statement) result.Quality {
	quality := result.Quality{NoData: statement.Energy == nil}
	for i := range statement.Findings {
		finding := &statement.Findings[i]
		if affectsEnergy(finding, statement) {
			quality = allocate.CombineQuality(quality, finding.Quality)
		}
	}
	return quality
}

// affectsEnergy reports whether a finding bears on the total imported energy of its statement.
func affectsEnergy(finding *result.Finding, statement *result.Statement) bool {
	if finding.Field != allocate.ImportField {
		return false
	}

	switch finding.Kind {
	case result.NoPeakFinding, result.LonePeakFinding, result.RegistersFinding:
		// These are only about how the energy is priced.
		return false
	case result.EstimateFinding:
		// An estimate between two periods only moves energy from one to the other.
		return finding.Start.Equal(statement.Start) || finding.Start.Equal(statement.End)
	default:
		return true
	}
}
