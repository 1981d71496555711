package billing_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/test/seeded"
)

func rising(from float64, n int) (values []float64) {
	for i := range n {
		values = append(values, from+float64(i))
	}
	return values
}

func TestCounters(t *testing.T) {
	type v = []float64
	for name, x := range map[string]struct {
		model      string
		values     v
		want, note string
	}{
		"zero at boot":           {"", v{3.737, 0, 3.746}, "0.009", "reading of 0 at"},
		"repeated zeros":         {"", slices.Concat(v{3.737}, make(v, 100), v{3.746}), "0.009", "100 readings of 0"},
		"zero first":             {"", v{0, 3.737, 3.746}, "0.009", "reading of 0 at"},
		"zeros first, then idle": {"", v{0, 0, 8123.45, 8123.45}, "0", "readings of 0"},
		"zeros last":             {"", v{3.737, 3.746, 0, 0}, "0.009", "2 readings of 0"},
		"new meter":              {"", v{0, 10, 15}, "15", ""},
		"new meter, one burst":   {"", v{0, 0, 0, 1.5, 1.5}, "1.5", ""},
		"spike":                  {"", v{100, 101, 21474836.47, 102}, "2", "21474836.47"},
		"repeated spike":         {"", v{100, 101, 21474836.47, 21474836.47, 102}, "2", "2 readings"},
		"spike first":            {"", v{21474836.47, 100, 101}, "1", "21474836.47"},
		"spike last":             {"", v{100, 101, 21474836.47}, "1", "21474836.47"},
		"spike within max_power": {"", v{100, 101, 150, 102}, "2", "reading of 150"},
		"small spike":            {"", v{100, 101, 106, 102, 103, 104}, "4", "reading of 106"},
		"spike on an idle zero":  {"", v{0, 0, 50, 0, 0}, "0", "reading of 50"},
		"zero, then spike":       {"", v{100, 101, 0, 21474836.47, 0, 102}, "2", "discarded"},
		"low readings":           {"", v{100, 101, 20, 60, 102, 103}, "3", "reading of 60"},
		"negative":               {"", v{100, -0.01, 101}, "1", "-0.01"},
		"CONTO wraps":            {"CONTOD4PD", v{999999.97, 0.05, 0.10}, "0.13", "wraps from 999999.97 to 0.05"},
		"DMG wraps":              {"DMG700", v{19999998, 19999999, 0, 1}, "3", "wraps"},
		"zero near the wrap":     {"CONTOD4PD", v{999990, 999991, 0, 999992, 999993}, "3", "reading of 0"},
		"reset near the wrap":    {"CONTOD4PD", v{999900, 999901, 12, 13}, "2", "reset"},
		"no wrap on a DMED":      {"DMED330", v{999998, 999999, 0.05, 0.10}, "1.05", "reset"},
		"reset":                  {"", v{50000, 50001, 12, 13}, "2", "50001 at 2024-03-10 0"},
		"reset to zero":          {"", v{50000, 50001, 0, 1, 2}, "3", "then 0 at"},
		"reset and a boot zero":  {"", v{50000, 50001, 0, 12, 13}, "2", "then 12 at"},
		"reset of a young one":   {"", v{10, 20, 30, 0, 10, 20, 30, 40}, "60", "reset"},
		"unconfirmed drop":       {"", v{50000, 50001, 12}, "1", "reading of 12"},
		"reads higher":           {"", slices.Concat(v{10, 11}, rising(70000, 30)), "30", "then 70000 at"},
		"other meter for a time": {"", slices.Concat(v{100, 101}, rising(1, 20), v{122, 123}), "21", "then 122 at"},
		"too high for a time":    {"", slices.Concat(v{100, 101}, rising(302, 20), v{122, 123}), "21", "taken back"},
		"drop beyond a dip":      {"", v{200000, 200001, 198500, 198501}, "2", "reset"},
		"dip":                    {"", v{100, 101, 100.9, 102}, "2", "100.9"},
		"dip at the end":         {"", v{100, 110, 109.9}, "10", "dips from 110 to 109.9"},
		"long dip":               {"", slices.Concat(v{5000, 5010, 5020, 5030}, rising(4990, 51)), "40", "dips"},
	} {
		for _, step := range []time.Duration{time.Minute, time.Hour} {
			t.Run(name+"/"+step.String(), func(t *testing.T) {
				samples := every(step, at("2024-03-10"), x.values...)
				for i := range samples {
					samples[i].Model = x.model
				}
				s := run(t, "", march, only(samples))[0]
				require.Equal(t, x.want, text(s.Energy), notes(s))
				require.Contains(t, notes(s), x.note)
			})
		}
	}
}

func TestZeroOnThePeriodsEdges(t *testing.T) {
	samples := every(time.Hour, at("2024-02-29 23:00"), slices.Concat([]float64{99, 0}, rising(101, 23), []float64{0, 125})...)
	s := run(t, "", between("2024-03-01", "2024-03-02", billing.Whole), only(samples))[0]
	require.Equal(t, "24", text(s.Energy))
	require.Equal(t, "100 124", s.Readings[0].Opening.Value.String()+" "+s.Readings[0].Closing.Value.String())
}

func TestAnotherModelIsAnotherMeter(t *testing.T) {
	samples := every(time.Hour, at("2024-03-10"), 10, 11, 500, 501)
	for i, model := range []string{"DMK22", "DMK22", "DMED330", "DMED330"} {
		samples[i].Model = model
	}
	s := run(t, "", march, only(samples))[0]
	require.Equal(t, "2", text(s.Energy))
	require.Contains(t, notes(s), "a DMED330 replaces the DMK22")
}

func TestMaxPowerOfOneMeter(t *testing.T) {
	history := only(every(time.Hour, at("2024-03-10"), 10, 11, 500, 501))
	require.Equal(t, "491", text(run(t, "", march, history)[0].Energy))
	require.Equal(t, "2", text(run(t, `meter = [{name = "m", max_power = "100 kW"}]`, march, history)[0].Energy))
}

func TestGapIsInterpolatedAndMarked(t *testing.T) {
	// The gap lasts from 1 March 12:00 to 5 March 12:00, so each of its days has 5/4 kWh.
	history := only(slices.Concat(every(time.Hour, at("2024-03-01 10:00"), 0, 10, 15), every(time.Hour, at("2024-03-05 12:00"), 20, 25)))
	s := run(t, "", between("2024-03-01", "2024-03-07", billing.Day), history)[0]
	require.Equal(t, "25", text(s.Energy))
	for i, want := range []string{"15.625", "1.25", "1.25", "1.25", "5.625", "unknown"} {
		require.Equal(t, want, text(s.Periods[i].Energy))
		require.Equal(t, billing.Quality{Estimated: i < 5, Incomplete: i == 0 || i >= 4, NoData: i == 5}, s.Periods[i].Quality, i)
	}
	for _, want := range []string{"a gap in the readings from 2024-03-01 12:00 to 2024-03-05 12:00", "15.625 at 2024-03-02 00:00 is estimated", "no usable readings from 2024-03-05 13:00"} {
		require.Contains(t, notes(s), want)
	}
	require.False(t, run(t, "", march, history)[0].Estimated, "no edge lies in the gap")
}

func TestClockChanges(t *testing.T) {
	history := only(steady(1))
	require.Equal(t, "743", text(run(t, "", march, history)[0].Energy))
	october := run(t, "", between("2024-10-01", "2024-11-01", billing.Whole), history)[0]
	require.Equal(t, "745", text(october.Energy))
	require.Empty(t, october.Notes)
	require.Len(t, run(t, "", between("2024-10-27", "2024-10-28", billing.Hour), history)[0].Periods, 25)
	require.Len(t, run(t, "", between("2024-03-31", "2024-04-01", billing.Hour), history)[0].Periods, 23)
}

func TestNoDataIsNoZero(t *testing.T) {
	for _, samples := range [][]billing.Sample{every(time.Hour, at("2024-01-10"), 1, 2, 3), every(time.Hour, at("2024-03-10"), 7)} {
		s := run(t, "", march, only(samples))[0]
		require.True(t, s.NoData)
		require.Nil(t, s.Energy)
		require.Contains(t, notes(s), "no data")
	}
}

func TestManyNotesAreSummarised(t *testing.T) {
	samples := steady(1)
	for i := range samples {
		if samples[i].Time.Hour() == 12 && samples[i].Time.Minute() == 0 {
			samples[i].Value = 0
		}
	}
	s := run(t, "", march, only(samples))[0]
	require.Equal(t, "743", text(s.Energy))
	require.Len(t, s.Notes, 6)
	require.Contains(t, s.Notes[5], "26 more readings discarded")
}

const dayAndNight = `
tariff = [{name = "t", price = 0.2, demand_price = 1, band = [{name = "day", from = "07:10", to = "19:00", price = 0.4}]}]
account = [{name = "a", tariff = "t", shares = {m = 33.3}}]`

// drawSeries returns a sound counter around the first days of March, with uneven steps and gaps.
func drawSeries(t *rapid.T) (samples []billing.Sample) {
	now, reading := at("2024-02-29 20:00"), rapid.IntRange(100_00, 900_000_00).Draw(t, "start")
	for len(samples) < 3 || samples[len(samples)-3].Time.Before(at("2024-03-04")) {
		samples = append(samples, billing.Sample{Time: now, Value: float64(reading) / 100})
		step := time.Duration(rapid.SampledFrom([]int{61, 1800, 3600, 3600, 7000, 90_000}).Draw(t, "seconds")) * time.Second
		now, reading = now.Add(step), reading+int(step.Hours()*float64(rapid.IntRange(0, 5000).Draw(t, "load")))
	}
	return samples
}

// withGlitches puts false readings between the true ones.
func withGlitches(t *rapid.T, clean []billing.Sample) []billing.Sample {
	dirty := slices.Clone(clean)
	for range rapid.IntRange(1, 8).Draw(t, "glitches") {
		glitch := rapid.SampledFrom(clean).Draw(t, "beside")
		glitch.Time = glitch.Time.Add(time.Duration(rapid.SampledFrom([]int{-20, -1, 0, 1, 20}).Draw(t, "offset")) * time.Second)
		glitch.Value = rapid.SampledFrom([]float64{0, 0, 21474836.47, 42949672.95, 1.8e17}).Draw(t, "value")
		dirty = append(dirty, glitch)
	}
	return dirty
}

func TestPeriodsAddUp(t *testing.T) {
	seeded.Property(t, func(t *rapid.T) {
		history := only(withGlitches(t, drawSeries(t)))
		whole := between("2024-03-01", "2024-03-04", rapid.SampledFrom([]billing.Unit{billing.Hour, billing.Day}).Draw(t, "by"))
		s := run(t, dayAndNight, whole, history)[0]
		var periods, lines, amounts decimal.Decimal
		for _, p := range s.Periods {
			periods = periods.Add(*p.Energy)
		}
		for _, l := range s.Lines {
			if amounts = amounts.Add(l.Amount); l.Kind == billing.EnergyLine {
				lines = lines.Add(l.Quantity)
			}
		}
		cut := whole.From.Add(time.Duration(rapid.IntRange(1, 3*24*60-1).Draw(t, "cut")) * time.Minute)
		first := run(t, dayAndNight, billing.Range{From: whole.From, To: cut}, history)[0]
		second := run(t, dayAndNight, billing.Range{From: cut, To: whole.To}, history)[0]
		require.Equal(t, text(s.Energy), periods.String())
		require.Equal(t, text(s.Energy), lines.String())
		require.Equal(t, text(s.Energy), first.Energy.Add(*second.Energy).String())
		require.Equal(t, text(s.Total), amounts.String())
	})
}

func TestOrderAndRepeatsDoNotMatter(t *testing.T) {
	seeded.Property(t, func(t *rapid.T) {
		samples, span := withGlitches(t, drawSeries(t)), between("2024-03-01", "2024-03-04", billing.Day)
		mixed := rapid.Permutation(slices.Concat(samples, samples[:len(samples)/2])).Draw(t, "mixed")
		require.Equal(t, run(t, dayAndNight, span, only(samples)), run(t, dayAndNight, span, only(mixed)))
	})
}

func TestZerosAndSpikesDoNotChangeTheBill(t *testing.T) {
	seeded.Property(t, func(t *rapid.T) {
		clean, span := drawSeries(t), between("2024-03-01", "2024-03-04", billing.Day)
		want, got := run(t, dayAndNight, span, only(clean))[0], run(t, dayAndNight, span, only(withGlitches(t, clean)))[0]
		require.Equal(t, lines(want), lines(got), notes(got))
		for _, note := range got.Notes {
			require.False(t, strings.Contains(note, "reset"), note)
		}
	})
}
