package validate

// sifter takes readings in order of time, and passes on the true ones.
type outlierFilter struct {
	*Counter
	log  *findingLog
	pass func(*reading)

	waiting readingQueue
	// breaks counts the waiting readings that do not follow the one before.
	breaks int
	// head is the last true reading, if it has samples. It is passed on once nothing can extend it.
	head reading
	// pace is the highest recent rate, in units an hour.
	pace float64
	// dipSince is when the counter fell a little below head, or 0.
	dipSince int64
	// rejected is the last false reading since head, other than zero, if it has samples.
	rejected reading
	// contested are the samples in the range, other than zeros, that were discarded.
	contested Finding
	kept      int
}

func (s *outlierFilter) add(r *reading) {
	if r.origin == originInstalled { // one meter says nothing of another
		s.drain()
	}
	if len(s.waiting.readings) > Neighbours {
		s.judgeFirst()
	}
	if n := len(s.waiting.readings); n > 0 && !s.canFollow(&s.waiting.readings[n-1], r) {
		s.breaks++
	}
	s.waiting.push(r)
}

func (s *outlierFilter) drain() {
	for len(s.waiting.readings) > 0 {
		s.judgeFirst()
	}
}

func (s *outlierFilter) finish() {
	if s.drain(); s.head.samples > 0 {
		s.pass(&s.head)
	}
	// Glitches are rare. So many contradictions come from two meters under one name.
	if s.contested.Times > Neighbours && s.contested.Times > s.kept/10 {
		s.log.add(s.contested)
	}
}

func (s *outlierFilter) judgeFirst() {
	r, later := &s.waiting.readings[0], s.waiting.readings[1:]
	c := candidate{outlierFilter: s, r: r, later: later, first: s.head.samples == 0}
	c.broken = !c.first && !s.canFollow(&s.head, r)
	verdict := kept
	if !r.isDeclared() && (c.first || c.broken || s.breaks > 0) {
		verdict = c.judge()
	}
	if s.breaks > 0 && !s.canFollow(r, &later[0]) {
		s.breaks--
	}
	switch verdict {
	case kept:
		s.keep(r, !c.first && !c.broken)
	case discarded:
		s.reject(r)
	case held:
		s.reject(r)
		r.value = s.head.value
		s.advance(r)
	}
	s.waiting.readings = later
}

func (s *outlierFilter) keep(r *reading, follows bool) {
	const fading = 0.9 // so that the pace is that of the last few dozen steps
	if follows {
		s.pace = max(fading*s.pace, s.head.rateTo(r))
	}
	if r.lastAt >= s.From && r.firstAt < s.To {
		s.kept += r.samples
	}
	s.dipSince, s.rejected.samples = 0, 0
	s.advance(r)
}

func (s *outlierFilter) advance(r *reading) {
	if s.isRepeat(&s.head, r) {
		s.head.extend(r)
		return
	}
	if r.unchangedSince = r.firstAt; s.head.samples > 0 {
		if r.value == s.head.value && r.origin != originInstalled {
			r.unchangedSince = s.head.unchangedSince
		}
		s.pass(&s.head)
	}
	s.head = *r
}

// reject notes a false reading.
func (s *outlierFilter) reject(r *reading) {
	f := Finding{Kind: Spike, From: r.firstAt, To: r.lastAt, Before: s.head.value, After: r.value, Times: r.samples}
	switch {
	case r.value == 0:
		f.Kind = Zero
	case s.head.samples > 0 && dips(&s.head, r):
		if f.Kind = Dip; s.dipSince == 0 {
			s.dipSince = r.firstAt
		}
	case r.value < s.head.value:
		f.Kind = Dropout
	}
	f.Unseen = s.unseen(r, f.Kind)
	s.log.add(f)
	if (f.Kind == Spike || f.Kind == Dropout) && f.Overlaps(s.From, s.To) {
		if s.contested.Times == 0 {
			s.contested = Finding{Kind: Conflict, From: r.firstAt}
		}
		s.contested.To, s.contested.Times = r.lastAt, s.contested.Times+r.samples
	}
}

// unseen returns the usage that is lost if false readings are true after all: those of a counter
// that was set back, or of another meter that stood in.
func (s *outlierFilter) unseen(r *reading, kind Kind) (usage Count) {
	switch {
	case kind == Zero:
		return 0
	case s.rejected.samples > 0 && s.canFollow(&s.rejected, r):
		usage = s.rejected.riseTo(r)
	case kind == Dip && r.samples > 1:
		usage = s.head.value - r.value
	}
	s.rejected = *r
	return usage
}
