package months

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// curve is a load's true power, to the second, as a sum of appliances that
// switch on and off. Its methods take hours since start, and kW or m³/h.
type curve struct {
	dice
	start    time.Time
	end      float64
	days     []date
	switches []switching
}

type date struct {
	midnight float64 // noon less 12 hours, so habits follow a change of the clock
	workday  bool
}

type switching struct{ second, watts int64 }

func newCurve(d dice, from, to time.Time) *curve {
	c := &curve{dice: d, start: from.Add(-margin)}
	c.end = to.Add(margin).Sub(c.start).Hours()
	for noon := c.start.Add(12 * time.Hour); noon.Before(to.Add(margin)); noon = noon.AddDate(0, 0, 1) {
		noon = time.Date(noon.Year(), noon.Month(), noon.Day(), 12, 0, 0, 0, rome)
		c.days = append(c.days, date{noon.Sub(c.start).Hours() - 12, isWorkday(noon.Weekday())})
	}
	return c
}

func isWorkday(d time.Weekday) bool { return d != time.Saturday && d != time.Sunday }

// dayInMonth draws the index of a day that is billed.
func (c *curve) dayInMonth() int {
	const outside = int(margin / day)
	return c.count(outside, len(c.days)-outside-1)
}

// run draws a constant power.
func (c *curve) run(at, hours, kW float64) {
	w := int64(math.Round(kW * 1000))
	c.switches = append(c.switches, switching{int64(at * 3600), w}, switching{int64((at + hours) * 3600), -w})
}

// cycle switches like a thermostat: on for about the share duty of each period.
func (c *curve) cycle(at, hours, kW, period, duty float64) {
	for end := at + hours; at < end; {
		on := period * duty * c.between(0.7, 1.3)
		c.run(at, min(on, end-at), kW)
		at += on + period*(1-duty)*c.between(0.6, 1.4)
	}
}

// wander draws a power that strays from kW by up to the share spread.
func (c *curve) wander(at, hours, kW, spread float64) {
	for end := at + hours; at < end; {
		next := min(at+c.between(0.05, 0.7), end)
		c.run(at, next-at, kW*c.between(1-spread, 1+spread))
		at = next
	}
}

// standby gives half of all loads a small constant draw.
func (c *curve) standby(lo, hi float64) {
	if c.chance(0.5) {
		c.run(0, c.end, c.wide(lo, hi))
	}
}

// sample polls the curve as a logger would. It also returns the highest power
// in either direction, which may lie between two polls.
func (c *curve) sample(interval time.Duration, model string) (rows []reading, highest int64) {
	slices.SortFunc(c.switches, func(a, b switching) int { return cmp.Compare(a.second, b.second) })
	every, end := int64(interval.Seconds()), int64(c.end*3600)
	offset, jitter := pick(c.dice, 0, c.Int64N(every)), pick[int64](c.dice, 0, 0, 1, 2)

	var now, watts int64
	joules := [2]int64{int64(c.wide(10, 80_000) * 3.6e6), int64(c.wide(10, 80_000) * 3.6e6)}
	advance := func(to int64) {
		if to <= now {
			return
		}
		joules[imported] += max(watts, 0) * (to - now)
		joules[exported] += max(-watts, 0) * (to - now)
		now, highest = to, max(highest, watts, -watts)
	}

	rows = make([]reading, 0, end/every+1)
	pending := c.switches
	for due := offset; due+jitter < end; due += every {
		at := due + c.Int64N(jitter+1)
		for ; len(pending) > 0 && pending[0].second <= at; pending = pending[1:] {
			advance(pending[0].second)
			watts += pending[0].watts
		}
		advance(at)
		power := float64(watts)
		if watts != 0 {
			power = math.Round(100*(power*c.between(0.997, 1.003)+c.between(-0.1, 0.1))) / 100
		}
		rows = append(rows, reading{
			time:  c.start.Add(time.Duration(at) * time.Second),
			value: [2]int64{joules[imported] / 3600, joules[exported] / 3600},
			power: power,
			model: model,
		})
	}
	return rows, highest
}
