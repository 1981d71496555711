package years

import "time"

// tellFaults opens the story with the outages and swaps of the year.
func (l *landlord) tellFaults() {
	for _, o := range l.database.outages {
		l.tell("%q will be silent from %s to %s.", o.meters, o.from, o.to)
	}
	for _, m := range l.building.meters {
		if m.swap != nil {
			l.tell("%q will be swapped at %s.", m.name, m.swap.time().Format(time.DateTime))
		}
	}
}

// tellNewTerms tells and counts the terms that start in a month.
func (l *landlord) tellNewTerms(m month) {
	b := l.building

	for _, t := range b.tenants {
		if m.days().contains(t.tenancy.to) {
			l.stats.Moves++
			l.tell("%q has left %q on %s.", t.name, t.premises.meter.name, t.tenancy.to)
		}
		if m.days().contains(t.tenancy.from) {
			l.stats.Moves++
			l.tell("%q has moved into %q on %s.", t.name, t.premises.meter.name, t.tenancy.from)
		}
	}

	for _, t := range b.tenantsIn(m) {
		if t.tariffs.changeIn(m) {
			l.stats.PriceChanges++
			l.tell("%q has a new price.", t.name)
		}
	}
	if b.stairs != nil && b.stairs.tariffs.changeIn(m) {
		l.stats.PriceChanges++
		l.tell("The stairs have a new price.")
	}

	if m > january && b.garageHolder[m] != b.garageHolder[m-1] {
		l.stats.MetersReassigned++
		l.tell("The garage now goes with %q.", b.garageHolder[m].meter.name)
	}
}

// receiveFacts takes in the readings, declarations and invoices that arrive after a month's end.
func (l *landlord) receiveFacts(ended month) {
	var remaining []outage
	for _, o := range l.database.outages {
		if o.arrivesAfter == ended {
			l.tell("The readings of %q from %s to %s arrive.", o.meters, o.from, o.to)
		} else {
			remaining = append(remaining, o)
		}
	}
	l.database.outages = remaining

	for _, m := range l.building.meters {
		if m.swap != nil && m.swap.declaredAfter == ended {
			m.swap.list()
			l.stats.LateSwaps++
			l.tell("The swap of %q is declared.", m.name)
		}
	}

	for _, inv := range l.building.invoices() {
		if inv.arrivesAfter != ended {
			continue
		}
		inv.list()
		if l.folder.hasAnyBill(inv.days) {
			l.stats.LateInvoices++
		}
		l.tell("The invoice from %s arrives, with %s.", inv.days.from, inv.amount)
	}
}

// expireReadings may drop old readings from the database. It keeps the margin before the first
// month that still needs its readings.
func (l *landlord) expireReadings() {
	if !l.dice.chance(30) {
		return
	}

	needed := january
	for needed < l.latest && l.mayExpire[needed] {
		needed++
	}
	oldest := needed.firstDay() - marginDays - day(l.dice.between(0, 20))
	if needed == january || oldest.firstHour() <= l.database.oldest {
		return
	}

	l.database.oldest = oldest.firstHour()
	l.stats.Expiries++
	l.tell("The readings before %s expire.", oldest)
}
