package validate

import (
	"cmp"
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

// Samples from before this time come from a clock that was not set.
var Earliest = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)
