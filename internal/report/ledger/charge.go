package ledger

import (
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/facts"
)

// Charge is the sum of those lines of a bill that charge for the same thing. An adjustment is worked
// out for each charge by itself, so that a tenant sees what has changed.
type Charge struct {
	ChargeKey
	Quantity decimal.Decimal `json:"quantity"`
	Unit     string          `json:"unit,omitempty"`
	Amount   decimal.Decimal `json:"amount"`
	// Reason is set in a [Cost], on a charge that has changed since its bill was issued. It is the
	// reason for the latest change.
	Reason billing.Reason `json:"reason,omitempty"`
}

// ChargeKey says what a charge is for. It is the same for a line, for that line in a later
// computation of its bill, and for every adjustment to it.
type ChargeKey struct {
	// These fields mean the same as in a [billing.Line] and its basis.
	Kind      billing.Kind `json:"kind"`
	Name      string       `json:"name"`
	Band      string       `json:"band,omitempty"`
	Counter   string       `json:"counter,omitempty"`
	Shorthand bool         `json:"shorthand,omitempty"`

	// Price is the unit price or the tax rate, if the terms fix it. Otherwise it is empty.
	Price string `json:"price,omitempty"`
	// Date is set on an item.
	Date facts.Date `json:"date,omitzero"`
}

// chargeOf returns the charge of one line. For an adjustment, that is a part of the corrected charge.
func chargeOf(line *billing.Line) Charge {
	key := ChargeKey{
		Kind:      bill.ChargedKind(line),
		Name:      chargeName(line),
		Band:      line.Band,
		Counter:   line.Basis.Counter,
		Shorthand: line.Basis.Shorthand,
	}

	price := fixedPrice(line)
	if !price.IsZero() {
		key.Price = price.String()
	}
	if key.Kind == billing.ItemLine {
		key.Date = facts.DateOf(line.Start)
	}

	charge := Charge{ChargeKey: key, Amount: line.Amount}
	if key.hasQuantity() && !bill.IsLumpSum(line) {
		charge.Quantity = line.Quantity
		charge.Unit = line.Unit
	}
	return charge
}

// chargeName returns the description of a line, without what can change when it is computed again.
func chargeName(line *billing.Line) string {
	if line.Kind == billing.AdjustmentLine {
		return line.Basis.Name
	}

	// The shorthand for a peak is described as "Peak demand, 2024-03-05 10:00".
	if line.Kind == billing.DemandLine && line.Basis.Shorthand {
		name, _, _ := strings.Cut(line.Description, ",")
		return name
	}
	return line.Description
}

// fixedPrice returns the unit price of what a line charges for, if the terms fix it. It returns 0
// for an average of a price file, and for a charge that has no quantity.
func fixedPrice(line *billing.Line) decimal.Decimal {
	correction := line.Basis.Correction
	if correction != nil {
		return correction.Price
	}

	key := ChargeKey{Kind: bill.ChargedKind(line)}
	if !key.hasQuantity() || line.Basis.Average {
		return decimal.Decimal{}
	}
	return line.Price
}

// hasQuantity reports whether a charge is one quantity times a price, so that its adjustment can be
// one too. Peaks, minimums and shares of pools are not, since their quantities cannot be added up.
func (k *ChargeKey) hasQuantity() bool {
	switch k.Kind {
	case billing.EnergyLine, billing.CounterLine, billing.ReactiveLine, billing.ExportLine, billing.TaxLine:
		return true
	default:
		return false
	}
}

// price returns Price as a number, which is 0 if it is empty.
func (k *ChargeKey) price() decimal.Decimal {
	price, _ := decimal.NewFromString(k.Price) // Only the empty text fails, and that gives 0.
	return price
}

// chargesOf returns the charges of some lines, in the order of the first line of each.
func chargesOf(lines []billing.Line) []Charge {
	var charges []Charge
	for i := range lines {
		charges = addCharge(charges, chargeOf(&lines[i]))
	}
	return charges
}

// addCharge adds a charge to the one of the same key in a list, or else appends it.
func addCharge(charges []Charge, added Charge) []Charge {
	index := slices.IndexFunc(charges, func(charge Charge) bool { return charge.ChargeKey == added.ChargeKey })
	if index < 0 {
		return append(charges, added)
	}

	sum := &charges[index]
	sum.Quantity = sum.Quantity.Add(added.Quantity)
	sum.Amount = sum.Amount.Add(added.Amount)
	if sum.Unit == "" {
		sum.Unit = added.Unit
	}
	return charges
}

// findCharge returns the charge of a key in a list. If there is none, it returns one of zero.
func findCharge(charges []Charge, key ChargeKey) Charge {
	for _, charge := range charges {
		if charge.ChargeKey == key {
			return charge
		}
	}
	return Charge{ChargeKey: key}
}

// keysOf returns the key of each charge of some lists, once and in order.
func keysOf(lists ...[]Charge) []ChargeKey {
	var keys []ChargeKey
	for _, charge := range slices.Concat(lists...) {
		if !slices.Contains(keys, charge.ChargeKey) {
			keys = append(keys, charge.ChargeKey)
		}
	}
	return keys
}

// equal reports whether two charges of one key have the same figures.
func (c *Charge) equal(other Charge) bool {
	return c.Amount.Equal(other.Amount) && c.Quantity.Equal(other.Quantity)
}

// sameCharges reports whether two lists have the same figures for every key.
func sameCharges(a, b []Charge) bool {
	for _, key := range keysOf(a, b) {
		charge := findCharge(a, key)
		if !charge.equal(findCharge(b, key)) {
			return false
		}
	}
	return true
}

func totalOf(charges []Charge) decimal.Decimal {
	var total decimal.Decimal
	for _, charge := range charges {
		total = total.Add(charge.Amount)
	}
	return total
}

func isItem(charge Charge) bool {
	return charge.Kind == billing.ItemLine
}

func isNoItem(charge Charge) bool {
	return !isItem(charge)
}

func isTax(charge Charge) bool {
	return charge.Kind == billing.TaxLine
}
