package months

import (
	"maps"
	"math"
	"slices"
)

// Loads names the kinds of tenant that Generate draws from.
var Loads = slices.Sorted(maps.Keys(loads))

// Each load uses something within the month.
var loads = map[string]func(*curve){
	"flat":         flat,
	"holiday-flat": holidayFlat,
	"office":       office,
	"charger":      charger,
	"pv":           pv,
	"compressor":   compressor,
	"kiln":         kiln,
	"water":        water,
}

const minute = 1.0 / 60 // in hours

// household draws a family's habits, and returns what it does on a day at home.
func household(c *curve) func(date) {
	wake, dinner := c.between(5.5, 8.5), c.between(18, 20.5)
	kettle, oven, lights := c.between(1.2, 2.4), c.between(1.8, 3), c.wide(0.08, 0.5)
	cooks, washes := c.between(0.2, 0.9), c.between(0.15, 0.6)
	boiler := pick(c.dice, 0, 0, 1.2, 2)
	return func(d date) {
		up := d.midnight + wake + c.between(-0.3, 0.3)
		if !d.workday {
			up += c.between(0.5, 2.5)
		}
		c.wander(up, c.between(0.7, 2), lights/2, 0.5)
		c.run(up+0.1, c.between(2, 4)*minute, kettle)
		c.run(up+0.5, c.between(0.5, 1.5), boiler)
		for range c.IntN(4) {
			c.run(up+c.between(1, 14), c.between(1, 5)*minute, kettle)
		}
		if c.chance(washes) {
			at := up + c.between(1, 13)
			c.cycle(at, 1.5, 0.25, 3*minute, 0.6)
			c.run(at+0.1, c.between(12, 25)*minute, 1.9)
		}
		evening := d.midnight + dinner + c.between(-0.7, 0.7)
		c.wander(evening-0.5, c.between(3, 5.5), lights, 0.5)
		if c.chance(cooks) {
			c.run(evening, 12*minute, oven)
			c.cycle(evening+15*minute, c.between(0.3, 1.2), oven, 5*minute, 0.4)
		}
	}
}

func fridge(c *curve, at, hours float64) {
	c.cycle(at, hours, c.between(0.06, 0.15), c.between(0.5, 1.2), c.between(0.25, 0.45))
}

// daysAtHome returns all days, or sometimes all but a trip.
func daysAtHome(c *curve) []date {
	if c.chance(0.65) {
		return c.days
	}
	first := c.IntN(len(c.days))
	return slices.Concat(c.days[:first], c.days[min(first+c.count(2, 16), len(c.days)):])
}

func flat(c *curve) {
	c.wander(0, c.end, c.wide(0.02, 0.15), 0.2)
	fridge(c, 0, c.end)
	live := household(c)
	for _, d := range daysAtHome(c) {
		live(d)
	}
}

func holidayFlat(c *curve) {
	c.standby(0.002, 0.04)
	occupied := make([]bool, len(c.days))
	for range c.count(1, 4) {
		first := c.dayInMonth()
		for i := range min(pick(c.dice, 1, 2, 2, 3, 7), len(c.days)-first) {
			occupied[first+i] = true
		}
	}
	live, heater := household(c), pick(c.dice, 0, 1.0, 2)
	for i, d := range c.days {
		if occupied[i] {
			live(d)
			fridge(c, d.midnight, 24)
			c.cycle(d.midnight+17, 6, heater, 0.4, 0.5)
		}
	}
}

func office(c *curve) {
	size, opens, hours := c.wide(1.5, 50), c.between(7, 9), c.between(8, 11)
	cooling := size * c.between(0, 0.8)
	c.wander(0, c.end, size*c.between(0.05, 0.25), 0.1)
	for _, d := range c.days {
		at := d.midnight + opens + c.between(-0.3, 0.3)
		switch {
		case d.workday && c.chance(0.95):
			c.wander(at, hours+c.between(-0.5, 1.5), size*c.between(0.35, 0.5), 0.15)
			c.wander(at+0.6, hours-1.2, size*c.between(0.2, 0.5), 0.4)
			c.cycle(at, hours, cooling, 0.4, c.between(0.2, 0.8))
			c.cycle(at, hours, 1.5, 0.7, 0.05)
		case c.chance(0.15):
			c.wander(at+1, c.between(1, 5), size*0.2, 0.3)
		}
	}
}

func charger(c *curve) {
	c.standby(0.002, 0.015)
	rating, daily := pick(c.dice, 2.3, 3.7, 7.4, 11, 22, 50), c.wide(0.04, 3)
	sure, free := c.dayInMonth(), 0.0
	for i, d := range c.days {
		sessions := int(daily + c.Float64())
		if i == sure {
			sessions = max(sessions, 1)
		}
		for n := range sessions {
			at := max(free, d.midnight+6+17*(float64(n)+c.Float64())/float64(sessions))
			kW := rating * pick(c.dice, 1, 1, 1, 0.67, 0.5) * c.between(0.94, 1)
			hours := c.wide(20*minute, min(9, 70/kW))
			c.wander(at, hours, kW, 0.01)
			at += hours
			if c.chance(0.5) { // A battery that is nearly full takes less and less.
				for range 4 {
					kW *= 0.6
					c.run(at, 5*minute, kW)
					at += 5 * minute
				}
			}
			free = at + 0.1
		}
	}
}

func pv(c *curve) {
	var rating float64
	if c.chance(0.7) {
		flat(c)
		rating = c.wide(2, 10)
	} else {
		office(c)
		rating = c.wide(6, 60)
	}
	summer := -math.Cos(2 * math.Pi * float64(c.start.YearDay()+28) / 366) // -1 to 1
	daylight, noon := 12+3*summer, 12.7+0.5*summer
	for _, d := range c.days {
		sky, clouds := pick(c.dice, 1, 1, 0.8, 0.5, 0.15), pick(c.dice, 0, 0.1, 0.5)
		for h := 0.0; h < daylight; {
			hours := c.between(1, 8) * minute
			kW := rating * (0.7 + 0.15*summer) * sky * math.Pow(math.Sin(math.Pi*h/daylight), 1.5)
			if c.chance(clouds) {
				kW *= c.between(0.2, 0.6)
			}
			c.run(d.midnight+noon-daylight/2+h, hours, -kW)
			h += hours
		}
	}
}

func compressor(c *curve) {
	c.standby(0.01, 0.3)
	kW, period, duty := c.wide(1.5, 45), c.wide(4, 30)*minute, c.between(0.1, 0.6)
	always, opens, hours := c.chance(0.4), c.between(6, 8.5), c.between(8, 12)
	for _, d := range c.days {
		switch busy := duty * c.between(0.7, 1.3); {
		case always:
			c.cycle(d.midnight, 24, kW, period, busy)
		case d.workday:
			c.cycle(d.midnight+opens+c.between(-0.2, 0.2), hours, kW, period, busy)
		}
	}
}

func kiln(c *curve) {
	c.standby(0.003, 0.1)
	kW, lit := c.wide(3, 60), pick(c.dice, 7.0, 9, 17, 21)
	sure, often := c.dayInMonth(), c.between(0.02, 0.2)
	for i, d := range c.days {
		if i != sure && !c.chance(often) {
			continue
		}
		// The controller ramps up by keeping the elements on for ever longer, then holds.
		at, stage := d.midnight+lit+c.between(-1, 1), c.between(1.2, 2.5)
		for _, duty := range []float64{0.2, 0.45, 0.7, 1, 0.5} {
			c.cycle(at, stage, kW, 3*minute, duty)
			at += stage
		}
	}
}

func water(c *curve) {
	if c.chance(0.2) { // a leak
		c.run(0, c.end, c.wide(0.001, 0.02))
	}
	people, garden := int(c.wide(1, 25)), pick(c.dice, 0, 0, c.between(0.6, 2))
	for _, d := range daysAtHome(c) {
		for range people {
			shower := d.midnight + pick(c.dice, 7.0, 7, 20) + c.between(-1, 1.5)
			c.run(shower, c.between(3, 12)*minute, c.between(0.4, 0.7))
			for range c.count(4, 12) {
				c.run(d.midnight+c.between(6, 23.5), c.wide(0.3, 3)*minute, c.between(0.2, 0.6))
			}
		}
		if c.chance(0.4) {
			c.run(d.midnight+5, c.between(0.3, 1), garden)
		}
	}
}
