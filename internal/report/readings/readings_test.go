package readings_test

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/readings"
	"github.com/wattline/wattline/internal/test/seeded"
)

var (
	midnight = time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)
	energy   = billing.Series{Meter: "a", Field: "active_energy_import"}
)

func atMinute(minute int) time.Time {
	return midnight.Add(time.Duration(minute) * time.Minute)
}

// rising returns a sample at each of some minutes after midnight. Its value is 1,000 plus that minute.
func rising(minutes ...int) []billing.Sample {
	var samples []billing.Sample
	for _, minute := range minutes {
		samples = append(samples, billing.Sample{Time: atMinute(minute), Value: float64(1000 + minute)})
	}
	return samples
}

// every returns the minutes from first to last, in steps.
func every(step, first, last int) []int {
	var minutes []int
	for minute := first; minute <= last; minute += step {
		minutes = append(minutes, minute)
	}
	return minutes
}

func collect(t require.TestingT, samples readings.Samples) []billing.Sample {
	all, err := readings.Collect(samples)
	require.NoError(t, err)
	return all
}

// minutesOf returns the minute after midnight of each sample.
func minutesOf(t *testing.T, samples readings.Samples) []int {
	var minutes []int
	for _, sample := range collect(t, samples) {
		minutes = append(minutes, int(sample.Time.Sub(midnight).Minutes()))
	}
	return minutes
}

func TestAnArchiveGivesBackEveryBitOfItsSamples(t *testing.T) {
	values := rapid.OneOf(
		rapid.Float64(),
		rapid.Map(rapid.Int64Range(0, 1e15), func(count int64) float64 { return float64(count) / 1000 }),
		rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), 0.0001, -5}),
	)
	steps := rapid.SampledFrom([]time.Duration{0, 1, time.Microsecond, 999 * time.Millisecond, time.Minute, 9000 * time.Hour})

	seeded.Property(t, func(t *rapid.T) {
		var want []billing.Sample
		at := midnight
		for range rapid.IntRange(1, 50).Draw(t, "samples") {
			at = at.Add(steps.Draw(t, "step"))
			model := rapid.SampledFrom([]string{"", "DMK22", "DMED330"}).Draw(t, "model")
			want = append(want, billing.Sample{Time: at, Value: values.Draw(t, "value"), Model: model})
		}

		var archive readings.Archive
		require.NoError(t, archive.Put(energy, readings.Of(want)))
		decoded, err := readings.Decode(archive.Encode())
		require.NoError(t, err)

		got := collect(t, decoded.Samples(energy))
		require.Zero(t, slices.CompareFunc(want, got, billing.Sample.Compare))
	})
}

func TestACloneChangesByItself(t *testing.T) {
	var original readings.Archive
	require.NoError(t, original.Put(energy, readings.Of(rising(0))))

	clone := original.Clone()
	require.NoError(t, clone.Put(energy, readings.Of(nil)))
	require.Empty(t, clone.Series())
	require.Equal(t, []billing.Series{energy}, original.Series())
}

func TestAnArchiveThatIsCutShortIsRefused(t *testing.T) {
	var archive readings.Archive
	empty := archive.Encode()
	require.NoError(t, archive.Put(energy, readings.Of(rising(0, 1, 2))))
	stored := archive.Encode()

	for length := range stored {
		_, err := readings.Decode(stored[:length])
		require.Equal(t, length == len(empty), err == nil, "%d bytes", length)
	}
}

func TestThin(t *testing.T) {
	withFault := func(change func(*billing.Sample)) []billing.Sample {
		samples := rising(every(1, 0, 15)...)
		change(&samples[7])
		return samples
	}

	tests := []struct {
		name    string
		samples []billing.Sample
		edges   []int64
		// maxStep is a quarter hour if it is not set.
		maxStep time.Duration
		want    []int
	}{
		{name: "no sample"},
		{name: "one sample", samples: rising(7), want: []int{7}},
		{name: "samples at the quarter hours", samples: rising(every(1, 0, 32)...), want: []int{0, 15, 30, 32}},
		{name: "samples beside them", samples: rising(every(2, 0, 32)...), want: []int{0, 14, 16, 30, 32}},
		{name: "sparse samples", samples: rising(1, 61, 121), want: []int{1, 61, 121}},
		{
			name: "an edge", samples: rising(every(2, 0, 12)...), edges: []int64{atMinute(7).UnixNano()},
			want: []int{0, 6, 8, 12},
		},
		{name: "a short max_gap", samples: rising(every(1, 0, 12)...), maxStep: 5 * time.Minute, want: []int{0, 5, 10, 12}},
		{
			name: "a gap that is shorter than a quarter hour", samples: rising(0, 1, 2, 9, 10, 11), maxStep: 5 * time.Minute,
			want: []int{0, 2, 9, 11},
		},
		{name: "a zero", samples: withFault(func(s *billing.Sample) { s.Value = 0 }), want: []int{0, 6, 7, 8, 15}},
		{name: "a spike", samples: withFault(func(s *billing.Sample) { s.Value = 9000 }), want: []int{0, 7, 8, 15}},
		{name: "another model", samples: withFault(func(s *billing.Sample) { s.Model = "X" }), want: []int{0, 6, 7, 8, 15}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			thinning := readings.Thinning{Edges: test.edges, MaxStep: test.maxStep}
			if test.maxStep == 0 {
				thinning.MaxStep = readings.Quarter
			}
			require.Equal(t, test.want, minutesOf(t, readings.Thin(readings.Of(test.samples), thinning)))
		})
	}
}

func TestEachQuarter(t *testing.T) {
	samples := readings.Of(rising(every(4, 1, 40)...))
	require.Equal(t, []int{1, 17, 33}, minutesOf(t, readings.EachQuarter(samples)))
}

func TestWindowHasTheMarginsAndTheNearestNeighbours(t *testing.T) {
	query := &billing.Query{From: atMinute(100), To: atMinute(110), Margin: 10 * time.Minute, Neighbours: 2}

	samples := rising(every(10, 0, 200)...)
	for _, zero := range []int{60, 80, 130, 150} {
		samples[zero/10].Value = 0
	}
	samples = slices.Insert(samples, 10, samples[10])

	want := []int{50, 70, 80, 90, 100, 110, 120, 130, 140, 160}
	require.Equal(t, want, minutesOf(t, readings.Window(readings.Of(samples), query)))

	const outOfReach = 401 * 24 * 60
	require.Empty(t, minutesOf(t, readings.Window(readings.Of(rising(-outOfReach, outOfReach)), query)))
}

func TestMergePrefersTheFirstForTheSameTime(t *testing.T) {
	preferred := rising(2, 3)
	preferred[0].Value = 7

	merged := collect(t, readings.Merge(readings.Of(preferred), rising(1, 2, 4), time.Hour))
	require.Equal(t, slices.Concat(rising(1), preferred, rising(4)), merged)
}

func TestMergeDropsOlderSamplesThatTheNewerOnesContradict(t *testing.T) {
	older := rising(5, 15, 25, 50, 200)
	for _, wrong := range []int{0, 2, 3, 4} {
		older[wrong].Value = 7
	}

	// The first and the last older sample lie beyond the newer ones, and the one at 50 lies in their gap.
	merged := readings.Merge(readings.Of(rising(10, 20, 30, 100)), older, time.Hour)
	require.Equal(t, []int{5, 10, 15, 20, 30, 50, 100, 200}, minutesOf(t, merged))
}

func TestExtendAddsOnlyBeyondTheEnds(t *testing.T) {
	others := rising(every(1, 0, 6)...)
	others[2].Value = 7

	require.Equal(t, rising(0, 1, 2, 4, 5, 6), collect(t, readings.Extend(rising(2, 4), readings.Of(others))))
}

func TestADigestChangesOnlyWithWhatBillingSees(t *testing.T) {
	digestWith := func(change func(*billing.Sample)) string {
		samples := rising(0, 1)
		change(&samples[1])
		digest, err := readings.Digest(readings.Of(samples))
		require.NoError(t, err)
		return digest
	}

	unchanged := digestWith(func(*billing.Sample) {})
	require.Equal(t, unchanged, digestWith(func(s *billing.Sample) { s.Value += 0.0004 }))
	require.NotEqual(t, unchanged, digestWith(func(s *billing.Sample) { s.Value += 0.001 }))
	require.NotEqual(t, unchanged, digestWith(func(s *billing.Sample) { s.Time = s.Time.Add(1) }))
	require.NotEqual(t, unchanged, digestWith(func(s *billing.Sample) { s.Model = "DMK22" }))
}

func TestAnErrorOfTheSourcePassesEveryStep(t *testing.T) {
	failure := errors.New("the disk has failed")

	samples := readings.Extend(rising(0), readings.Failed(failure))
	samples = readings.Window(samples, &billing.Query{From: atMinute(0), To: atMinute(1)})
	samples = readings.EachQuarter(readings.Thin(samples, readings.Thinning{}))

	var archive readings.Archive
	require.ErrorIs(t, archive.Put(energy, samples), failure)
}
