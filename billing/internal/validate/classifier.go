package validate

// stepsAhead is how many true readings a step can see: four minutes of them, if they come each second.
const stepsAhead = 240

// assessor takes the true readings in order of time, and decides what each step between them means.
type stepClassifier struct {
	*Counter
	*baselinePass
	log *findingLog
	use func(*Stretch)

	waiting readingQueue
	// before is the rate of the last step, if it was an ordinary one; else 0.
	before float64
	// left is the reading before the last reset.
	left    Count
	scale   scaleWatch
	current step
	stretch Stretch
}

// step is the way from one true reading to the next.
type step struct {
	*stepClassifier
	from, to *reading
	// later are the readings from to on.
	later    []reading
	rise     Count
	baseline *baseline
}

// ruling is what becomes of a step.
type ruling struct {
	kind      Kind
	treatment treatment
	// reach is the index, among the later readings, of the one at which the rise ends. Those before it are not used.
	reach int
}

type treatment uint8

const (
	counted treatment = iota
	leftOut
	// spread is counted from the last sample before it, evenly, and sets no peak.
	spread
	// caughtUp is spread from the start of the standstill before it.
	caughtUp
)

// stepChecks are tried in order, and the first that applies decides. A step to which none applies is counted.
var stepChecks = []func(*step) (ruling, bool){
	(*step).swap,
	(*step).reset,
	(*step).stale,
	(*step).stall,
	(*step).staleClock,
	(*step).jump,
	(*step).gap,
}

func (a *stepClassifier) add(r *reading) {
	if a.waiting.push(r); len(a.waiting.readings) > stepsAhead {
		a.assessFirst()
	}
}

func (a *stepClassifier) finish(power *powerIntegrator) {
	for len(a.waiting.readings) > 1 {
		a.assessFirst()
	}
	if len(a.waiting.readings) == 1 {
		a.stand(&a.waiting.readings[0], nil)
	}
	for _, f := range a.scale.finish(power) {
		a.log.add(f)
	}
}

func (a *stepClassifier) assessFirst() {
	from, later := &a.waiting.readings[0], a.waiting.readings[1:]
	s := &a.current
	*s = step{a, from, &later[0], later, from.riseTo(&later[0]), a.habitAt(later[0].firstAt)}
	r := s.rule()
	s.to, s.rise = &later[r.reach], from.riseTo(&later[r.reach])
	dead := false
	if r.treatment != caughtUp {
		dead = a.stand(from, s.to)
	}
	if a.before = 0; r.treatment == leftOut {
		s.leaveOut(r.kind)
	} else {
		s.count(r)
	}
	if r.kind == "" && !dead {
		a.before = from.rateTo(s.to)
		a.scale.add(from, s.to)
	}
	a.waiting.readings = later[r.reach:]
}

func (s *step) rule() ruling {
	if !s.ordinary() {
		for _, check := range stepChecks {
			if r, applies := check(s); applies {
				return r
			}
		}
	}
	return ruling{}
}

// ordinary spares most steps the checks: none applies to a rise at a usual rate between two single samples of one meter.
func (s *step) ordinary() bool {
	plain := s.from.timeUnchanged() == 0 && s.to.origin == originLogged && s.from.model == s.to.model && len(s.Replaced) == 0
	length := s.from.timeTo(s.to)
	usual := s.rise > 0 && s.rise.units() <= min(s.baseline.sustained, s.PerHour)*hours(length)
	return plain && usual && !s.isGap(0, length)
}

func (s *step) leaveOut(kind Kind) {
	f := Finding{Kind: kind, From: s.from.lastAt, To: s.to.firstAt, Before: s.from.value, After: s.to.value, LeftOut: s.to.value - s.from.value, Times: 1}
	if kind == Swap { // the statement shows each meter's readings
		f.LeftOut = 0
	}
	if !s.from.isSameMeter(s.to) {
		f.Models = [2]string{s.from.model.Name, s.to.model.Name}
	}
	s.log.add(f)
	if s.left = 0; kind == Reset {
		s.left = s.from.value
	}
}

func (s *step) count(r ruling) {
	stretch := Stretch{From: s.from.lastAt, To: s.to.firstAt, Reading: s.from.value, Rise: s.rise}
	if r.treatment == caughtUp {
		stretch.From = s.from.firstAt
	}
	stretch.Spread = r.treatment != counted && s.rise > 0
	stretch.NoPeak = stretch.Spread || s.unsteady()
	stretch.Lone = !stretch.NoPeak && s.lone()
	if r.kind != "" {
		f := Finding{Kind: r.kind, From: stretch.From, To: stretch.To, Before: s.from.value, After: s.to.value, Counted: s.rise, Times: 1}
		s.log.add(f)
		if f.Kind != Surge && s.beyondHabit(&stretch) {
			f.Kind = Surge
			s.log.add(f)
		}
	}
	if s.to.value < s.from.value {
		stretch.Wrap = s.from.model.Wrap
		at := stretch.wrapTime()
		s.log.add(Finding{Kind: Wrap, From: at, To: at, Before: s.from.value, After: s.to.value, LeftOut: -stretch.Wrap, Counted: s.rise, Times: 1})
	}
	s.emit(stretch)
}

// emit reuses one stretch, since there is one for each sample.
func (a *stepClassifier) emit(s Stretch) {
	if s.To > s.From {
		a.stretch = s
		a.use(&a.stretch)
	}
}

// unsteady reports whether a step is faster than usual only because the display and the log disagree a little.
func (s *step) unsteady() bool {
	return (s.from.isDeclared() || s.to.isDeclared()) && (s.rise-s.tick).units() > s.baseline.top*hours(s.to.firstAt-s.from.lastAt)
}

// lone reports whether a step is well above any that the meter repeats, with no power to explain it.
func (s *step) lone() bool {
	const wellAbove = 1.5
	return s.baseline.known() && s.rate(s.from, s.to) > wellAbove*s.baseline.top && !s.drawn()
}

// swap: the user has declared that the meter was replaced.
func (s *step) swap() (ruling, bool) {
	if s.to.origin == originInstalled {
		return ruling{kind: Swap, treatment: leftOut}, true
	}
	for _, at := range s.Replaced {
		if s.rise != 0 && s.from.lastAt < at && at <= s.to.firstAt {
			return ruling{kind: Replacement, treatment: leftOut}, true
		}
	}
	return ruling{}, false
}

// reset: a drop that the counter goes on from, or another model. 50000, 50001, 12, 13.
func (s *step) reset() (ruling, bool) {
	if !s.from.isSameMeter(s.to) {
		return ruling{kind: Replacement, treatment: leftOut}, true
	}
	return ruling{kind: Reset, treatment: leftOut}, s.rise < 0
}

// gap: no readings for longer than max_gap. 15, a gap, 20.
func (s *step) gap() (ruling, bool) {
	return ruling{kind: Gap, treatment: spread}, s.isGap(s.from.lastAt, s.to.firstAt)
}
