package measure

import (
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/internal/validate"
)

// window is the time around a range whose samples count. A file holds more than a
// database is asked for; since both are cut to the window, they give the same report.
type window struct {
	// start and end lie a margin beyond from and to. All are Unix nanoseconds.
	start, from, to, end int64
	// neighbours is how many samples other than zero are wanted on either side of the range. Only for them does it reach beyond the margin.
	neighbours int
}

func windowOf(q *history.Query, neighbours int) window {
	return window{q.From.Add(-q.Margin).UnixNano(), q.From.UnixNano(), q.To.UnixNano(), q.To.Add(q.Margin).UnixNano(), neighbours}
}

// samples yields those of one field under any of a meter's tags.
func (w window) samples(logged history.History, tags []string, field string) validate.Samples {
	own := w.trimmed(logged, history.Series{Meter: tags[0], Field: field})
	if len(tags) == 1 {
		return own
	}
	return merged(own, w.samples(logged, tags[1:], field))
}

func (w window) trimmed(logged history.History, series history.Series) validate.Samples {
	return func(yield func(validate.Sample, error) bool) {
		t := trimmer{window: w, yield: yield}
		first, final := slices.MaxFunc([]time.Time{setup.EarliestTime, time.Unix(0, w.start).Add(-history.Reach)}, time.Time.Compare), time.Unix(0, w.end).Add(history.Reach)
		var last history.Sample // passed on once the next is known
		for s, err := range logged.Samples(series) {
			switch {
			case err != nil:
			case s.Time.Before(first), s.Time.After(final):
				continue
			case s.Compare(last) < 0:
				err = history.ErrOrder
			case !last.Time.IsZero() && !overwrites(&s, &last) && !t.add(last):
				return
			}
			if last = s; err != nil {
				yield(validate.Sample{}, fmt.Errorf("meter %q, %s: %w", series.Meter, series.Field, err))
				return
			}
		}
		if last.Time.IsZero() || t.add(last) {
			t.release()
		}
	}
}

// overwrites reports whether s is the same point written again, a little later and so up to a unit higher.
// A database keeps only that one. Values that are further apart may be two meters', so both count.
func overwrites(s, old *history.Sample) bool {
	return s.Time.Equal(old.Time) && s.Model == old.Model && s.Value-old.Value <= 1
}

// trimmer cuts one series to a window. Its methods report whether more samples are wanted.
type trimmer struct {
	window
	yield func(validate.Sample, error) bool
	// early are the nearest samples before the margin: some that are not zero, and the very last.
	// held are those of the margin, until it is known how many of the early ones are needed.
	early, held []validate.Sample
	// before and after count the samples other than zero on either side of the range.
	before, after      int
	released, isBeyond bool
}

func (t *trimmer) add(s validate.Sample) bool {
	at, counts := s.Time.UnixNano(), 0
	if s.Value != 0 {
		counts = 1
	}
	switch {
	case at < t.start:
		if n := len(t.early); n > 0 && t.early[n-1].Value == 0 {
			t.early = t.early[:n-1]
		}
		t.early = append(t.early[max(0, len(t.early)-t.neighbours):], s)
		return true
	case at < t.from && t.before < t.neighbours:
		t.held, t.before = append(t.held, s), t.before+counts
		return true
	case !t.released && !t.release():
		return false
	case at > t.end && t.after >= t.neighbours:
		return false
	case at > t.end && t.isBeyond && counts == 0:
		return true
	case at > t.to:
		t.after, t.isBeyond = t.after+counts, at > t.end
	}
	return t.yield(s, nil)
}

func (t *trimmer) release() bool {
	wanted := t.neighbours - t.before
	if n := len(t.early); wanted > 0 && n > 0 && t.early[n-1].Value == 0 {
		wanted++
	}
	waiting := slices.Concat(t.early[max(0, len(t.early)-wanted):], t.held)
	t.early, t.held, t.released = nil, nil, true
	return !slices.ContainsFunc(waiting, func(s validate.Sample) bool { return !t.yield(s, nil) })
}

// merged yields the samples of both in order, without repeats.
func merged(a, b validate.Samples) validate.Samples {
	return func(yield func(validate.Sample, error) bool) {
		next, stop := iter.Pull2(b)
		defer stop()
		other, otherErr, more := next()
		for s, err := range a {
			for ; more && (otherErr != nil || other.Compare(s) <= 0); other, otherErr, more = next() {
				if (otherErr != nil || other.Compare(s) < 0) && !yield(other, otherErr) {
					return
				}
			}
			if !yield(s, err) {
				return
			}
		}
		for more && yield(other, otherErr) {
			other, otherErr, more = next()
		}
	}
}
