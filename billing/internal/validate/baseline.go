package validate

import (
	"cmp"
	"slices"
)

const (
	// habitDays on either side of a step show what is usual then: all of a monthly bill, but not another season.
	habitDays = 31
	// oftenDays is on how many days a thing must happen to be no fault.
	oftenDays = 3
)

// habit is how a meter behaves around some day. A fault is a single step, so a habit rests on none.
type baseline struct {
	// sustained is the highest rate of two rises in a row; top is that, or the highest that is often reached.
	sustained, top float64
	// mean is the rate of a median day.
	mean float64
	// daily is the most units that are often used in a day.
	daily float64
	// standstill is the second longest, so that the longest can be held against it.
	standstill int64
	// active counts the days with a rise.
	active int
	days   []dayRecord
}

// known reports whether the meter has been seen at work for long enough to have a habit.
func (h *baseline) known() bool { return h.active >= oftenDays }

// daily figures need a whole week, with its working days and weekend.
func (h *baseline) knowsWeek() bool { return h.active >= 7 }

// most returns the units that the meter would count in that time if it drew as much as ever.
func (h *baseline) most(length int64) float64 {
	most := h.top * hours(length)
	if h.knowsWeek() && h.daily > 0 {
		return min(most, h.daily*max(1, float64(length)/float64(day)))
	}
	return most
}

// dayRecord sums up the steps that end in one day of UTC.
type dayRecord struct {
	number         int64
	top, sustained float64
	// used leaves out the steps of over half a day.
	used Count
	// standstills are the two longest.
	standstills [2]int64
	// dropAt and dropTo are those of the day's last drop, if any.
	dropAt int64
	dropTo Count
}

// survey learns a meter's habits from its true readings.
type baselinePass struct {
	days []dayRecord
	// tick is the counter's smallest step.
	tick           Count
	rises, samples int

	last     reading
	lastRate float64

	cached    baseline
	cachedDay int64
}

func (s *baselinePass) add(r *reading) {
	if n := len(s.days); n == 0 || s.days[n-1].number != r.firstAt/day {
		s.days = append(s.days, dayRecord{number: r.firstAt / day})
	}
	d := &s.days[len(s.days)-1]
	if length := r.lastAt - r.firstAt; length > d.standstills[1] {
		d.standstills = [2]int64{max(length, d.standstills[0]), min(length, d.standstills[0])}
	}
	if s.samples > 0 && r.origin != originInstalled && s.last.isSameMeter(r) {
		s.addStep(d, &s.last, r)
	}
	s.last, s.samples = *r, s.samples+r.samples
}

func (s *baselinePass) addStep(d *dayRecord, from, to *reading) {
	rise := from.riseTo(to)
	if rise < 0 {
		d.dropAt, d.dropTo = to.firstAt, to.value
	}
	if rise <= 0 {
		return
	}
	rate := from.rateTo(to)
	d.top, d.sustained, s.lastRate = max(d.top, rate), max(d.sustained, min(rate, s.lastRate)), rate
	if to.firstAt-from.lastAt <= day/2 {
		d.used += rise
	}
	if !from.isDeclared() && !to.isDeclared() {
		s.tick, s.rises = min(rise, cmp.Or(s.tick, rise)), s.rises+1
	}
}

// finish settles the tick. The smallest rise of a steady load is many ticks, so it is capped, except for pulses that are seen to repeat.
func (s *baselinePass) finish(role Role) {
	switch {
	case s.samples == 0:
		s.tick = OneUnit
	case s.rises == 0: // the digits of the reading are all there is to go by
		for s.tick = s.last.coarsestTick(); s.last.value%s.tick != 0; {
			s.tick = max(1, s.tick/10)
		}
	case role != Pulses || s.rises < oftenDays:
		s.tick = min(s.tick, s.last.coarsestTick())
	}
}

// habitAt returns the habit around a time. It holds until the next call.
func (s *baselinePass) habitAt(at int64) *baseline {
	if number := at / day; number != s.cachedDay {
		index := func(number int64) int {
			i, _ := slices.BinarySearchFunc(s.days, number, func(d dayRecord, n int64) int { return cmp.Compare(d.number, n) })
			return i
		}
		s.cached, s.cachedDay = habitOf(s.days[index(number-habitDays):index(number+habitDays+1)]), number
	}
	return &s.cached
}

func habitOf(days []dayRecord) baseline {
	h := baseline{days: days}
	var tops, used []float64
	var standstills []int64
	for _, d := range days {
		if d.top > 0 {
			h.active++
		}
		h.sustained = max(h.sustained, d.sustained)
		tops, used, standstills = append(tops, d.top), append(used, d.used.units()), append(standstills, d.standstills[:]...)
	}
	h.top, h.daily = max(h.sustained, highest(tops, oftenDays)), highest(used, oftenDays)
	h.mean, h.standstill = highest(used, len(used)/2+1)/hours(day), highest(standstills, 2)
	return h
}

// highest returns the value of that rank, counted from 1, or 0 if there are fewer.
func highest[T cmp.Ordered](values []T, rank int) (value T) {
	if slices.Sort(values); len(values) < rank {
		return value
	}
	return values[len(values)-rank]
}
