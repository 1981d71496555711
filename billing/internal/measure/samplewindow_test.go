package measure

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/validate"
)

// testWindow has the range from hour 20 to 30, and margins that reach from hour 10 to 40.
func testWindow(neighbours int) sampleWindow {
	return newSampleWindow(&history.Query{From: atHour(20), To: atHour(30), Margin: 10 * time.Hour}, neighbours)
}

func sampleAt(hour int, value float64) history.Sample {
	return history.Sample{Time: atHour(hour), Value: value}
}

// collect returns the samples up to the first error.
func collect(samples validate.Samples) ([]history.Sample, error) {
	var all []history.Sample
	for sample, err := range samples {
		if err != nil {
			return all, err
		}
		all = append(all, sample)
	}
	return all, nil
}

func TestWindowPicksMarginAndNeighbours(t *testing.T) {
	const reachHours = int(history.Reach / time.Hour)

	tests := map[string]struct {
		neighbours int
		// The log has a sample at each of these hours. Those at zeroHours read 0, and the others 1.
		hours, zeroHours []int
		wantHours        []int
	}{
		"no samples": {
			neighbours: 2,
		},
		"the margins hold enough neighbours": {
			neighbours: 2,
			hours:      []int{9, 10, 15, 19, 25, 31, 35, 40, 41},
			wantHours:  []int{10, 15, 19, 25, 31, 35, 40},
		},
		"each margin lacks one": {
			neighbours: 2,
			hours:      []int{1, 2, 15, 25, 35, 50, 51},
			wantHours:  []int{2, 15, 25, 35, 50},
		},
		"samples on the edges of the range are no neighbours": {
			neighbours: 1,
			hours:      []int{1, 2, 20, 30, 50, 51},
			wantHours:  []int{2, 20, 30, 50},
		},
		"zeros in the margins are kept, but are no neighbours": {
			neighbours: 1,
			hours:      []int{1, 2, 25, 50, 51},
			zeroHours:  []int{15, 35},
			wantHours:  []int{2, 15, 25, 35, 50},
		},
		"beyond the margins only the very nearest zero is kept": {
			neighbours: 2,
			hours:      []int{1, 2, 4, 25, 52, 54, 55},
			zeroHours:  []int{3, 5, 6, 50, 51, 53},
			wantHours:  []int{2, 4, 6, 25, 50, 52, 54},
		},
		"the log ends before the range": {
			neighbours: 2,
			hours:      []int{1, 2, 15},
			wantHours:  []int{2, 15},
		},
		"no neighbours are wanted": {
			neighbours: 0,
			hours:      []int{9, 10, 25, 40, 41},
			wantHours:  []int{10, 25, 40},
		},
		"neighbours must be within reach": {
			neighbours: 2,
			hours:      []int{9 - reachHours, 10 - reachHours, 40 + reachHours, 41 + reachHours},
			wantHours:  []int{10 - reachHours, 40 + reachHours},
		},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			var log []history.Sample
			for _, hour := range tc.hours {
				log = append(log, sampleAt(hour, 1))
			}
			for _, hour := range tc.zeroHours {
				log = append(log, sampleAt(hour, 0))
			}
			logged := history.Memory{energyOf("m"): log}

			picked, err := collect(testWindow(tc.neighbours).seriesSamples(logged, energyOf("m")))
			require.NoError(t, err)

			var pickedHours []int
			for _, sample := range picked {
				pickedHours = append(pickedHours, int(hourOf(sample.Time)))
			}
			require.Equal(t, tc.wantHours, pickedHours)
		})
	}
}

func TestPointThatIsWrittenAgainCountsOnce(t *testing.T) {
	first := sampleAt(25, 100)
	ofOtherModel := history.Sample{Time: atHour(25), Value: 100, Model: "dmg210"}

	tests := map[string]struct {
		second history.Sample
		want   []history.Sample
	}{
		"the same value":   {second: first, want: []history.Sample{first}},
		"one unit higher":  {second: sampleAt(25, 101), want: []history.Sample{sampleAt(25, 101)}},
		"more than that":   {second: sampleAt(25, 101.5), want: []history.Sample{first, sampleAt(25, 101.5)}},
		"at a later time":  {second: sampleAt(26, 100), want: []history.Sample{first, sampleAt(26, 100)}},
		"of another model": {second: ofOtherModel, want: []history.Sample{first, ofOtherModel}},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			logged := history.Memory{energyOf("m"): {first, tc.second}}

			picked, err := collect(testWindow(0).seriesSamples(logged, energyOf("m")))

			require.NoError(t, err)
			require.Equal(t, tc.want, picked)
		})
	}
}

func TestSamplesOutOfOrderAreAnError(t *testing.T) {
	logged := newListHistory(history.Memory{energyOf("m"): {sampleAt(26, 1), sampleAt(25, 1)}}, nil)

	_, err := collect(testWindow(0).seriesSamples(logged, energyOf("m")))

	require.ErrorIs(t, err, history.ErrOrder)
}

func TestSamplesOfAllTagsAreMerged(t *testing.T) {
	logged := history.Memory{
		energyOf("m"):      {sampleAt(15, 1), sampleAt(22, 3), sampleAt(24, 5)},
		energyOf("old"):    {sampleAt(21, 2), sampleAt(22, 3), sampleAt(25, 6)},
		energyOf("oldest"): {sampleAt(23, 4), sampleAt(26, 7)},
	}
	samples := testWindow(2).meterSamples(logged, []string{"m", "old", "oldest"}, allocate.ImportField)
	want := []history.Sample{
		sampleAt(15, 1), sampleAt(21, 2), sampleAt(22, 3), sampleAt(23, 4),
		sampleAt(24, 5), sampleAt(25, 6), sampleAt(26, 7),
	}

	// A consumer may stop after any sample, and must then get no more.
	for limit := 1; limit <= len(want)+1; limit++ {
		var got []history.Sample
		samples(func(sample history.Sample, err error) bool {
			require.NoError(t, err)
			got = append(got, sample)
			return len(got) < limit
		})
		require.Equal(t, want[:min(limit, len(want))], got)
	}
}

func TestMergePassesOnAnErrorOfEitherSide(t *testing.T) {
	errSource := errors.New("the source failed")
	failing := newListHistory(nil, errSource).Samples(energyOf("m"))
	sound := history.Memory{energyOf("m"): steady(0, 2)}.Samples(energyOf("m"))

	_, err := collect(mergeSamples(failing, sound))
	require.ErrorIs(t, err, errSource)

	_, err = collect(mergeSamples(sound, failing))
	require.ErrorIs(t, err, errSource)
}
