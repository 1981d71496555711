package measure

import (
	"fmt"
	"iter"
	"time"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/internal/validate"
)

// sampleWindow is the time around a range whose samples count. A file holds more samples than a
// database is asked for. Both are cut to the same window, so that they give the same report.
//
// All samples from marginStart to marginEnd count. If a margin holds too few that are not zero, the
// nearest samples beyond it make up the number, as far as [history.Reach].
type sampleWindow struct {
	// marginStart lies a margin before from, and marginEnd a margin after to.
	marginStart, from, to, marginEnd int64
	// neighbours is how many samples that are not zero are wanted on each side of the range.
	neighbours int
}

// newSampleWindow returns the window around the range of a query.
func newSampleWindow(q *history.Query, neighbours int) sampleWindow {
	return sampleWindow{
		marginStart: q.From.Add(-q.Margin).UnixNano(),
		from:        q.From.UnixNano(),
		to:          q.To.UnixNano(),
		marginEnd:   q.To.Add(q.Margin).UnixNano(),
		neighbours:  neighbours,
	}
}

// reach returns the earliest and the latest time at which a sample can be a neighbour. A sample
// before [setup.EarliestTime] never can, since it comes from a clock that was not set.
func (w sampleWindow) reach() (earliest, latest time.Time) {
	earliest = time.Unix(0, w.marginStart).Add(-history.Reach)
	if earliest.Before(setup.EarliestTime) {
		earliest = setup.EarliestTime
	}
	latest = time.Unix(0, w.marginEnd).Add(history.Reach)
	return earliest, latest
}

// meterSamples yields the window's samples of one field of a meter, under any of the meter's tags.
// There must be at least one tag.
func (w sampleWindow) meterSamples(logged history.History, tags []string, field string) validate.Samples {
	underFirstTag := w.seriesSamples(logged, history.Series{Meter: tags[0], Field: field})
	if len(tags) == 1 {
		return underFirstTag
	}

	underOtherTags := w.meterSamples(logged, tags[1:], field)
	return mergeSamples(underFirstTag, underOtherTags)
}

// seriesSamples yields the window's samples of one series, without those that were overwritten.
// It ends with an error if the history fails, or if its samples are out of order.
func (w sampleWindow) seriesSamples(logged history.History, series history.Series) validate.Samples {
	earliest, latest := w.reach()

	return func(yield func(history.Sample, error) bool) {
		fail := func(err error) {
			yield(history.Sample{}, fmt.Errorf("meter %q, %s: %w", series.Meter, series.Field, err))
		}
		trimmer := sampleTrimmer{window: w, yield: yield}

		// Each sample waits for the next one, which may overwrite it.
		var previous history.Sample
		hasPrevious := false

		for sample, err := range logged.Samples(series) {
			if err != nil {
				fail(err)
				return
			}
			if sample.Time.Before(earliest) || sample.Time.After(latest) {
				continue
			}

			// At first previous is the zero value, which comes before every sample.
			if sample.Compare(previous) < 0 {
				fail(history.ErrOrder)
				return
			}

			if hasPrevious && !overwrites(&sample, &previous) {
				wantsMore := trimmer.add(previous)
				if !wantsMore {
					return
				}
			}
			previous = sample
			hasPrevious = true
		}

		if hasPrevious {
			trimmer.addLast(previous)
		}
	}
}

// overwrites reports whether a sample is the previous point written again: it has the same timestamp
// and model, but was read a little later and so may be a little higher. A database keeps only the
// second of those. The two must be in the order of [history.Sample.Compare], so that at one
// timestamp the higher value comes second.
func overwrites(sample, previous *history.Sample) bool {
	// largestRise is in the unit of the samples. Values that are further apart may be those of two
	// meters, so both count.
	const largestRise = 1

	isSamePoint := sample.Time.Equal(previous.Time) && sample.Model == previous.Model
	return isSamePoint && sample.Value-previous.Value <= largestRise
}

// mergeSamples yields the samples of a and b in order. A sample that both have is yielded once. An
// error is passed on as soon as it is seen.
func mergeSamples(a, b validate.Samples) validate.Samples {
	return func(yield func(history.Sample, error) bool) {
		nextOfB, stop := iter.Pull2(b)
		defer stop()
		sampleB, errB, hasB := nextOfB()

		for sampleA, errA := range a {
			// First yield the samples of b that come before sampleA, and any error of b.
			for hasB {
				order := sampleB.Compare(sampleA)
				if errB == nil && order > 0 {
					break
				}

				isRepeat := errB == nil && order == 0
				if !isRepeat && !yield(sampleB, errB) {
					return
				}
				sampleB, errB, hasB = nextOfB()
			}

			if !yield(sampleA, errA) {
				return
			}
		}

		for hasB {
			if !yield(sampleB, errB) {
				return
			}
			sampleB, errB, hasB = nextOfB()
		}
	}
}
