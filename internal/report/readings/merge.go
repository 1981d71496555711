package readings

import "github.com/wattline/wattline/billing"

// Merge yields the samples of both arguments, in order. Where both have a sample for the same time,
// it yields only that of preferred. The others must be in order too.
func Merge(preferred Samples, others []billing.Sample) Samples {
	return func(yield func(billing.Sample, error) bool) {
		waiting := others
		for sample, err := range preferred {
			if err != nil {
				yield(billing.Sample{}, err)
				return
			}

			for len(waiting) > 0 && !waiting[0].Time.After(sample.Time) {
				isReplaced := waiting[0].Time.Equal(sample.Time)
				if !isReplaced && !yield(waiting[0], nil) {
					return
				}
				waiting = waiting[1:]
			}
			if !yield(sample, nil) {
				return
			}
		}
		Of(waiting)(yield)
	}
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
	return Merge(beyond, own)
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
