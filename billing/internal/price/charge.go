package price

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/pricefile"
)

// Charge is one entry of a tariff.
type Charge struct {
	Name string
	Per  Per
	// Price is the price of one unit. For a [Percent] it is the percentage, and for a [Minimum] it is
	// the monthly amount.
	Price decimal.Decimal
	// File, if not nil, has prices that change with time. They are added to Price.
	File *File

	// Bands limits the charge to some time bands, numbered as in [calendar.Bands]. Nil means all hours.
	Bands []int
	// Registers limits the charge to some tariff registers, numbered from 1. Nil means the meter's total.
	Registers []int
	// BandLabel names those bands or registers on the bill.
	BandLabel string

	// Months limits the charge to some months of the year.
	Months calendar.Months
	// From is the first day of the charge, and To is the day after its last. Either may be zero.
	From, To calendar.Date

	// Above and UpTo limit the charge to a slice of the quantity. Either may be nil.
	Above, UpTo *Limit
	// Factor, if not nil, multiplies the quantity.
	Factor *decimal.Decimal
	// Times, if not empty, names a value of the account that multiplies the quantity.
	Times string
	// Of names the charges that a [Percent] applies to. Nil means all charges before it.
	Of []string

	// Rank orders the lines on the bill. The lines of charges with the same rank are in order of time.
	Rank int
	// Shorthand is set if the charge comes from a price key of the tariff, and not from a line that the
	// user has named. Wattline then describes its lines, and starts a new line after each time in which
	// the charge does not hold.
	Shorthand bool

	// dependents are the later percentages and minimums whose amount depends on this charge, whether
	// directly or through each other.
	dependents []*Charge
}

// File is one column of a price file.
type File struct {
	*pricefile.Prices
	// Name is the name of the file.
	Name string
	// Key is the place in the config that names the file.
	Key string
}

// Limit is one end of the slice of a quantity that a charge is for.
type Limit struct {
	// Number is the limit for a month, unless PerDay or OfActive is set.
	Number decimal.Decimal
	// ValueName, if not empty, names a value of the account that takes the place of Number.
	ValueName string
	// PerDay is set if the number is the limit for one day.
	PerDay bool
	// OfActive is set if the number is a percentage of the active energy.
	OfActive bool
}

// HasName reports whether a name in another charge's Of means this charge. Case does not matter.
// A shorthand charge also answers to its name followed by its band.
func (c *Charge) HasName(name string) bool {
	name = strings.TrimSpace(name)
	if strings.EqualFold(name, strings.TrimSpace(c.Name)) {
		return true
	}
	return c.Shorthand && strings.EqualFold(name, c.Name+", "+c.BandLabel)
}

// appliesTo reports whether c is a percentage or a minimum that counts the lines of the other charge.
// It can count only a charge of lower rank, whose lines come earlier on the bill.
func (c *Charge) appliesTo(other *Charge) bool {
	if other.Rank >= c.Rank {
		return false
	}

	switch c.Per {
	case Minimum:
		return true
	case Percent:
		return c.Of == nil || slices.ContainsFunc(c.Of, other.HasName)
	default:
		return false
	}
}

// holdsOn reports whether the charge is in force on a day.
func (c *Charge) holdsOn(day calendar.Date) bool {
	hasStarted := !day.Before(c.From)
	return hasStarted && !c.hasEndedBy(day) && c.Months.Has(day.Month)
}

func (c *Charge) hasEndedBy(day calendar.Date) bool {
	return !c.To.IsZero() && !day.Before(c.To)
}

func (c *Charge) holdsInBand(band int) bool {
	return c.Bands == nil || slices.Contains(c.Bands, band)
}

// holdsIn reports whether the charge is in force on the day and in the band of a slot.
func (c *Charge) holdsIn(slot *calendar.Slot) bool {
	return c.holdsOn(slot.Day) && c.holdsInBand(slot.Band)
}

// isSliced reports whether the charge is for only a slice of the quantity.
func (c *Charge) isSliced() bool {
	return c.Above != nil || c.UpTo != nil
}

// hasLimitOfActive reports whether a limit of the charge is a percentage of the active energy.
func (c *Charge) hasLimitOfActive() bool {
	if c.Above != nil && c.Above.OfActive {
		return true
	}
	return c.UpTo != nil && c.UpTo.OfActive
}

// needsLinePerMonth reports whether the charge is worked out for each month by itself, so that its
// lines of two months must not be merged. That includes a charge that counts toward a monthly minimum.
func (c *Charge) needsLinePerMonth() bool {
	isMonthly := c.Per == Month || c.Per == Minimum || c.Per.IsPeak()
	countsTowardMinimum := slices.ContainsFunc(c.dependents, func(dependent *Charge) bool {
		return dependent.Per == Minimum
	})
	return isMonthly || c.isSliced() || countsTowardMinimum
}

// taxesOn returns a key for the percentages and minimums that depend on this charge and are in force
// on a day. The key holds the rank and the rate of each. Two days may share a line of this charge only
// if their keys are the same, because a tax takes a line as a whole.
func (c *Charge) taxesOn(day calendar.Date) string {
	var key strings.Builder
	for _, dependent := range c.dependents {
		if dependent.holdsOn(day) {
			fmt.Fprintf(&key, "%d %v;", dependent.Rank, dependent.Price)
		}
	}
	return key.String()
}

// counterFields returns the fields that count a kind of energy for this charge: the charge's tariff
// registers if it has any, and otherwise the total. For [KWh], the total is the supply's own field.
// For every kind of energy, the result has at least one field.
func (c *Charge) counterFields(per Per, supplyField string) []string {
	total := perInfos[per].field
	if per == KWh {
		total = supplyField
	}

	var fields []string
	for _, number := range c.Registers {
		fields = append(fields, allocate.RegisterField(total, number))
	}
	if len(fields) == 0 && total != "" {
		fields = append(fields, total)
	}
	return fields
}

// neededFields returns the fields that the charge needs readings of. It may leave out the supply's own
// field, which every bill needs.
func (c *Charge) neededFields(supplyField string) []string {
	fields := c.counterFields(c.Per, supplyField)
	if c.hasLimitOfActive() {
		fields = append(fields, c.counterFields(KWh, supplyField)...)
	}
	if c.Per == KVA {
		fields = append(fields, allocate.ReactiveField) // Apparent power has a reactive part.
	}
	return fields
}
