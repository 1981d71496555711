package months

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"
)

// Faults names what Generate can put into a month.
var Faults = slices.Sorted(maps.Keys(faults))

// A fault of the logger or of the whole meter strikes both registers; a false
// value strikes the main one only.
var faults = map[string]struct {
	apply    func(*scene) string // returns the place and the size
	electric bool                // it cannot befall the water counter
}{
	"zero":         {apply: zero},
	"first-zero":   {apply: firstZero},
	"spike":        {apply: spike},
	"small-spike":  {apply: smallSpike},
	"wrap":         {apply: wrap, electric: true},
	"reset":        {apply: reset},
	"replacement":  {apply: replacement},
	"spare":        {apply: spare},
	"other-model":  {apply: otherModel, electric: true},
	"loan":         {apply: loan},
	"shared-name":  {apply: sharedName},
	"dip":          {apply: dip},
	"setback":      {apply: setback},
	"gap":          {apply: gap},
	"missing-edge": {apply: missingEdge},
	"no-samples":   {apply: noSamples},
	"disorder":     {apply: disorder},
	"stall":        {apply: stall},
	"cache":        {apply: cache},
	"stale":        {apply: stale},
	"clock":        {apply: clock},
	"dead":         {apply: dead},
	"scale":        {apply: scale, electric: true},
}

// zero is a meter that answers with zeros while it boots.
func zero(s *scene) string {
	i, where := s.outage(0.4, time.Minute, 3*time.Hour)
	n := pick(s.dice, 1, s.count(2, 6))
	for k := i; k < i+n; k++ {
		s.rows[k].value, s.rows[k].power = [2]int64{}, 0
	}
	return fmt.Sprintf("%d zeros %s", n, where)
}

// firstZero is a log that opens with such a zero, about when the month does.
func firstZero(s *scene) string {
	s.rows = s.rows[firstFrom(s.rows, s.month.From)-s.count(0, 3):]
	s.rows[0].value, s.rows[0].power = [2]int64{}, 0
	return fmt.Sprintf("at %s, then %.3f", s.when(0), units(s.rows[1].value[imported]))
}

// spike is one garbled reading, often a register full of ones.
func spike(s *scene) string {
	i := s.place()
	r := &s.rows[i]
	v := pick(s.dice, math.MaxInt32*s.step, math.MaxUint32*s.step, r.value[imported]+s.size(1e4, 1e8))
	if r.model == conto {
		v = pick(s.dice, contoWrap-s.step, r.value[imported]+s.size(1e4, 8e5))
	}
	r.value[imported] = v
	return fmt.Sprintf("%.3f at %s", units(v), s.when(i))
}

// smallSpike is one reading that is too high, but within the limit if a single step is.
func smallSpike(s *scene) string {
	i := s.place()
	room := units(s.limit)*s.month.Interval.Hours() - units(s.rows[i].value[imported]-s.rows[i-1].value[imported])
	room = max(room, s.month.Step)
	by := s.size(room/20, room*0.95)
	s.shift(imported, i, i+1, by)
	return fmt.Sprintf("%+.3f at %s", units(by), s.when(i))
}

// wrap makes the meter a CONTO that passes 1,000,000.
func wrap(s *scene) string {
	i, j := s.busySpan(time.Minute, time.Hour)
	before := s.rows[i-1].value[imported]
	last := before + s.step*s.Int64N((s.rows[j-1].value[imported]-before)/s.step)
	s.shift(imported, 0, len(s.rows), contoWrap-s.step-last)
	for k := range s.rows {
		s.rows[k].model = conto
	}
	return "at " + s.when(slices.IndexFunc(s.rows, func(r reading) bool { return r.value[imported] >= contoWrap }))
}

// reset is a counter that is cleared, or a new meter that reads next to nothing.
func reset(s *scene) string {
	i, where := s.outage(0.4, 10*time.Minute, day)
	old := s.rows[i-1].value
	for reg, v := range old {
		s.shift(reg, i, len(s.rows), pick(s.dice, 0, s.size(0.01, 8))-v)
	}
	return fmt.Sprintf("%.3f to %.3f %s", units(old[imported]), units(s.rows[i].value[imported]), where)
}

// replacement is another meter that reads far higher.
func replacement(s *scene) string {
	i, where := s.outage(0.5, 10*time.Minute, day)
	by := s.size(10_000, 800_000)
	s.exchange(i, len(s.rows), by)
	return fmt.Sprintf("%+.3f %s", units(by), where)
}

// spare is another meter that reads somewhat higher.
func spare(s *scene) string {
	i, where := s.outage(0.8, 30*time.Minute, 4*day)
	by := s.size(20, 3000)
	s.exchange(i, len(s.rows), by)
	return fmt.Sprintf("%+.3f %s", units(by), where)
}

// otherModel is a replacement of another make.
func otherModel(s *scene) string {
	i, where := s.outage(0.7, 10*time.Minute, 2*day)
	by := s.stranger(i)
	s.exchange(i, len(s.rows), by)
	model := s.rows[i].model
	for model == s.rows[i].model {
		model = pick(s.dice, electricModels...)
	}
	for k := i; k < len(s.rows); k++ {
		s.rows[k].model = model
	}
	return fmt.Sprintf("a %s, %+.3f %s", model, units(by), where)
}

// loan is another meter that counts the load for a time. The first has either
// counted along, or was away and returns with its old reading.
func loan(s *scene) string {
	i, j := s.span(time.Hour, 10*day)
	first := "counts along"
	if s.chance(0.5) {
		first = "is away"
		for reg, v := range s.rows[j-1].value {
			s.shift(reg, j, len(s.rows), s.rows[i-1].value[reg]-v)
		}
	}
	by := s.stranger(i)
	s.exchange(i, j, by)
	return fmt.Sprintf("%+.3f %s, while the first %s", units(by), s.during(i, j), first)
}

// sharedName is a second meter, with a steady load, that is logged under the same name.
func sharedName(s *scene) string {
	i, j := s.span(3*time.Hour, 30*day)
	opening, watts := s.rows[i].value[imported]+s.stranger(i), s.wide(20, 5000)
	lag := time.Duration(s.count(3, 30)) * time.Second
	sold := s.size(1, 50_000)
	for _, r := range s.rows[i:j] {
		v := opening + int64(watts*r.time.Sub(s.rows[i].time).Hours())
		power := math.Round(watts*s.between(99.7, 100.3)) / 100
		s.rows = append(s.rows, reading{r.time.Add(lag), [2]int64{v - v%s.step, sold}, power, r.model})
	}
	return fmt.Sprintf("one at %.3f that draws %.0f W %s", units(opening), watts, s.during(i, j))
}

// little draws a loss of up to 1% of the reading at row i, with that bound kept from 1 to 100 units.
func (s *scene) little(i int) int64 {
	return s.size(0.01, min(max(units(s.rows[i].value[imported])/100, 1), 100))
}

// dip is a reading, or a few, a little too low.
func dip(s *scene) string {
	i := s.place()
	j, by := i+pick(s.dice, 1, s.count(2, 6)), -s.little(i)
	s.shift(imported, i, j, by)
	return fmt.Sprintf("%+.3f %s", units(by), s.during(i, j))
}

// setback is a counter that falls back to what it last saved, and counts on from there.
func setback(s *scene) string {
	i, where := s.outage(0.3, time.Minute, time.Hour)
	by := -s.little(i)
	s.shift(imported, i, len(s.rows), by)
	return fmt.Sprintf("%+.3f %s", units(by), where)
}

// gap is a logger that is off while the meter counts on.
func gap(s *scene) string { return s.drop(s.span(time.Hour, 21*day)) }

// missingEdge is a log that begins after the month does, or ends before it does.
func missingEdge(s *scene) string {
	missing := s.duration(5*time.Minute, 15*day)
	if s.chance(0.5) {
		s.rows = s.rows[firstFrom(s.rows, s.month.From.Add(missing)):]
		return "nothing before " + s.when(0)
	}
	s.rows = s.rows[:firstFrom(s.rows, s.month.To.Add(-missing))]
	return "nothing after " + s.when(len(s.rows)-1)
}

func noSamples(s *scene) string { return "none " + s.drop(0, len(s.rows)) }

// disorder is a stretch that is stored twice, in a log that arrives shuffled.
func disorder(s *scene) string {
	i, j := s.span(time.Hour, 30*day)
	during := s.during(i, j)
	s.rows = append(s.rows, s.rows[i:j]...)
	s.Shuffle(len(s.rows), func(a, b int) { s.rows[a], s.rows[b] = s.rows[b], s.rows[a] })
	return "shuffled, and repeated " + during
}

// stall is a counter that stands while the power goes on, and then catches up.
func stall(s *scene) string {
	i, j := s.busySpan(15*time.Minute, 3*day)
	return fmt.Sprintf("%.3f held back %s", units(s.freeze(i, j)[imported]), s.during(i, j))
}

// cache is a gateway that repeats its last answer, power and all.
func cache(s *scene) string {
	i, j := s.busySpan(15*time.Minute, 3*day)
	for k := i; k < j; k++ {
		s.rows[k].power = s.rows[i-1].power
	}
	return fmt.Sprintf("%.3f held back %s", units(s.freeze(i, j)[imported]), s.during(i, j))
}

// stale is a gap after which the old reading comes once more, or nearly.
func stale(s *scene) string {
	i, j := s.busySpan(2*time.Hour, 21*day)
	old, r := s.rows[i-1], &s.rows[j]
	behind := r.value[imported] - old.value[imported]
	r.value = old.value
	if s.chance(0.5) {
		r.power = old.power
	} else {
		// The meter was polled once more before the outage, but that answer came late.
		r.value[imported] = min(s.rows[i].value[imported], old.value[imported]+behind-s.step)
		behind -= r.value[imported] - old.value[imported]
	}
	return fmt.Sprintf("%.3f behind after a gap %s", units(behind), s.drop(i, j))
}

// clock is a logger without a clock battery. It boots with the time that it
// last saved, and misdates its readings until that is set right.
func clock(s *scene) string {
	i, j := s.span(30*time.Minute, 3*day)
	boot := s.rows[j].time
	slow := boot.Sub(s.rows[i].time) + s.duration(10*time.Second, time.Hour)
	right := firstFrom(s.rows, boot.Add(s.duration(30*time.Second, 20*time.Minute)))
	for k := j; k < right; k++ {
		s.rows[k].time = s.rows[k].time.Add(-slow)
	}
	return fmt.Sprintf("%d samples dated %s early after a gap %s", right-j, slow, s.drop(i, j))
}

// dead is a counter that stands, for good or for some days, and never catches up.
func dead(s *scene) string {
	i, j := s.busySpan(day, 20*day)
	if s.chance(0.5) {
		j = len(s.rows)
	}
	lost := s.freeze(i, j)
	for reg, v := range lost {
		s.shift(reg, j, len(s.rows), -v)
	}
	return fmt.Sprintf("%.3f lost %s", units(lost[imported]), s.during(i, j))
}

// scale is a counter that counts ten times or a tenth of the truth, all along
// or from some time on. Only the power can show it, so the month logs that.
func scale(s *scene) string {
	s.month.HasPower = true
	tenths, i, base := pick[int64](s.dice, 1, 100), 0, [2]int64{}
	if s.chance(0.5) {
		i, _ = s.busySpan(time.Hour, 20*day)
		base = s.rows[i-1].value
	}
	for k := i; k < len(s.rows); k++ {
		for reg, v := range s.rows[k].value {
			v = base[reg] + (v-base[reg])*tenths/10
			s.rows[k].value[reg] = v - v%s.step
		}
	}
	return fmt.Sprintf("x%g from %s", float64(tenths)/10, s.when(i))
}
