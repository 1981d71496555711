package live

import (
	"math"
	"slices"
	"time"

	"github.com/wattline/wattline/plugins/common/block"
)

const (
	// chartSpan is how far back a chart goes.
	chartSpan = 10 * time.Minute
	// chartStep is the least time between two of its points.
	chartStep = 900 * time.Millisecond
)

// powerChart holds a meter's recent active power, with the oldest point first.
type powerChart struct {
	points []powerPoint
}

type powerPoint struct {
	atMilli int64 // Unix time
	// watts is NaN for a poll that failed.
	watts float64
}

func (c *powerChart) clone() *powerChart {
	return &powerChart{points: slices.Clone(c.points)}
}

// record adds a point for the poll, and drops the points that are too old. A poll that succeeded
// without reading the power adds no point.
func (c *powerChart) record(result *block.Result) {
	nowMilli := result.Time.UnixMilli()
	c.dropOutdated(nowMilli)

	watts, hasPower := findField(result.Values, powerField)
	switch {
	case !result.Up:
		c.add(powerPoint{atMilli: nowMilli, watts: math.NaN()})
	case hasPower:
		c.add(powerPoint{atMilli: nowMilli, watts: watts})
	}
}

// dropOutdated drops the points that are older than chartSpan. It also drops those that lie in the
// future, as they do when the clock has been set back.
func (c *powerChart) dropOutdated(nowMilli int64) {
	c.points = slices.DeleteFunc(c.points, func(point powerPoint) bool {
		ageMilli := nowMilli - point.atMilli
		return ageMilli > chartSpan.Milliseconds() || ageMilli < 0
	})
}

// add appends a point, unless it follows the last one by less than chartStep.
func (c *powerChart) add(point powerPoint) {
	if len(c.points) > 0 {
		last := c.points[len(c.points)-1]
		if point.atMilli-last.atMilli < chartStep.Milliseconds() {
			return
		}
	}
	c.points = append(c.points, point)
}
