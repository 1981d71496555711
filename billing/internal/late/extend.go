package late

import (
	"slices"

	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/billing/result"
)

// Extend changes a counter so that its validation reaches back over the end of its issued bills.
// There is one closing for each account whose issued bill shows this counter. There may be none.
//
// It returns the times, in Unix nanoseconds, at which [Closing.Reopen] will ask the counter's
// profile for a reading. The profile must be cut at all of them.
func Extend(counter *validate.Counter, closings []*Closing) (cuts []int64) {
	if len(closings) == 0 {
		return nil
	}

	// Validation must start early enough for the bill that reaches back furthest.
	for _, closing := range closings {
		cuts = append(cuts, closing.at())
		cuts = append(cuts, closing.bill.timetable.Grid.Cuts...)
		counter.From = min(counter.From, closing.bill.Start().UnixNano())
	}

	earliest := slices.MinFunc(closings, func(a, b *Closing) int {
		return a.reading.Closing.Time.Compare(b.reading.Closing.Time)
	})
	counter.Samples = startingAt(earliest.reading.Closing, counter.Samples)
	return cuts
}

// startingAt yields the samples. If they begin only after an issued closing reading, it yields that
// reading first, so that the energy in between is not lost. This happens if each month is billed
// from a file of its own.
func startingAt(closing result.Mark, samples validate.Samples) validate.Samples {
	return func(yield func(validate.Sample, error) bool) {
		isFirst := true
		for sample, err := range samples {
			if isFirst && err == nil && sample.Time.After(closing.Time) {
				// The issued reading takes the model of the first sample. If their models differed,
				// validation would take the two for readings of different meters.
				issued := validate.Sample{Time: closing.Time, Value: closing.Value.InexactFloat64(), Model: sample.Model}
				if !yield(issued, nil) {
					return
				}
			}
			isFirst = false

			if !yield(sample, err) {
				return
			}
		}
	}
}
