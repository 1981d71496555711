package validate

const (
	// minRisesForTick is how many rises must be seen before the smallest is trusted to show how
	// fine the counter is. One or two may be large by chance.
	minRisesForTick = 3

	// longestStepOfOneDay is the longest step whose rise counts as the usage of the day in which it
	// ends. Much of a longer one may belong to other days.
	longestStepOfOneDay = day / 2
)

// counterStats is what the baseline pass has learned about a counter. It grows with the number of
// days, and not with the number of samples.
type counterStats struct {
	// days has an entry for each day on which a true reading begins, in order.
	days []dayStats
	// tick is the counter's smallest increment.
	tick Count
	// loggedRises is the number of rises from one logged reading to another.
	loggedRises int
	// trueSamples is the number of true samples.
	trueSamples int

	// cached is the last result of [counterStats.baselineAt], and cachedDay the day that it is for.
	cached    baseline
	cachedDay int64
}

// dayStats sums up the steps that end in one day of UTC. Rates are in units per hour.
type dayStats struct {
	// number counts the days since the Unix epoch.
	number int64
	// topRate is the highest rate of one rise.
	topRate float64
	// sustainedRate is the highest rate that two rises in a row both reach.
	sustainedRate float64
	// used is the sum of the rises, without those that take longer than longestStepOfOneDay.
	used Count

	// longestStandstill and secondLongestStandstill are the durations of the two longest
	// standstills that begin on this day.
	longestStandstill, secondLongestStandstill int64

	// lastDropAt is the time of the day's last drop, or 0. lastDropTo is the value after that drop.
	lastDropAt int64
	lastDropTo Count
}

// addStandstill keeps the duration of a standstill if it is one of the day's two longest.
func (d *dayStats) addStandstill(duration int64) {
	switch {
	case duration > d.longestStandstill:
		d.secondLongestStandstill = d.longestStandstill
		d.longestStandstill = duration
	case duration > d.secondLongestStandstill:
		d.secondLongestStandstill = duration
	}
}

// baselinePass collects a counter's statistics from its true readings, in order of time.
type baselinePass struct {
	stats counterStats
	// previous is the latest reading, if one exists.
	previous reading
	// previousRate is the rate of the latest rise.
	previousRate float64
	// smallestRise is the smallest rise from one logged reading to another, if there was any.
	smallestRise Count
}

// add takes the next true reading, and adds its standstill and the step that leads to it. There is
// no step to the first reading of a meter.
func (p *baselinePass) add(r *reading) {
	today := p.dayAt(r.firstAt)
	today.addStandstill(r.duration())

	continuesMeter := p.previous.exists() && r.origin != originInstalled && p.previous.isSameMeter(r)
	if continuesMeter {
		p.addStep(today, &p.previous, r)
	}

	p.stats.trueSamples += r.samples
	p.previous = *r
}

// dayAt returns the entry for the day of a time, which is either the latest entry or a new one.
func (p *baselinePass) dayAt(at int64) *dayStats {
	number := at / day
	days := p.stats.days
	if len(days) == 0 || days[len(days)-1].number != number {
		days = append(days, dayStats{number: number})
		p.stats.days = days
	}
	return &days[len(days)-1]
}

// addStep adds the step between two readings of one meter to the day in which it ends.
func (p *baselinePass) addStep(today *dayStats, from, to *reading) {
	rise := from.riseTo(to)
	if rise == 0 {
		return
	}
	if rise < 0 {
		today.lastDropAt = to.firstAt
		today.lastDropTo = to.value
		return
	}

	rate := from.rateTo(to)
	today.topRate = max(today.topRate, rate)
	rateOfBothRises := min(rate, p.previousRate)
	today.sustainedRate = max(today.sustainedRate, rateOfBothRises)
	p.previousRate = rate

	if to.firstAt-from.lastAt <= longestStepOfOneDay {
		today.used += rise
	}

	// The display may show other digits than the log, so only logged rises tell the tick.
	if from.isDeclared() || to.isDeclared() {
		return
	}
	if p.stats.loggedRises == 0 || rise < p.smallestRise {
		p.smallestRise = rise
	}
	p.stats.loggedRises++
}

// finish returns the statistics, once all readings have been added.
func (p *baselinePass) finish(role Role) *counterStats {
	p.stats.tick = p.estimateTick(role)
	return &p.stats
}

// estimateTick returns the counter's smallest increment, as far as the readings show it.
func (p *baselinePass) estimateTick(role Role) Count {
	lastReading := &p.previous
	if !lastReading.exists() {
		return OneUnit
	}
	if p.stats.loggedRises == 0 {
		return tickFromDigits(lastReading)
	}

	// A pulse may be of any size, so a pulse counter is believed once its rises repeat.
	if role == Pulses && p.stats.loggedRises >= minRisesForTick {
		return p.smallestRise
	}

	// Under a steady load even the smallest rise is many ticks, so the model sets a limit.
	return min(p.smallestRise, lastReading.coarsestTick())
}

// tickFromDigits guesses the tick of a counter that never rose, from the last digit of its value
// that is not zero. For example, 12.30 gives 0.1. The result is at most the coarsest tick.
func tickFromDigits(r *reading) Count {
	// finestTick is a thousandth of a unit. It divides every value, and so ends the loop.
	const finestTick Count = 1

	tick := r.coarsestTick()
	for r.value%tick != 0 {
		tick = max(finestTick, tick/10)
	}
	return tick
}
