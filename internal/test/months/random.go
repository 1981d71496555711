package months

import (
	"math"
	"math/rand/v2"
	"time"
)

// random is the only source of chance, so a seed fixes the whole month. A change in the order of the
// draws changes every month that follows from a seed.
type random struct {
	*rand.Rand
}

func newRandom(seed uint64) random {
	const stream = 0x9e3779b97f4a7c15 // Any constant will do.
	return random{Rand: rand.New(rand.NewPCG(seed, stream))}
}

// chance returns true with the given probability.
func (r random) chance(probability float64) bool {
	return r.Float64() < probability
}

// intBetween draws an integer from low up to and including high.
func (r random) intBetween(low, high int) int {
	return low + r.IntN(high-low+1)
}

// between draws a number from low to high, with all values equally likely.
func (r random) between(low, high float64) float64 {
	return low + (high-low)*r.Float64()
}

// logBetween draws a number from low to high, with all orders of magnitude equally likely.
func (r random) logBetween(low, high float64) float64 {
	return low * math.Pow(high/low, r.Float64())
}

// durationBetween is like logBetween for a duration. The result is in whole seconds.
func (r random) durationBetween(low, high time.Duration) time.Duration {
	return time.Duration(r.logBetween(float64(low), float64(high))).Round(time.Second)
}

// pick draws one of the choices. A choice that is given twice is twice as likely.
func pick[T any](r random, choices ...T) T {
	return choices[r.IntN(len(choices))]
}
