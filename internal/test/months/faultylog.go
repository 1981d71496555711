package months

import (
	"fmt"
	"slices"
	"time"
)

// scene is an honest log that a fault is about to spoil.
type scene struct {
	dice
	month *Month
	rows  []reading
	step  int64
	limit int64 // the rise an hour that the config allows, if it sets a limit
}

// moment draws a time in the month, or one time in five on an edge of it.
func (s *scene) moment() time.Time {
	m := s.month
	if s.chance(0.2) {
		return pick(s.dice, m.From, m.To).Add(-time.Duration(s.Int64N(2)) * m.Interval)
	}
	return m.From.Add(time.Duration(s.Int64N(int64(m.To.Sub(m.From)))))
}

// place draws the index of a row.
func (s *scene) place() int { return firstFrom(s.rows, s.moment()) }

// span draws rows[i:j], at least one, that last from lo to hi and touch the
// month. Some hours of the log remain on either side.
func (s *scene) span(lo, hi time.Duration) (i, j int) {
	n := max(1, int(s.duration(lo, hi)/s.month.Interval))
	spare := int(6 * time.Hour / s.month.Interval)
	i = s.place() - s.IntN(n)
	return max(i, spare), min(i+n, len(s.rows)-spare)
}

// busySpan is a span in which the main counter moves, for faults that an idle
// one would not show. On a counter that seldom moves it may outlast hi.
func (s *scene) busySpan(lo, hi time.Duration) (i, j int) {
	for ; ; hi += hi / 200 {
		if i, j = s.span(lo, hi); s.rows[j-1].value[imported] > s.rows[i-1].value[imported] {
			return i, j
		}
	}
}

// outage draws a row, and with the chance p drops the rows of a time from lo to
// hi before it. It returns the row's index and a description.
func (s *scene) outage(p float64, lo, hi time.Duration) (int, string) {
	if !s.chance(p) {
		i := s.place()
		return i, "at " + s.when(i)
	}
	i, j := s.span(lo, hi)
	return i, "after a gap " + s.drop(i, j)
}

// drop removes rows[i:j] and says when they were.
func (s *scene) drop(i, j int) string {
	during := s.during(i, j)
	s.rows = slices.Delete(s.rows, i, j)
	return during
}

// size draws from lo to hi units, in whole steps and at least one.
func (s *scene) size(lo, hi float64) int64 {
	return max(1, int64(s.wide(lo, hi)*1000)/s.step) * s.step
}

// shift moves one register of rows[i:j], though not below zero.
func (s *scene) shift(reg, i, j int, by int64) {
	for k := i; k < j; k++ {
		s.rows[k].value[reg] = max(0, s.rows[k].value[reg]+by)
	}
}

// exchange lets another meter count rows[i:j]. It reads by more than this one
// on the main register, and anything on the other.
func (s *scene) exchange(i, j int, by int64) {
	s.shift(imported, i, j, by)
	s.shift(exported, i, j, s.size(1, 50_000)-s.rows[i].value[exported])
}

// stranger draws how much more an unrelated meter reads than this one at row i.
func (s *scene) stranger(i int) int64 {
	if s.chance(0.5) {
		return s.size(10, 2000)
	}
	return s.size(1, 200_000) - s.rows[i].value[imported]
}

// freeze holds the counters of rows[i:j] at the reading before them, and
// returns what that hides of each.
func (s *scene) freeze(i, j int) (hidden [2]int64) {
	held := s.rows[i-1].value
	for reg, v := range s.rows[j-1].value {
		hidden[reg] = v - held[reg]
	}
	for k := i; k < j; k++ {
		s.rows[k].value = held
	}
	return hidden
}

func (s *scene) when(i int) string { return s.rows[i].time.Format("01-02 15:04:05") }

func (s *scene) during(i, j int) string {
	return fmt.Sprintf("from %s to %s (%d samples)", s.when(i), s.when(j-1), j-i)
}
