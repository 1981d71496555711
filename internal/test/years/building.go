package years

import (
	"slices"

	"github.com/shopspring/decimal"
)

// building is the truth of a year: its meters, its tenants and their terms.
type building struct {
	meters []*meter
	// tenants holds every account of the year, including those that move in later.
	tenants []*tenant

	// lift is the meter that some premises share by percentages.
	lift *meter
	// garage is the meter that changes accounts. It belongs to garageHolder[m] in month m.
	garage       *meter
	garageHolder [monthsInYear]*premises

	// Either pool is nil in a building that does not have it.
	stairs *meterPool
	supply *invoicePool
}

// premises is a flat or a shop, which has one tenant at a time.
type premises struct {
	meter       *meter
	area        int
	liftPercent int
}

// tenant is one account, under all the names that it has in the year.
type tenant struct {
	premises *premises
	tenancy  period
	tariffs  tariffs

	// name and aliases are as in today's config. allNames has every name that it has had.
	name     string
	aliases  []string
	allNames []string

	// droppedItems are the items of a former name that no alias leads from. They are still owed,
	// but the config never lists them again.
	items, droppedItems []*item
	// isTidied is set once a tenant who has left is listed only for the months of the tenancy.
	isTidied bool
}

// meterPool shares the cost of a meter among all tenants, by the days of their tenancies.
type meterPool struct {
	meter    *meter
	tariffs  tariffs
	isByArea bool
}

// invoicePool shares a supplier's invoices among all tenants, by their usage or else equally.
type invoicePool struct {
	invoices  []*invoice
	isByUsage bool
}

// listing is the state in the config of an invoice, an item or a swap.
type listing struct {
	// isListed is set while the config has the fact.
	isListed bool
	// isUsed is set once a run has applied the fact, as it now stands, to an issued month. Only
	// then may it be tidied out of the config.
	isUsed bool
}

// list puts a new or corrected fact in the config.
func (l *listing) list() {
	l.isListed = true
	l.isUsed = false
}

// isKnown reports whether the product is told the fact, or should have stored it.
func (l *listing) isKnown() bool {
	return l.isListed || l.isUsed
}

func (l *listing) canBeTidied() bool {
	return l.isListed && l.isUsed
}

// invoice is a supplier's invoice. A correction replaces its amount.
type invoice struct {
	listing
	days   period
	amount decimal.Decimal
	// arrivesAfter is the month after whose end the landlord enters the invoice.
	arrivesAfter month
}

// item is a one-off amount. A correction replaces its amount.
type item struct {
	listing
	name   string
	date   day
	amount decimal.Decimal
}

// tenantsIn returns the tenants who owe a bill for a month.
func (b *building) tenantsIn(m month) []*tenant {
	var present []*tenant
	for _, t := range b.tenants {
		if t.daysIn(m).length() > 0 {
			present = append(present, t)
		}
	}
	return present
}

// tenantNamed returns the tenant who has or had a name, or nil if there is none.
func (b *building) tenantNamed(name string) *tenant {
	for _, t := range b.tenants {
		if slices.Contains(t.allNames, name) {
			return t
		}
	}
	return nil
}

// invoices returns all the invoices of the year, including those that have not arrived.
func (b *building) invoices() []*invoice {
	if b.supply == nil {
		return nil
	}
	return b.supply.invoices
}

func (t *tenant) daysIn(m month) period {
	return t.tenancy.within(m.days())
}

// answersTo reports whether today's config links a name to the tenant.
func (t *tenant) answersTo(name string) bool {
	return name == t.name || slices.Contains(t.aliases, name)
}

func (t *tenant) allItemsAreUsed() bool {
	return !slices.ContainsFunc(t.items, func(i *item) bool { return !i.isUsed })
}
