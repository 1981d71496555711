package years

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"
)

// fakeProduct stands in for the real product. It takes its costs from the oracle, so it shows that
// the laws can be kept, but not that the oracle is right.
type fakeProduct struct {
	landlord *landlord
	bills    []Bill
	// tamper, if it is set, makes the product wrong by changing the outcome of each run.
	tamper func(Run, *Outcome)
}

func playFake(seed uint64, tamper func(Run, *Outcome)) (Stats, error) {
	l := newLandlord(seed)
	return l.play(&fakeProduct{landlord: l, tamper: tamper})
}

func (p *fakeProduct) Issue(run Run) (Outcome, error) {
	var outcome Outcome
	for _, t := range p.landlord.building.tenants {
		p.issueTo(t, run, &outcome)
	}
	outcome.Bills = slices.Clone(p.bills)

	if p.tamper != nil {
		p.tamper(run, &outcome)
	}
	return outcome, nil
}

func (p *fakeProduct) issueTo(t *tenant, run Run, outcome *Outcome) {
	l := p.landlord
	m := monthOf(run.From)
	days := t.daysIn(m)
	owed := l.owedBy(t)
	isAccepted := slices.Contains(run.Accept, t.name)

	if l.hasGapBefore(t, m) {
		outcome.Warnings = append(outcome.Warnings, fmt.Sprintf("%q has no bill for a month", t.name))
	}

	if days.length() > 0 && !l.folder.hasBill(t, m) {
		if isAccepted || !l.database.lacksReadingsFor(m) {
			total := p.unbilled(t, owed.add(l.building.costOf(t, m)))
			p.store(Bill{Name: t.name, Start: days.from.start(), End: days.to.start(), Total: total})
			return
		}
		message := fmt.Sprintf("the bill of %q is held back: it is marked incomplete", t.name)
		outcome.HeldBack = append(outcome.HeldBack, message)
	}

	open := p.unbilled(t, owed)
	if open.IsZero() {
		return
	}
	if isAccepted {
		p.store(Bill{Name: t.name, Start: run.From, End: run.To, Total: open, IsAdjustment: true})
		return
	}
	warning := fmt.Sprintf("%q has an open adjustment of %s EUR", t.name, open.StringFixed(2))
	outcome.Warnings = append(outcome.Warnings, warning)
}

func (p *fakeProduct) unbilled(t *tenant, owed cost) decimal.Decimal {
	stored := folder{bills: p.bills}
	return owed.amount.Round(2).Sub(stored.billedTo(t))
}

func (p *fakeProduct) Cancel(number string) error {
	index := slices.IndexFunc(p.bills, func(bill Bill) bool { return bill.Number == number })
	if index < 0 {
		return fmt.Errorf("there is no bill %s", number)
	}

	note := p.bills[index]
	note.Cancels = number
	note.Total = note.Total.Neg()
	p.store(note)
	return nil
}

func (p *fakeProduct) store(bill Bill) {
	bill.Number = fmt.Sprintf("2025-%04d", len(p.bills)+1)
	p.bills = append(p.bills, bill)
}
