package price

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/result"
)

// NewFinding returns a finding about one field of all the supply's meters together.
func (s *Supply) NewFinding(kind result.FindingKind, field string, start, end time.Time) result.Finding {
	description, unit := s.Describe(field)
	return result.Finding{
		Kind:        kind,
		Series:      history.Series{Field: field},
		Description: description,
		Unit:        unit,
		Start:       start,
		End:         end,
		Times:       1,
	}
}

// statementFinding returns a finding about one field for the whole time of the statement.
func (m *Measured) statementFinding(kind result.FindingKind, field string) result.Finding {
	start, end := m.timesOf(m.allSlots())
	return m.NewFinding(kind, field, start, end)
}

// addFinding puts a finding on the bill, unless another charge or period has already put it there.
func (p *pricer) addFinding(finding result.Finding) {
	if !slices.Contains(p.bill.Findings, finding) {
		p.bill.Findings = append(p.bill.Findings, finding)
	}
}

// checkReadings reports whether the meters have the readings that a charge needs. If they do not, it notes
// on the bill that the charge has no line. Some models count no exported or reactive energy.
func (p *pricer) checkReadings(charge *Charge) bool {
	for _, field := range charge.neededFields(p.supply.Field) {
		if !p.supply.hasReadingsFor(charge, field) {
			p.addFinding(p.supply.statementFinding(result.NoLineFinding, field))
			return false
		}
	}
	return true
}

// hasReadingsFor reports whether a field has enough readings for a charge. At least one of the meters
// that the account adds must have readings of the field. Every submeter that it subtracts must have
// them too, or the account would pay for that submeter's usage. A charge for exported energy needs no
// readings of the submeters, because the account is paid for export.
func (m *Measured) hasReadingsFor(charge *Charge, field string) bool {
	usage := m.ByField[field]
	needsSubmeters := charge.Per != KWhExport

	addedMeterHasReadings := false
	for i, profile := range usage.Profiles {
		hasReadings := profile.Covers(m.Whole())
		isSubmeter := usage.Terms[i].IsSubtracted()
		switch {
		case isSubmeter && needsSubmeters && !hasReadings:
			return false
		case !isSubmeter && hasReadings:
			addedMeterHasReadings = true
		}
	}
	return addedMeterHasReadings
}

// checkRegisters notes on the bill if the priced tariff registers do not add up to the meter's total.
// The difference is doubtful if it is more than 1% of the total, and more than 1 kWh.
func (p *pricer) checkRegisters() {
	supply := p.supply
	registers := supply.Tariff.Registers()
	if len(registers) == 0 {
		return
	}

	// The qualities are dropped because only quantities are compared. [Measured.Total] gives them.
	total, _ := supply.MainUsage().Sum(supply.Whole())
	difference := total
	for _, number := range registers {
		register := supply.ByField[allocate.RegisterField(supply.Field, number)]
		quantity, _ := register.Sum(supply.Whole())
		difference = difference.Sub(quantity)
	}
	if difference.IsZero() {
		return
	}

	onePercentOfTotal := total.Abs().Mul(allocate.FractionOf(one))
	oneKWh := one
	tolerance := decimal.Max(onePercentOfTotal, oneKWh)

	finding := supply.statementFinding(result.RegistersFinding, supply.Field)
	finding.Quantity = difference
	finding.Doubtful = difference.Abs().GreaterThan(tolerance)
	p.addFinding(finding)
}

// checkUnpricedHours notes on the bill if energy was used in hours for which the tariff has no price.
func (p *pricer) checkUnpricedHours() {
	supply := p.supply
	unpriced := supply.spansWhere(supply.allSlots(), func(slot *calendar.Slot) bool {
		return !supply.Tariff.pricesEnergyIn(slot)
	})
	quantity := supply.MainUsage().SumSpans(unpriced)
	if !quantity.IsPositive() {
		return
	}

	// The quantity is positive, so there is at least one span.
	start := supply.localTime(unpriced[0].From)
	end := supply.localTime(unpriced[len(unpriced)-1].To)
	finding := supply.NewFinding(result.UnpricedFinding, supply.Field, start, end)
	finding.Quantity = quantity
	p.addFinding(finding)
}

// pricesEnergyIn reports whether any charge for imported energy holds in a slot.
func (t *Tariff) pricesEnergyIn(slot *calendar.Slot) bool {
	return slices.ContainsFunc(t.Charges, func(charge *Charge) bool {
		return charge.Per == KWh && charge.holdsIn(slot)
	})
}
