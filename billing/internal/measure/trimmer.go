package measure

import (
	"slices"

	"github.com/wattline/wattline/billing/history"
)

// sampleTrimmer takes the samples of one series in order of time, and yields those that count for a
// [sampleWindow]. Its methods report whether more samples are wanted.
//
// Whether a sample before the margin counts depends on how many the margin holds. So the trimmer
// first holds all samples back, and releases them once that is known.
type sampleTrimmer struct {
	window sampleWindow
	yield  func(history.Sample, error) bool

	// beforeMargin holds back the latest samples before the margin that are not zero, followed by
	// the very latest, whatever its value.
	beforeMargin []history.Sample
	// inMargin holds back the samples of the margin before the range.
	inMargin []history.Sample
	// isReleased is set once the samples that were held back have been yielded.
	isReleased bool

	// neighboursBefore counts the samples in inMargin that are not zero.
	neighboursBefore int
	// neighboursAfter counts the samples after the range that are not zero.
	neighboursAfter int
	// sawSampleAfterMargin is set once a sample beyond the margin after the range has been yielded.
	sawSampleAfterMargin bool
}

// add takes the next sample, and holds it back, yields it or drops it.
func (t *sampleTrimmer) add(sample history.Sample) (wantsMore bool) {
	at := sample.Time.UnixNano()
	if at < t.window.marginStart {
		t.holdBeforeMargin(sample)
		return true
	}

	// Holding back ends when the range begins, or when the margin has enough neighbours of its own.
	if at < t.window.from && t.neighboursBefore < t.window.neighbours {
		t.holdInMargin(sample)
		return true
	}

	if !t.isReleased {
		wantsMore = t.release()
		if !wantsMore {
			return false
		}
	}

	if at > t.window.to {
		return t.addAfterRange(sample)
	}
	return t.yield(sample, nil)
}

// addLast takes the last sample of the series, and yields those that are still held back.
func (t *sampleTrimmer) addLast(sample history.Sample) {
	wantsMore := t.add(sample)
	if wantsMore && !t.isReleased {
		t.release() // No sample follows, so it does not matter whether more are wanted.
	}
}

// holdBeforeMargin holds back a sample before the margin, and forgets those that can no longer count.
func (t *sampleTrimmer) holdBeforeMargin(sample history.Sample) {
	held := t.beforeMargin

	// A zero counts only as the very nearest sample, which it no longer is.
	if endsWithZero(held) {
		held = held[:len(held)-1]
	}

	held = lastSamples(held, t.window.neighbours)
	held = append(held, sample)
	t.beforeMargin = held
}

// holdInMargin holds back a sample of the margin before the range. It counts as a neighbour unless
// it is zero.
func (t *sampleTrimmer) holdInMargin(sample history.Sample) {
	t.inMargin = append(t.inMargin, sample)
	if sample.Value != 0 {
		t.neighboursBefore++
	}
}

// release yields the samples that were held back: as many from before the margin as are needed to
// make up the neighbours, and then all of those in the margin. Only a sample that is not zero counts
// as a neighbour.
func (t *sampleTrimmer) release() (wantsMore bool) {
	// This is never negative, because add stops holding samples back once there are enough.
	needed := t.window.neighbours - t.neighboursBefore

	// The last sample before the margin is yielded even if it is zero. It is no neighbour then,
	// so one more sample is needed.
	if needed > 0 && endsWithZero(t.beforeMargin) {
		needed++
	}

	held := slices.Concat(lastSamples(t.beforeMargin, needed), t.inMargin)
	t.beforeMargin = nil
	t.inMargin = nil
	t.isReleased = true

	for _, sample := range held {
		if !t.yield(sample, nil) {
			return false
		}
	}
	return true
}

// addAfterRange yields a sample after the range if it is in the margin, or is needed beyond it.
func (t *sampleTrimmer) addAfterRange(sample history.Sample) (wantsMore bool) {
	isZero := sample.Value == 0

	if sample.Time.UnixNano() > t.window.marginEnd {
		if t.neighboursAfter >= t.window.neighbours {
			return false
		}

		// A zero counts only as the very nearest sample beyond the margin.
		if isZero && t.sawSampleAfterMargin {
			return true
		}
		t.sawSampleAfterMargin = true
	}

	if !isZero {
		t.neighboursAfter++
	}
	return t.yield(sample, nil)
}

func endsWithZero(samples []history.Sample) bool {
	return len(samples) > 0 && samples[len(samples)-1].Value == 0
}

// lastSamples returns the last n samples, or all of them if there are fewer.
func lastSamples(samples []history.Sample, n int) []history.Sample {
	first := max(0, len(samples)-n)
	return samples[first:]
}
