package sim_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// These are values of the command register, from Table 6 of the DME manual.
const (
	resetPartialEnergy = 2
	resetTotalEnergy   = 11
	resetParameters    = 13
	backupParameters   = 14
	restoreParameters  = 15
	runWiringTest      = 16
	resetHighest       = 100
)

func TestResetOfEnergy(t *testing.T) {
	m := rig.Meter(t, 1, "DMED330", sim.Idle)
	total := readKWh(t, m, importedEnergyAddress)
	require.Positive(t, readKWh(t, m, partialEnergyAddress))

	write(t, m, commandAddress, resetPartialEnergy)
	require.Zero(t, readKWh(t, m, partialEnergyAddress))
	require.Equal(t, total, readKWh(t, m, importedEnergyAddress))

	write(t, m, commandAddress, resetTotalEnergy)
	require.Zero(t, readKWh(t, m, importedEnergyAddress))
}

func TestResetOfHighestValues(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := rig.Meter(t, 1, "DMED330")
		present := readNumber(t, m, voltageL1Address, 2)
		require.Greater(t, readNumber(t, m, highestVoltageL1Address, 2), present)

		write(t, m, commandAddress, resetHighest)

		require.Equal(t, present, readNumber(t, m, highestVoltageL1Address, 2))
		require.Less(t, readNumber(t, m, lowestVoltageL1Address, 2), present)
	})
}

func TestOnlyTheChosenTariffCounts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := rig.Meter(t, 1, "DMED330")
		tariff1 := readKWh(t, m, tariff1EnergyAddress)
		tariff2 := readKWh(t, m, tariff2EnergyAddress)

		write(t, m, setTariffAddress, 2)
		time.Sleep(time.Hour)

		require.Equal(t, tariff1, readKWh(t, m, tariff1EnergyAddress))
		require.Greater(t, readKWh(t, m, tariff2EnergyAddress), tariff2)
	})
}

func TestWiringTest(t *testing.T) {
	// In Table 7 of the DME manual, bits 0 to 2 are missing voltages, bits 3 to 5 are missing
	// currents, and bits 8 to 10 are inverted CTs.
	tests := []struct {
		name      string
		condition sim.Condition
		want      uint64
	}{
		{name: "healthy", condition: sim.Healthy, want: 0},
		{name: "idle", condition: sim.Idle, want: 0b111_000},
		{name: "one phase", condition: sim.SinglePhase, want: 0b110_110},
		{name: "no L2", condition: sim.MissingPhase, want: 0b010_010},
		{name: "reversed CT", condition: sim.ReversedCT, want: 0b010 << 8},
		{name: "exporting", condition: sim.Exporting, want: 0b111 << 8},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			m := rig.Meter(t, 1, "DMED330", test.condition)
			require.Zero(t, readNumber(t, m, wiringResultAddress, 2))

			write(t, m, commandAddress, runWiringTest)

			require.Equal(t, test.want, readNumber(t, m, wiringResultAddress, 2))
		})
	}
}

func TestRefusedCommands(t *testing.T) {
	tests := []struct {
		name    string
		address uint16
		value   uint16
		want    string
	}{
		{name: "an unknown code", address: commandAddress, value: 99, want: "86 03"},
		{name: "tariff 0", address: setTariffAddress, value: 0, want: "86 03"},
		{name: "tariff 3 of 2", address: setTariffAddress, value: 3, want: "86 03"},
		{name: "a measurement", address: voltageL1Address, value: 0, want: "86 02"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			m := rig.Meter(t, 1, "DMED330")

			reply := m.Answer(lovatoRequest(protocol.WriteSingle, test.address, test.value), protocol.RTU)

			require.Equal(t, rig.Bytes(t, test.want), reply)
		})
	}
}

func TestKeyUnlocksOneWrite(t *testing.T) {
	m := rig.Meter(t, 1, "NEMO96HD")
	key := rig.Bytes(t, "10 2700 0001 02 5AA5")
	reset := rig.Bytes(t, "10 2400 0001 02 0060")
	refusal := rig.Bytes(t, "90 02")

	require.Equal(t, refusal, m.Answer(reset, protocol.RTU))

	require.Equal(t, rig.Bytes(t, "10 2700 0001"), m.Answer(key, protocol.RTU))
	require.Equal(t, rig.Bytes(t, "10 2400 0001"), m.Answer(reset, protocol.RTU))

	require.Equal(t, refusal, m.Answer(reset, protocol.RTU))
}
