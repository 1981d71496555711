package sim_test

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/sim"
)

const historyStep = 5 * time.Minute

func inMarch(day, hour int) time.Time {
	return time.Date(2024, time.March, day, hour, 0, 0, 0, time.UTC)
}

func TestHistory(t *testing.T) {
	history := sim.History(inMarch(1, 0))
	energyOf := func(meter string) []billing.Sample {
		return history[billing.Series{Meter: meter, Field: "active_energy_import"}]
	}

	t.Run("covers the month and a day on either side", func(t *testing.T) {
		const samplesPerDay = 24 * 12
		studio := energyOf("studio")

		require.Len(t, studio, 33*samplesPerDay)
		require.Equal(t, inMarch(0, 0), studio[0].Time)
		require.Empty(t, findFalls(studio))
	})

	t.Run("power agrees with energy", func(t *testing.T) {
		var kWh float64
		power := history[billing.Series{Meter: "studio", Field: billing.PowerField}]
		for _, sample := range power[1:] {
			kWh += sample.Value / 1000 * historyStep.Hours()
		}

		require.InEpsilon(t, totalRise(energyOf("studio")), kWh, 1e-3)
	})

	t.Run("the main meter feeds the others", func(t *testing.T) {
		const bakeryWrap = 20_000_000
		bakery := totalRise(energyOf("bakery")) + bakeryWrap
		submeters := bakery + totalRise(energyOf("studio")) + totalRise(energyOf("stairs"))

		require.Greater(t, totalRise(energyOf("main")), submeters)
	})

	t.Run("the main meter has one spike", func(t *testing.T) {
		falls := findFalls(energyOf("main"))

		require.Len(t, falls, 1)
		require.Equal(t, inMarch(14, 16), falls[0].from.Time)
		require.Equal(t, math.MaxInt32/100.0, falls[0].from.Value)
	})

	t.Run("the bakery reads zero once, and wraps once", func(t *testing.T) {
		falls := findFalls(energyOf("bakery"))
		require.Len(t, falls, 2)

		zero, wrap := falls[0], falls[1]
		require.Equal(t, inMarch(6, 11), zero.to.Time)
		require.Zero(t, zero.to.Value)
		require.InDelta(t, 20_000_000, wrap.from.Value, 2)
		require.InDelta(t, 0, wrap.to.Value, 2)
	})

	t.Run("the bakery is not logged for 43 hours", func(t *testing.T) {
		missingCount := len(energyOf("studio")) - len(energyOf("bakery"))

		require.Equal(t, 43*time.Hour, time.Duration(missingCount)*historyStep)
	})
}

// fall is a pair of consecutive samples of which the second is the lower.
type fall struct {
	from, to billing.Sample
}

func findFalls(samples []billing.Sample) []fall {
	var falls []fall
	for i := 1; i < len(samples); i++ {
		if samples[i].Value < samples[i-1].Value {
			falls = append(falls, fall{from: samples[i-1], to: samples[i]})
		}
	}
	return falls
}

// totalRise returns the last reading less the first.
func totalRise(samples []billing.Sample) float64 {
	return samples[len(samples)-1].Value - samples[0].Value
}
