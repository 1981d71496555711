package facts

import (
	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
)

// CounterLimit is the max_per_hour of an account's pulse counter, which stands in place of
// max_power there. It is known by its account, its meter and the number of the counter.
type CounterLimit struct {
	Meter  string `json:"meter"`
	Number int    `json:"number"`
	// MaxPerHour is nil if the counter has the default limit.
	MaxPerHour *decimal.Decimal `json:"max_per_hour,omitempty"`

	origin
}

func (l *CounterLimit) isSame(other *CounterLimit) bool {
	return l.Meter == other.Meter && l.Number == other.Number
}

// mergeCounterLimits joins the stored limits with those of today's accounts. The aliases of accounts
// and meters must already be merged.
func (f *Facts) mergeCounterLimits(stored *Facts, accounts []billing.Account) {
	listed := map[string][]CounterLimit{}
	for _, account := range accounts {
		for _, counter := range account.Counters {
			limit := CounterLimit{Meter: counter.Meter, Number: counter.Number}
			if counter.MaxPerHour != nil {
				limit.MaxPerHour = &counter.MaxPerHour.Decimal
			}
			listed[account.Name] = append(listed[account.Name], limit)
		}
	}

	storedLimits := byTodaysName(stored.CounterLimits, f.AccountAliases)
	for _, limits := range storedLimits {
		for i := range limits {
			limits[i].Meter = f.MeterAliases.Resolve(limits[i].Meter)
		}
	}
	f.CounterLimits = mergeLists(storedLimits, listed)
}

// applyToCounter gives a copy of an account's counter today's name of its meter, and today's limit.
func (f *Facts) applyToCounter(account string, counter *billing.Counter) {
	counter.Meter = f.MeterAliases.Resolve(counter.Meter)

	for _, limit := range f.CounterLimits[f.AccountAliases.Resolve(account)] {
		if limit.Meter != counter.Meter || limit.Number != counter.Number {
			continue
		}

		counter.MaxPerHour = nil
		if limit.MaxPerHour != nil {
			counter.MaxPerHour = &billing.Number{Decimal: *limit.MaxPerHour}
		}
	}
}
