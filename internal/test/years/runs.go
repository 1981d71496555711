package years

import (
	"fmt"
	"slices"
)

// run issues one month with the product, and checks the outcome.
func (l *landlord) run(m month, accept []string) (Outcome, error) {
	l.countRun(m)
	l.tell("Run %d issues %s and accepts %q.", l.stats.Runs, m, accept)

	l.lastConfig = l.building.config(m, l.latest)
	outcome, err := l.product.Issue(Run{
		Config:   l.lastConfig,
		Readings: l.database.readings(),
		From:     m.days().from.start(),
		To:       m.days().to.start(),
		Accept:   slices.Clone(accept),
	})
	if err != nil {
		return Outcome{}, fmt.Errorf("issuing %s: %w", m, err)
	}
	l.stats.HeldBackBills += len(outcome.HeldBack)
	l.tellOutcome(outcome)

	if err := l.folder.update(outcome.Bills); err != nil {
		return Outcome{}, err
	}
	l.noteUsedFacts(m)
	return outcome, l.checkRun(m, accept, outcome)
}

func (l *landlord) countRun(m month) {
	l.stats.Runs++

	if !l.wasRun[m] && slices.Contains(l.wasRun[m:], true) {
		l.stats.MonthsOutOfOrder++
	}
	l.wasRun[m] = true

	if l.database.oldest > m.firstDay().firstHour() {
		l.stats.RunsOfExpiredMonths++
	}
}

func (l *landlord) tellOutcome(outcome Outcome) {
	known := min(len(l.folder.bills), len(outcome.Bills))
	for _, bill := range outcome.Bills[known:] {
		l.tell("    %s", bill)
	}
	for _, message := range outcome.HeldBack {
		l.tell("    E! %s", message)
	}
	for _, warning := range outcome.Warnings {
		l.tell("    W! %s", warning)
	}
}

// repeatRun repeats the last run, and checks that nothing is issued.
func (l *landlord) repeatRun(m month, accept []string) error {
	l.stats.RepeatedRuns++
	stored := len(l.folder.bills)

	outcome, err := l.run(m, accept)
	if err != nil {
		return err
	}
	if len(outcome.Bills) > stored {
		return fmt.Errorf("a run that was repeated unchanged has issued %s", outcome.Bills[stored])
	}
	return nil
}

// noteUsedFacts records which facts and readings the product must have stored, after a run for
// month m. From then on the landlord may tidy them away, or let them expire.
func (l *landlord) noteUsedFacts(m month) {
	for issued := range l.latest + 1 {
		if l.folder.isIssued(issued) && !l.database.lacksReadingsFor(issued) {
			l.mayExpire[issued] = true
		}
	}

	for _, inv := range l.building.invoices() {
		if inv.isListed && l.folder.hasAnyBill(inv.days) {
			inv.isUsed = true
		}
	}

	for _, swapped := range l.building.meters {
		s := swapped.swap
		if s != nil && s.isListed && l.folder.isIssued(monthOf(s.time())) {
			s.isUsed = true
		}
	}

	for _, t := range l.building.tenants {
		for _, i := range t.items {
			if i.isListed && l.isDue(t, i, m) {
				i.isUsed = true
			}
		}
	}
}

// cancelSomeBill cancels a bill, if there is one to cancel. It may issue its month again at once.
// Otherwise that is left to a later day.
func (l *landlord) cancelSomeBill() error {
	candidates := l.cancellableBills(l.dice.chance(30))
	if len(candidates) == 0 {
		return nil
	}
	bill := pick(l.dice, candidates)

	l.tell("The bill %s is cancelled.", bill)
	if err := l.product.Cancel(bill.Number); err != nil {
		return fmt.Errorf("cancelling %s: %w", bill.Number, err)
	}
	l.folder.cancel(bill)

	m := l.latest
	if bill.IsAdjustment {
		l.stats.CancelledAdjustments++
	} else {
		l.stats.CancelledBills++
		m = monthOf(bill.Start)
	}

	if l.dice.chance(50) {
		return nil
	}
	l.stats.ReissuesAtOnce++
	return l.issueMonth(m)
}

// cancellableBills returns either the live bills of adjustments only, or those live bills for a
// month that could be issued again.
func (l *landlord) cancellableBills(wantAdjustments bool) []Bill {
	var candidates []Bill

	for _, bill := range l.folder.bills {
		isLive := bill.Cancels == "" && !slices.Contains(l.folder.cancelled, bill.Number)
		if !isLive || bill.IsAdjustment != wantAdjustments {
			continue
		}
		if bill.IsAdjustment || l.canIssueAgain(bill) {
			candidates = append(candidates, bill)
		}
	}
	return candidates
}

// canIssueAgain reports whether the month of a bill could be run once that bill is cancelled. It
// cannot while it has another live bill under a name that no alias leads from, since the run would
// try to bill that tenant twice.
func (l *landlord) canIssueAgain(cancelled Bill) bool {
	m := monthOf(cancelled.Start)

	for _, t := range l.building.tenantsIn(m) {
		other, exists := l.folder.billFor(t, m)
		if exists && other.Number != cancelled.Number && !t.answersTo(other.Name) {
			return false
		}
	}
	return true
}
