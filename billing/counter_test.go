package billing_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

func TestCounters(t *testing.T) {
	tests := []struct {
		name       string
		model      string
		values     []float64
		wantEnergy string
		// wantNote is a part of some note. It is empty if no note is required.
		wantNote string
	}{
		{
			name:       "zero at boot",
			values:     []float64{3.737, 0, 3.746},
			wantEnergy: "0.009",
			wantNote:   "reading of 0 at",
		},
		{
			name:       "repeated zeros",
			values:     slices.Concat([]float64{3.737}, repeated(0, 100), []float64{3.746}),
			wantEnergy: "0.009",
			wantNote:   "100 readings of 0",
		},
		{
			name:       "zero first",
			values:     []float64{0, 3.737, 3.746},
			wantEnergy: "0.009",
			wantNote:   "reading of 0 at",
		},
		{
			name:       "zeros first, then idle",
			values:     []float64{0, 0, 8123.45, 8123.45},
			wantEnergy: "0",
			wantNote:   "readings of 0",
		},
		{
			name:       "zeros last",
			values:     []float64{3.737, 3.746, 0, 0},
			wantEnergy: "0.009",
			wantNote:   "2 readings of 0",
		},
		{
			name:       "new meter",
			values:     []float64{0, 10, 15},
			wantEnergy: "15",
		},
		{
			name:       "new meter, one burst",
			values:     []float64{0, 0, 0, 1.5, 1.5},
			wantEnergy: "1.5",
		},
		{
			name:       "spike",
			values:     []float64{100, 101, 21474836.47, 102},
			wantEnergy: "2",
			wantNote:   "21474836.47",
		},
		{
			name:       "repeated spike",
			values:     []float64{100, 101, 21474836.47, 21474836.47, 102},
			wantEnergy: "2",
			wantNote:   "2 readings",
		},
		{
			name:       "spike first",
			values:     []float64{21474836.47, 100, 101},
			wantEnergy: "1",
			wantNote:   "21474836.47",
		},
		{
			name:       "spike last",
			values:     []float64{100, 101, 21474836.47},
			wantEnergy: "1",
			wantNote:   "21474836.47",
		},
		{
			name:       "spike within max_power",
			values:     []float64{100, 101, 150, 102},
			wantEnergy: "2",
			wantNote:   "reading of 150",
		},
		{
			name:       "small spike",
			values:     []float64{100, 101, 106, 102, 103, 104},
			wantEnergy: "4",
			wantNote:   "reading of 106",
		},
		{
			name:       "spike on an idle zero",
			values:     []float64{0, 0, 50, 0, 0},
			wantEnergy: "0",
			wantNote:   "reading of 50",
		},
		{
			name:       "zero, then spike",
			values:     []float64{100, 101, 0, 21474836.47, 0, 102},
			wantEnergy: "2",
			wantNote:   "discarded",
		},
		{
			name:       "low readings",
			values:     []float64{100, 101, 20, 60, 102, 103},
			wantEnergy: "3",
			wantNote:   "reading of 60",
		},
		{
			name:       "negative",
			values:     []float64{100, -0.01, 101},
			wantEnergy: "1",
			wantNote:   "-0.01",
		},
		{
			name:       "CONTO wraps",
			model:      "CONTOD4PD",
			values:     []float64{999999.97, 0.05, 0.10},
			wantEnergy: "0.13",
			wantNote:   "wraps from 999999.97 to 0.05",
		},
		{
			name:       "DMG wraps",
			model:      "DMG700",
			values:     []float64{19999998, 19999999, 0, 1},
			wantEnergy: "3",
			wantNote:   "wraps",
		},
		{
			name:       "zero near the wrap",
			model:      "CONTOD4PD",
			values:     []float64{999990, 999991, 0, 999992, 999993},
			wantEnergy: "3",
			wantNote:   "reading of 0",
		},
		{
			name:       "reset near the wrap",
			model:      "CONTOD4PD",
			values:     []float64{999900, 999901, 12, 13},
			wantEnergy: "2",
			wantNote:   "reset",
		},
		{
			name:       "no wrap on a DMED",
			model:      "DMED330",
			values:     []float64{999998, 999999, 0.05, 0.10},
			wantEnergy: "1.05",
			wantNote:   "reset",
		},
		{
			name:       "reset",
			values:     []float64{50000, 50001, 12, 13},
			wantEnergy: "2",
			wantNote:   "50001 at 2024-03-10 0",
		},
		{
			name:       "reset to zero",
			values:     []float64{50000, 50001, 0, 1, 2},
			wantEnergy: "3",
			wantNote:   "then 0 at",
		},
		{
			name:       "reset and a boot zero",
			values:     []float64{50000, 50001, 0, 12, 13},
			wantEnergy: "2",
			wantNote:   "then 12 at",
		},
		{
			name:       "reset of a young one",
			values:     []float64{10, 20, 30, 0, 10, 20, 30, 40},
			wantEnergy: "60",
			wantNote:   "reset",
		},
		{
			name:       "unconfirmed drop",
			values:     []float64{50000, 50001, 12},
			wantEnergy: "1",
			wantNote:   "reading of 12",
		},
		{
			name:       "reads higher",
			values:     slices.Concat([]float64{10, 11}, rising(70000, 30)),
			wantEnergy: "30",
			wantNote:   "then 70000 at",
		},
		{
			name:       "other meter for a time",
			values:     slices.Concat([]float64{100, 101}, rising(1, 20), []float64{122, 123}),
			wantEnergy: "21",
			wantNote:   "then 122 at",
		},
		{
			name:       "too high for a time",
			values:     slices.Concat([]float64{100, 101}, rising(302, 20), []float64{122, 123}),
			wantEnergy: "21",
			wantNote:   "taken back",
		},
		{
			name:       "drop beyond a dip",
			values:     []float64{200000, 200001, 198500, 198501},
			wantEnergy: "2",
			wantNote:   "reset",
		},
		{
			name:       "dip",
			values:     []float64{100, 101, 100.9, 102},
			wantEnergy: "2",
			wantNote:   "100.9",
		},
		{
			name:       "dip at the end",
			values:     []float64{100, 110, 109.9},
			wantEnergy: "10",
			wantNote:   "dips from 110 to 109.9",
		},
		{
			name:       "long dip",
			values:     slices.Concat([]float64{5000, 5010, 5020, 5030}, rising(4990, 51)),
			wantEnergy: "40",
			wantNote:   "dips",
		},
	}

	// The longest case takes 102 hours, so all samples lie well within this range.
	span := between("2024-03-09", "2024-03-16")
	for _, test := range tests {
		for _, step := range []time.Duration{time.Minute, time.Hour} {
			t.Run(test.name+"/"+step.String(), func(t *testing.T) {
				samples := every(step, at("2024-03-10"), test.values...)
				for i := range samples {
					samples[i].Model = test.model
				}

				statement := billFirst(t, "", span, oneMeter(samples))

				require.Equal(t, test.wantEnergy, figure(statement.Energy), notesOf(statement))
				if test.wantNote != "" {
					require.Contains(t, notesOf(statement), test.wantNote)
				}
			})
		}
	}
}

func TestZeroOnThePeriodsEdges(t *testing.T) {
	// The counter rises by 1 each hour, but reads 0 at both midnights.
	values := slices.Concat([]float64{99, 0}, rising(101, 23), []float64{0, 125})
	samples := every(time.Hour, at("2024-02-29 23:00"), values...)

	statement := billFirst(t, "", between("2024-03-01", "2024-03-02"), oneMeter(samples))

	require.Equal(t, "24", figure(statement.Energy))
	require.Equal(t, []string{"124 - 100 = 24"}, readingsOf(statement))
}

func TestAnotherModelIsAnotherMeter(t *testing.T) {
	samples := every(time.Hour, at("2024-03-10"), 10, 11, 500, 501)
	for i, model := range []string{"DMK22", "DMK22", "DMED330", "DMED330"} {
		samples[i].Model = model
	}

	statement := billFirst(t, "", march, oneMeter(samples))

	require.Equal(t, "2", figure(statement.Energy))
	require.Contains(t, notesOf(statement), "a DMED330 replaces the DMK22")
}

func TestMaxPowerOfOneMeter(t *testing.T) {
	history := oneMeter(every(time.Hour, at("2024-03-10"), 10, 11, 500, 501))

	unlimited := billFirst(t, "", march, history)
	require.Equal(t, "491", figure(unlimited.Energy))

	limited := billFirst(t, `meter = [{name = "m", max_power = "100 kW"}]`, march, history)
	require.Equal(t, "2", figure(limited.Energy))
}

func TestGapIsInterpolatedAndMarked(t *testing.T) {
	// The gap lasts from 1 March 12:00 to 5 March 12:00, so each of its days has 5/4 kWh.
	beforeGap := every(time.Hour, at("2024-03-01 10:00"), 0, 10, 15)
	afterGap := every(time.Hour, at("2024-03-05 12:00"), 20, 25)
	history := oneMeter(slices.Concat(beforeGap, afterGap))

	sixDays := dividedBy(billing.Day, between("2024-03-01", "2024-03-07"))
	statement := billFirst(t, "", sixDays, history)

	require.Equal(t, "25", figure(statement.Energy))
	wantDays := []struct {
		energy  string
		quality billing.Quality
	}{
		{energy: "15.625", quality: billing.Quality{Estimated: true, Incomplete: true}},
		{energy: "1.25", quality: billing.Quality{Estimated: true}},
		{energy: "1.25", quality: billing.Quality{Estimated: true}},
		{energy: "1.25", quality: billing.Quality{Estimated: true}},
		{energy: "5.625", quality: billing.Quality{Estimated: true, Incomplete: true}},
		{energy: "unknown", quality: billing.Quality{NoData: true, Incomplete: true}},
	}
	for i, want := range wantDays {
		require.Equal(t, want.energy, figure(statement.Periods[i].Energy), "day %d", i+1)
		require.Equal(t, want.quality, statement.Periods[i].Quality, "day %d", i+1)
	}

	notes := notesOf(statement)
	require.Contains(t, notes, "a gap in the readings from 2024-03-01 12:00 to 2024-03-05 12:00")
	require.Contains(t, notes, "15.625 at 2024-03-02 00:00 is estimated")
	require.Contains(t, notes, "no usable readings from 2024-03-05 13:00")

	wholeMonth := billFirst(t, "", march, history)
	require.False(t, wholeMonth.Estimated, "no edge of the month lies in the gap")
}

func TestClockSkipsAnHourInSpring(t *testing.T) {
	history := oneMeter(steady(1))

	month := billFirst(t, "", march, history)
	require.Equal(t, "743", figure(month.Energy))

	day := billFirst(t, "", dividedBy(billing.Hour, between("2024-03-31", "2024-04-01")), history)
	require.Len(t, day.Periods, 23)
}

func TestClockRepeatsAnHourInAutumn(t *testing.T) {
	history := oneMeter(meteredIn(between("2024-09-25", "2024-11-05"), constant(1)))

	month := billFirst(t, "", between("2024-10-01", "2024-11-01"), history)
	require.Equal(t, "745", figure(month.Energy))
	require.Empty(t, month.Notes)

	day := billFirst(t, "", dividedBy(billing.Hour, between("2024-10-27", "2024-10-28")), history)
	require.Len(t, day.Periods, 25)
}

func TestNoDataIsNotZeroUsage(t *testing.T) {
	tests := []struct {
		name    string
		samples []billing.Sample
	}{
		{name: "all samples are before the range", samples: every(time.Hour, at("2024-01-10"), 1, 2, 3)},
		{name: "there is a single sample", samples: every(time.Hour, at("2024-03-10"), 7)},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			statement := billFirst(t, "", march, oneMeter(test.samples))

			require.True(t, statement.NoData)
			require.Nil(t, statement.Energy)
			require.Contains(t, notesOf(statement), "no data")
		})
	}
}

func TestManyNotesAreSummarised(t *testing.T) {
	// The counter reads 0 at noon on each of the 31 days.
	samples := steady(1)
	for i, sample := range samples {
		if sample.Time.Hour() == 12 && sample.Time.Minute() == 0 {
			samples[i].Value = 0
		}
	}

	statement := billFirst(t, "", march, oneMeter(samples))

	require.Equal(t, "743", figure(statement.Energy))
	require.Len(t, statement.Notes, 6)
	require.Contains(t, statement.Notes[5], "26 more readings discarded")
}

func TestLargePulses(t *testing.T) {
	// One pulse within ten seconds is faster than max_per_hour, but a counter cannot rise by less.
	const config = `account = [{name = "a", counter = [{meter = "cd", number = 1, max_per_hour = 100}]}]`
	values := slices.Concat(repeated(7, 100), repeated(8, 100))
	history := billing.Memory{series("cd", "counter_1"): every(10*time.Second, at("2024-03-10"), values...)}

	statement := billFirst(t, config, march, history)

	require.Equal(t, "1", figure(statement.Periods[0].Counters[0].Quantity))
}
