package ime_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/ime"
	"github.com/wattline/wattline/meter/internal/tabletest"
	"github.com/wattline/wattline/protocol"
)

// The expected values in these tests come from IME's manuals, and from public transcriptions of
// them. None of them has been checked against a physical meter.

type runs = []tabletest.Run

const (
	u16  = protocol.Uint16
	i16  = protocol.Int16
	u32  = protocol.Uint32
	s16  = protocol.EitherSign16
	s32  = protocol.EitherSign32
	pair = protocol.Pair64
)

const (
	lineVoltages = "voltage_l1_l2 voltage_l2_l3 voltage_l3_l1"
	threePowers  = "active_power reactive_power apparent_power"
	imports      = "active_energy_import reactive_energy_import"
	exports      = "active_energy_export reactive_energy_export"
)

// perPhase returns the fields of L1 to L3, for a format such as "voltage_l%d".
func perPhase(format string) string {
	return tabletest.Numbered(format, 1, 3)
}

// voltagesAndCurrents is the part of the table at 0x1000 that every model with that table uses.
var voltagesAndCurrents = runs{
	{Address: 0x1000, Type: u32, Exponent: -3, Fields: perPhase("voltage_l%d")},
	{Address: 0x1006, Type: u32, Exponent: -3, Fields: perPhase("current_l%d")},
	{Address: 0x100E, Type: u32, Exponent: -3, Fields: lineVoltages},
	{Address: 0x1025, Type: u16, Fields: "power_factor_capacitive"},
	{Address: 0x1026, Type: u16, Exponent: -1, Fields: "frequency"},
}

// powersInHundredths is the part that the siblings of the NEMO 96HD read from another table.
var powersInHundredths = runs{
	{Address: 0x1014, Type: u32, Exponent: -2, Fields: threePowers},
	{Address: 0x1024, Type: i16, Exponent: -2, Fields: "power_factor"},
	{Address: 0x102C, Type: u32, Exponent: -2, Fields: perPhase("active_power_l%d")},
	{Address: 0x1035, Type: u32, Exponent: -2, Fields: perPhase("reactive_power_l%d")},
}

var apparentPowersByPhase = runs{
	{Address: 0x103E, Type: u32, Exponent: -2, Fields: perPhase("apparent_power_l%d")},
}

func contoTable() tabletest.Table {
	return tabletest.Table{
		meter.Instant: slices.Concat(voltagesAndCurrents, powersInHundredths),
		meter.Energy:  {{Address: 0x101C, Type: u32, Exponent: -2, Fields: imports}},
		meter.Partial: {{Address: 0x103E, Type: u32, Exponent: -2, Fields: tabletest.Suffixed(imports, "_partial")}},
		meter.Average: {
			{Address: 0x1027, Type: u32, Exponent: -2, Fields: "active_power_avg"},
			{Address: 0x102B, Type: u16, Fields: "demand_elapsed"},
		},
		meter.MaxDemand: {
			{Address: 0x1029, Type: u32, Exponent: -2, Fields: "active_power_max_demand"},
			{Address: 0x1042, Type: u32, Exponent: -2, Fields: "active_power_max_demand_t2"},
		},
	}
}

func newerContoTable() tabletest.Table {
	const (
		active   = "active_energy_import active_energy_export"
		reactive = "reactive_energy_import reactive_energy_export"
	)

	return tabletest.Table{
		meter.Instant: {
			{Address: 0x5000, Type: u32, Exponent: -3, Fields: perPhase("current_l%d")},
			{Address: 0x501D, Type: u32, Exponent: -3, Fields: perPhase("voltage_l%d")},
			{Address: 0x5023, Type: u32, Exponent: -3, Fields: lineVoltages},
			{Address: 0x5039, Type: u16, Exponent: -2, Fields: "frequency"},
			{Address: 0x503A, Type: s32, Exponent: 1, Fields: "active_power reactive_power"},
			{Address: 0x5040, Type: s32, Exponent: 1, Fields: "apparent_power"},
			{Address: 0x5044, Type: s16, Exponent: -3, Fields: "power_factor"},
			{Address: 0x5046, Type: u16, Fields: "power_factor_capacitive"},
			{Address: 0x5047, Type: s32, Exponent: 1, Fields: perPhase("active_power_l%d")},
			{Address: 0x504D, Type: s32, Exponent: 1, Fields: perPhase("reactive_power_l%d")},
			{Address: 0x5059, Type: u32, Exponent: 1, Fields: perPhase("apparent_power_l%d")},
		},
		meter.Energy: {
			{Address: 0x5070, Type: u32, Exponent: -2, Fields: active},
			{Address: 0x5076, Type: u32, Exponent: -2, Fields: reactive},
		},
		meter.Tariffs: {
			{Address: 0x507C, Type: u32, Exponent: -2, Fields: tabletest.Suffixed(active+" "+reactive, "_t1")},
			{Address: 0x5084, Type: u32, Exponent: -2, Fields: tabletest.Suffixed(active+" "+reactive, "_t2")},
		},
		meter.Partial: {
			{Address: 0x504E, Type: u32, Exponent: -2, Fields: tabletest.Suffixed(active, "_partial")},
			{Address: 0x5054, Type: u32, Exponent: -2, Fields: tabletest.Suffixed(reactive, "_partial")},
		},
		meter.Average: {{Address: 0x509C, Type: u32, Exponent: 1, Fields: "active_power_avg"}},
		meter.MaxDemand: {
			{Address: 0x509E, Type: u32, Exponent: 1, Fields: "active_power_max_demand"},
			{Address: 0x50C0, Type: u32, Exponent: 1, Fields: "active_power_max_demand_t1"},
			{Address: 0x50C6, Type: u32, Exponent: 1, Fields: "active_power_max_demand_t2"},
		},
		meter.Hours: {{Address: 0x50D9, Type: u32, Fields: "run_time run_time_t1 run_time_t2"}},
	}
}

// nemoFamilyTable returns the whole NEMO family's rows that are neither powers nor energies.
func nemoFamilyTable() tabletest.Table {
	return tabletest.Table{
		meter.Instant: slices.Concat(voltagesAndCurrents, runs{
			{Address: 0x100C, Type: u32, Exponent: -3, Fields: "current_n"},
		}),
		meter.THD: {
			{Address: 0x104A, Type: u16, Exponent: -1, Fields: perPhase("voltage_l%d_thd")},
			{Address: 0x104D, Type: u16, Exponent: -1, Fields: perPhase("current_l%d_thd")},
		},
		meter.Average: {
			{Address: 0x102B, Type: u16, Fields: "demand_elapsed"},
			{Address: 0x1050, Type: u32, Exponent: -3, Fields: perPhase("current_l%d_avg")},
			{Address: 0x105C, Type: u32, Exponent: -3, Fields: "current"},
		},
		meter.MaxDemand: {{Address: 0x1056, Type: u32, Exponent: -3, Fields: perPhase("current_l%d_max_demand")}},
		meter.Min:       {{Address: 0x105E, Type: u32, Exponent: -3, Fields: perPhase("voltage_l%d_min")}},
		meter.Max:       {{Address: 0x1064, Type: u32, Exponent: -3, Fields: perPhase("voltage_l%d_max")}},
		meter.Hours:     {{Address: 0x106E, Type: u16, Fields: "run_time"}},
	}
}

// addRuns adds runs to one group of a table.
func addRuns(table tabletest.Table, group meter.Group, added runs) {
	table[group] = slices.Concat(table[group], added)
}

func nemo96HDTable() tabletest.Table {
	table := nemoFamilyTable()
	addRuns(table, meter.Instant, powersInHundredths)
	addRuns(table, meter.Instant, apparentPowersByPhase)
	addRuns(table, meter.Instant, runs{
		{Address: 0x1044, Type: i16, Exponent: -2, Fields: perPhase("power_factor_l%d")},
	})
	addRuns(table, meter.Average, runs{
		{Address: 0x1027, Type: u32, Exponent: -2, Fields: "active_power_avg"},
		{Address: 0x1072, Type: u32, Exponent: -2, Fields: "reactive_power_avg apparent_power_avg"},
	})
	addRuns(table, meter.MaxDemand, runs{
		{Address: 0x1029, Type: u32, Exponent: -2, Fields: "active_power_max_demand"},
		{Address: 0x1078, Type: u32, Exponent: -2, Fields: "reactive_power_max_demand apparent_power_max_demand"},
	})
	addRuns(table, meter.Energy, runs{
		{Address: 0x1500, Type: pair, Exponent: -3, Fields: imports + " " + exports},
	})
	addRuns(table, meter.Partial, runs{
		{Address: 0x1510, Type: pair, Exponent: -3, Fields: tabletest.Suffixed(imports, "_partial")},
	})
	return table
}

func nemo96HDLeTable() tabletest.Table {
	table := nemoFamilyTable()
	addRuns(table, meter.Instant, runs{
		{Address: 0x1518, Type: s32, Fields: "active_power reactive_power"},
		{Address: 0x151C, Type: s32, Fields: perPhase("active_power_l%d")},
		{Address: 0x1522, Type: s32, Fields: perPhase("reactive_power_l%d")},
		{Address: 0x1528, Type: s32, Exponent: -3, Fields: "power_factor " + perPhase("power_factor_l%d")},
		{Address: 0x1530, Type: u32, Fields: "apparent_power"},
	})
	addRuns(table, meter.Average, runs{
		{Address: 0x1532, Type: u32, Fields: tabletest.Suffixed(threePowers, "_avg")},
	})
	addRuns(table, meter.MaxDemand, runs{
		{Address: 0x1538, Type: u32, Fields: tabletest.Suffixed(threePowers, "_max_demand")},
	})
	addRuns(table, meter.Energy, runs{
		{Address: 0x1700, Type: pair, Exponent: -3, Fields: imports + " " + exports},
	})
	addRuns(table, meter.Partial, runs{
		{Address: 0x1710, Type: pair, Exponent: -3, Fields: tabletest.Suffixed(imports+" "+exports, "_partial")},
	})
	return table
}

func emdx3Table() tabletest.Table {
	table := nemo96HDLeTable()
	addRuns(table, meter.Instant, apparentPowersByPhase)
	return table
}

func modelNamed(t *testing.T, name string) *meter.Model {
	t.Helper()
	return tabletest.Model(t, ime.Vendor(), name)
}

func TestEveryModelHasTheRegistersOfItsDocuments(t *testing.T) {
	tests := []struct {
		model string
		code  uint16
		gap   time.Duration
		table tabletest.Table
	}{
		{model: "CONTOD4PD", code: 0x77, gap: time.Millisecond, table: contoTable()},
		{model: "CE4DF3DT", code: 0, gap: 20 * time.Millisecond, table: newerContoTable()},
		{model: "NEMO96HD", code: 0x10, gap: 20 * time.Millisecond, table: nemo96HDTable()},
		{model: "NEMO96HDLE", code: 0x1101, gap: 20 * time.Millisecond, table: nemo96HDLeTable()},
		{model: "EMDX3", code: 0x1010, gap: 20 * time.Millisecond, table: emdx3Table()},
	}
	require.Len(t, ime.Vendor().Models, len(tests), "each model needs a case here")

	for _, test := range tests {
		t.Run(test.model, func(t *testing.T) {
			model := modelNamed(t, test.model)

			require.Equal(t, test.code, model.Code)
			require.Equal(t, test.gap, model.Gap)
			require.Equal(t, 50, model.Limit)
			tabletest.RequireRows(t, model, test.table)
		})
	}
}

func TestSignWords(t *testing.T) {
	want := map[string]uint16{
		"active_power":      0x101A,
		"reactive_power":    0x101B,
		"active_power_l1":   0x1032,
		"active_power_l2":   0x1033,
		"active_power_l3":   0x1034,
		"reactive_power_l1": 0x103B,
		"reactive_power_l2": 0x103C,
		"reactive_power_l3": 0x103D,
	}

	for _, name := range []string{"CONTOD4PD", "NEMO96HD"} {
		got := map[string]uint16{}
		for _, row := range modelNamed(t, name).Rows {
			if row.Sign != 0 {
				got[row.Field] = row.Sign
			}
		}
		require.Equal(t, want, got, name)
	}
}

func TestTimesAreConvertedToSeconds(t *testing.T) {
	nemo := modelNamed(t, "NEMO96HD")

	require.Equal(t, int64(60), tabletest.Row(t, nemo, "demand_elapsed").Factor)
	require.Equal(t, int64(3600), tabletest.Row(t, nemo, "run_time").Factor)
}

func TestNewerContoReadsEachGroupWithItsOwnFunction(t *testing.T) {
	groupsOfFunction04 := []meter.Group{meter.Instant, meter.Energy, meter.Tariffs}

	for _, row := range modelNamed(t, "CE4DF3DT").Rows {
		if slices.Contains(groupsOfFunction04, row.Group) {
			require.Equal(t, protocol.ReadInput, row.Function, row.Field)
		} else {
			require.Zero(t, row.Function, "%s is read with the vendor's function", row.Field)
		}
	}
}

func TestOnlyTheTableAt0x1000FollowsTheRatio(t *testing.T) {
	for _, name := range []string{"NEMO96HD", "NEMO96HDLE", "EMDX3"} {
		for _, row := range modelNamed(t, name).Rows {
			require.Equal(t, row.Address >= 0x1500, row.Unscaled, "%s: %s", name, row.Field)
		}
	}
}

func TestOlderNemoHasItsEnergiesInTheScaledTable(t *testing.T) {
	addressByField := map[string]uint16{
		"active_energy_import":           0x101C,
		"reactive_energy_import":         0x101E,
		"active_energy_export":           0x1020,
		"reactive_energy_export":         0x1022,
		"active_energy_import_partial":   0x106A,
		"reactive_energy_import_partial": 0x106C,
	}

	for field, address := range addressByField {
		row := tabletest.Row(t, modelNamed(t, "NEMO96HD"), field)

		want := &meter.Row{Address: address, Type: u32, Exponent: -2, Field: field, Group: row.Group}
		require.Equal(t, want, row.OnOlderFirmware())
	}
}
