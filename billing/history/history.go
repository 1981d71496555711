// Package history holds the input of billing, which is the logged samples of the meters.
//
// A billing job states the samples that it needs as a [Query]. A source, such as a file or a
// database, passes the samples that it finds to a [Sink]. The job then reads them from a [History].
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

// Series names one counter of one meter.
type Series struct {
	// Meter is the meter tag of the samples.
	Meter string
	// Field is a field name, such as active_energy_import.
	Field string
}

// Compare orders series by meter, and then by field.
func (s Series) Compare(other Series) int {
	if order := strings.Compare(s.Meter, other.Meter); order != 0 {
		return order
	}
	return strings.Compare(s.Field, other.Field)
}

// Sample is one logged reading of a counter.
type Sample struct {
	Time  time.Time
	Value float64
	// Model is the meter's model, or empty if that is not known. It says where the counter wraps
	// to zero. A change of model means that the meter was replaced.
	Model string
}

// Compare orders samples by time. Value and model break a tie, so that the order in which the
// samples arrived never matters.
func (s Sample) Compare(other Sample) int {
	if order := s.Time.Compare(other.Time); order != 0 {
		return order
	}
	if order := cmp.Compare(s.Value, other.Value); order != 0 {
		return order
	}
	return strings.Compare(s.Model, other.Model)
}

// Sink takes the samples that a source finds, in any order.
type Sink func(Series, Sample) error

// History holds the samples that a billing job reads.
type History interface {
	// Series lists the series that have samples, in any order.
	Series() []Series
	// Samples yields the samples of one series, in the order of [Sample.Compare].
	// Repeated samples do no harm.
	Samples(Series) iter.Seq2[Sample, error]
}

// ErrOrder means that a [History] has yielded samples out of order.
var ErrOrder = errors.New("the samples are not in order of time")

// Memory is a [History] that is held in memory. Its samples may be stored in any order.
type Memory map[Series][]Sample

// Series implements [History].
func (m Memory) Series() []Series {
	return slices.Collect(maps.Keys(m))
}

// Samples implements [History]. It sorts a copy, and leaves the stored samples as they are.
func (m Memory) Samples(series Series) iter.Seq2[Sample, error] {
	return func(yield func(Sample, error) bool) {
		sorted := slices.Clone(m[series])
		slices.SortFunc(sorted, Sample.Compare)

		for _, sample := range sorted {
			if !yield(sample, nil) {
				return
			}
		}
	}
}
