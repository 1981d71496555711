package price

import (
	"errors"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/result"
	"github.com/wattline/wattline/internal/shared/average"
)

// Money says how amounts are written.
type Money struct {
	Currency string
	// Decimals is the number of places to which each amount is rounded.
	Decimals int32
}

// Bill is the result of pricing one supply.
type Bill struct {
	Lines    []result.Line
	Findings []result.Finding
	// Estimated is set if an amount depends on when energy was used during a gap in the readings.
	Estimated bool
}

// Account prices the supplies of one account, and returns a bill for each supply that has a tariff.
// If any supply has no data, it returns no bills and no error. Its error is a [*config.Error] about a
// price file that has no price for a billed time.
func Account(supplies []*Measured, money Money) ([]Bill, error) {
	for _, supply := range supplies {
		if !supply.hasData() {
			return nil, nil
		}
	}

	var bills []Bill
	for _, supply := range supplies {
		if !supply.IsPriced() {
			continue
		}
		bill, err := supply.Price(money)
		if noPrice, ok := errors.AsType[*NoPriceError](err); ok {
			return nil, &config.Error{Key: noPrice.File.Key, Problem: noPrice.Error()}
		}
		if err != nil {
			return nil, err
		}
		bills = append(bills, bill)
	}
	return bills, nil
}

// pricer makes the bill of one supply.
type pricer struct {
	supply *Measured
	money  Money

	// bill is the result so far.
	bill Bill
	// billed holds the lines of the bill together with their charges, for percentages and minimums to count.
	billed []draftLine
}

// Price works out the bill of the supply. Its error is a [*NoPriceError].
func (m *Measured) Price(money Money) (Bill, error) {
	p := &pricer{supply: m, money: money}
	for _, charges := range groupByRank(m.Tariff.Charges) {
		if err := p.priceRank(charges); err != nil {
			return Bill{}, err
		}
	}

	p.checkRegisters()
	p.checkUnpricedHours()
	return p.bill, nil
}

// groupByRank divides charges that are in order of rank into the groups that share a rank.
func groupByRank(charges []*Charge) [][]*Charge {
	var groups [][]*Charge
	for i, charge := range charges {
		if i == 0 || charge.Rank != charges[i-1].Rank {
			groups = append(groups, nil)
		}
		last := len(groups) - 1
		groups[last] = append(groups[last], charge)
	}
	return groups
}

// priceRank puts the lines of the charges of one rank on the bill, and then their adjustments for late usage.
func (p *pricer) priceRank(charges []*Charge) error {
	var drafts, adjustments []draftLine
	for _, charge := range charges {
		chargeDrafts, err := p.draftLines(charge)
		if err != nil {
			return err
		}
		drafts = append(drafts, chargeDrafts...)
		adjustments = append(adjustments, p.lateAdjustments(charge)...)
	}

	for _, draft := range merge(drafts) {
		p.addToBill(draft)
	}
	for _, adjustment := range merge(adjustments) {
		p.addToBill(adjustment)
	}
	return nil
}

// draftLines returns the lines of one charge, before they are merged and rounded.
func (p *pricer) draftLines(charge *Charge) ([]draftLine, error) {
	if charge.Per == Percent {
		return p.percentLines(charge), nil
	}

	var drafts []draftLine
	for _, period := range p.supply.periodsOf(charge) {
		draft, err := p.draftPeriod(period)
		if err != nil {
			return nil, err
		}
		if draft != nil {
			draft.Description = p.supply.describeLine(charge, draft.Basis)
			drafts = append(drafts, *draft)
		}
	}
	return drafts, nil
}

// draftPeriod returns the line of a charge for one period, or nil if there is nothing to charge.
func (p *pricer) draftPeriod(period chargePeriod) (*draftLine, error) {
	per := period.charge.Per
	switch {
	case per.IsEnergy():
		return p.energyLine(period)
	case period.days == 0:
		// All other charges are due for whole days, and a day is billed with the period that it starts in.
		return nil, nil
	case per.IsPeak():
		return p.demandLine(period), nil
	case per == Minimum:
		return p.minimumLine(period), nil
	default:
		return p.standingLine(period), nil
	}
}

// addToBill rounds the amount of a draft line, and puts the line on the bill. A line whose cost comes
// from a price file gets its average price.
func (p *pricer) addToBill(draft draftLine) {
	if draft.Days == draft.MonthDays {
		// A monthly line that covers its whole month needs no fraction. Other lines have none anyway.
		draft.Days = 0
		draft.MonthDays = 0
	}

	places := p.money.Decimals
	if draft.exactCost != nil {
		draft.Amount = draft.exactCost.Round(places)
		draft.Price = average.Price(*draft.exactCost, draft.Quantity, places)
	} else {
		draft.Amount = prorate(draft.Quantity.Mul(draft.Price), draft.Days, draft.MonthDays, places)
	}

	p.billed = append(p.billed, draft)
	p.bill.Lines = append(p.bill.Lines, draft.Line)
}
