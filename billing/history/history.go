// Package history holds the input of billing: the logged samples of the meters.
package history

import (
	"cmp"
	"errors"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"
)

// Series names one counter: the meter tag, and a field such as active_energy_import.
type Series struct{ Meter, Field string }

// Compare orders series by meter and field.
func (s Series) Compare(other Series) int {
	return cmp.Or(strings.Compare(s.Meter, other.Meter), strings.Compare(s.Field, other.Field))
}

// Sample is one reading of a counter.
type Sample struct {
	Time  time.Time
	Value float64
	// Model, if known, says where the counter wraps. A change of it is a change of meter.
	Model string
}

// Compare orders samples by time. Value and model break a tie, so that the order of arrival never matters.
func (s Sample) Compare(other Sample) int {
	if order := s.Time.Compare(other.Time); order != 0 {
		return order
	}
	return cmp.Or(cmp.Compare(s.Value, other.Value), strings.Compare(s.Model, other.Model))
}

// History holds samples.
type History interface {
	// Series lists those that have samples, in any order.
	Series() []Series
	// Samples yields those of one series in the order of [Sample.Compare]. Repeats do no harm.
	Samples(Series) iter.Seq2[Sample, error]
}

// Memory is a [History] that is held in memory, in any order.
type Memory map[Series][]Sample

// Series implements [History].
func (m Memory) Series() []Series { return slices.Collect(maps.Keys(m)) }

// Samples implements [History].
func (m Memory) Samples(series Series) iter.Seq2[Sample, error] {
	return func(yield func(Sample, error) bool) {
		for _, sample := range slices.SortedFunc(slices.Values(m[series]), Sample.Compare) {
			if !yield(sample, nil) {
				return
			}
		}
	}
}

// Sink takes the samples that a source finds, in any order.
type Sink func(Series, Sample) error

// ErrOrder means that a [History] yields samples out of order.
var ErrOrder = errors.New("the samples are not in order of time")
