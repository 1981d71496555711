package billing_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

func building(kW map[string]float64) billing.Memory {
	history := billing.Memory{}
	for meter, load := range kW {
		history[billing.Series{Meter: meter, Field: energy}] = steady(load)
	}
	return history
}

func TestBuildingAddsUp(t *testing.T) {
	r := report(t, `
		meter = [{name = "flat", parent = "main"}, {name = "stairs", parent = "main"}]
		account = [{name = "a", meters = ["flat"], shares = {stairs = 40}, move_in = 2024-03-11}]`,
		march, building(map[string]float64{"main": 10, "flat": 3, "stairs": 1, "shed": 1}))
	// The flat is vacant for 240 of 743 hours. 1710.2 + 720 + 4458 + 541.8 are the main meter's 7430.
	require.Equal(t, "1710.2", text(r.Statements[0].Energy))
	require.Equal(t, "[{flat 720} {main 4458} {stairs 541.8}]", fmt.Sprint(r.Unbilled))
	b := r.Balance[0]
	require.Equal(t, "main 7430 2972 4458", fmt.Sprint(b.Meter, " ", b.Energy, b.Children, b.Remainder))
	require.Equal(t, []string{
		`720 kWh of meter "flat" are billed to nobody`, `4458 kWh of meter "main" are billed to nobody`, `541.8 kWh of meter "stairs" are billed to nobody`,
		`meter "shed" is logged, but the config does not know it`,
	}, r.Warnings)
}

func TestChildrenThatExceedTheirParent(t *testing.T) {
	for kW, doubtful := range map[float64]bool{20.4: false, 20.5: true, 60: true} {
		r := report(t, "meter = [{name = 'sub', parent = 'main'}]\naccount = [{name = 'a', meters = ['sub']}]", march, building(map[string]float64{"main": 20, "sub": kW}))
		require.Equal(t, doubtful, r.Statements[0].Doubtful, kW)
		require.Equal(t, doubtful, r.Balance[0].Doubtful, kW)
	}
}

func TestNegativeUsageIsDoubtful(t *testing.T) {
	s := run(t, "account = [{name = 'a', meters = ['main'], subtract = ['sub']}]", march, building(map[string]float64{"main": 1, "sub": 1.01}))[0]
	require.True(t, s.Doubtful)
	require.Contains(t, notes(s), "7.43 kWh more")
}

func TestWeeksStandstillIsAWarning(t *testing.T) {
	r := report(t, "account = [{name = 'a', meters = ['m']}]", march, only(changed(steady(1), "2024-03-20", "2025-01-01", frozen())))
	require.Equal(t, []string{`meter "m" stands still from 2024-03-20 00:00 to 2024-04-01 00:00; check that nothing was used then`}, r.Warnings)
}

func TestIdleRegistersAreNoDoubt(t *testing.T) {
	history := building(map[string]float64{"m": 2, "sub": 1})
	for _, meter := range []string{"m", "sub"} {
		history[billing.Series{Meter: meter, Field: energy + "_t1"}] = history[billing.Series{Meter: meter, Field: energy}]
		history[billing.Series{Meter: meter, Field: energy + "_t2"}] = steady(0)
		history[billing.Series{Meter: meter, Field: "active_energy_export"}] = steady(0)
	}
	s := run(t, "tariff = [{name = 't', register_prices = [1, 2], export_price = 1}]"+oneAccount+"subtract = ['sub']", march, history)[0]
	require.Equal(t, "743", text(s.Total))
	require.Zero(t, s.Quality)
	require.Empty(t, s.Notes)
}
