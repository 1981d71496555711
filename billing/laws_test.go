package billing_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/test/seeded"
)

// drawAnything returns a series that need not be a counter at all.
func drawAnything(t *rapid.T) (samples []billing.Sample) {
	s := billing.Sample{Time: at("2024-02-29 18:00"), Value: 999_900}
	for range rapid.IntRange(2, 120).Draw(t, "samples") {
		s.Time = s.Time.Add(time.Duration(rapid.SampledFrom([]int{0, 1, 60, 900, 900, 3600, 40_000}).Draw(t, "seconds")) * time.Second)
		switch rapid.IntRange(0, 20).Draw(t, "event") {
		case 0:
			s.Value = rapid.SampledFrom([]float64{0, 12, 70_000, 999_999.5, 21474836.47}).Draw(t, "to")
		case 1:
			s.Value = max(0, s.Value-float64(rapid.IntRange(1, 5000).Draw(t, "drop"))/100)
		case 2:
			s.Model = rapid.SampledFrom([]string{"", "CONTOD4PD", "DMED330"}).Draw(t, "model")
		default:
			s.Value += rapid.SampledFrom([]float64{0, 0, 0.01, 1, 2, 300}).Draw(t, "rise")
		}
		samples = append(samples, s)
	}
	return samples
}

func TestNothingVanishes(t *testing.T) {
	seeded.Property(t, func(t *rapid.T) {
		config := rapid.SampledFrom([]string{
			"", "max_power = '15 kW'",
			"meter = [{name = 'm', swap = [{at = '2024-03-01 12:00', old = 999950, new = 10}], reading = [{at = '2024-03-02 09:00', value = 500}]}]",
		}).Draw(t, "config")
		history := only(drawAnything(t))
		if rapid.Bool().Draw(t, "power") {
			history[billing.Series{Meter: "m", Field: billing.PowerField}] = every(time.Hour, at("2024-02-29"), slices.Repeat([]float64{2000, 0, 2100}, 40)...)
		}
		s := run(t, config, between("2024-03-01", "2024-03-03", billing.Day), history)[0]
		requireNothingVanishes(t, &s)
		require.True(t, s.NoData || !s.Energy.IsNegative())
	})
}

// A steady load leaves no excuse: whatever one fault does to it, the bill is right or marked.
func TestNothingIsSilent(t *testing.T) {
	span := between("2024-03-01", "2024-03-15", billing.Whole)
	seeded.Property(t, func(t *rapid.T) {
		kW := float64(rapid.IntRange(1, 80).Draw(t, "kW"))
		from := span.From.Add(time.Duration(rapid.IntRange(-24, 14*24).Draw(t, "hour")) * time.Hour)
		to := from.Add(time.Duration(rapid.SampledFrom([]int{1, 4, 30, 100, 2000}).Draw(t, "hours")) * time.Hour)
		fault := rapid.SampledFrom([]string{"none", "stall", "dead", "gap", "zero", "lower", "higher"}).Draw(t, "fault")
		history := billing.Memory{}
		for now := at("2024-02-26"); now.Before(at("2024-03-18")); now = now.Add(15 * time.Minute) {
			reading, within := 90_000+kW*now.Sub(span.From).Hours(), min(max(0, now.Sub(from).Hours()), to.Sub(from).Hours())
			switch during := now.After(from) && now.Before(to); {
			case fault == "dead", fault == "stall" && during:
				reading -= kW * within
			case !during:
			case fault == "gap":
				continue
			default:
				reading += map[string]float64{"zero": -reading, "lower": -50_000, "higher": 5000}[fault]
			}
			for field, value := range map[string]float64{energy: reading, billing.PowerField: 1000*kW + float64(now.Minute())/100} {
				series := billing.Series{Meter: "m", Field: field}
				history[series] = append(history[series], billing.Sample{Time: now, Value: value})
			}
		}
		s := run(t, "", span, history)[0]
		if marked := s.Quality != (billing.Quality{}); fault == "none" || !marked {
			require.False(t, marked, notes(s))
			require.InEpsilon(t, kW*14*24, s.Energy.InexactFloat64(), 0.01, notes(s))
		}
	})
}
