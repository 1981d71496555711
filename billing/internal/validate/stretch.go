package validate

import (
	"math/bits"
)

// Stretch is a time in which a counter rose evenly, as far as is known. It is never empty.
type Stretch struct {
	From, To      int64
	Reading, Rise Count
	// Wrap is 0 unless the counter wraps in it.
	Wrap Count
	// Spread is set if the time of the rise is a guess, as in a gap.
	Spread bool
	// NoPeak is set if its rate must not be taken for a load.
	NoPeak bool
	// Lone is set if neither the meter's habit nor its power bears out its rate.
	Lone bool
}

// RisenBy returns the part of the rise that lies before t, to the nearest count.
func (s *Stretch) RisenBy(t int64) Count {
	switch {
	case t >= s.To:
		return s.Rise
	case t <= s.From:
		return 0
	}
	length := uint64(s.To - s.From)
	high, low := bits.Mul64(uint64(s.Rise), uint64(t-s.From))
	low, carry := bits.Add64(low, length/2, 0)
	part, _ := bits.Div64(high+carry, low, length)
	return Count(part)
}

// ReadingAt returns what the counter shows at t.
func (s *Stretch) ReadingAt(t int64) Count {
	if s.Wrap != 0 {
		return (s.Reading + s.RisenBy(t)) % s.Wrap
	}
	return s.Reading + s.RisenBy(t)
}

// wrapsAt returns the first moment that shows a reading after the wrap.
func (s *Stretch) wrapsAt() int64 {
	before, after := s.From, s.To
	for after-before > 1 {
		if middle := before + (after-before)/2; s.Reading+s.RisenBy(middle) >= s.Wrap {
			after = middle
		} else {
			before = middle
		}
	}
	return after
}
