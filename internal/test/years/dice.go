package years

import (
	"math/rand/v2"

	"github.com/shopspring/decimal"
)

// dice makes all the random choices of a year.
type dice struct {
	*rand.Rand
}

func newDice(seed uint64) dice {
	return dice{rand.New(rand.NewPCG(seed, year))}
}

// chance reports true in the given percentage of calls.
func (d dice) chance(percent int) bool {
	return d.IntN(100) < percent
}

// between returns a number from low to high, both included.
func (d dice) between(low, high int) int {
	return low + d.IntN(high-low+1)
}

// money returns an amount with cents, from low to high whole euros.
func (d dice) money(low, high int) decimal.Decimal {
	return decimal.New(int64(d.between(100*low, 100*high)), -2)
}

// price returns a price for a kWh, with four decimals.
func (d dice) price() decimal.Decimal {
	return decimal.New(int64(d.between(1000, 4500)), -4)
}

func (d dice) dayIn(days period) day {
	return days.from + day(d.IntN(days.length()))
}

func pick[T any](d dice, choices []T) T {
	return choices[d.IntN(len(choices))]
}
