package validate

// This file holds what the outlier checks ask about the readings after a given one. Those readings
// have not been judged yet, so some of them may be false.

// support says how far the later readings agree with a reading. A later reading agrees if it can
// follow that reading.
type support struct {
	// samplesFor counts the samples that agree, including those of the reading itself.
	samplesFor int
	// samplesAgainst counts the samples that do not agree.
	samplesAgainst int
	// lastAgreementAt is the time of the last sample that agrees.
	lastAgreementAt int64
	// countsOn is set if the counter rises from the reading at any time.
	countsOn bool
	// countsOnUnopposed is set if it does so before any sample disagrees.
	countsOnUnopposed bool
}

// isOutvoted reports whether most samples disagree with the reading. A reading from which the
// counter counts on at once is never outvoted, since a reset may come soon after it.
func (s support) isOutvoted() bool {
	return !s.countsOnUnopposed && s.samplesAgainst > s.samplesFor
}

// supportFor counts the later samples for and against r. Zeros are so often false that they do not
// count against another value.
func (c *Counter) supportFor(r *reading, later []reading) support {
	s := support{samplesFor: r.samples, lastAgreementAt: r.lastAt}
	for i := range later {
		next := &later[i]
		if next.value == 0 && r.value != 0 {
			continue
		}
		if !c.canFollow(r, next) {
			s.samplesAgainst += next.samples
			continue
		}

		s.samplesFor += next.samples
		s.lastAgreementAt = next.lastAt
		if next.value != r.value {
			s.countsOn = true
			if s.samplesAgainst == 0 {
				s.countsOnUnopposed = true
			}
		}
	}
	return s
}

// topRateFrom returns the highest rate, in units per hour, at which the counter goes on from start.
// If no later reading goes on from start, the rate is 0. That counts as known only if start has
// several samples, which show that the counter stands still.
func (c *Counter) topRateFrom(start *reading, later []reading) (rate float64, isKnown bool) {
	isKnown = start.samples > 1

	previous := start
	for i := range later {
		next := &later[i]
		if !c.canFollow(previous, next) || mayBeSpike(next, later[i+1:]) {
			continue
		}

		rate = max(rate, previous.rateTo(next))
		isKnown = true
		previous = next
	}
	return rate, isKnown
}

// mayBeSpike reports whether the first later value that is not zero is lower than r.
func mayBeSpike(r *reading, later []reading) bool {
	for i := range later {
		if later[i].value != 0 {
			return later[i].value < r.value
		}
	}
	return false
}

// isUnbrokenCourse reports whether, from start on, each reading can follow the one before it.
func (c *Counter) isUnbrokenCourse(start *reading, later []reading) bool {
	previous := start
	for i := range later {
		if !c.canFollow(previous, &later[i]) {
			return false
		}
		previous = &later[i]
	}
	return true
}
