package years

import (
	"fmt"
	"strconv"
	"strings"
)

// configText collects the lines of a billing.toml.
type configText struct {
	strings.Builder
}

func (c *configText) line(format string, args ...any) {
	fmt.Fprintf(&c.Builder, format, args...)
	c.WriteByte('\n')
}

// config returns a billing.toml with the terms of one month, and with today's names and facts.
// The month latest is the last one that has ended.
func (b *building) config(m, latest month) string {
	c := &configText{}
	c.line("timezone = %q", timezone)
	c.line(`currency = "EUR"`)
	c.line(`max_power = "50 kW"`)
	c.line("\n[issuer]")
	c.line(`  name = "Example Estates"`)

	for _, logged := range b.meters {
		c.addMeter(logged)
	}
	if b.stairs != nil {
		c.addMeterPool(b.stairs, m)
	}
	if b.supply != nil {
		c.addInvoicePool(b.supply)
	}

	for _, t := range b.tenants {
		if t.isListed(m, latest) {
			c.addAccount(b, t, m)
		}
	}
	return c.String()
}

// isListed reports whether the config for month m has the tenant.
func (t *tenant) isListed(m, latest month) bool {
	if t.isTidied {
		return t.daysIn(m).length() > 0
	}
	return t.tenancy.from < latest.days().to
}

func (c *configText) addMeter(m *meter) {
	// A table that declares nothing would be refused once no account has its meter.
	if m.swap != nil && m.swap.isListed {
		c.line("\n[[meter]]")
		c.line("  name = %q", m.name)
		c.line("  [[meter.swap]]")
		c.line("    at = %s", m.swap.time().Format("2006-01-02T15:04:05"))
		c.line("    old = %s", kWh(m.openingWh+m.usedBeforeSwapWh()))
		c.line("    new = %s", kWh(m.swap.newWh))
	}
}

func (c *configText) addMeterPool(pool *meterPool, m month) {
	c.addTariff("common", pool.tariffs[m])

	c.line("\n[[pool]]")
	c.line(`  name = "Stairs"`)
	c.line("  meters = [%q]", pool.meter.name)
	c.line(`  tariff = "common"`)
	if pool.isByArea {
		c.line(`  by = "area"`)
	} else {
		c.line(`  by = "equal"`)
	}
}

func (c *configText) addInvoicePool(pool *invoicePool) {
	c.line("\n[[pool]]")
	c.line(`  name = "Supply"`)
	if pool.isByUsage {
		c.line(`  by = "usage"`)
	} else {
		c.line(`  by = "equal"`)
	}

	for _, inv := range pool.invoices {
		if inv.isListed {
			c.line("  [[pool.invoice]]")
			c.line("    from = %s", inv.days.from)
			c.line("    to = %s", inv.days.to)
			c.line("    amount = %s", inv.amount)
		}
	}
}

func (c *configText) addAccount(b *building, t *tenant, m month) {
	tariffName := strings.ToLower(t.allNames[0])
	c.addTariff(tariffName, t.tariffs[m])

	c.line("\n[[account]]")
	c.line("  name = %q", t.name)
	if len(t.aliases) > 0 {
		c.line("  aliases = %s", quotedList(t.aliases))
	}
	c.line("  tariff = %q", tariffName)
	c.line("  values = { area = %d }", t.premises.area)

	meters := []string{t.premises.meter.name}
	if b.garageHolder[m] == t.premises {
		meters = append(meters, b.garage.name)
	}
	c.line("  meters = %s", quotedList(meters))
	if t.premises.liftPercent > 0 {
		c.line("  shares = { %s = %d }", b.lift.name, t.premises.liftPercent)
	}

	if t.tenancy.from != wholeTenancy.from {
		c.line("  move_in = %s", t.tenancy.from)
	}
	if t.tenancy.to != wholeTenancy.to {
		c.line("  move_out = %s", t.tenancy.to)
	}

	for _, i := range t.items {
		if i.isListed {
			c.line("  [[account.item]]")
			c.line("    date = %s", i.date)
			c.line("    name = %q", i.name)
			c.line("    amount = %s", i.amount)
		}
	}
}

func (c *configText) addTariff(name string, t tariff) {
	c.line("\n[[tariff]]")
	c.line("  name = %q", name)
	if !t.standingCharge.IsZero() {
		c.line("  standing_charge_per_month = %s", t.standingCharge)
	}
	if !t.taxPercent.IsZero() {
		c.line("  tax_percent = %s", t.taxPercent)
	}

	c.addEnergyPrices(t)

	if !t.minimum.IsZero() {
		c.line("  [[tariff.line]]")
		c.line(`    name = "Minimum"`)
		c.line("    minimum = %s", t.minimum)
	}
}

func (c *configText) addEnergyPrices(t tariff) {
	switch t.scheme {
	case schemeFlat:
		c.line("  price = %s", t.price)
		if t.changesOn != 0 {
			c.line("  [[tariff.change]]")
			c.line("    from = %s", t.changesOn)
			c.line("    price = %s", t.secondPrice)
		}

	case schemeBlock:
		c.line("  [[tariff.line]]")
		c.line(`    name = "First block"`)
		c.line(`    per = "kWh"`)
		c.line("    up_to = %s", t.blockKWh)
		c.line("    price = %s", t.price)
		c.line("  [[tariff.line]]")
		c.line(`    name = "Further energy"`)
		c.line(`    per = "kWh"`)
		c.line("    above = %s", t.blockKWh)
		c.line("    price = %s", t.secondPrice)

	case schemeDayNight:
		c.line("  price = %s", t.price)
		c.line("  [[tariff.band]]")
		c.line(`    name = "night"`)
		c.line(`    from = "%02d:00"`, nightStarts)
		c.line(`    to = "%02d:00"`, nightEnds)
		c.line("    price = %s", t.secondPrice)
	}
}

func quotedList(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
