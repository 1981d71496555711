package months

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"
)

// Faults names the faults that [Generate] can put into a month.
var Faults = slices.Sorted(maps.Keys(faults))

// faultKind is one way in which a log can go wrong. A fault of the logger or of the whole meter strikes
// both counters. A false value strikes only the main counter.
type faultKind struct {
	// apply changes the log, and returns a text with the place and the size of the fault.
	apply func(*faultyLog) string
	// needsElectricity is set if the fault cannot happen to the water counter.
	needsElectricity bool
}

var faults = map[string]faultKind{
	"zero":         {apply: zero},
	"first-zero":   {apply: firstZero},
	"spike":        {apply: spike},
	"small-spike":  {apply: smallSpike},
	"wrap":         {apply: wrap, needsElectricity: true},
	"reset":        {apply: reset},
	"replacement":  {apply: replacement},
	"spare":        {apply: spare},
	"other-model":  {apply: otherModel, needsElectricity: true},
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
	"scale":        {apply: scale, needsElectricity: true},
}

// zero is a meter that answers with zeros while it boots.
func zero(l *faultyLog) string {
	first, where := l.drawRowAfterOutage(0.4, time.Minute, 3*time.Hour)
	count := pick(l.random, 1, l.intBetween(2, 6))
	for row := first; row < first+count; row++ {
		l.setZero(row)
	}
	return fmt.Sprintf("%d zeros %s", count, where)
}

// firstZero is a log that starts with such a zero, at about the start of the month.
func firstZero(l *faultyLog) string {
	first := firstFrom(l.rows, l.month.From) - l.intBetween(0, 3)
	l.rows = l.rows[first:]
	l.setZero(0)
	return fmt.Sprintf("at %s, then %.3f", l.describeRow(0), units(l.rows[1].value[imported]))
}

// spike is one garbled reading, often a register with all its bits set.
func spike(l *faultyLog) string {
	row := l.drawRow()
	trueValue := l.rows[row].value[imported]

	garbled := pick(l.random, math.MaxInt32*l.step, math.MaxUint32*l.step, trueValue+l.drawAmount(1e4, 1e8))
	if l.rows[row].model == conto {
		garbled = pick(l.random, contoWrap-l.step, trueValue+l.drawAmount(1e4, 8e5))
	}
	l.rows[row].value[imported] = garbled
	return fmt.Sprintf("%.3f at %s", units(garbled), l.describeRow(row))
}

// smallSpike is one reading that is too high. It stays within the limit, if one step of the counter does.
func smallSpike(l *faultyLog) string {
	row := l.drawRow()
	allowedRise := units(l.limit) * l.month.Interval.Hours()
	trueRise := units(l.rows[row].value[imported] - l.rows[row-1].value[imported])
	room := max(allowedRise-trueRise, l.month.Step)

	excess := l.drawAmount(room/20, room*0.95)
	l.shift(imported, row, row+1, excess)
	return fmt.Sprintf("%+.3f at %s", units(excess), l.describeRow(row))
}

// wrap makes the meter a CONTO whose counter passes 1,000,000 kWh.
func wrap(l *faultyLog) string {
	first, end := l.drawBusySpan(time.Minute, time.Hour)
	before := l.rows[first-1].value[imported]
	steps := (l.rows[end-1].value[imported] - before) / l.step

	// The whole log is moved so that this value becomes the last one before the wrap.
	lastValue := before + l.step*l.Int64N(steps)
	l.shift(imported, 0, len(l.rows), contoWrap-l.step-lastValue)
	l.setModel(0, conto)

	firstWrapped := slices.IndexFunc(l.rows, func(r reading) bool { return r.value[imported] >= contoWrap })
	return "at " + l.describeRow(firstWrapped)
}

// reset is a counter that is cleared, or a new meter that reads next to nothing.
func reset(l *faultyLog) string {
	first, where := l.drawRowAfterOutage(0.4, 10*time.Minute, day)
	before := l.rows[first-1].value
	for counter, oldValue := range before {
		newValue := pick(l.random, 0, l.drawAmount(0.01, 8))
		l.shift(counter, first, len(l.rows), newValue-oldValue)
	}
	return fmt.Sprintf("%.3f to %.3f %s", units(before[imported]), units(l.rows[first].value[imported]), where)
}

// replacement is another meter that reads far higher.
func replacement(l *faultyLog) string {
	first, where := l.drawRowAfterOutage(0.5, 10*time.Minute, day)
	offset := l.drawAmount(10_000, 800_000)
	l.swapMeter(first, len(l.rows), offset)
	return fmt.Sprintf("%+.3f %s", units(offset), where)
}

// spare is another meter that reads somewhat higher.
func spare(l *faultyLog) string {
	first, where := l.drawRowAfterOutage(0.8, 30*time.Minute, 4*day)
	offset := l.drawAmount(20, 3000)
	l.swapMeter(first, len(l.rows), offset)
	return fmt.Sprintf("%+.3f %s", units(offset), where)
}

// otherModel is a replacement by a meter of another model.
func otherModel(l *faultyLog) string {
	first, where := l.drawRowAfterOutage(0.7, 10*time.Minute, 2*day)
	offset := l.drawOtherMeterOffset(first)
	l.swapMeter(first, len(l.rows), offset)

	oldModel := l.rows[first].model
	newModel := pick(l.random, electricModels...)
	for newModel == oldModel {
		newModel = pick(l.random, electricModels...)
	}
	l.setModel(first, newModel)
	return fmt.Sprintf("a %s, %+.3f %s", newModel, units(offset), where)
}

// loan is another meter that counts the load for a time. The first meter has either counted along,
// or was away and returns with its old reading.
func loan(l *faultyLog) string {
	first, end := l.drawSpan(time.Hour, 10*day)

	firstMeter := "counts along"
	if l.chance(0.5) {
		firstMeter = "is away"
		for counter, value := range l.rows[end-1].value {
			missed := value - l.rows[first-1].value[counter]
			l.shift(counter, end, len(l.rows), -missed)
		}
	}

	offset := l.drawOtherMeterOffset(first)
	l.swapMeter(first, end, offset)
	return fmt.Sprintf("%+.3f %s, while the first %s", units(offset), l.describeSpan(first, end), firstMeter)
}

// sharedName is a second meter with a steady load, which is logged under the same name.
func sharedName(l *faultyLog) string {
	first, end := l.drawSpan(3*time.Hour, 30*day)
	opening := l.rows[first].value[imported] + l.drawOtherMeterOffset(first)
	watts := l.logBetween(20, 5000)
	polledLater := time.Duration(l.intBetween(3, 30)) * time.Second
	exportedValue := l.drawAmount(1, 50_000)

	for _, own := range l.rows[first:end] {
		hours := own.time.Sub(l.rows[first].time).Hours()
		value := opening + int64(watts*hours)
		l.rows = append(l.rows, reading{
			time:  own.time.Add(polledLater),
			value: counters{imported: value - value%l.step, exported: exportedValue},
			power: math.Round(watts*l.between(99.7, 100.3)) / 100,
			model: own.model,
		})
	}
	return fmt.Sprintf("one at %.3f that draws %.0f W %s", units(opening), watts, l.describeSpan(first, end))
}

// dip is one reading, or a few, that are a little too low.
func dip(l *faultyLog) string {
	first := l.drawRow()
	end := first + pick(l.random, 1, l.intBetween(2, 6))
	offset := -l.drawSmallLoss(first)
	l.shift(imported, first, end, offset)
	return fmt.Sprintf("%+.3f %s", units(offset), l.describeSpan(first, end))
}

// setback is a counter that falls back to the value that it last saved, and counts on from there.
func setback(l *faultyLog) string {
	first, where := l.drawRowAfterOutage(0.3, time.Minute, time.Hour)
	offset := -l.drawSmallLoss(first)
	l.shift(imported, first, len(l.rows), offset)
	return fmt.Sprintf("%+.3f %s", units(offset), where)
}

// gap is a logger that is off while the meter counts on.
func gap(l *faultyLog) string {
	first, end := l.drawSpan(time.Hour, 21*day)
	return l.remove(first, end)
}

// missingEdge is a log that starts after the month does, or ends before the month does.
func missingEdge(l *faultyLog) string {
	missing := l.durationBetween(5*time.Minute, 15*day)
	if l.chance(0.5) {
		first := firstFrom(l.rows, l.month.From.Add(missing))
		l.rows = l.rows[first:]
		return "nothing before " + l.describeRow(0)
	}

	end := firstFrom(l.rows, l.month.To.Add(-missing))
	l.rows = l.rows[:end]
	return "nothing after " + l.describeRow(end-1)
}

// noSamples is an empty log.
func noSamples(l *faultyLog) string {
	return "none " + l.remove(0, len(l.rows))
}

// disorder is a log that arrives shuffled, and in which some rows are stored twice.
func disorder(l *faultyLog) string {
	first, end := l.drawSpan(time.Hour, 30*day)
	repeated := l.describeSpan(first, end)
	l.rows = append(l.rows, l.rows[first:end]...)
	l.Shuffle(len(l.rows), func(a, b int) {
		l.rows[a], l.rows[b] = l.rows[b], l.rows[a]
	})
	return "shuffled, and repeated " + repeated
}

// stall is a counter that stands still while the power goes on, and then catches up.
func stall(l *faultyLog) string {
	first, end := l.drawBusySpan(15*time.Minute, 3*day)
	hidden := l.freeze(first, end)
	return fmt.Sprintf("%.3f held back %s", units(hidden[imported]), l.describeSpan(first, end))
}

// cache is a gateway that repeats its last answer, with the power in it.
func cache(l *faultyLog) string {
	first, end := l.drawBusySpan(15*time.Minute, 3*day)
	hidden := l.freeze(first, end)
	for row := first; row < end; row++ {
		l.rows[row].power = l.rows[first-1].power
	}
	return fmt.Sprintf("%.3f held back %s", units(hidden[imported]), l.describeSpan(first, end))
}

// stale is a gap after which an old reading comes first.
func stale(l *faultyLog) string {
	first, end := l.drawBusySpan(2*time.Hour, 21*day)
	beforeGap := l.rows[first-1]
	afterGap := &l.rows[end]
	trueValue := afterGap.value[imported]

	afterGap.value = beforeGap.value
	isSameReadingAgain := l.chance(0.5)
	if isSameReadingAgain {
		afterGap.power = beforeGap.power
	} else {
		// The meter was polled once more before the outage, and that answer comes only now.
		afterGap.value[imported] = min(l.rows[first].value[imported], trueValue-l.step)
	}

	behind := trueValue - afterGap.value[imported]
	return fmt.Sprintf("%.3f behind after a gap %s", units(behind), l.remove(first, end))
}

// clock is a logger whose clock has no battery. It boots with the time that it last saved, and gives its
// readings wrong times until the clock is set.
func clock(l *faultyLog) string {
	first, end := l.drawSpan(30*time.Minute, 3*day)
	boot := l.rows[end].time
	clockError := boot.Sub(l.rows[first].time) + l.durationBetween(10*time.Second, time.Hour)
	clockIsSet := boot.Add(l.durationBetween(30*time.Second, 20*time.Minute))

	firstCorrect := firstFrom(l.rows, clockIsSet)
	for row := end; row < firstCorrect; row++ {
		l.rows[row].time = l.rows[row].time.Add(-clockError)
	}
	return fmt.Sprintf("%d samples dated %s early after a gap %s", firstCorrect-end, clockError, l.remove(first, end))
}

// dead is a counter that stands still, for good or for some days, and never catches up.
func dead(l *faultyLog) string {
	first, end := l.drawBusySpan(day, 20*day)
	if l.chance(0.5) {
		end = len(l.rows)
	}

	lost := l.freeze(first, end)
	for counter, usage := range lost {
		l.shift(counter, end, len(l.rows), -usage)
	}
	return fmt.Sprintf("%.3f lost %s", units(lost[imported]), l.describeSpan(first, end))
}

// scale is a counter that counts ten times or a tenth of the truth, either all along or from some time on.
// Only the power can show that, so the month logs the power.
func scale(l *faultyLog) string {
	l.month.HasPower = true
	factorInTenths := pick[int64](l.random, 1, 100)

	// The usage beyond the base is scaled.
	first := 0
	var base counters
	if l.chance(0.5) {
		first, _ = l.drawBusySpan(time.Hour, 20*day)
		base = l.rows[first-1].value
	}

	for row := first; row < len(l.rows); row++ {
		for counter, value := range l.rows[row].value {
			scaled := base[counter] + (value-base[counter])*factorInTenths/10
			l.rows[row].value[counter] = scaled - scaled%l.step
		}
	}
	return fmt.Sprintf("x%g from %s", float64(factorInTenths)/10, l.describeRow(first))
}
