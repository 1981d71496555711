package validate

import (
	"cmp"
	"iter"
	"math"
	"strings"
	"time"

	"github.com/shopspring/decimal"
)

// Sample is one logged value of a counter, or of power in W.
type Sample struct {
	Time  time.Time
	Value float64
	Model string
}

// Compare orders samples by time. Value and model break a tie, so that the order of arrival never matters.
func (s Sample) Compare(other Sample) int {
	if order := s.Time.Compare(other.Time); order != 0 {
		return order
	}
	return cmp.Or(cmp.Compare(s.Value, other.Value), strings.Compare(s.Model, other.Model))
}

// Samples yields samples in order, without repeats, and the same ones each time.
type Samples = iter.Seq2[Sample, error]

// Count is a reading, or a rise of one, in thousandths of the counter's unit.
type Count int64

const (
	// OneUnit is a kWh, or whatever else the counter counts.
	OneUnit Count = 1000
	// LargestReading is in units, and keeps every sum within a Count.
	LargestReading = 1e12
)

// CountOf rounds a value in units.
func CountOf(units float64) Count { return Count(math.Round(units * float64(OneUnit))) }

// Decimal returns the count in units.
func (c Count) Decimal() decimal.Decimal { return decimal.New(int64(c), -3) }

func (c Count) units() float64 { return float64(c) / float64(OneUnit) }

// Times are Unix nanoseconds, and lengths of time nanoseconds.
const (
	minute = int64(time.Minute)
	hour   = int64(time.Hour)
	day    = 24 * hour
)

func hours(length int64) float64 { return float64(length) / float64(hour) }
