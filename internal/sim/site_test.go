package sim_test

import (
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

// On the fake clock, the load stands still between the reads.
func TestValuesAgreeWithEachOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := rig.Meter(t, 1, "DMED330")
		time.Sleep(time.Minute)

		volts := readScaled(t, m, voltageL1Address, 100)
		lineVolts := readScaled(t, m, voltageL1L2Address, 100)
		amperes := readScaled(t, m, currentL1Address, 10000)
		active := readScaled(t, m, activePowerL1Address, 100)
		reactive := readScaled(t, m, reactiveL1Address, 100)
		apparent := readScaled(t, m, apparentL1Address, 100)
		powerFactor := readScaled(t, m, powerFactorL1Address, 10000)

		require.InDelta(t, 230, volts, 5)
		require.InEpsilon(t, math.Sqrt(3)*volts, lineVolts, 0.01)
		require.InEpsilon(t, volts*amperes, apparent, 1e-4)
		require.InEpsilon(t, math.Hypot(active, reactive), apparent, 1e-4)
		require.InEpsilon(t, active/apparent, powerFactor, 1e-4)

		var sum float64
		for phase := range uint16(3) {
			sum += readScaled(t, m, activePowerL1Address+2*phase, 100)
		}
		require.InDelta(t, sum, readScaled(t, m, activePowerAddress, 100), 0.02)
	})
}

func TestConditions(t *testing.T) {
	// Each string has the sign of the value on L1, L2 and L3.
	tests := []struct {
		name         string
		condition    sim.Condition
		wantVoltages string
		wantCurrents string
		wantPowers   string
	}{
		{name: "healthy", condition: sim.Healthy, wantVoltages: "+++", wantCurrents: "+++", wantPowers: "+++"},
		{name: "idle", condition: sim.Idle, wantVoltages: "+++", wantCurrents: "000", wantPowers: "000"},
		{name: "one phase", condition: sim.SinglePhase, wantVoltages: "+00", wantCurrents: "+00", wantPowers: "+00"},
		{name: "exporting", condition: sim.Exporting, wantVoltages: "+++", wantCurrents: "+++", wantPowers: "---"},
		{name: "reversed CT", condition: sim.ReversedCT, wantVoltages: "+++", wantCurrents: "+++", wantPowers: "+-+"},
		{name: "no L2", condition: sim.MissingPhase, wantVoltages: "+0+", wantCurrents: "+0+", wantPowers: "+0+"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			m := rig.Meter(t, 1, "DMED330", test.condition)

			require.Equal(t, test.wantVoltages, readSigns(t, m, voltageL1Address))
			require.Equal(t, test.wantCurrents, readSigns(t, m, currentL1Address))
			require.Equal(t, test.wantPowers, readSigns(t, m, activePowerL1Address))
		})
	}
}

// readSigns returns "+", "-" or "0" for each phase of a quantity.
func readSigns(t *testing.T, m *sim.Meter, addressOfL1 uint16) string {
	t.Helper()

	var signs string
	for phase := range uint16(3) {
		value := readScaled(t, m, addressOfL1+2*phase, 1)
		switch {
		case value > 0:
			signs += "+"
		case value < 0:
			signs += "-"
		default:
			signs += "0"
		}
	}
	return signs
}

func TestEnergyIsPowerTimesTime(t *testing.T) {
	tests := []struct {
		name          string
		condition     sim.Condition
		risingAddress uint16
		stillAddress  uint16
	}{
		{
			name:          "import",
			condition:     sim.Healthy,
			risingAddress: importedEnergyAddress,
			stillAddress:  exportedEnergyAddress,
		},
		{
			name:          "export",
			condition:     sim.Exporting,
			risingAddress: exportedEnergyAddress,
			stillAddress:  importedEnergyAddress,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				m := rig.Meter(t, 1, "DMED330", test.condition)
				risingBefore := readKWh(t, m, test.risingAddress)
				stillBefore := readKWh(t, m, test.stillAddress)

				const hours = 2
				time.Sleep(hours * time.Hour)

				kW := math.Abs(readScaled(t, m, activePowerAddress, 100)) / 1000
				require.InDelta(t, risingBefore+hours*kW, readKWh(t, m, test.risingAddress), 0.02)
				require.Equal(t, stillBefore, readKWh(t, m, test.stillAddress))
			})
		})
	}
}

func TestMetersOnOneLineDiffer(t *testing.T) {
	first := rig.Meter(t, 1, "DMED330", sim.Idle)
	second := rig.Meter(t, 2, "DMED330", sim.Idle)

	require.NotEqual(t, readKWh(t, first, importedEnergyAddress), readKWh(t, second, importedEnergyAddress))
}
