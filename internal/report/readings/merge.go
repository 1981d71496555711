package readings

import (
	"time"

	"github.com/wattline/wattline/billing"
)

// Merge yields the newer samples, and among them those of the older ones that they do not replace.
// Both must be in order.
//
// A newer sample replaces an older one of the same time. Two newer samples in a row, at most maxGap
// apart, also replace an older one between them that they contradict. So wrong samples go away when
// right ones are logged, even at other times, while samples that are merely missing now stay.
func Merge(newer Samples, older []billing.Sample, maxGap time.Duration) Samples {
	return func(yield func(billing.Sample, error) bool) {
		waiting := older
		var previous billing.Sample // Its zero time makes the first step a gap.

		for sample, err := range newer {
			if err != nil {
				yield(billing.Sample{}, err)
				return
			}

			for len(waiting) > 0 && !waiting[0].Time.After(sample.Time) {
				old := waiting[0]
				waiting = waiting[1:]

				isReplaced := old.Time.Equal(sample.Time) || contradict(previous, sample, old, maxGap)
				if !isReplaced && !yield(old, nil) {
					return
				}
			}
			if !yield(sample, nil) {
				return
			}
			previous = sample
		}
		Of(waiting)(yield)
	}
}

// contradict reports whether a counter that rises from one sample to the next, without a gap,
// cannot have shown a third sample in between.
func contradict(before, after, between billing.Sample, maxGap time.Duration) bool {
	isSoundStep := before.Value <= after.Value && after.Time.Sub(before.Time) <= maxGap
	fits := rounded(before.Value) <= rounded(between.Value) && rounded(between.Value) <= rounded(after.Value)
	return isSoundStep && !fits
}

// Extend yields the own samples, and those of others that lie before or after all of them.
func Extend(own []billing.Sample, others Samples) Samples {
	if len(own) == 0 {
		return others
	}
	first, last := own[0].Time, own[len(own)-1].Time

	beyond := func(yield func(billing.Sample, error) bool) {
		for sample, err := range others {
			isBeyond := sample.Time.Before(first) || sample.Time.After(last)
			if (isBeyond || err != nil) && !yield(sample, err) {
				return
			}
		}
	}

	const neverContradict = 0 // No step is that short.
	return Merge(beyond, own, neverContradict)
}

// Collect returns all samples as a list.
func Collect(samples Samples) ([]billing.Sample, error) {
	var all []billing.Sample
	for sample, err := range samples {
		if err != nil {
			return nil, err
		}
		all = append(all, sample)
	}
	return all, nil
}

// Of yields the samples of a list, which must be in order.
func Of(list []billing.Sample) Samples {
	return func(yield func(billing.Sample, error) bool) {
		for _, sample := range list {
			if !yield(sample, nil) {
				return
			}
		}
	}
}

// Failed yields only an error.
func Failed(err error) Samples {
	return func(yield func(billing.Sample, error) bool) {
		yield(billing.Sample{}, err)
	}
}
