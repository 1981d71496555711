package assemble

import (
	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/measure"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
)

// newStatement returns the statement of an account, without its shares of pools.
func (d *Draft) newStatement(account *setup.Account, usage *measure.Usage, bills []price.Bill) result.Statement {
	statement := result.Statement{Name: account.Name, Start: usage.Start, End: usage.End}

	// An account without meters pays only for pools, and a pool without meters only its invoices.
	if len(account.Supplies) == 0 {
		statement.Total = &decimal.Decimal{}
		return statement
	}

	// A statement shows the tariff and the daily usage of one supply only. That is the first: the
	// account's electricity or, if it has none, its first pulse counter.
	const mainSupply = 0
	statement.Tariff = account.Supplies[mainSupply].Tariff.Name

	for _, supply := range usage.Supplies {
		statement.Readings = append(statement.Readings, supply.Readings...)
		for _, finding := range supply.Findings {
			addFinding(&statement, finding)
		}
		addEnergyAndQuality(&statement, supply.Measured)
		addPeriods(&statement, supply.Measured)
	}
	if d.withDaily {
		statement.Daily = dailyUsage(usage.Supplies[mainSupply].Measured)
	}

	for _, bill := range bills {
		addBill(&statement, bill)
	}
	return statement
}

// addFinding adds a finding to a statement, which takes on the finding's quality flags.
func addFinding(statement *result.Statement, finding result.Finding) {
	statement.Findings = append(statement.Findings, finding)
	statement.Quality = allocate.CombineQuality(statement.Quality, finding.Quality)
}

// addLine adds a bill line to a statement, and its amount to the total.
func addLine(statement *result.Statement, line result.Line) {
	statement.Lines = append(statement.Lines, line)

	var total decimal.Decimal
	if statement.Total != nil {
		total = *statement.Total
	}
	total = total.Add(line.Amount)
	statement.Total = &total
}

// addBill adds the lines and findings of one priced supply. The statement then has a total, even if
// the bill has no lines.
func addBill(statement *result.Statement, bill price.Bill) {
	if statement.Total == nil {
		statement.Total = &decimal.Decimal{}
	}
	if bill.Estimated {
		statement.Estimated = true
	}

	for _, line := range bill.Lines {
		addLine(statement, line)
	}
	for _, finding := range bill.Findings {
		addFinding(statement, finding)
	}
}

// addEnergyAndQuality adds the quality flags of each field of a supply to the statement. If the
// supply is electricity and has data, it also sets the statement's energy.
func addEnergyAndQuality(statement *result.Statement, supply *price.Measured) {
	for _, field := range supply.Fields() {
		quantity, quality := supply.Total(field)
		statement.Quality = allocate.CombineQuality(statement.Quality, quality)
		if field != allocate.ImportField || quality.NoData {
			continue
		}
		statement.Energy = &quantity

		// The energy is negative if submeters count more than the meters they are subtracted from.
		if quantity.IsNegative() {
			finding := supply.NewFinding(result.NegativeFinding, field, statement.Start, statement.End)
			finding.Quantity = quantity.Neg()
			finding.Doubtful = true
			addFinding(statement, finding)
		}
	}
}

// addPeriods adds the usage of a supply to each period of the statement. All supplies of an account
// have the same periods, and the first one creates them.
func addPeriods(statement *result.Statement, supply *price.Measured) {
	usage := supply.MainUsage()
	_, wholeQuality := usage.Sum(supply.Whole())

	startsPeriod := func(_, slot *calendar.Slot) bool { return slot.StartsPeriod }
	for i, run := range calendar.Runs(supply.Slots, startsPeriod) {
		isNewPeriod := i == len(statement.Periods)
		if isNewPeriod {
			statement.Periods = append(statement.Periods, result.Period{
				Start: supply.Slots[run.First].Start,
				End:   supply.Slots[run.End-1].End,
			})
		}
		period := &statement.Periods[i]

		// If the supply as a whole has no figure, then no part of it has one.
		quantity, quality := usage.SumIfKnown(supply.Span(run.First, run.End))
		if wholeQuality.NoData {
			quantity = nil
			quality.NoData = true
		}

		period.Quality = allocate.CombineQuality(period.Quality, quality)
		if quality.Estimated {
			statement.Estimated = true
		}

		if supply.IsElectricity() {
			period.Energy = quantity
		} else {
			use := result.CounterUse{Name: supply.Name, Unit: supply.Unit, Quantity: quantity}
			period.Counters = append(period.Counters, use)
		}
	}
}

// lateEnergyOf returns an account's late energy in kWh. That is imported energy which was used in
// the time of the account's last issued bill, but which that bill has missed, so that the new bill
// charges it. It is negative if the issued bill counted too much, and zero if there is no such bill.
func lateEnergyOf(usage *measure.Usage) decimal.Decimal {
	for _, supply := range usage.Supplies {
		late := supply.Measured.Late
		if late != nil && supply.Measured.IsElectricity() {
			// Late usage holds only the missed amounts, and not the counter's readings. Its quality
			// flags would report all the time between those amounts as missing, so they are dropped.
			energy, _ := late.MainUsage().Sum(late.Whole())
			return energy
		}
	}
	return decimal.Decimal{}
}
