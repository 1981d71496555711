package assemble

import (
	"fmt"
	"math"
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
	// An area of 60 that is let for 20 days then gives a key of 1,200.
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
			// The plan bills every open member of a pool that goes by usage, so each has a statement.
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

// needsWeightingByDays reports whether the keys of a pool must be multiplied by days, because some
// member is not open on every day of the range. A pool that goes by usage needs no such weight,
// since a shorter tenancy already has less usage.
func (d *Draft) needsWeightingByDays(pool *setup.Pool) bool {
	if pool.By == setup.ByUsage {
		return false
	}
	daysInRange := d.countDays(d.setup.Range.From, d.setup.Range.To)
	if daysInRange == 0 {
		return false // No day starts in the range, so there are no days to weight by.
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

// usageKey returns an account's key in a pool that goes by usage. That is the energy in kWh on its
// statement, plus the energy that its last issued bill has missed. A negative sum counts as zero,
// so that no account gets a negative share of the cost.
func (d *Draft) usageKey(account *setup.Account) decimal.Decimal {
	billed := d.lateEnergy[account]
	energy := d.statements[account].Energy
	if energy != nil {
		billed = billed.Add(*energy)
	}
	return decimal.Max(decimal.Zero, billed)
}

// fixedKey returns a member's key in a pool that is shared equally, or by a value such as floor area.
// The key holds for the days that start between from and to. If isWeightedByDays is set, it is
// multiplied by their number.
func (d *Draft) fixedKey(
	pool *setup.Pool, member *setup.Account, from, to time.Time, isWeightedByDays bool,
) decimal.Decimal {
	key := pool.Key(member)
	days := d.countDays(from, to)
	if isWeightedByDays {
		return key.Mul(decimal.NewFromInt(int64(days)))
	}

	// A key without a weight stands for all days of the range. The only shorter time that can occur
	// then is the part of a day at the start of the range, in which no day starts.
	if days < d.countDays(d.setup.Range.From, d.setup.Range.To) {
		return decimal.Zero
	}
	return key
}

// vacantKey returns the key that a pool's owner takes for the premises that stand vacant in the
// range. It is the sum of one key for each empty unit in each vacancy.
//
// Of the members that hold the same premises, the one whose tenancy starts last stands in for an
// empty unit. If the pool goes by usage, the unit's key is the energy that this member's meters
// have counted during the vacancy. Otherwise it is the member's own key, such as its floor area,
// which is multiplied by the vacant days if isWeightedByDays is set.
func (d *Draft) vacantKey(pool *setup.Pool, isWeightedByDays bool) decimal.Decimal {
	// The tenancies are in the order of the members, so one index serves for both lists.
	var tenancies []allocate.Tenancy
	for _, member := range pool.Members {
		tenancies = append(tenancies, allocate.Tenancy{
			Parts: partsOfPremises(pool, member),
			Span:  d.wholeTenancy(member),
		})
	}
	billedRange := allocate.Span{From: d.setup.Range.From.UnixNano(), To: d.setup.Range.To.UnixNano()}

	var sum decimal.Decimal
	for _, vacancy := range allocate.Vacancies(tenancies, billedRange) {
		standIn := pool.Members[vacancy.TenancyIndex]

		var key decimal.Decimal
		if pool.By == setup.ByUsage {
			// A pool that goes by usage admits only members that have electricity.
			used := d.site.Used(standIn.Electricity().Terms, vacancy.Span)

			// Subtracted submeters can make the usage negative, but a key is never negative.
			key = decimal.Max(decimal.Zero, used)
		} else {
			from := d.setup.TimeOf(vacancy.From)
			to := d.setup.TimeOf(vacancy.To)
			key = d.fixedKey(pool, standIn, from, to, isWeightedByDays)
		}

		emptyUnits := decimal.NewFromInt(int64(vacancy.EmptyUnits))
		sum = sum.Add(key.Mul(emptyUnits))
	}
	return sum
}

// partsOfPremises returns the texts by which members are known to follow each other in the same
// premises. These stand for a member's own meters. A member that has none is known by its key and
// its percentages of shared meters.
func partsOfPremises(pool *setup.Pool, member *setup.Account) []string {
	if len(member.Meters) == 0 {
		return []string{fmt.Sprint("key ", pool.Key(member), member.Shares)}
	}

	var parts []string
	for _, meter := range member.Meters {
		parts = append(parts, "meter "+meter)
	}
	return parts
}

// wholeTenancy returns the time from an account's move-in to its move-out, also outside the range.
// Without a move-in or a move-out, the span has no limit on that side.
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

// startOfDay returns the first moment of a day, in Unix nanoseconds. An int64 of nanoseconds cannot
// hold every year, so a distant year is replaced by a nearer one that is still outside every range.
// That does no harm, because only the order of days outside the range matters.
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
		// These findings are only about how the energy is priced.
		return false
	case result.EstimateFinding:
		// An estimated reading between two periods only moves energy from one to the other.
		// Only one at either end of the statement changes the total.
		return finding.Start.Equal(statement.Start) || finding.Start.Equal(statement.End)
	default:
		return true
	}
}
