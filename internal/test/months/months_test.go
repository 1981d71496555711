package months

import (
	"maps"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// steady returns hourly readings of 1 kW around a month of 2024.
func steady(month time.Month) (rows []reading, from, to time.Time) {
	from = time.Date(2024, month, 1, 0, 0, 0, 0, rome)
	to = from.AddDate(0, 1, 0)
	for at := from.Add(-day); at.Before(to.Add(day)); at = at.Add(time.Hour) {
		rows = append(rows, reading{time: at, value: counters{imported: int64(len(rows)) * 1000}})
	}
	return rows, from, to
}

func TestBillMatchesTheManual(t *testing.T) {
	business := tariff{
		price:          250,
		standingCharge: 12_000,
		taxPercent:     22,
		bands:          []band{{name: "F1", days: workdays, from: 8, to: 19, price: 400}},
	}

	energy, total := business.bill(steady(time.March))
	assert.Equal(t, 743.0, energy)
	assert.Equal(t, 283.53, total)

	energy, _ = business.bill(steady(time.October))
	assert.Equal(t, 745.0, energy)
}

func TestBillWithNightBandDemandAndExport(t *testing.T) {
	// In one hour of the first day, the load is 5 kW, and 10 kWh are exported.
	rows, from, to := steady(time.April)
	for i := firstFrom(rows, from.Add(13*time.Hour)); i < len(rows); i++ {
		rows[i].value[imported] += 4000
		rows[i].value[exported] += 10_000
	}
	night := tariff{
		price:       200,
		demandPrice: 3000,
		exportPrice: 50,
		bands:       []band{{name: "night", from: 22, to: 6, price: 100}},
	}

	energy, total := night.bill(rows, from, to)
	assert.Equal(t, 724.0, energy)
	assert.Equal(t, 240*0.10+484*0.20+5*3-10*0.05, total)
}

// seedCount returns how many seeds a test tries: all of them, or a third with -short.
func seedCount(all uint64) uint64 {
	if testing.Short() {
		return all / 3
	}
	return all
}

func TestHonestMonthsRunForwardAndCoverEveryLoad(t *testing.T) {
	t.Parallel()
	seenLoads := map[string]bool{}
	for seed := range seedCount(100) {
		m := Generate(seed, "")
		seenLoads[m.Load] = true
		require.Positive(t, m.Energy, m.String())

		for _, samples := range m.Counters {
			require.True(t, samples[0].Time.Before(m.From), m.String())
			require.True(t, samples[len(samples)-1].Time.After(m.To), m.String())
			for i := 1; i < len(samples); i++ {
				previous, sample := samples[i-1], samples[i]
				if !sample.Time.After(previous.Time) || sample.Value < previous.Value {
					require.Fail(t, "time or counter runs backwards", "%s: %+v", m, sample)
				}
			}
		}
	}
	assert.Len(t, seenLoads, len(Loads))
}

func TestPowerAgreesWithTheCounter(t *testing.T) {
	t.Parallel()
	for seed := range seedCount(150) {
		m := Generate(seed, "")
		if !m.HasPower || m.Interval > time.Minute {
			continue
		}
		var kWh float64
		for _, s := range m.Counters["active_energy_import"] {
			if !s.Time.Before(m.From) && s.Time.Before(m.To) {
				kWh += max(s.Power, 0) / 1000 * m.Interval.Hours()
			}
		}
		assert.InDelta(t, m.Energy, kWh, 0.03*m.Energy+m.Step, m.String())
	}
}

// haveSameSamples reports whether two months have the same times and values in all their counters.
func haveSameSamples(a, b Month) bool {
	return maps.EqualFunc(a.Counters, b.Counters, func(a, b []Sample) bool {
		return slices.EqualFunc(a, b, func(a, b Sample) bool {
			return a.Time.Equal(b.Time) && a.Value == b.Value
		})
	})
}

func TestFaultsChangeTheSamplesButNotTheTruth(t *testing.T) {
	t.Parallel()
	for seed := range seedCount(12) {
		honest := Generate(seed, "")
		for _, fault := range Faults {
			m := Generate(seed, fault)
			require.Positive(t, m.Energy, m.String())
			if m.Load != honest.Load {
				require.Equal(t, waterLoad, honest.Load)
				continue
			}

			assert.Equal(t, honest.Energy, m.Energy, m.String())
			assert.Equal(t, honest.Total, m.Total, m.String())
			assert.False(t, haveSameSamples(m, honest), m.String())
			for _, samples := range m.Counters {
				hasNegative := slices.ContainsFunc(samples, func(s Sample) bool { return s.Value < 0 })
				assert.False(t, hasNegative, m.String())
			}
		}
	}
}

func TestGenerateIsDeterministic(t *testing.T) {
	for seed, fault := range Faults {
		first := Generate(uint64(seed), fault)
		second := Generate(uint64(seed), fault)
		assert.True(t, reflect.DeepEqual(first, second), fault)
	}
}

func TestUnknownFaultPanics(t *testing.T) {
	assert.Panics(t, func() { Generate(1, "gremlin") })
}
