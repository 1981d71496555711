package validate

import "math/bits"

// Stretch is a time in which a counter rose evenly, as far as is known. Stretches are the trusted
// usage that validation produces.
type Stretch struct {
	// From and To are in Unix nanoseconds. To is always after From.
	From, To int64
	// Reading is the counter's value at From.
	Reading Count
	// Rise is the usage from From to To. It is never negative.
	Rise Count
	// Wrap is the value at which the counter starts again from zero, if it does so in this stretch.
	// Otherwise it is 0.
	Wrap Count

	// Spread is set if the time of the rise is a guess, as in a gap.
	Spread bool
	// NoPeak is set if the rate of the rise must not be taken for a real load.
	NoPeak bool
	// Lone is set if neither the meter's baseline nor its power confirms the rate of the rise.
	Lone bool
}

// RisenBy returns the part of the rise that lies before the time t, to the nearest Count.
func (s *Stretch) RisenBy(t int64) Count {
	if t >= s.To {
		return s.Rise
	}
	if t <= s.From {
		return 0
	}

	// This is (Rise*elapsed + duration/2) / duration. The product needs 128 bits. Adding half of the
	// duration rounds the result, so the remainder of the division is not needed.
	elapsed := uint64(t - s.From)
	duration := uint64(s.To - s.From)
	high, low := bits.Mul64(uint64(s.Rise), elapsed)
	low, carry := bits.Add64(low, duration/2, 0)
	part, _ := bits.Div64(high+carry, low, duration)
	return Count(part)
}

// ReadingAt returns the value that the counter shows at the time t.
func (s *Stretch) ReadingAt(t int64) Count {
	value := s.Reading + s.RisenBy(t)
	if s.Wrap != 0 {
		return value % s.Wrap
	}
	return value
}

// wrapTime returns the first moment at which the counter has wrapped. It searches by bisection, so
// that the result agrees with the rounding of [Stretch.RisenBy].
func (s *Stretch) wrapTime() int64 {
	before, after := s.From, s.To
	for after-before > 1 {
		middle := before + (after-before)/2
		hasWrapped := s.Reading+s.RisenBy(middle) >= s.Wrap
		if hasWrapped {
			after = middle
		} else {
			before = middle
		}
	}
	return after
}
