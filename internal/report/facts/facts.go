// Package facts holds those parts of a billing config that may arrive, or be corrected, after a
// bill is issued: declared readings and swaps, max_power, max_per_hour, max_gap, aliases, invoices
// and items. The other parts of a config are its terms, which are frozen when a bill is issued.
//
// A folder of bills stores the facts that its bills have used. A run takes three steps with them:
//
//  1. [Merge] joins them with the facts of today's config. The config wins where both know a fact,
//     and a stored fact stands in for one that the config no longer lists.
//  2. [Facts.ApplyTo] puts the result into a config, be it today's or the terms of an issued bill.
//  3. [Facts.ToStore] picks the facts that are stored for the next run.
//
// The JSON keys of the types here are a stored format. The package does no I/O.
package facts

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
)

// Facts are all the facts that are known of a building, apart from its logged readings. After
// [Merge], the keys of its maps are today's names. The zero value knows nothing.
type Facts struct {
	MeterAliases   Aliases `json:"meter_aliases,omitempty"`
	AccountAliases Aliases `json:"account_aliases,omitempty"`
	PoolAliases    Aliases `json:"pool_aliases,omitempty"`

	// MaxPowers holds the max_power, in kW, of each meter that has its own.
	MaxPowers map[string]float64 `json:"max_powers_kw,omitempty"`
	// CounterLimits are by account.
	CounterLimits map[string][]CounterLimit `json:"counter_limits,omitempty"`
	// Declarations are by meter, in order of time.
	Declarations map[string][]Declaration `json:"declarations,omitempty"`
	// Invoices are by pool.
	Invoices map[string][]Invoice `json:"invoices,omitempty"`
	// Items are by account.
	Items map[string][]Item `json:"items,omitempty"`

	// maxPower and maxGap are those of today's config as a whole. They always have a value, if
	// only the default, so they are never stored.
	maxPower billing.Power
	maxGap   billing.Duration

	// stored is what the folder had when these facts were merged. notices say what the merge has
	// taken the config to mean, where it could mean something else.
	stored  *Facts
	notices []string
}

// origin says where today's run has a fact from. At least one of its fields is set.
type origin struct {
	// isListed is set if today's config has the fact.
	isListed bool
	// wasStored is set if the folder has the fact, perhaps with another value.
	wasStored bool
	// storedUnder is the name of the meter, pool or account under which the folder has it. A fact keeps
	// that name, as a bill does, so that both follow the same aliases if those are corrected.
	storedUnder string
}

// Declaration is a declared reading or a declared swap. It is known by its meter, its field and
// its time.
type Declaration struct {
	Field string    `json:"field"`
	At    time.Time `json:"at"`
	// Value is the reading. For a swap, it is the last reading of the old meter.
	Value decimal.Decimal `json:"value"`
	// New is the first reading of the new meter. It is nil unless this is a swap.
	New *decimal.Decimal `json:"new,omitempty"`

	origin
}

// Invoice is a supplier's invoice. It is known by its pool and its two dates.
type Invoice struct {
	From   Date            `json:"from"`
	To     Date            `json:"to"`
	Amount decimal.Decimal `json:"amount"`
	// MayBeCorrection is set if the invoice, when it was new, overlapped one that was stored and no
	// longer listed. It may then be that same invoice, with a corrected date. The mark goes once the
	// config lists both, or one of them is withdrawn.
	MayBeCorrection bool `json:"may_be_correction,omitempty"`

	origin
}

// Overlaps reports whether the invoice covers any of the time from start to end, on the clock of a zone.
func (i *Invoice) Overlaps(start, end time.Time, zone *time.Location) bool {
	return i.From.Start(zone).Before(end) && start.Before(i.To.Start(zone))
}

// Item is an amount that is billed once. It is known by its account, its date and its name.
type Item struct {
	Date   Date            `json:"date"`
	Name   string          `json:"name"`
	Amount decimal.Decimal `json:"amount"`

	origin
}

// Date is a day that JSON holds as 2024-03-01. It is read by the UnmarshalText of the embedded date.
type Date struct{ billing.Date }

// DateOf returns the day that the clock shows at t.
func DateOf(t time.Time) Date {
	return Date{Date: billing.Date{Year: t.Year(), Month: t.Month(), Day: t.Day()}}
}

// MarshalText writes the day as 2024-03-01.
func (d Date) MarshalText() ([]byte, error) {
	return []byte(d.String()), nil
}

// Span returns the first moment of the day in a zone, and that of the next day.
func (d Date) Span(zone *time.Location) (start, end time.Time) {
	nextDay := DateOf(d.Start(time.UTC).AddDate(0, 0, 1))
	return d.Start(zone), nextDay.Start(zone)
}
