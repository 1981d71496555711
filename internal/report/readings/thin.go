package readings

import (
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
)

// Quarter is the time over which a peak is measured. The samples on both sides of each quarter hour
// of the clock are always kept, so thinning never leaves a longer step than this.
const Quarter = 15 * time.Minute

// Thinning says which samples of a counter a bill depends on, besides those that [Thin] always keeps.
type Thinning struct {
	// Edges are the times at which the counter's reading matters, in Unix nanoseconds and in order.
	// The nearest sample on each side of an edge is kept, or the one that is exactly at it.
	Edges []int64
	// MaxStep is the longest time between two kept samples, unless the log has none between them.
	// It is for a config whose max_gap is shorter than a [Quarter].
	MaxStep time.Duration
}

// Thin yields those samples of a counter that are needed to bill it, rounded to a thousandth as
// billing rounds them. These are the first and the last, those next to a quarter hour or an edge,
// and those on both sides of a step that is not a plain rise.
//
// If the counter is sound, the kept samples give the same readings at all those times. If it has
// faults, the checks may judge fewer samples differently. So the caller must compute the bill again.
func Thin(samples Samples, thinning Thinning) Samples {
	return func(yield func(billing.Sample, error) bool) {
		t := thinner{Thinning: thinning}

		// Whether a sample is kept depends on the next, so each waits for one round as current.
		var previous, current billing.Sample
		count := 0
		for next, err := range samples {
			if err != nil {
				yield(billing.Sample{}, err)
				return
			}
			next.Value = rounded(next.Value)

			isKept := count == 1 || (count > 1 && t.needs(previous, current, next))
			if isKept {
				t.lastKept = current.Time
				if !yield(current, nil) {
					return
				}
			}
			previous, current = current, next
			count++
		}

		if count > 0 {
			yield(current, nil)
		}
	}
}

// thinner is the state of one pass of [Thin].
type thinner struct {
	Thinning
	// lastKept is the time of the latest sample that has been kept.
	lastKept time.Time
}

// needs reports whether a sample must be kept, given the samples before and after it in the log.
func (t *thinner) needs(previous, current, next billing.Sample) bool {
	if !isPlainRise(previous, current) || !isPlainRise(current, next) {
		return true
	}

	// If the step before the sample is too long by itself, then so is the time since the last kept one.
	wouldLeaveLongStep := next.Time.Sub(t.lastKept) > t.MaxStep
	return wouldLeaveLongStep || t.hasEdgeBetween(previous.Time.UnixNano(), next.Time.UnixNano())
}

// hasEdgeBetween reports whether a quarter hour or an edge lies after from and before to.
func (t *thinner) hasEdgeBetween(from, to int64) bool {
	nextQuarter := (from/int64(Quarter) + 1) * int64(Quarter)
	if nextQuarter < to {
		return true
	}

	nextEdge, _ := slices.BinarySearch(t.Edges, from+1)
	return nextEdge < len(t.Edges) && t.Edges[nextEdge] < to
}

// isPlainRise reports whether one meter counts on, or stands still, from one sample to a later one.
// A rise from zero is not plain, because a zero is so often false.
func isPlainRise(from, to billing.Sample) bool {
	leavesZero := from.Value == 0 && to.Value != 0
	isSameMeterLater := to.Model == from.Model && to.Time.After(from.Time)
	return isSameMeterLater && to.Value >= from.Value && !leavesZero
}

// EachQuarter yields the first sample of each quarter hour, rounded to a thousandth. That is enough
// of a meter's power to check its counter against.
func EachQuarter(samples Samples) Samples {
	return func(yield func(billing.Sample, error) bool) {
		var lastQuarter time.Time
		for sample, err := range samples {
			quarter := sample.Time.Truncate(Quarter)
			if err == nil && quarter.Equal(lastQuarter) {
				continue
			}

			lastQuarter = quarter
			sample.Value = rounded(sample.Value)
			if !yield(sample, err) {
				return
			}
		}
	}
}
