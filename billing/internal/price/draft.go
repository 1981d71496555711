package price

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/result"
)

// draftLine is a line of a bill whose amount has not been rounded yet. It covers one charge period,
// or several that have been merged.
type draftLine struct {
	result.Line
	charge *Charge
	// day is the first day of the line. It decides which taxes apply to the whole line.
	day calendar.Date
	// exactCost is set if the price comes from a price file. It then takes the place of quantity times price.
	exactCost *decimal.Decimal
}

// newDraft returns a line of a charge for a run of slots. The given day decides which taxes apply to
// the line. The line has no quantity and no description yet.
func (p *pricer) newDraft(charge *Charge, day calendar.Date, slots calendar.Run) *draftLine {
	basis := &result.Basis{
		Counter:   p.supply.Name,
		Shorthand: charge.Shorthand,
		Factor:    charge.Factor,
		TimesName: charge.Times,
		Of:        charge.Of,
	}
	if charge.Times != "" {
		basis.Times = new(p.supply.Values[charge.Times])
	}

	info := perInfos[charge.Per]
	start, end := p.supply.timesOf(slots)
	line := result.Line{
		Kind:  info.lineKind,
		Band:  charge.BandLabel,
		Start: start,
		End:   end,
		Unit:  cmp.Or(info.unit, p.money.Currency), // The quantity of a percentage or a minimum is money.
		Price: charge.Price,
		Basis: basis,
	}
	// In the tariff of a pulse counter, the price for each kWh is the price for each of its own units.
	if charge.Per == KWh && !p.supply.IsElectricity() {
		line.Kind = result.CounterLine
		line.Unit = p.supply.Unit
	}
	return &draftLine{Line: line, charge: charge, day: day}
}

// describeLine returns the description of a line. That is the name which the user gave to the charge.
// For a shorthand charge, it also says which band, peak or percentage the line is for, and starts
// with the name of the supply if that is a pulse counter.
func (s *Supply) describeLine(charge *Charge, basis *result.Basis) string {
	if !charge.Shorthand {
		return charge.Name
	}

	description := charge.Name
	switch charge.Per {
	case KWh:
		// A pulse counter's name takes the place of the charge's name, which is "Energy".
		// If the charge has no band, the comma before the band is trimmed.
		subject := cmp.Or(s.Name, charge.Name)
		return strings.TrimSuffix(subject+", "+charge.BandLabel, ", ")
	case KW:
		description = fmt.Sprintf("%s, %s", charge.Name, calendar.FormatMinute(basis.PeakAt))
	case Kvarh:
		// A shorthand charge for reactive energy always has a lower limit, as a percentage.
		description = fmt.Sprintf("%s above %v%% of the active", charge.Name, charge.Above.Number)
	case Percent:
		description = fmt.Sprintf("%s %v%%", charge.Name, charge.Price)
	}

	if s.IsElectricity() {
		return description
	}
	return s.Name + ", " + strings.ToLower(description)
}

// mergeKey is the same for draft lines that may become one line.
type mergeKey struct {
	description string
	unit        string
	price       string
	taxes       string
	// month is zero if the lines of different months may be merged.
	month calendar.Date
}

// mergeKey returns what another draft line must have in common with d to be merged with it.
func (d *draftLine) mergeKey() mergeKey {
	key := mergeKey{
		description: d.Description,
		unit:        d.Unit,
		price:       d.Price.String(),
		taxes:       d.charge.taxesOn(d.day),
	}
	if d.charge.needsLinePerMonth() {
		key.month = calendar.DateOf(d.Start).FirstOfMonth()
	}
	return key
}

// merge sorts draft lines by day, and joins each to the last earlier line that has the same merge key.
// The lines of a shorthand charge are joined only if no time lies between them.
func merge(drafts []draftLine) []draftLine {
	slices.SortStableFunc(drafts, func(a, b draftLine) int {
		return a.day.Noon().Compare(b.day.Noon())
	})

	var merged []draftLine
	lastWithKey := map[mergeKey]int{}
	for _, draft := range drafts {
		key := draft.mergeKey()
		if index, found := lastWithKey[key]; found {
			earlier := &merged[index]
			followsPause := earlier.End.Before(draft.Start)
			if !draft.charge.Shorthand || !followsPause {
				earlier.extend(&draft)
				continue
			}
		}

		lastWithKey[key] = len(merged)
		merged = append(merged, draft)
	}
	return merged
}

// extend adds a later draft line with the same merge key to d.
func (d *draftLine) extend(later *draftLine) {
	d.End = later.End
	d.Days += later.Days

	// A line for some days of a month has the quantity of the whole month, so only its days add up.
	isFractionOfMonth := d.MonthDays != 0
	if isFractionOfMonth {
		return
	}

	d.Quantity = d.Quantity.Add(later.Quantity)
	d.Basis.Measured = d.Basis.Measured.Add(later.Basis.Measured)
	if d.exactCost != nil {
		d.exactCost = new(d.exactCost.Add(*later.exactCost))
	}

	// If each line had limits of its own, no one set of limits explains the sum, and none is shown.
	hadLimits := d.charge.isSliced() || d.Kind == result.MinimumLine
	if hadLimits {
		d.Basis = &result.Basis{Counter: d.Basis.Counter, Shorthand: d.Basis.Shorthand, Measured: d.Quantity}
	}
}
