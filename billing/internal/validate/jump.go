package validate

// jump: a step that no load explains. It is left out if it is beyond max_power, or if there is another
// explanation; else it is counted as a surge, for a person to check. 10, 11, 70000, 70001.
func (s *step) jump() (ruling, bool) {
	length, certain := s.from.timeTo(s.to), s.from.origin != originLogged && s.to.origin != originLogged
	if !certain {
		far := s.farAbove(length, abruptFactor)
		returns := s.from.value < s.left && s.to.value >= s.left
		switch {
		case far && s.takenBack():
			return ruling{kind: Loan, treatment: leftOut}, true
		case far && s.to.value < s.from.value: // it only looks like a wrap
			return ruling{kind: Reset, treatment: leftOut}, true
		case far && returns, s.tooFast(s.from, s.to):
			return ruling{kind: Jump, treatment: leftOut}, true
		}
	}
	return ruling{kind: Surge}, !s.isGap(s.from.lastAt, s.to.firstAt) && s.surges(length) && !s.drawn()
}

// farAbove reports whether the rise is far more than the meter has drawn in such a time. Without a habit, it takes that factor.
func (s *step) farAbove(length int64, factor float64) bool {
	if s.baseline.known() {
		factor = roughly
	}
	const toGoBy = 4 // samples: those of the step, and of one more
	return s.samples >= toGoBy && s.rise > s.to.coarsestTick() && (s.rise-s.tick).units() > factor*s.baseline.most(length)
}

// surges reports whether a step is far above the habit, and too large to be one more appliance that is seldom used.
func (s *step) surges(length int64) bool {
	const withoutHabit, beyondAnyLoad = 20, 100 // times the top rate
	appliance := 50.0                           // units
	if s.baseline.knowsWeek() {
		least := 5.0
		if s.Role == Pulses {
			least = 1
		}
		appliance = min(appliance, max(least, 2*s.baseline.daily))
	}
	large := s.rise.units() > appliance || s.baseline.known() && s.rate(s.from, s.to) > beyondAnyLoad*max(1, s.baseline.top)
	return large && s.farAbove(length, withoutHabit)
}

// takenBack reports whether the counter later drops to where it would be without the step. 100, 101, 302, 303, ..., 122.
func (s *step) takenBack() bool {
	for _, d := range s.baseline.days {
		if d.dropAt > s.to.firstAt {
			return s.from.value > 0 && d.dropTo >= s.from.value && d.dropTo < s.to.value
		}
	}
	return false
}

// beyondHabit reports whether a rise that was spread may hide another meter: its average is far above anything
// that this one has drawn, or it wraps unseen. 100, 101, 102, a day's gap, 400, 401.
func (s *step) beyondHabit(over *Stretch) bool {
	const least = 5 * OneUnit // no spare reads so nearly the same
	if s.from.isDeclared() && s.to.isDeclared() {
		return false
	}
	length := max(over.To-over.From, s.from.timeTo(s.to))
	if over.From < s.from.lastAt {
		length = over.To - s.from.unchangedSince
	}
	return s.to.value < s.from.value || s.rise > least && s.farAbove(length, roughly)
}
