package months

import (
	"maps"
	"math"
	"slices"
)

// Loads names the kinds of tenant that [Generate] draws from.
var Loads = slices.Sorted(maps.Keys(loads))

// These two loads have other counters than imported energy alone.
const (
	solarLoad = "pv"
	waterLoad = "water"
)

// loads holds a function for each kind of tenant, which adds that tenant's appliances to a curve.
// Each load uses something within the month. Times are in hours, and power is in kW.
var loads = map[string]func(*curve){
	"flat":         flat,
	"holiday-flat": holidayFlat,
	"office":       office,
	"charger":      charger,
	solarLoad:      solar,
	"compressor":   compressor,
	"kiln":         kiln,
	waterLoad:      water,
}

// minute is a minute in hours.
const minute = 1.0 / 60

// household holds the habits and the appliances of a family.
type household struct {
	wakeHour, dinnerHour       float64
	kettleKW, ovenKW, lightsKW float64
	cookChance, washChance     float64
	boilerKW                   float64
}

func drawHousehold(r random) household {
	return household{
		wakeHour:   r.between(5.5, 8.5),
		dinnerHour: r.between(18, 20.5),
		kettleKW:   r.between(1.2, 2.4),
		ovenKW:     r.between(1.8, 3),
		lightsKW:   r.logBetween(0.08, 0.5),
		cookChance: r.between(0.2, 0.9),
		washChance: r.between(0.15, 0.6),
		boilerKW:   pick(r, 0, 0, 1.2, 2),
	}
}

// liveDay adds what the family uses on one day at home.
func (h household) liveDay(c *curve, d calendarDay) {
	wake := d.midnight + h.wakeHour + c.between(-0.3, 0.3)
	if !d.isWorkday {
		wake += c.between(0.5, 2.5)
	}
	c.wander(wake, c.between(0.7, 2), h.lightsKW/2, 0.5)
	c.run(wake+0.1, c.between(2, 4)*minute, h.kettleKW)
	c.run(wake+0.5, c.between(0.5, 1.5), h.boilerKW)

	hotDrinks := c.IntN(4)
	for range hotDrinks {
		c.run(wake+c.between(1, 14), c.between(1, 5)*minute, h.kettleKW)
	}

	if c.chance(h.washChance) {
		const drumKW, heaterKW = 0.25, 1.9
		start := wake + c.between(1, 13)
		c.cycle(start, 1.5, drumKW, 3*minute, 0.6)
		c.run(start+0.1, c.between(12, 25)*minute, heaterKW)
	}

	dinner := d.midnight + h.dinnerHour + c.between(-0.7, 0.7)
	c.wander(dinner-0.5, c.between(3, 5.5), h.lightsKW, 0.5)
	if c.chance(h.cookChance) {
		c.run(dinner, 12*minute, h.ovenKW)
		c.cycle(dinner+15*minute, c.between(0.3, 1.2), h.ovenKW, 5*minute, 0.4)
	}
}

func fridge(c *curve, at, hours float64) {
	kW := c.between(0.06, 0.15)
	period := c.between(0.5, 1.2)
	duty := c.between(0.25, 0.45)
	c.cycle(at, hours, kW, period, duty)
}

// daysAtHome returns all days, or sometimes all but those of one trip.
func daysAtHome(c *curve) []calendarDay {
	if c.chance(0.65) {
		return c.days
	}
	departure := c.IntN(len(c.days))
	arrival := min(departure+c.intBetween(2, 16), len(c.days))
	return slices.Concat(c.days[:departure], c.days[arrival:])
}

// flat is a family's home.
func flat(c *curve) {
	baseKW := c.logBetween(0.02, 0.15)
	c.wander(0, c.end, baseKW, 0.2)
	fridge(c, 0, c.end)

	family := drawHousehold(c.random)
	for _, d := range daysAtHome(c) {
		family.liveDay(c, d)
	}
}

// holidayFlat is empty, except for a few short stays.
func holidayFlat(c *curve) {
	c.maybeStandby(0.002, 0.04)

	isOccupied := make([]bool, len(c.days))
	stays := c.intBetween(1, 4)
	for range stays {
		arrival := c.billedDay()
		departure := min(arrival+pick(c.random, 1, 2, 2, 3, 7), len(c.days))
		for i := arrival; i < departure; i++ {
			isOccupied[i] = true
		}
	}

	guests := drawHousehold(c.random)
	heaterKW := pick(c.random, 0, 1.0, 2)
	for i, d := range c.days {
		if isOccupied[i] {
			guests.liveDay(c, d)
			fridge(c, d.midnight, 24)
			c.cycle(d.midnight+17, 6, heaterKW, 0.4, 0.5)
		}
	}
}

// office is busy on workdays, and now and then on another day.
func office(c *curve) {
	sizeKW := c.logBetween(1.5, 50)
	openingHour := c.between(7, 9)
	hours := c.between(8, 11)
	coolingKW := sizeKW * c.between(0, 0.8)
	c.wander(0, c.end, sizeKW*c.between(0.05, 0.25), 0.1)

	for _, d := range c.days {
		opens := d.midnight + openingHour + c.between(-0.3, 0.3)
		switch {
		case d.isWorkday && c.chance(0.95):
			// These are the lights, the computers, the cooling and a water heater.
			c.wander(opens, hours+c.between(-0.5, 1.5), sizeKW*c.between(0.35, 0.5), 0.15)
			c.wander(opens+0.6, hours-1.2, sizeKW*c.between(0.2, 0.5), 0.4)
			c.cycle(opens, hours, coolingKW, 0.4, c.between(0.2, 0.8))
			c.cycle(opens, hours, 1.5, 0.7, 0.05)
		case c.chance(0.15):
			// Somebody comes in although the office is closed.
			c.wander(opens+1, c.between(1, 5), sizeKW*0.2, 0.3)
		}
	}
}

// charger charges cars, from once a month to a few times a day.
func charger(c *curve) {
	c.maybeStandby(0.002, 0.015)
	ratedKW := pick(c.random, 2.3, 3.7, 7.4, 11, 22, 50)
	carsPerDay := c.logBetween(0.04, 3)
	certainDay := c.billedDay()

	freeFrom := 0.0
	for i, d := range c.days {
		cars := int(carsPerDay + c.Float64())
		if i == certainDay {
			cars = max(cars, 1)
		}
		for car := range cars {
			// The cars arrive between 06:00 and 23:00, and each waits for the one before it.
			arrival := d.midnight + 6 + 17*(float64(car)+c.Float64())/float64(cars)
			freeFrom = chargeCar(c, max(freeFrom, arrival), ratedKW) + 0.1
		}
	}
}

// chargeCar adds one charge of at most 70 kWh, and returns the time at which it ends.
func chargeCar(c *curve, at, ratedKW float64) float64 {
	kW := ratedKW * pick(c.random, 1, 1, 1, 0.67, 0.5) * c.between(0.94, 1)
	hours := c.logBetween(20*minute, min(9, 70/kW))
	c.wander(at, hours, kW, 0.01)
	at += hours

	// A battery that is nearly full takes less and less.
	if c.chance(0.5) {
		for range 4 {
			kW *= 0.6
			c.run(at, 5*minute, kW)
			at += 5 * minute
		}
	}
	return at
}

// solar is a flat or an office with solar panels.
func solar(c *curve) {
	var ratedKW float64
	if c.chance(0.7) {
		flat(c)
		ratedKW = c.logBetween(2, 10)
	} else {
		office(c)
		ratedKW = c.logBetween(6, 60)
	}

	// The season runs from -1 in midwinter to 1 in midsummer.
	season := -math.Cos(2 * math.Pi * float64(c.start.YearDay()+28) / 366)
	daylightHours := 12 + 3*season
	solarNoon := 12.7 + 0.5*season

	for _, d := range c.days {
		clearness := pick(c.random, 1, 1, 0.8, 0.5, 0.15)
		cloudChance := pick(c.random, 0, 0.1, 0.5)
		sunrise := d.midnight + solarNoon - daylightHours/2

		for sinceSunrise := 0.0; sinceSunrise < daylightHours; {
			hours := c.between(1, 8) * minute
			sunHeight := math.Pow(math.Sin(math.Pi*sinceSunrise/daylightHours), 1.5)
			kW := ratedKW * (0.7 + 0.15*season) * clearness * sunHeight
			if c.chance(cloudChance) {
				kW *= c.between(0.2, 0.6)
			}
			c.run(sunrise+sinceSunrise, hours, -kW)
			sinceSunrise += hours
		}
	}
}

// compressor switches on and off every few minutes, either around the clock or in working hours.
func compressor(c *curve) {
	c.maybeStandby(0.01, 0.3)
	kW := c.logBetween(1.5, 45)
	period := c.logBetween(4, 30) * minute
	usualDuty := c.between(0.1, 0.6)
	runsAllDay := c.chance(0.4)
	openingHour := c.between(6, 8.5)
	hours := c.between(8, 12)

	for _, d := range c.days {
		duty := usualDuty * c.between(0.7, 1.3)
		switch {
		case runsAllDay:
			c.cycle(d.midnight, 24, kW, period, duty)
		case d.isWorkday:
			c.cycle(d.midnight+openingHour+c.between(-0.2, 0.2), hours, kW, period, duty)
		}
	}
}

// kiln is fired on a few days, and at least once in the month.
func kiln(c *curve) {
	c.maybeStandby(0.003, 0.1)
	kW := c.logBetween(3, 60)
	firingHour := pick(c.random, 7.0, 9, 17, 21)
	certainDay := c.billedDay()
	firingChance := c.between(0.02, 0.2)

	for i, d := range c.days {
		isFired := i == certainDay || c.chance(firingChance)
		if !isFired {
			continue
		}

		// The controller heats up by keeping the elements on for ever longer, and then holds the heat.
		at := d.midnight + firingHour + c.between(-1, 1)
		stageHours := c.between(1.2, 2.5)
		for _, duty := range []float64{0.2, 0.45, 0.7, 1, 0.5} {
			c.cycle(at, stageHours, kW, 3*minute, duty)
			at += stageHours
		}
	}
}

// water is the water meter of a house, with flows in m³/h.
func water(c *curve) {
	hasLeak := c.chance(0.2)
	if hasLeak {
		c.run(0, c.end, c.logBetween(0.001, 0.02))
	}
	people := int(c.logBetween(1, 25))
	sprinklerFlow := pick(c.random, 0, 0, c.between(0.6, 2))

	for _, d := range daysAtHome(c) {
		for range people {
			shower := d.midnight + pick(c.random, 7.0, 7, 20) + c.between(-1, 1.5)
			c.run(shower, c.between(3, 12)*minute, c.between(0.4, 0.7))

			tapUses := c.intBetween(4, 12)
			for range tapUses {
				c.run(d.midnight+c.between(6, 23.5), c.logBetween(0.3, 3)*minute, c.between(0.2, 0.6))
			}
		}
		if c.chance(0.4) {
			c.run(d.midnight+5, c.between(0.3, 1), sprinklerFlow)
		}
	}
}
