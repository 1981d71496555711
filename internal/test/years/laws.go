package years

import (
	"fmt"
	"slices"
	"strings"
)

// checkRun checks the laws that hold after every run. The folder has checked its own already.
func (l *landlord) checkRun(m month, accept []string, outcome Outcome) error {
	for _, name := range outcome.namesWithOpenAdjustments() {
		if slices.Contains(accept, name) {
			return fmt.Errorf("%q was accepted, but still has an open adjustment", name)
		}
	}

	for _, t := range l.building.tenantsIn(m) {
		if err := l.checkIssuedOrHeldBack(t, m, accept, outcome); err != nil {
			return err
		}
	}

	for _, t := range l.building.tenants {
		if t.isListed(m, l.latest) && l.hasGapBefore(t, m) && !outcome.warnsOfMissingBill(t) {
			return fmt.Errorf("%q has no bill for a month before %s, and no warning says so", t.name, m)
		}
		if !l.canAudit(t, m) {
			continue
		}
		if err := l.audit(t, outcome); err != nil {
			return err
		}
	}
	return nil
}

// checkIssuedOrHeldBack checks that a tenant has a bill for the month, or a good reason for none.
func (l *landlord) checkIssuedOrHeldBack(t *tenant, m month, accept []string, outcome Outcome) error {
	switch {
	case l.folder.hasBill(t, m):
		return nil
	case !outcome.holdsBack(t.name):
		return fmt.Errorf("the bill of %q for %s is neither issued nor held back", t.name, m)
	case outcome.holdsBackAsMarked(t.name):
		if slices.Contains(accept, t.name) {
			return fmt.Errorf("the marked bill of %q for %s was accepted, but is held back", t.name, m)
		}
	case !l.database.lacksReadingsFor(m):
		return fmt.Errorf("the bill of %q for %s cannot be accepted, though no reading is missing", t.name, m)
	}
	return nil
}

// hasGapBefore reports whether a tenant lacks a bill between its first live bill and a month.
// A bill under a name that no alias leads from does not count as the first.
func (l *landlord) hasGapBefore(t *tenant, m month) bool {
	sawFirstBill := false

	for earlier := range m {
		bill, exists := l.folder.billFor(t, earlier)
		if exists && t.answersTo(bill.Name) {
			sawFirstBill = true
		}
		if sawFirstBill && !exists && t.daysIn(earlier).length() > 0 {
			return true
		}
	}
	return false
}

// canAudit reports whether a run for month m knows enough to give the true cost of a tenant's
// live bills, and whether all the tenant's items are certainly due.
func (l *landlord) canAudit(t *tenant, m month) bool {
	for billed := range monthsInYear {
		if !l.folder.hasBill(t, billed) {
			continue
		}
		if l.database.lacksReadingsFor(billed) || l.hasUndeclaredSwap(billed) {
			return false
		}
	}

	for _, i := range slices.Concat(t.items, t.droppedItems) {
		if !l.isDue(t, i, m) {
			return false
		}
	}
	return true
}

func (l *landlord) hasUndeclaredSwap(m month) bool {
	return slices.ContainsFunc(l.building.meters, func(swapped *meter) bool {
		return swapped.swap != nil && !swapped.swap.isKnown() && monthOf(swapped.swap.time()) == m
	})
}

// isDue reports whether a run for month m must have billed an item, or named it as open. It is
// cautious, since the rules do not say when an item falls due that no live bill covers.
func (l *landlord) isDue(t *tenant, i *item, m month) bool {
	isCovered := t.tenancy.contains(i.date) && l.folder.hasBill(t, i.date.month())
	return isCovered && i.date < m.days().to
}

// audit checks the main law: what a tenant has been billed, plus what the warnings name as open,
// is the true cost of its items and of the months for which it has a live bill.
func (l *landlord) audit(t *tenant, outcome Outcome) error {
	l.stats.Audits++

	owed := l.owedBy(t)
	billed := l.folder.billedTo(t)
	open := outcome.openSumOf(t)
	if owed.matches(billed.Add(open)) {
		return nil
	}

	return fmt.Errorf("%q owes %s to within %s, but has been billed %s with %s named as open\nits true costs are %s",
		t.name, owed.amount.StringFixed(3), owed.tolerance, billed, open, l.describeCosts(t))
}

func (l *landlord) owedBy(t *tenant) cost {
	owed := t.costOfItems()
	for m := range monthsInYear {
		if l.folder.hasBill(t, m) {
			owed = owed.add(l.building.costOf(t, m))
		}
	}
	return owed
}

func (l *landlord) describeCosts(t *tenant) string {
	var parts []string
	for m := range monthsInYear {
		if l.folder.hasBill(t, m) {
			parts = append(parts, fmt.Sprintf("%s for %s", l.building.costOf(t, m).amount.StringFixed(3), m))
		}
	}
	parts = append(parts, fmt.Sprintf("%s for items", t.costOfItems().amount))
	return strings.Join(parts, ", ")
}

// auditAll audits every tenant. It is for the end of the year, when all is known and due.
func (l *landlord) auditAll(outcome Outcome) error {
	for _, t := range l.building.tenants {
		if err := l.audit(t, outcome); err != nil {
			return err
		}
	}
	return nil
}
