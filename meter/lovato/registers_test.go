package lovato_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/tabletest"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/protocol"
)

// The expected values in these tests come from Lovato's manuals, and from public transcriptions of
// them. None of them has been checked against a physical meter.

type runs = []tabletest.Run

const (
	u16 = protocol.Uint16
	u32 = protocol.Uint32
	i32 = protocol.Int32
	u64 = protocol.Uint64
	i64 = protocol.Int64
)

const (
	phaseVoltages = "voltage_l1 voltage_l2 voltage_l3"
	lineVoltages  = "voltage_l1_l2 voltage_l2_l3 voltage_l3_l1"
	phaseCurrents = "current_l1 current_l2 current_l3"
	fourEnergies  = "active_energy_import active_energy_export reactive_energy_import reactive_energy_export"
	fiveEnergies  = fourEnergies + " apparent_energy"
)

// These parts of Table 2 of the DME manual are those that some models lack.
var (
	cosPhi            = runs{{Address: 0x002C, Type: i32, Exponent: -4, Fields: perPhase("cos_phi")}}
	neutralCurrent    = runs{{Address: 0x0048, Type: u32, Exponent: -4, Fields: "current_n"}}
	currentAndBalance = runs{
		{Address: 0x0038, Type: u32, Exponent: -4, Fields: "current"},
		{Address: 0x0042, Type: u32, Exponent: -2, Fields: "voltage_ll_asymmetry voltage_asymmetry current_asymmetry"},
	}
)

// basicMeasures returns the part of Table 2 that every DMED and DMG has.
func basicMeasures(frequencyExponent int) runs {
	return runs{
		{Address: 0x0002, Type: u32, Exponent: -2, Fields: phaseVoltages},
		{Address: 0x0008, Type: u32, Exponent: -4, Fields: phaseCurrents},
		{Address: 0x000E, Type: u32, Exponent: -2, Fields: lineVoltages},
		{Address: 0x0014, Type: i32, Exponent: -2, Fields: perPhase("active_power")},
		{Address: 0x001A, Type: i32, Exponent: -2, Fields: perPhase("reactive_power")},
		{Address: 0x0020, Type: u32, Exponent: -2, Fields: perPhase("apparent_power")},
		{Address: 0x0026, Type: i32, Exponent: -4, Fields: perPhase("power_factor")},
		{Address: 0x0032, Type: u32, Exponent: frequencyExponent, Fields: "frequency"},
		{Address: 0x0034, Type: u32, Exponent: -2, Fields: "voltage voltage_ll"},
		{Address: 0x003A, Type: i32, Exponent: -2, Fields: "active_power reactive_power"},
		{Address: 0x003E, Type: u32, Exponent: -2, Fields: "apparent_power"},
		{Address: 0x0040, Type: i32, Exponent: -4, Fields: "power_factor"},
	}
}

func perPhase(quantity string) string {
	return tabletest.Numbered(quantity+"_l%d", 1, 3)
}

// repeated returns the measures in the HI, LO, AV or MD block: at base + their own address - 2.
func repeated(measures runs, base uint16, suffix string) runs {
	var block runs
	for _, run := range measures {
		run.Address = base + run.Address - 2
		run.Fields = tabletest.Suffixed(run.Fields, suffix)
		block = append(block, run)
	}
	return block
}

// energySets returns sets of five four-word counters without a gap, one set for each suffix.
func energySets(address uint16, suffixes ...string) runs {
	var fields string
	for _, suffix := range suffixes {
		fields += " " + tabletest.Suffixed(fiveEnergies, suffix)
	}
	return runs{{Address: address, Type: u64, Exponent: -2, Fields: fields}}
}

func totalsAndPartialsByPhase(address uint16) runs {
	return energySets(address, "_l1", "_l1_partial", "_l2", "_l2_partial", "_l3", "_l3_partial")
}

func runTimes(partials int) runs {
	fields := "run_time " + tabletest.Numbered("run_time_partial_%d", 1, partials)
	return runs{{Address: 0x1E00, Type: u32, Fields: fields}}
}

// flags returns a run of one-word flags that are numbered from 1.
func flags(address uint16, name string, count int) tabletest.Run {
	return tabletest.Run{Address: address, Type: u16, Fields: tabletest.Numbered(name+"_%d", 1, count)}
}

var (
	fourTariffs   = energySets(0x1B48, "_t1", "_t2", "_t3", "_t4")
	pulseCounters = runs{{Address: 0x1D00, Type: u32, Fields: tabletest.Numbered("counter_%d", 1, 4)}}

	distortion = runs{{
		Address:  0x0054,
		Type:     u32,
		Exponent: -2,
		Fields:   tabletest.Suffixed(phaseVoltages+" "+phaseCurrents+" "+lineVoltages, "_thd"),
	}}
)

// harmonics returns the orders 2 to 31 of nine channels, which are 40H apart from 0C00H on.
func harmonics(exponent int) runs {
	var channels runs
	for i, channel := range strings.Fields(phaseVoltages + " " + phaseCurrents + " " + lineVoltages) {
		channels = append(channels, tabletest.Run{
			Address:  0x0C00 + 0x40*uint16(i),
			Type:     u32,
			Exponent: exponent,
			Fields:   tabletest.Numbered(channel+"_h%d", 2, 31),
		})
	}
	return channels
}

// commonTable returns the measures with their four blocks, the energies and two run times.
func commonTable(measures runs) tabletest.Table {
	return tabletest.Table{
		meter.Instant:   measures,
		meter.Max:       repeated(measures, 0x0400, "_max"),
		meter.Min:       repeated(measures, 0x0600, "_min"),
		meter.Average:   repeated(measures, 0x0800, "_avg"),
		meter.MaxDemand: repeated(measures, 0x0A00, "_max_demand"),
		meter.Energy:    energySets(0x1B20, ""),
		meter.Partial:   energySets(0x1B34, "_partial"),
		meter.Hours:     runTimes(1),
	}
}

func dmedTable(frequencyExponent int) tabletest.Table {
	return commonTable(slices.Concat(basicMeasures(frequencyExponent), cosPhi, currentAndBalance, neutralCurrent))
}

func dmed310Table() tabletest.Table {
	table := dmedTable(-2)
	table[meter.PhaseEnergy] = totalsAndPartialsByPhase(0x1E20)
	table[meter.Tariffs] = fourTariffs
	table[meter.Counters] = pulseCounters
	table[meter.IO] = runs{
		flags(0x2101, "input", 4),
		flags(0x2111, "output", 4),
		flags(0x2141, "limit", 4),
		flags(0x4F00, "remote", 4),
	}
	return table
}

func dmed320Table() tabletest.Table {
	table := dmedTable(-2)
	table[meter.PhaseEnergy] = totalsAndPartialsByPhase(0x1B48)
	return table
}

func dmed330Table() tabletest.Table {
	table := dmedTable(-3)
	table[meter.PhaseEnergy] = totalsAndPartialsByPhase(0x1E20)
	table[meter.Tariffs] = slices.Concat(
		energySets(0x1B48, "_t1", "_t2"),
		energySets(0x1B98, "_l1_t1", "_l1_t2", "_l2_t1", "_l2_t2", "_l3_t1", "_l3_t2"),
	)
	table[meter.Hours] = runTimes(4)
	table[meter.IO] = runs{flags(0x2141, "limit", 4), flags(0x4F00, "remote", 4)}
	return table
}

func dmed301Table() tabletest.Table {
	energies := func(address uint16, stride int, suffix string) tabletest.Run {
		fields := tabletest.Suffixed(fourEnergies, suffix)
		return tabletest.Run{Address: address, Type: u32, Exponent: -3, Fields: fields, Stride: stride}
	}

	return tabletest.Table{
		meter.Instant: basicMeasures(-2),
		meter.Energy:  {energies(0x1A20, 2, "")},
		meter.Partial: {energies(0x1A2A, 2, "_partial")},
		meter.PhaseEnergy: {
			energies(0x1A34, 2, "_l1"),
			energies(0x1A48, 2, "_l2"),
			energies(0x1A5C, 2, "_l3"),
			energies(0x1A3E, 2, "_l1_partial"),
			energies(0x1A52, 2, "_l2_partial"),
			energies(0x1A66, 2, "_l3_partial"),
		},
		meter.Tariffs: {energies(0x1B48, 4, "_t1"), energies(0x1B5C, 4, "_t2")},
		meter.Hours:   runTimes(1),
	}
}

// dmgTable returns the table of the DMG110, which the models up to the DMG900 add to.
func dmgTable(frequencyExponent int) tabletest.Table {
	table := commonTable(slices.Concat(basicMeasures(frequencyExponent), currentAndBalance, neutralCurrent))
	table[meter.THD] = distortion
	return table
}

func dmg210Table() tabletest.Table {
	table := dmgTable(-2)
	table[meter.Harmonics] = harmonics(0)
	return table
}

func dmg300Table() tabletest.Table {
	table := dmgTable(-3)
	table[meter.Harmonics] = harmonics(0)
	table[meter.Tariffs] = fourTariffs
	table[meter.Counters] = pulseCounters
	table[meter.IO] = runs{
		flags(0x2101, "input", 8),
		flags(0x2111, "output", 8),
		flags(0x2121, "alarm", 8),
		flags(0x2141, "limit", 8),
	}
	return table
}

func dmg900Table() tabletest.Table {
	table := dmg300Table()
	table[meter.Instant] = slices.Concat(table[meter.Instant], cosPhi, runs{
		{Address: 0x006A, Type: u32, Exponent: -2, Fields: "voltage_n"},
		{Address: 0x006C, Type: u32, Exponent: -4, Fields: "current_n_measured"},
	})
	table[meter.THD] = slices.Concat(distortion, runs{
		{Address: 0x0066, Type: u32, Exponent: -2, Fields: "voltage_n_thd current_n_thd"},
	})
	return table
}

func dmg610Table() tabletest.Table {
	table := dmgTable(-3)
	table[meter.PhaseEnergy] = totalsAndPartialsByPhase(0x1E20)
	return table
}

func dmg7000Table() tabletest.Table {
	table := commonTable(slices.Concat(basicMeasures(-3), currentAndBalance))
	delete(table, meter.MaxDemand)
	table[meter.Instant] = slices.Concat(table[meter.Instant], cosPhi, runs{
		{Address: 0x00D6, Type: u32, Exponent: -4, Fields: "current_n"},
	})
	table[meter.THD] = distortion
	table[meter.Harmonics] = harmonics(-2)
	table[meter.Tariffs] = fourTariffs
	table[meter.PhaseEnergy] = energySets(0x1B98, "_l1", "_l2", "_l3", "_l1_partial", "_l2_partial", "_l3_partial")
	table[meter.Hours] = runTimes(0)
	return table
}

func dmkTable() tabletest.Table {
	const signed = protocol.SignMagnitude32

	extremes := func(address uint16, suffix string) runs {
		return runs{
			{Address: address, Type: u32, Fields: tabletest.Suffixed(phaseVoltages, suffix)},
			{Address: address + 6, Type: u32, Exponent: -2, Fields: tabletest.Suffixed(phaseCurrents, suffix)},
			{Address: address + 12, Type: signed, Fields: "active_power" + suffix},
			{Address: address + 16, Type: signed, Fields: "reactive_power" + suffix},
			{Address: address + 20, Type: u32, Fields: "apparent_power" + suffix},
		}
	}
	demands := func(address uint16, suffix string) runs {
		return runs{
			{Address: address, Type: u32, Exponent: -2, Fields: tabletest.Suffixed(phaseCurrents, suffix)},
			{Address: address + 6, Type: signed, Fields: "active_power" + suffix},
		}
	}

	return tabletest.Table{
		meter.Instant: {
			{Address: 0x002, Type: u32, Fields: phaseVoltages + " voltage " + lineVoltages + " voltage_ll"},
			{Address: 0x012, Type: u32, Exponent: -2, Fields: phaseCurrents + " current"},
			{Address: 0x01A, Type: signed, Fields: "active_power reactive_power"},
			{Address: 0x01E, Type: u32, Fields: "apparent_power"},
			{Address: 0x02A, Type: signed, Fields: perPhase("active_power")},
			{Address: 0x030, Type: signed, Fields: perPhase("reactive_power")},
			{Address: 0x036, Type: u32, Fields: perPhase("apparent_power")},
			{Address: 0x03C, Type: protocol.Flagged32, Exponent: -2, Fields: perPhase("power_factor")},
			{Address: 0x048, Type: u32, Exponent: -1, Fields: "frequency"},
			{Address: 0x200, Type: u32, Fields: "voltage_asymmetry current_asymmetry"},
		},
		meter.Energy: {
			{Address: 0x022, Type: u32, Exponent: -1, Fields: "active_energy_import"},
			{Address: 0x026, Type: u32, Exponent: -1, Fields: "reactive_energy_import"},
		},
		meter.Max:       extremes(0x084, "_max"),
		meter.Min:       extremes(0x09A, "_min"),
		meter.MaxDemand: demands(0x0B0, "_max_demand"),
		meter.Average:   demands(0x1D4, "_avg"),
	}
}

func dmecdTable() tabletest.Table {
	sixteen := func(format string) string { return tabletest.Numbered(format, 1, 16) }

	return tabletest.Table{
		meter.Energy:   {{Address: 0x0100, Type: i32, Exponent: -2, Fields: sixteen("counter_%d")}},
		meter.Partial:  {{Address: 0x0140, Type: i32, Exponent: -2, Fields: sixteen("counter_%d_partial")}},
		meter.Counters: {{Address: 0x0300, Type: i64, Exponent: -2, Fields: sixteen("math_%d")}},
		meter.IO: {
			flags(0x2101, "input", 8),
			{Address: 0x2150, Type: u16, Fields: tabletest.Numbered("input_%d", 9, 16)},
		},
	}
}

func modelNamed(t *testing.T, name string) *meter.Model {
	t.Helper()
	return tabletest.Model(t, lovato.Vendor(), name)
}

func TestEveryModelHasTheRegistersOfItsDocuments(t *testing.T) {
	tests := []struct {
		model      string
		code       uint16
		limit      int
		asciiLimit int
		table      tabletest.Table
	}{
		{model: "DMED310T2", code: 0xE7, limit: 80, asciiLimit: 60, table: dmed310Table()},
		{model: "DMED320", code: 0xE8, limit: 80, asciiLimit: 60, table: dmed320Table()},
		{model: "DMED330", code: 0xE9, limit: 80, asciiLimit: 60, table: dmed330Table()},
		{model: "DMED330MID", code: 0xEB, limit: 80, asciiLimit: 60, table: dmed330Table()},
		{model: "DMED301", code: 0, limit: 30, asciiLimit: 30, table: dmed301Table()},
		{model: "DMK22", code: 0x20, limit: 60, asciiLimit: 28, table: dmkTable()},
		{model: "DMG210", code: 0x79, limit: 64, asciiLimit: 60, table: dmg210Table()},
		{model: "DMG300", code: 0x82, limit: 64, asciiLimit: 60, table: dmg300Table()},
		{model: "DMG700", code: 0xAA, limit: 80, asciiLimit: 60, table: dmg300Table()},
		{model: "DMG800", code: 0xB4, limit: 80, asciiLimit: 60, table: dmg300Table()},
		{model: "DMG900", code: 0, limit: 80, asciiLimit: 60, table: dmg900Table()},
		{model: "DMG110", code: 0x51, limit: 64, asciiLimit: 60, table: dmgTable(-3)},
		{model: "DMG610", code: 0x41, limit: 80, asciiLimit: 60, table: dmg610Table()},
		{model: "DMG620", code: 0x57, limit: 80, asciiLimit: 60, table: dmg610Table()},
		{model: "DMG7000", code: 0x70, limit: 120, asciiLimit: 60, table: dmg7000Table()},
		{model: "DMG7500", code: 0x75, limit: 120, asciiLimit: 60, table: dmg7000Table()},
		{model: "DMG8000", code: 0x80, limit: 120, asciiLimit: 60, table: dmg7000Table()},
		{model: "DMG9000", code: 0x90, limit: 120, asciiLimit: 60, table: dmg7000Table()},
		{model: "DMECD", code: 0xC8, limit: 32, asciiLimit: 32, table: dmecdTable()},
	}
	require.Len(t, lovato.Vendor().Models, len(tests), "each model needs a case here")

	for _, test := range tests {
		t.Run(test.model, func(t *testing.T) {
			model := modelNamed(t, test.model)

			require.Equal(t, test.code, model.Code)
			require.Equal(t, test.limit, model.ReadLimit(protocol.RTU))
			require.Equal(t, test.asciiLimit, model.ReadLimit(protocol.ASCII))
			tabletest.RequireRows(t, model, test.table)
		})
	}
}

func TestAddressesOnOlderFirmware(t *testing.T) {
	tests := []struct {
		model string
		field string
		want  uint16
	}{
		{model: "DMG210", field: "active_energy_import", want: 0x1A20},
		{model: "DMG210", field: "apparent_energy", want: 0x1A28},
		{model: "DMG300", field: "active_energy_import_partial", want: 0x1A2A},
		{model: "DMG800", field: "apparent_energy_partial", want: 0x1A32},
		{model: "DMG700", field: "active_energy_import_t1", want: 0x1B4A},
		{model: "DMG700", field: "active_energy_export_t1", want: 0x1B4E},
		{model: "DMG110", field: "active_energy_import", want: 0},
		{model: "DMED330", field: "active_energy_import", want: 0},
	}
	for _, test := range tests {
		t.Run(test.model+"/"+test.field, func(t *testing.T) {
			require.Equal(t, test.want, tabletest.Row(t, modelNamed(t, test.model), test.field).Fallback)
		})
	}
}

func TestRowsWithSpecialRules(t *testing.T) {
	alarm := tabletest.Row(t, modelNamed(t, "DMG700"), "alarm_3")
	require.Equal(t, uint16(0b10), alarm.Mask, "bit 1 says that an alarm is active")

	input := tabletest.Row(t, modelNamed(t, "DMG700"), "input_3")
	require.Equal(t, uint16(meter.AnyBit), input.Mask)

	formula := tabletest.Row(t, modelNamed(t, "DMECD"), "math_14")
	require.Equal(t, uint16(0x2810+13), formula.Void)

	powerFactor := tabletest.Row(t, modelNamed(t, "DMK22"), "power_factor_l2")
	require.InDelta(t, 1, powerFactor.Bound, 0)
}

func TestSourcesOfRows(t *testing.T) {
	tests := []struct {
		model string
		field string
		want  meter.Source
	}{
		{model: "DMED330", field: "voltage_l1", want: meter.Documented},
		{model: "DMED330", field: "voltage_l1_max", want: meter.Transcribed},
		{model: "DMED330", field: "run_time", want: meter.Inferred},
		{model: "DMK22", field: "power_factor_l1", want: meter.Inferred},
		{model: "DMG800", field: "input_1", want: meter.Documented},
		{model: "DMG900", field: "input_1", want: meter.Transcribed},
		{model: "DMG900", field: "current_l1_h2", want: meter.Inferred},
	}
	for _, test := range tests {
		t.Run(test.model+"/"+test.field, func(t *testing.T) {
			require.Equal(t, test.want, tabletest.Row(t, modelNamed(t, test.model), test.field).Source)
		})
	}
}

func TestOnlyThreeModelsCanCountPowersInTenths(t *testing.T) {
	var scaledModels []string
	for _, model := range lovato.Vendor().Models {
		if model.Scaling == nil {
			continue
		}
		scaledModels = append(scaledModels, model.Name)

		require.Equal(t, uint16(0x2F70), model.Scaling.Address)
		require.True(t, model.Scaling.Optional, "old firmware lacks the register")
		require.Equal(t, meter.Shifts{}, model.Scaling.Shifts([]uint16{0}))
		require.Equal(t, meter.Shifts{Power: 1}, model.Scaling.Shifts([]uint16{1}))
	}

	require.Equal(t, []string{"DMG700", "DMG800", "DMG900"}, scaledModels)
}
