package validate

import "github.com/wattline/wattline/billing/result"

// recentRateDecay is the factor by which the recent rate fades with each step, so that it reflects
// the last few dozen steps.
const recentRateDecay = 0.9

// filterState says what the outlier filter knows about the counter's course.
type filterState uint8

const (
	// stateStarting means that no reading has been found true yet. The first one that is kept leads
	// to stateTracking.
	stateStarting filterState = iota
	// stateTracking means that there is a true reading to compare the next ones with. A false
	// reading a little below it leads to stateInDip.
	stateTracking
	// stateInDip means that the counter has fallen a little below the last true reading. The next
	// reading that is kept leads back to stateTracking.
	stateInDip
)

// outlierFilter is the second stage. It takes readings in order of time, and passes on the true
// ones. Each reading waits until [Neighbours] later ones are known, and is then judged by those and
// by the last true reading. The rules are in [candidate.judge].
type outlierFilter struct {
	counter  *Counter
	findings *findingLog
	// output receives the true readings. It must copy what it wants to keep.
	output func(*reading)

	// waiting holds the readings that have not been judged yet.
	waiting readingQueue
	// breaksWaiting is the number of waiting readings that cannot follow the waiting one before
	// them. While it is 0, no later reading contradicts the oldest.
	breaksWaiting int

	state filterState
	// lastTrue is the latest true reading, in every state but stateStarting. It goes to the output
	// only once no later reading can extend it.
	lastTrue reading
	// dipStart is when the dip began, in stateInDip.
	dipStart int64
	// lastFalse is the latest false reading since lastTrue that is not zero, if one exists.
	lastFalse reading
	// recentRate is the highest rate of the recent steps, in units per hour.
	recentRate float64

	conflicts conflictDetector
}

// add takes the next reading, and judges those that have waited long enough.
func (f *outlierFilter) add(r *reading) {
	// The readings of a new meter say nothing about those of the old one.
	if r.origin == originInstalled {
		f.judgeAll()
	}
	if len(f.waiting.readings) > Neighbours {
		f.judgeOldest()
	}

	waiting := f.waiting.readings
	if len(waiting) > 0 && !f.counter.canFollow(&waiting[len(waiting)-1], r) {
		f.breaksWaiting++
	}
	f.waiting.push(r)
}

// finish judges the readings that still wait, and passes on the last true one.
func (f *outlierFilter) finish() {
	f.judgeAll()
	if f.state != stateStarting {
		f.output(&f.lastTrue)
	}
	f.conflicts.report(f.findings)
}

// judgeAll judges every waiting reading, by as many later ones as there are.
func (f *outlierFilter) judgeAll() {
	for len(f.waiting.readings) > 0 {
		f.judgeOldest()
	}
}

// judgeOldest decides whether the oldest waiting reading is true, and removes it from the queue.
func (f *outlierFilter) judgeOldest() {
	oldest := &f.waiting.readings[0]
	later := f.waiting.readings[1:]
	continuity := f.continuityOf(oldest)

	// Nearly every reading agrees with all those around it, and is spared the checks.
	isUndisputed := continuity == continuesCourse && f.breaksWaiting == 0
	verdict := verdictKeep
	if !isUndisputed && !oldest.isDeclared() {
		verdict = f.candidateFor(oldest, later, continuity).judge()
	}

	// If there is a break after the oldest reading, it leaves the queue with that reading. A break
	// lies between two waiting readings, so later is not empty while there is one.
	if f.breaksWaiting > 0 && !f.counter.canFollow(oldest, &later[0]) {
		f.breaksWaiting--
	}

	switch verdict {
	case verdictKeep:
		f.keep(oldest, continuity)
	case verdictDiscard:
		f.reportFalse(oldest)
	case verdictHold:
		f.reportFalse(oldest)
		oldest.value = f.lastTrue.value
		f.advanceTo(oldest)
	}
	f.waiting.drop(1)
}

// continuityOf compares a reading with the last true one.
func (f *outlierFilter) continuityOf(r *reading) continuity {
	if f.state == stateStarting {
		return startsCourse
	}
	if f.counter.canFollow(&f.lastTrue, r) {
		return continuesCourse
	}
	return breaksCourse
}

// candidateFor gathers the evidence by which a reading is judged.
func (f *outlierFilter) candidateFor(r *reading, later []reading, continuity continuity) *candidate {
	c := &candidate{
		counter:    f.counter,
		lastTrue:   &f.lastTrue,
		reading:    r,
		later:      later,
		continuity: continuity,
		recentRate: f.recentRate,
	}
	if f.state == stateInDip {
		c.timeInDip = r.firstAt - f.dipStart
	}
	return c
}

// keep accepts a reading as true, which ends any dip and any run of false readings.
func (f *outlierFilter) keep(r *reading, continuity continuity) {
	if continuity == continuesCourse {
		// The recent rate fades with each step, unless this step is faster.
		f.recentRate = max(recentRateDecay*f.recentRate, f.lastTrue.rateTo(r))
	}

	isInRange := r.lastAt >= f.counter.From && r.firstAt < f.counter.To
	if isInRange {
		f.conflicts.addTrue(r)
	}

	f.advanceTo(r)
	f.state = stateTracking
	f.lastFalse.samples = 0 // A reading without samples does not exist.
}

// advanceTo makes r the last true reading, and passes on the one before it. If only false readings
// lay between two equal ones, the two are joined instead.
func (f *outlierFilter) advanceTo(r *reading) {
	if f.counter.isRepeat(&f.lastTrue, r) {
		f.lastTrue.extend(r)
		return
	}

	r.unchangedSince = r.firstAt
	if f.state != stateStarting {
		isUnchanged := r.value == f.lastTrue.value && r.origin != originInstalled
		if isUnchanged {
			r.unchangedSince = f.lastTrue.unchangedSince
		}
		f.output(&f.lastTrue)
	}
	f.lastTrue = *r
}

// reportFalse adds the finding for a false reading. It also notes whether the reading starts a dip,
// and whether it is a sign that two meters share one name.
func (f *outlierFilter) reportFalse(r *reading) {
	kind := f.kindOfFalse(r)
	finding := newFinding(kind, r.firstAt, r.lastAt)
	finding.Times = r.samples
	if kind != result.ZeroFinding {
		finding.Unseen = f.unseenUsage(r, kind)
		f.lastFalse = *r
	}
	f.findings.addWithReadings(&finding, f.lastTrue.value, r.value)

	if kind == result.DipFinding && f.state != stateInDip {
		f.state = stateInDip
		f.dipStart = r.firstAt
	}

	mayBeAnotherMeter := kind == result.SpikeFinding || kind == result.DropoutFinding
	if mayBeAnotherMeter && finding.Overlaps(f.counter.From, f.counter.To) {
		f.conflicts.addFalse(r)
	}
}

// kindOfFalse names a false reading by where it lies, whichever check has found it.
func (f *outlierFilter) kindOfFalse(r *reading) result.FindingKind {
	switch {
	case r.value == 0:
		return result.ZeroFinding
	case f.state != stateStarting && isSmallDrop(&f.lastTrue, r):
		return result.DipFinding
	case r.value < f.lastTrue.value:
		return result.DropoutFinding
	default:
		return result.SpikeFinding
	}
}

// unseenUsage returns the usage that is lost if a false reading is true after all.
func (f *outlierFilter) unseenUsage(r *reading, kind result.FindingKind) Count {
	// False readings that count up among themselves may be those of another meter that stood in.
	if f.lastFalse.exists() && f.counter.canFollow(&f.lastFalse, r) {
		return f.lastFalse.riseTo(r)
	}

	// A dip that is repeated may be a counter that was really set back.
	if kind == result.DipFinding && r.samples > 1 {
		return f.lastTrue.value - r.value
	}
	return 0
}
