package validate

import "time"

// These constants say how much of the time around its range a counter needs for its validation.
const (
	// Margin is how far before and after the range samples are needed. It is also how long a dip is
	// held and a zero is doubted, so that the bills on both sides of an edge judge them alike.
	Margin = 48 * time.Hour

	// Neighbours is the number of different later readings by which a reading is judged.
	Neighbours = 16

	// Week is how long a billed meter may stand still before that is worth a warning.
	Week = 7 * 24 * time.Hour
)

// Counter is one counter of one meter, with all that is known about it.
type Counter struct {
	// Samples are the logged values of the counter.
	Samples Samples
	// Power is the meter's own active power, or nil.
	Power Samples
	Role  Role

	// Declared are the readings that the user has declared, in order of time.
	Declared []Declared
	// UndeclaredSwaps holds the times at which the meter is known to have been replaced, but for
	// which no readings of this counter are declared.
	UndeclaredSwaps []int64

	// PerHour is the fastest possible rise, in units per hour. In the config it is max_power.
	PerHour float64
	// MaxGap is the longest time between two samples that is not a gap.
	MaxGap time.Duration
	// Model looks up the model that a sample names. The name may be empty or unknown.
	Model func(name string) Model

	// From and To are the range, in Unix nanoseconds. Findings outside of it are not reported.
	From, To int64
}

// Role says what a counter counts, and so which evidence applies to it.
type Role uint8

const (
	// Register is a tariff or reactive register. It may stand still at any time.
	Register Role = iota
	// Import counts while the power is positive.
	Import
	// Export counts while the power is negative.
	Export
	// Pulses counts the pulses of another meter, in ticks of unknown size.
	Pulses
)

// Model is what is known about the counters of one type of meter.
type Model struct {
	Name string
	// Wrap is the value at which the counters start again from zero, or 0 if that is not known.
	Wrap Count
	// Resolution is the coarsest tick that the counters may have.
	Resolution Count
}

// rise returns what a counter has counted between two values. A drop is negative, except that a
// drop from the last tenth of the model's range to the first tenth is taken for a wrap.
func (m *Model) rise(from, to Count) Count {
	if to >= from {
		return to - from
	}

	tenth := m.Wrap / 10
	if from > 9*tenth && from < m.Wrap && to < tenth {
		return to - from + m.Wrap
	}
	return to - from
}
