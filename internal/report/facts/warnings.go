package facts

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/wattline/wattline/internal/report/locale"
)

// A fact is known by its dates and its names. If the user corrects one of those, the stored fact
// and the corrected one both count. The functions in this file find the likely pairs, and warn.

// markPossibleCorrections sets MayBeCorrection on the merged invoices of one pool. An invoice that
// is stored keeps the mark that it got when it was new, until the config lists both invoices or
// withdraws one.
func markPossibleCorrections(merged, stored []Invoice) {
	for i := range merged {
		invoice := &merged[i]
		wasMarked := slices.ContainsFunc(stored, func(old Invoice) bool {
			return old.MayBeCorrection && old.isSame(invoice)
		})

		mayBeMarked := wasMarked || !invoice.wasStored
		invoice.MayBeCorrection = mayBeMarked && findUnconfirmedOverlap(invoice, merged) != nil
	}
}

// findUnconfirmedOverlap returns an invoice with other dates that overlaps the given one, or nil.
// An overlap does not count if the config lists both invoices, or if either has an amount of 0.
func findUnconfirmedOverlap(invoice *Invoice, all []Invoice) *Invoice {
	start := invoice.From.Start(time.UTC)
	end := invoice.To.Start(time.UTC)

	for i := range all {
		other := &all[i]
		areBothBilled := !invoice.Amount.IsZero() && !other.Amount.IsZero()
		areBothListed := invoice.isListed && other.isListed
		overlaps := !other.isSame(invoice) && other.Overlaps(start, end, time.UTC)
		if areBothBilled && !areBothListed && overlaps {
			return other
		}
	}
	return nil
}

// Warnings names each new fact that is probably a stored one under another date or name.
// hasAccount reports whether today's config has an account.
func (f *Facts) Warnings(hasAccount func(name string) bool) []string {
	return slices.Concat(f.notices, f.invoiceWarnings(), f.correctedItemWarnings(), f.movedItemWarnings(hasAccount))
}

func (f *Facts) noticef(format string, args ...any) {
	f.notices = append(f.notices, fmt.Sprintf(format, args...))
}

func (f *Facts) invoiceWarnings() []string {
	var warnings []string
	for _, pool := range slices.Sorted(maps.Keys(f.Invoices)) {
		invoices := f.Invoices[pool]
		for _, invoice := range invoices {
			if !invoice.MayBeCorrection {
				continue
			}

			// The user may have taken the correction back, so that it is the one which is not listed.
			kept := &invoice
			unlisted := findUnconfirmedOverlap(kept, invoices)
			if unlisted.isListed {
				kept, unlisted = unlisted, kept
			}
			warnings = append(warnings, fmt.Sprintf(
				"pool %q: the invoice for %s overlaps a stored invoice for %s, which the config no longer lists, "+
					"and both are billed. If you corrected a date, list the old invoice again with "+
					"from = %v, to = %v and amount = 0", pool, kept.Days(), unlisted.Days(), unlisted.From, unlisted.To))
		}
	}
	return warnings
}

// Days names the first and the last day of an invoice, for a message.
func (i *Invoice) Days() string {
	return locale.Plain.Span(i.From.Start(time.UTC), i.To.Start(time.UTC))
}

// correctedItemWarnings names each new item that has the amount of a stored one which the config no
// longer lists, and differs from it only in its name or in its day of the month. A monthly item that
// replaces the last one is no such case.
func (f *Facts) correctedItemWarnings() []string {
	var warnings []string
	for _, account := range slices.Sorted(maps.Keys(f.Items)) {
		items := f.Items[account]
		for _, item := range items {
			if item.wasStored || item.Amount.IsZero() {
				continue
			}

			index := slices.IndexFunc(items, func(old Item) bool { return !old.isListed && item.resembles(&old) })
			if index >= 0 {
				warnings = append(warnings, fmt.Sprintf(
					"account %q: the item %q of %v resembles the stored item %q of %v, which the config no longer lists, "+
						"and both are billed. If you corrected it, list the old item again with amount = 0",
					account, item.Name, item.Date, items[index].Name, items[index].Date))
			}
		}
	}
	return warnings
}

func (i *Item) resembles(other *Item) bool {
	isSameMonth := i.Date.Year == other.Date.Year && i.Date.Month == other.Date.Month
	differsOnlyInDay := isSameMonth && i.Name == other.Name
	return i.Amount.Equal(other.Amount) && (differsOnlyInDay || i.Date == other.Date)
}

// movedItemWarnings names each new item that an account which has left the config has too. That account
// has probably been renamed, and has taken its items along.
func (f *Facts) movedItemWarnings(hasAccount func(name string) bool) []string {
	accounts := slices.Sorted(maps.Keys(f.Items))
	goneAccounts := slices.DeleteFunc(slices.Clone(accounts), hasAccount)

	var warnings []string
	for _, account := range accounts {
		for _, item := range f.Items[account] {
			if item.wasStored || item.Amount.IsZero() {
				continue
			}

			isCopy := func(old Item) bool { return old.isSame(&item) && old.Amount.Equal(item.Amount) }
			for _, gone := range goneAccounts {
				if slices.ContainsFunc(f.Items[gone], isCopy) {
					warnings = append(warnings, fmt.Sprintf(
						"the item %q of %v is billed to %q, and also to %q. If that is one account, give it aliases = [%q]",
						item.Name, item.Date, account, gone, gone))
				}
			}
		}
	}
	return warnings
}
