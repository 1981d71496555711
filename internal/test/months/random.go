package months

import (
	"math"
	"math/rand/v2"
	"time"
)

// dice is the only source of chance, so a seed fixes the whole month.
type dice struct{ *rand.Rand }

func newDice(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15))} }

func (d dice) chance(p float64) bool { return d.Float64() < p }

// count draws from lo to hi inclusive.
func (d dice) count(lo, hi int) int { return lo + d.IntN(hi-lo+1) }

func (d dice) between(lo, hi float64) float64 { return lo + (hi-lo)*d.Float64() }

// wide draws so that each order of magnitude is equally likely.
func (d dice) wide(lo, hi float64) float64 { return lo * math.Pow(hi/lo, d.Float64()) }

// duration is wide for a time, in whole seconds.
func (d dice) duration(lo, hi time.Duration) time.Duration {
	return time.Duration(d.wide(float64(lo), float64(hi))).Round(time.Second)
}

func pick[T any](d dice, from ...T) T { return from[d.IntN(len(from))] }
