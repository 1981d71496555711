package years

import "fmt"

// tenantNames has a name for each account that a building can have.
var tenantNames = []string{"Bakery", "Dentist", "Florist", "Atelier", "Cobbler"}

// wholeTenancy is the tenancy of an account that neither moves in nor out.
var wholeTenancy = period{from: firstLoggedDay, to: lastLoggedDay}

// newBuilding draws all that is fixed before the year starts.
func newBuilding(d dice) *building {
	b := &building{}
	b.lift = b.addMeter(d, "lift")
	b.garage = b.addMeter(d, "garage")

	allPremises := make([]*premises, d.between(3, 4))
	for i := range allPremises {
		allPremises[i] = &premises{
			meter: b.addMeter(d, fmt.Sprintf("unit%d", i+1)),
			area:  d.between(30, 150),
		}
	}
	allPremises[0].liftPercent = d.between(10, 90)
	allPremises[1].liftPercent = 100 - allPremises[0].liftPercent

	holder := pick(d, allPremises)
	for m := range monthsInYear {
		if d.chance(12) {
			holder = pick(d, allPremises)
		}
		b.garageHolder[m] = holder
	}

	for _, p := range allPremises {
		b.addTenant(d, p, wholeTenancy)
	}
	// The first tenant never leaves, so that a pool always has a member.
	for _, t := range b.tenants[1:] {
		if d.chance(45) {
			b.addMove(d, t)
		}
	}

	if d.chance(70) {
		b.stairs = newMeterPool(d, b.addMeter(d, "stairs"))
	}
	if d.chance(70) {
		b.supply = newInvoicePool(d)
	}
	return b
}

func (b *building) addMeter(d dice, name string) *meter {
	m := newMeter(d, name)
	b.meters = append(b.meters, m)

	if d.chance(15) {
		// A swap is made in working hours, so its local time is never ambiguous.
		date := d.dayIn(period{from: 0, to: monthsInYear.firstDay()})
		m.swap = &swap{
			hour:          date.firstHour() + hour(d.between(8, 17)),
			newWh:         int64(d.between(500, 20_000)),
			declaredAfter: min(date.month()+month(d.between(1, 3)), monthsInYear),
		}
	}
	return m
}

func (b *building) addTenant(d dice, p *premises, tenancy period) {
	name := tenantNames[len(b.tenants)]
	b.tenants = append(b.tenants, &tenant{
		premises: p,
		tenancy:  tenancy,
		tariffs:  newTariffs(d, p.meter.usageIn(january.days()).total),
		name:     name,
		allNames: []string{name},
	})
}

// addMove ends a tenancy. The next tenant comes on the same day, after a vacancy, or not at all.
func (b *building) addMove(d dice, leaving *tenant) {
	moveOut := month(d.between(1, 10)).firstDay()
	if d.chance(65) {
		moveOut += day(d.between(1, 27))
	}
	leaving.tenancy.to = moveOut

	if len(b.tenants) == len(tenantNames) || d.chance(15) {
		return
	}
	moveIn := moveOut
	if d.chance(35) {
		moveIn += day(d.between(1, 30))
	}
	b.addTenant(d, leaving.premises, period{from: moveIn, to: wholeTenancy.to})
}

func newMeterPool(d dice, m *meter) *meterPool {
	return &meterPool{
		meter:    m,
		tariffs:  newTariffs(d, m.usageIn(january.days()).total),
		isByArea: d.chance(50),
	}
}

// newInvoicePool draws invoices from the 15th to the 15th that cover the whole year.
func newInvoicePool(d dice) *invoicePool {
	pool := &invoicePool{isByUsage: d.chance(60)}

	for starts := january - 1; starts <= december; starts++ {
		// A config needs an invoice in the pool, so the first one is always there in time.
		arrivesAfter := starts
		if starts >= january && d.chance(45) {
			arrivesAfter += pick(d, []month{1, 1, 1, 2, 3})
		}

		pool.invoices = append(pool.invoices, &invoice{
			days:         period{from: starts.firstDay() + 14, to: (starts + 1).firstDay() + 14},
			amount:       d.money(150, 600),
			arrivesAfter: min(max(arrivesAfter, january), monthsInYear),
		})
	}
	return pool
}

// newOutage draws an outage in or around a month, of one meter or of all. It counts it in stats.
func newOutage(d dice, meters []*meter, m month, stats *Stats) outage {
	o := outage{arrivesAfter: min(m+pick(d, []month{1, 1, 1, 2, 3}), monthsInYear)}

	if d.chance(70) {
		meters = []*meter{pick(d, meters)}
	}
	for _, silent := range meters {
		o.meters = append(o.meters, silent.name)
	}

	start := m.days().from.firstHour()
	end := m.days().to.firstHour()
	switch {
	case d.chance(12):
		stats.OutagesOfWholeMonths++
		o.from = max(0, start-hour(d.between(72, 200)))
		o.to = end + hour(d.between(72, 200))
	case d.chance(25):
		stats.OutagesWithinMonths++
		o.from = start + hour(d.between(24, 400))
		o.to = o.from + hour(d.between(3, 200))
	default:
		// The run of the month finds a hole if it comes after the outage. If it comes during the
		// outage, it finds a log that ends early.
		stats.OutagesAcrossMonthEnds++
		o.from = end - hour(d.between(2, 200))
		o.to = end + hour(d.between(2, 150))
	}
	return o
}
