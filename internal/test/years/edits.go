package years

import (
	"fmt"

	"github.com/shopspring/decimal"
)

// editConfig makes the landlord's own edits, before the runs of a day.
func (l *landlord) editConfig() {
	for _, t := range l.building.tenants {
		hasMovedIn := t.tenancy.from < l.latest.days().to
		if !hasMovedIn || t.isTidied {
			continue
		}

		if l.dice.chance(5) {
			l.rename(t)
		}
		l.editItems(t)
		if l.dice.chance(12) {
			l.addItem(t)
		}
		if l.dice.chance(25) {
			l.tidyAccount(t)
		}
	}

	l.editInvoices()
	l.tidySwaps()
}

// rename gives a new name to a tenant who is still there.
func (l *landlord) rename(t *tenant) {
	if t.daysIn(l.latest).length() == 0 {
		return
	}

	oldName := t.name
	t.name = fmt.Sprintf("%s %d", t.allNames[0], len(t.allNames)+1)
	t.allNames = append(t.allNames, t.name)

	if !l.canRenameWithoutAlias(t) || l.dice.chance(35) {
		t.aliases = append(t.aliases, oldName)
		l.stats.RenamesWithAlias++
		l.tell("%q is renamed to %q, with an alias.", oldName, t.name)
		return
	}

	// Under the new name the product would take the same items for new ones.
	t.droppedItems = append(t.droppedItems, t.items...)
	t.items = nil
	l.stats.RenamesWithoutAlias++
	l.tell("%q is renamed to %q with no alias, and its items are dropped.", oldName, t.name)
}

// canRenameWithoutAlias reports whether nothing would be lost with the link to a tenant's name.
// The months that are billed under that name cannot be run again, so they must be complete.
func (l *landlord) canRenameWithoutAlias(t *tenant) bool {
	for m := range l.latest {
		if l.folder.hasBill(t, m) && !l.folder.isIssued(m) {
			return false
		}
	}
	return len(t.aliases) == 0 && t.allItemsAreUsed()
}

// addItem adds an item that is dated in the last three months, perhaps after the tenant has left.
func (l *landlord) addItem(t *tenant) {
	earliest := max(january, l.latest-2).firstDay()
	i := &item{
		name:   fmt.Sprintf("Item %d", l.stats.Items+1),
		date:   l.dice.dayIn(period{from: max(earliest, t.tenancy.from), to: l.latest.days().to}),
		amount: l.dice.money(-150, 150),
	}
	i.list()
	t.items = append(t.items, i)

	l.stats.Items++
	if l.folder.hasBill(t, i.date.month()) {
		l.stats.LateItems++
	}
	l.tell("%q gets %q of %s, dated %s.", t.name, i.name, i.amount, i.date)
}

// editItems corrects, withdraws or tidies some items. A correction lists a tidied item again.
func (l *landlord) editItems(t *tenant) {
	for _, i := range t.items {
		switch {
		case l.dice.chance(8):
			i.amount = l.dice.money(-150, 150)
			if l.dice.chance(25) {
				i.amount = decimal.Zero
			}
			i.list()
			l.stats.CorrectedItems++
			l.tell("%q of %q is corrected to %s.", i.name, t.name, i.amount)

		case i.canBeTidied() && l.dice.chance(20):
			i.isListed = false
			l.stats.TidiedItems++
			l.tell("%q of %q is tidied away.", i.name, t.name)
		}
	}
}

// tidyAccount takes a tenant who has left out of the config. It keeps one that has aliases, since
// the rules do not say what becomes of a link between names once its alias is gone.
func (l *landlord) tidyAccount(t *tenant) {
	hasLeft := t.tenancy.to <= l.latest.firstDay()
	if !hasLeft || len(t.aliases) > 0 || !t.allItemsAreUsed() {
		return
	}

	t.isTidied = true
	for _, i := range t.items {
		i.isListed = false
	}
	l.stats.TidiedAccounts++
	l.tell("%q is tidied away with its items. It is listed again only for a month of its tenancy.", t.name)
}

// editInvoices corrects or tidies some invoices. A correction lists a tidied invoice again.
func (l *landlord) editInvoices() {
	for _, inv := range l.building.invoices() {
		switch {
		case inv.arrivesAfter < l.latest && l.dice.chance(3):
			inv.amount = l.dice.money(150, 600)
			inv.list()
			l.stats.CorrectedInvoices++
			l.tell("The invoice from %s is corrected to %s.", inv.days.from, inv.amount)

		// A pool with no invoice at all is an error in the config.
		case inv.canBeTidied() && l.countListedInvoices() > 1 && l.dice.chance(15):
			inv.isListed = false
			l.stats.TidiedInvoices++
			l.tell("The invoice from %s is tidied away.", inv.days.from)
		}
	}
}

func (l *landlord) countListedInvoices() int {
	count := 0
	for _, inv := range l.building.invoices() {
		if inv.isListed {
			count++
		}
	}
	return count
}

func (l *landlord) tidySwaps() {
	for _, m := range l.building.meters {
		if m.swap != nil && m.swap.canBeTidied() && l.dice.chance(30) {
			m.swap.isListed = false
			l.stats.TidiedSwaps++
			l.tell("The swap of %q is tidied away.", m.name)
		}
	}
}
