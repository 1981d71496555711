package allocate

import (
	"math"
	"time"

	"github.com/wattline/wattline/billing/internal/validate"
)

// loadCurve is the usage of one counter in each interval of a grid.
type loadCurve struct {
	grid   *Grid
	cursor intervalCursor
	bins   []bin
}

// bin is what a counter did in one interval of a grid. It is smaller than a [Cell], because a year has
// 35,040 quarter hours for each counter.
type bin struct {
	used validate.Count
	// coveredMillis is for how long the usage is known.
	coveredMillis uint32
	// longestStepSeconds is the longest time between two readings between which the counter rose.
	longestStepSeconds uint16
	// flags joins the flags of the stretches in which the counter rose.
	flags stretchFlags
}

// stretchFlags is a set of the flags of [validate.Stretch].
type stretchFlags uint8

const (
	flagNoPeak stretchFlags = 1 << iota // The rate must not be taken for a real load.
	flagSpread                          // The time of the rise is a guess.
	flagLone                            // Nothing confirms the rate.
)

func (f stretchFlags) has(flag stretchFlags) bool {
	return f&flag != 0
}

func flagsOf(s *validate.Stretch) stretchFlags {
	var flags stretchFlags
	if s.NoPeak {
		flags |= flagNoPeak
	}
	if s.Spread {
		flags |= flagSpread
	}
	if s.Lone {
		flags |= flagLone
	}
	return flags
}

func newLoadCurve(grid *Grid) loadCurve {
	intervals := max(0, len(grid.Cuts)-1) // A range shorter than a quarter hour can give a grid with no cut.
	return loadCurve{grid: grid, cursor: intervalCursor{cuts: grid.Cuts}, bins: make([]bin, intervals)}
}

// add divides the rise and the time of a stretch among the bins that it overlaps. If the counter rose,
// those bins also note the stretch's length and its flags. Stretches must be added in order of time.
func (c *loadCurve) add(s *validate.Stretch) {
	const millisecond = int64(time.Millisecond)
	const second = int64(time.Second)

	first, end := c.cursor.advanceTo(s)
	for i := first; i < end; i++ {
		common, rise := c.cursor.clip(s, i)
		b := &c.bins[i]
		b.used += rise
		// Each end is rounded by itself, so that the parts of an interval add up to all of it.
		b.coveredMillis += uint32(common.To/millisecond - common.From/millisecond)

		// Without a rise there is no usage whose time or rate could be in doubt.
		if s.Rise > 0 {
			// A stretch of more than about 18 hours is stored as the longest that the bin can hold.
			stepSeconds := min((s.To-s.From)/second, math.MaxUint16)
			b.longestStepSeconds = max(b.longestStepSeconds, uint16(stepSeconds))
			b.flags |= flagsOf(s)
		}
	}
}
