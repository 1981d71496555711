package validate

import (
	"iter"
	"math"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/history"
)

// Sample is one logged value of a counter, in the counter's unit, or of power, in W.
type Sample = history.Sample

// Samples yields samples in the order of [history.Sample.Compare], without repeats. It must yield
// the same ones each time that it is ranged over.
type Samples = iter.Seq2[Sample, error]

// Count is a counter's value, or a rise of it, in thousandths of the counter's unit.
type Count int64

const (
	// OneUnit is one kWh, or one of whatever else the counter counts.
	OneUnit Count = 1000

	// LargestReading is the highest value that is accepted, in units. It keeps every sum of values
	// within the range of a Count.
	LargestReading = 1e12
)

// CountOf rounds a value in units to the nearest Count.
func CountOf(units float64) Count {
	return Count(math.Round(units * float64(OneUnit)))
}

// Decimal returns the count in units, exactly.
func (c Count) Decimal() decimal.Decimal {
	const thousandths = -3
	return decimal.New(int64(c), thousandths)
}

// units returns the count in units, for comparisons with rates and with power.
func (c Count) units() float64 {
	return float64(c) / float64(OneUnit)
}

// In this package a time is an int64 of Unix nanoseconds, and a duration an int64 of nanoseconds.
const (
	minute = int64(time.Minute)
	hour   = int64(time.Hour)
	day    = 24 * hour
)

// hours converts a duration to hours.
func hours(duration int64) float64 {
	return float64(duration) / float64(hour)
}
