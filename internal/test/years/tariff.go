package years

import "github.com/shopspring/decimal"

// scheme is the way in which a tariff prices energy.
type scheme int

const (
	schemeFlat     scheme = iota // Every kWh has one price, which may change within the month.
	schemeBlock                  // The kWh beyond a monthly block have the second price.
	schemeDayNight               // The kWh of the night band have the second price.
)

// tariff is a tariff as it stands in one month. A charge that is zero is left out.
type tariff struct {
	scheme             scheme
	price, secondPrice decimal.Decimal
	blockKWh           decimal.Decimal
	// changesOn is the day from which a flat tariff has the second price. It is 0 if the price
	// holds for the whole month.
	changesOn day

	standingCharge decimal.Decimal
	minimum        decimal.Decimal
	taxPercent     decimal.Decimal
}

// tariffs holds the true terms of one tariff for each month.
type tariffs [monthsInYear]tariff

// newTariffs draws a tariff and its changes of price. The block and the minimum lie near the usage
// of a month, so that late energy often crosses them.
func newTariffs(d dice, monthlyKWh decimal.Decimal) tariffs {
	current := tariff{
		scheme:      pick(d, []scheme{schemeFlat, schemeBlock, schemeDayNight}),
		price:       d.price(),
		secondPrice: d.price(),
		blockKWh:    percentOf(monthlyKWh, d.between(50, 110)).Round(0),
	}
	if d.chance(50) {
		current.standingCharge = d.money(3, 25)
	}
	if d.chance(35) {
		current.minimum = percentOf(monthlyKWh.Mul(current.price), d.between(80, 120)).Round(0)
	}
	if d.chance(70) {
		current.taxPercent = decimal.NewFromInt(pick(d, []int64{5, 10, 22}))
	}

	var all tariffs
	for m := range monthsInYear {
		all[m] = current
		if m == january || !d.chance(12) {
			continue
		}

		current.price = d.price()
		if current.scheme == schemeFlat && d.chance(50) {
			all[m].changesOn = m.firstDay() + day(d.between(1, 27))
			all[m].secondPrice = current.price
		} else {
			all[m].price = current.price
		}
	}
	return all
}

// changeIn reports whether a new price starts in a month.
func (t *tariffs) changeIn(m month) bool {
	if m == january {
		return false
	}

	earlierPrice := t[m-1].price
	if t[m-1].changesOn != 0 {
		earlierPrice = t[m-1].secondPrice
	}
	return t[m].changesOn != 0 || !t[m].price.Equal(earlierPrice)
}

func percentOf(amount decimal.Decimal, percent int) decimal.Decimal {
	return amount.Mul(decimal.New(int64(percent), -2))
}
