package months

import (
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
		rows = append(rows, reading{time: at, value: [2]int64{imported: int64(len(rows)) * 1000}})
	}
	return rows, from, to
}

func TestBillMatchesTheManual(t *testing.T) {
	business := tariff{price: 250, standing: 12_000, tax: 22, bands: []band{{"F1", workdays, 8, 19, 400}}}
	energy, total := business.bill(steady(time.March))
	assert.Equal(t, 743.0, energy)
	assert.Equal(t, 283.53, total)

	energy, _ = business.bill(steady(time.October))
	assert.Equal(t, 745.0, energy)
}

func TestBillWithNightBandDemandAndExport(t *testing.T) {
	rows, from, to := steady(time.April)
	for i := firstFrom(rows, from.Add(13*time.Hour)); i < len(rows); i++ {
		rows[i].value[imported] += 4000
		rows[i].value[exported] += 10_000
	}
	night := tariff{price: 200, demand: 3000, export: 50, bands: []band{{"night", nil, 22, 6, 100}}}
	energy, total := night.bill(rows, from, to)
	assert.Equal(t, 724.0, energy)
	assert.Equal(t, 240*0.10+484*0.20+5*3-10*0.05, total)
}

func TestHonestMonths(t *testing.T) {
	seen := map[string]bool{}
	for seed := range uint64(100) {
		m := Generate(seed, "")
		seen[m.Load] = true
		require.Positive(t, m.Energy, m.String())
		for _, series := range m.Counters {
			require.True(t, series[0].Time.Before(m.From) && series[len(series)-1].Time.After(m.To), m.String())
			for i, s := range series[1:] {
				if !s.Time.After(series[i].Time) || s.Value < series[i].Value {
					require.Fail(t, "time or counter runs backwards", "%s: %+v", m, s)
				}
			}
		}
	}
	assert.Len(t, seen, len(Loads))
}

func TestPowerAgreesWithTheCounter(t *testing.T) {
	for seed := range uint64(150) {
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

func TestFaultsChangeTheSamplesButNotTheTruth(t *testing.T) {
	for seed := range uint64(12) {
		honest := Generate(seed, "")
		for _, fault := range Faults {
			m := Generate(seed, fault)
			require.Positive(t, m.Energy, m.String())
			if m.Load != honest.Load {
				require.Equal(t, "water", honest.Load)
				continue
			}
			assert.Equal(t, honest.Energy, m.Energy, m.String())
			assert.Equal(t, honest.Total, m.Total, m.String())
			changed := false
			for field, series := range m.Counters {
				changed = changed || !slices.EqualFunc(series, honest.Counters[field], func(a, b Sample) bool {
					return a.Time.Equal(b.Time) && a.Value == b.Value
				})
				assert.False(t, slices.ContainsFunc(series, func(s Sample) bool { return s.Value < 0 }), m.String())
			}
			assert.True(t, changed, m.String())
		}
	}
}

func TestGenerateIsDeterministic(t *testing.T) {
	for seed, fault := range Faults {
		assert.True(t, reflect.DeepEqual(Generate(uint64(seed), fault), Generate(uint64(seed), fault)), fault)
	}
}

func TestUnknownFaultPanics(t *testing.T) {
	assert.Panics(t, func() { Generate(1, "gremlin") })
}
