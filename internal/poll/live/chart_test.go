package live

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/common/block"
)

func TestWhichPollsTheChartKeeps(t *testing.T) {
	// All times are in milliseconds.
	tests := []struct {
		name       string
		polls      []int64
		wantPoints []int64
	}{
		{name: "quick polls are thinned out", polls: []int64{0, 899, 900, 1500, 1800}, wantPoints: []int64{0, 900, 1800}},
		{name: "old points are dropped", polls: []int64{0, 1000, 601_000}, wantPoints: []int64{1000, 601_000}},
		{name: "the clock is set back", polls: []int64{0, 5000, 2000}, wantPoints: []int64{0, 2000}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			var chart powerChart
			for _, at := range test.polls {
				chart.record(&block.Result{Time: time.UnixMilli(at), Up: true, Values: []meter.Value{power}})
			}

			var points []int64
			for _, point := range chart.points {
				points = append(points, point.atMilli)
			}
			require.Equal(t, test.wantPoints, points)
		})
	}
}
