package months

import (
	"cmp"
	"math"
	"slices"
	"time"
)

const secondsPerHour = 3600

// curve is the true power of a load, to the second. It is a sum of appliances that switch on and off.
// Its methods take times in hours since start, and power in kW or m³/h.
type curve struct {
	random
	start time.Time
	// end is the length of the curve in hours.
	end      float64
	days     []calendarDay
	switches []switching
}

// calendarDay is one day of a curve.
type calendarDay struct {
	// midnight is 12 hours before the day's noon, so that people's habits follow a change of the clock.
	midnight  float64
	isWorkday bool
}

// switching is a change of the power by some watts, at a number of seconds after the curve's start.
type switching struct {
	second, watts int64
}

// newCurve returns a curve without any power, for a month and the margins around it.
func newCurve(r random, from, to time.Time) *curve {
	start := from.Add(-margin)
	end := to.Add(margin)
	c := &curve{random: r, start: start, end: end.Sub(start).Hours()}

	for noon := start.Add(12 * time.Hour); noon.Before(end); noon = noon.AddDate(0, 0, 1) {
		// The first noon is off by an hour if the clocks change within the margin.
		noon = time.Date(noon.Year(), noon.Month(), noon.Day(), 12, 0, 0, 0, rome)
		c.days = append(c.days, calendarDay{
			midnight:  noon.Sub(start).Hours() - 12,
			isWorkday: slices.Contains(workdays, noon.Weekday()),
		})
	}
	return c
}

// billedDay draws the index of a day that lies in the month, and not in a margin.
func (c *curve) billedDay() int {
	const marginDays = int(margin / day)
	return c.intBetween(marginDays, len(c.days)-marginDays-1)
}

// run adds a constant power.
func (c *curve) run(at, hours, kW float64) {
	watts := int64(math.Round(kW * 1000))
	on := switching{second: int64(at * secondsPerHour), watts: watts}
	off := switching{second: int64((at + hours) * secondsPerHour), watts: -watts}
	c.switches = append(c.switches, on, off)
}

// cycle adds a power that switches like a thermostat. It is on for about the fraction duty of each period.
func (c *curve) cycle(at, hours, kW, period, duty float64) {
	end := at + hours
	for at < end {
		on := period * duty * c.between(0.7, 1.3)
		off := period * (1 - duty) * c.between(0.6, 1.4)
		c.run(at, min(on, end-at), kW)
		at += on + off
	}
}

// wander adds a power that changes every few minutes, and strays from kW by up to the fraction spread.
func (c *curve) wander(at, hours, kW, spread float64) {
	end := at + hours
	for at < end {
		next := min(at+c.between(0.05, 0.7), end)
		c.run(at, next-at, kW*c.between(1-spread, 1+spread))
		at = next
	}
}

// maybeStandby adds a small constant power to half of all loads.
func (c *curve) maybeStandby(lowKW, highKW float64) {
	if c.chance(0.5) {
		c.run(0, c.end, c.logBetween(lowKW, highKW))
	}
}

// poll reads a flawless meter on the curve at an interval, as a logger would. It also returns the highest
// power in either direction, which may lie between two polls.
func (c *curve) poll(interval time.Duration, model string) (readings []reading, highestWatts int64) {
	slices.SortFunc(c.switches, func(a, b switching) int { return cmp.Compare(a.second, b.second) })

	// These times are in seconds since the curve's start.
	period := int64(interval.Seconds())
	end := int64(c.end * secondsPerHour)
	firstPoll := pick(c.random, 0, c.Int64N(period))
	maxDelay := pick[int64](c.random, 0, 0, 1, 2)

	const joulesPerKWh = 3.6e6
	meter := flawlessMeter{pending: c.switches}
	meter.joules[imported] = int64(c.logBetween(10, 80_000) * joulesPerKWh)
	meter.joules[exported] = int64(c.logBetween(10, 80_000) * joulesPerKWh)

	readings = make([]reading, 0, end/period+1)
	for due := firstPoll; due+maxDelay < end; due += period {
		at := due + c.Int64N(maxDelay+1)
		meter.runUntil(at)
		readings = append(readings, reading{
			time:  c.start.Add(time.Duration(at) * time.Second),
			value: counters{meter.joules[imported] / secondsPerHour, meter.joules[exported] / secondsPerHour},
			power: c.withMeasuringError(meter.watts),
			model: model,
		})
	}
	return readings, meter.highestWatts
}

// withMeasuringError returns a power as a meter shows it: off by up to 0.3% and 0.1 W, with two decimals.
func (c *curve) withMeasuringError(watts int64) float64 {
	if watts == 0 {
		return 0
	}
	gain := c.between(0.997, 1.003)
	offset := c.between(-0.1, 0.1)
	return math.Round(100*(float64(watts)*gain+offset)) / 100
}

// flawlessMeter integrates the power of a curve.
type flawlessMeter struct {
	// pending holds the switchings that have not happened yet, in order of time.
	pending []switching

	second       int64
	watts        int64
	joules       counters
	highestWatts int64
}

// runUntil moves the meter forward to a second, through all switchings up to and including it.
func (m *flawlessMeter) runUntil(second int64) {
	for len(m.pending) > 0 && m.pending[0].second <= second {
		m.countUntil(m.pending[0].second)
		m.watts += m.pending[0].watts
		m.pending = m.pending[1:]
	}
	m.countUntil(second)
}

// countUntil counts the present power up to a second.
func (m *flawlessMeter) countUntil(second int64) {
	elapsed := second - m.second
	if elapsed <= 0 {
		return
	}
	m.joules[imported] += max(m.watts, 0) * elapsed
	m.joules[exported] += max(-m.watts, 0) * elapsed
	m.highestWatts = max(m.highestWatts, m.watts, -m.watts)
	m.second = second
}
