package price

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/pricefile"
	"github.com/wattline/wattline/billing/result"
)

// Per is what a charge is for. The names are public, but for the last two.
type Per string

// What can be charged for.
const (
	KWh         Per = "kWh"
	KWhExport   Per = "kWh_export"
	Kvarh       Per = "kvarh"
	KvarhExport Per = "kvarh_export"
	KW          Per = "kW"
	KVA         Per = "kVA"
	Day         Per = "day"
	Month       Per = "month"
	Percent     Per = "percent"
	Minimum     Per = "minimum"
)

var measures = map[Per]struct {
	kind        result.Kind
	unit, field string
}{
	KWh:         {result.EnergyLine, "kWh", allocate.ImportField},
	KWhExport:   {result.ExportLine, "kWh", allocate.ExportField},
	Kvarh:       {result.ReactiveLine, "kvarh", allocate.ReactiveField},
	KvarhExport: {result.ReactiveLine, "kvarh", allocate.ReactiveExportField},
	KW:          {result.DemandLine, "kW", ""},
	KVA:         {result.DemandLine, "kVA", ""},
	Day:         {result.StandingLine, "day", ""},
	Month:       {result.StandingLine, "month", ""},
	Percent:     {result.TaxLine, "", ""},
	Minimum:     {result.MinimumLine, "", ""},
}

// IsEnergy reports whether it is counted by a meter.
func (p Per) IsEnergy() bool { return measures[p].field != "" }

// IsPeak reports whether it is a month's highest quarter hour.
func (p Per) IsPeak() bool { return p == KW || p == KVA }

// Charge is one entry of a tariff.
type Charge struct {
	Name string
	Per  Per
	// Price is the percentage of a [Percent], and the monthly amount of a [Minimum].
	Price decimal.Decimal
	// File may be nil. Its prices are added to Price.
	File *File
	// Bands are indexed as [calendar.Week] counts, and Registers from 1. With neither, it holds at all hours. BandLabel names them.
	Bands, Registers []int
	BandLabel        string
	Months           calendar.Months
	// From and To may be the zero date.
	From, To    calendar.Date
	Above, UpTo *Limit
	Factor      *decimal.Decimal
	// Times names a value of the account, if any.
	Times string
	// Of names the charges that a [Percent] takes; nil means all before it.
	Of []string
	// Rank orders the lines. Those of charges that share one are in order of time.
	Rank int
	// Shorthand is set if it stands for a price key. Its lines are then named for it, and break where it does not hold.
	Shorthand bool

	// takenBy are the later percentages and minimums that depend on it, also through others.
	takenBy []*Charge
}

// File is a column of a price file.
type File struct {
	*pricefile.Prices
	// Name is the file's, and Key the place in the config that names it.
	Name, Key string
}

// Limit is one end of a slice.
type Limit struct {
	Number decimal.Decimal
	// PerDay or OfActive, a percentage of the active energy, make Number a rate.
	PerDay, OfActive bool
	// ValueName names one of the account's in place of Number.
	ValueName string
}

// HasName reports whether a name means this charge.
func (c *Charge) HasName(name string) bool {
	name = strings.TrimSpace(name)
	return strings.EqualFold(name, strings.TrimSpace(c.Name)) || c.Shorthand && strings.EqualFold(name, c.Name+", "+c.BandLabel)
}

func (c *Charge) takes(earlier *Charge) bool {
	return earlier.Rank < c.Rank && (c.Per == Minimum || c.Per == Percent && (c.Of == nil || slices.ContainsFunc(c.Of, earlier.HasName)))
}

func (c *Charge) holdsOn(day calendar.Date) bool {
	return c.Months.Has(day.Month) && !day.Before(c.From) && (c.To == calendar.Date{} || day.Before(c.To))
}

func (c *Charge) inBand(band int) bool { return c.Bands == nil || slices.Contains(c.Bands, band) }

func (c *Charge) sliced() bool { return c.Above != nil || c.UpTo != nil }

func (c *Charge) ofActive() bool {
	return c.Above != nil && c.Above.OfActive || c.UpTo != nil && c.UpTo.OfActive
}

// monthly reports whether its amount depends on the month.
func (c *Charge) monthly() bool {
	isMinimum := func(c *Charge) bool { return c.Per == Minimum }
	return c.sliced() || c.Per.IsPeak() || c.Per == Month || isMinimum(c) || slices.ContainsFunc(c.takenBy, isMinimum)
}

// likeness is the same on two days if the charges that take this one treat them alike.
func (c *Charge) likeness(day calendar.Date) string {
	var text strings.Builder
	for _, later := range c.takenBy {
		if later.holdsOn(day) {
			fmt.Fprintf(&text, "%d %v;", later.Rank, later.Price)
		}
	}
	return text.String()
}

// counters returns the fields that hold a kind of energy in the charge's registers, if it has any. main is the supply's own field.
func (c *Charge) counters(per Per, main string) (fields []string) {
	field := measures[per].field
	if per == KWh {
		field = main
	}
	for _, number := range c.Registers {
		fields = append(fields, allocate.RegisterField(field, number))
	}
	if fields == nil && field != "" {
		fields = []string{field}
	}
	return fields
}

// fields returns all that it needs beside the supply's own.
func (c *Charge) fields(main string) []string {
	fields := c.counters(c.Per, main)
	if c.ofActive() {
		fields = append(fields, c.counters(KWh, main)...)
	}
	if c.Per == KVA {
		fields = append(fields, allocate.ReactiveField)
	}
	return fields
}
