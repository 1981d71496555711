package ledger

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/facts"
	"github.com/wattline/wattline/internal/report/locale"
	"github.com/wattline/wattline/internal/report/words"
	"github.com/wattline/wattline/internal/shared/average"
)

// adjustment is something that an account owes, or is owed, and that is on no live bill yet. It is
// the difference for one issued period, the difference for one billed item, or a new item.
type adjustment struct {
	// corrects is the bill that is corrected. It is nil for a new item.
	corrects *Entry
	// span is the time that the adjustment is for, on today's clock.
	span  Span
	lines []billing.Line
	// doubt says why a person should check the adjustment. It is empty if nothing is unusual.
	doubt string
	// waitsForRange is set on a new item that belongs on its account's bill for the run's range.
	// If that bill is not issued now, the item waits for it, and is not open.
	waitsForRange bool
}

// openAdjustments holds the adjustments of each account, by today's name of the account.
type openAdjustments map[string][]*adjustment

// openAdjustments compares, for every issued bill, what it costs now with what has been billed.
// It adds the items that are due.
func (r *Run) openAdjustments() openAdjustments {
	// adjusted holds what live bills have asked for the charges of each other bill.
	adjusted := map[string][]Charge{}
	for _, entry := range r.ledger.where((*Entry).isLive) {
		for number, charges := range entry.Adjustments {
			adjusted[number] = append(adjusted[number], charges...)
		}
	}

	open := openAdjustments{}
	for _, entry := range r.ledger.entries {
		// A cancelled bill costs nothing, and its credit note has taken back its own charges.
		// So all that is left of it are the adjustments on other bills.
		var cost, billed []Charge
		if entry.isLive() {
			cost = r.costNow(entry)
			billed = slices.Clone(entry.Charges)
		}
		for _, charge := range adjusted[entry.Number] {
			billed = addCharge(billed, charge)
		}

		if !sameCharges(cost, billed) {
			name := r.todaysName(entry.Name)
			open[name] = append(open[name], r.adjustmentsOf(entry, cost, billed)...)
		}
	}

	for name := range r.facts.Items {
		open[name] = append(open[name], r.dueItems(name)...)
	}
	return open
}

// costNow returns what the charges of a live bill come to with today's facts.
func (r *Run) costNow(entry *Entry) []Charge {
	var cost []Charge
	if entry.period != nil {
		cost = slices.Clone(entry.cost().Charges)
	}

	for _, billed := range filter(entry.Charges, isItem) {
		cost = append(cost, r.costOfItem(entry, billed))
	}
	return cost
}

// adjustmentsOf returns the adjustments to one bill: one for its period, and one for each item.
func (r *Run) adjustmentsOf(entry *Entry, cost, billed []Charge) []*adjustment {
	var adjustments []*adjustment

	// Charges may change and still have the same sum, as when a minimum takes up late energy.
	periodCost := filter(cost, isNoItem)
	periodBilled := filter(billed, isNoItem)
	sameTotal := totalOf(periodCost).Equal(totalOf(periodBilled))
	sameTax := totalOf(filter(cost, isTax)).Equal(totalOf(filter(billed, isTax)))
	if !sameTotal || !sameTax {
		a := newAdjustment(entry, entry.Billed.in(r.zone), periodCost, periodBilled)
		a.doubt = doubtAbout(entry, totalOf(periodCost), totalOf(periodBilled))
		adjustments = append(adjustments, a)
	}

	for _, key := range keysOf(filter(cost, isItem), filter(billed, isItem)) {
		itemCost := findCharge(cost, key)
		itemBilled := findCharge(billed, key)
		if !itemCost.equal(itemBilled) {
			a := newAdjustment(entry, r.dayOf(key.Date), []Charge{itemCost}, []Charge{itemBilled})
			adjustments = append(adjustments, a)
		}
	}
	return adjustments
}

// newAdjustment returns an adjustment with a line for each charge whose amount has changed.
func newAdjustment(entry *Entry, span Span, cost, billed []Charge) *adjustment {
	a := &adjustment{corrects: entry, span: span}
	for _, key := range keysOf(cost, billed) {
		now := findCharge(cost, key)
		before := findCharge(billed, key)
		if now.Amount.Equal(before.Amount) {
			continue
		}

		reason := cmp.Or(now.Reason, billing.ReadingsReason)
		if !entry.isLive() {
			reason = billing.CancelledReason
		}
		correction := &billing.Correction{
			Bill:   entry.Number,
			Reason: reason,
			Price:  key.price(),
			Cost:   &now.Amount,
			Billed: &before.Amount,
		}

		line := differenceLine(now, before, int32(entry.Decimals))
		explainAdjustment(&line, correction, span)
		a.lines = append(a.lines, line)
	}
	return a
}

// differenceLine returns the line that leads from what was billed for a charge to what it costs.
// Where it can, the line has the difference of the quantities and their price. Otherwise it is a
// lump sum. Either way its quantity times its price rounds to its amount.
func differenceLine(cost, billed Charge, decimals int32) billing.Line {
	amount := cost.Amount.Sub(billed.Amount)
	quantity := cost.Quantity.Sub(billed.Quantity)
	unit := cmp.Or(cost.Unit, billed.Unit)

	// Two amounts that were each rounded may differ by a cent more or less than the price gives.
	// A unit price can take that up in its last digits, but a tax rate must not.
	price := cost.price()
	fitsPrice := quantity.Mul(price).Round(decimals).Equal(amount)
	switch {
	case quantity.IsZero(), !fitsPrice && isTax(cost):
		quantity = decimal.NewFromInt(1)
		unit = ""
		price = amount
	case !fitsPrice:
		price = average.Price(amount, quantity, decimals)
	}

	return billing.Line{
		Kind:     billing.AdjustmentLine,
		Band:     cost.Band,
		Quantity: quantity,
		Unit:     unit,
		Price:    price,
		Amount:   amount,
		Basis: &billing.Basis{
			Counter:   cost.Counter,
			Shorthand: cost.Shorthand,
			Measured:  quantity,
			Adjusts:   string(cost.Kind),
			Name:      cost.Name,
		},
	}
}

// explainAdjustment has an adjustment line say which time and bill it corrects, and why.
func explainAdjustment(line *billing.Line, correction *billing.Correction, corrected Span) {
	line.Basis.Correction = correction
	line.Start = corrected.From
	line.End = corrected.To

	title := words.Adjustment.In(locale.Plain, "charge", line.Basis.Name)
	reason := words.Reason(correction.Reason).In(locale.Plain)
	corrects := words.Corrects.In(locale.Plain, "number", correction.Bill, "reason", reason)
	line.Description = fmt.Sprintf("%s, %v; %s", title, corrected, corrects)
}

// doubtAbout returns why the adjustment for a bill's period should be checked, or "".
func doubtAbout(entry *Entry, cost, billed decimal.Decimal) string {
	if !entry.isLive() {
		return ""
	}

	half := decimal.RequireFromString("0.5")
	takesBackMost := !billed.IsZero() && cost.Div(billed).LessThan(half)

	switch {
	case takesBackMost:
		return fmt.Sprintf("it takes back %s, which is more than half of the %s that were billed",
			entry.money(billed.Sub(cost)), entry.money(billed))
	case entry.cost().IsDoubtful && !entry.IsDoubtful:
		return "the readings of that time are now doubtful; a report for that range, without --issue, shows why"
	default:
		return ""
	}
}

func (a *adjustment) amount() decimal.Decimal {
	return sumOfLines(a.lines)
}

func sumOfLines(lines []billing.Line) decimal.Decimal {
	var sum decimal.Decimal
	for _, line := range lines {
		sum = sum.Add(line.Amount)
	}
	return sum
}

// currency returns the currency of an adjustment, given that of today's config. A config that names
// no currency is taken to mean the same one as any other.
func (a *adjustment) currency(todays string) string {
	if a.corrects == nil || a.corrects.Currency == "" || todays == "" {
		return todays
	}
	return a.corrects.Currency
}

// withAdjustments returns a copy of a statement with the lines of some adjustments after its own.
// They come after its taxes, so they are not taxed again.
func withAdjustments(own *billing.Statement, adjustments []*adjustment) *billing.Statement {
	if len(adjustments) == 0 {
		return own
	}

	statement := *own
	statement.Lines = slices.Clone(own.Lines)
	statement.Findings = slices.Clone(own.Findings)
	statement.Notes = slices.Clone(own.Notes)

	for _, a := range adjustments {
		statement.Lines = append(statement.Lines, a.lines...)
		if a.doubt == "" {
			continue
		}

		statement.Doubtful = true
		statement.Findings = append(statement.Findings, billing.Finding{
			Kind:    billing.AdjustmentFinding,
			Start:   a.span.From,
			End:     a.span.To,
			Times:   1,
			Quality: billing.Quality{Doubtful: true},
		})
		note := fmt.Sprintf("Check the adjustment of bill %s, for %v: %s.", a.corrects.Number, a.span, a.doubt)
		statement.Notes = append(statement.Notes, note)
	}

	statement.Total = new(sumOfLines(statement.Lines))
	return &statement
}

// dayOf returns the time of a day, on today's clock.
func (r *Run) dayOf(date facts.Date) Span {
	start, end := date.Span(r.zone)
	return Span{From: start, To: end}
}
