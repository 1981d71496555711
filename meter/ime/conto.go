package ime

import (
	"fmt"
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

// conto follows IME's manual PR101. Its table at 0x325 is not read: it repeats
// four energies, and on sibling meters those addresses hold voltages.
func conto() *meter.Model {
	return &meter.Model{
		Name: "CONTOD4PD", Aliases: []string{"CE4DT06"}, Code: 0x77, Gap: time.Millisecond,
		Limit: 50, LimitGuessed: true, // the lowest limit among its siblings
		Wrap: 1e6, // inferred
		Rows: table.Join(
			shared(),
			table.Rows{ // on a meter that is set to two tariffs, these hold tariff 2
				row(0x103E, u32, -2, "active_energy_import_partial"),
				row(0x1040, u32, -2, "reactive_energy_import_partial"),
			}.In(meter.Partial, documented),
			table.Rows{row(0x1042, u32, -2, "active_power_max_demand_t2")}.In(meter.MaxDemand, documented),
		),
		Spare: []protocol.Span{{Address: 0x100C, Count: 2}, {Address: 0x1020, Count: 4}, {Address: 0x1044, Count: 4}},
		Commands: []meter.Command{
			reset("reset-partial-energy", "set both partial energy counters to zero", 0x01|0x02),
			reset("reset-partial-active-energy", "set the partial active energy to zero", 0x01),
			reset("reset-partial-reactive-energy", "set the partial reactive energy to zero", 0x02),
			reset("reset-max-demand", "clear the maximum demand of tariff 1", 0x10),
			reset("reset-max-demand-t2", "clear the maximum demand of tariff 2", 0x20),
		},
	}
}

func reset(name, effect string, mask uint16) meter.Command {
	return meter.Command{Name: name, Effect: effect, Function: protocol.WriteMultiple, Address: 0xC8, Values: []uint16{mask}}
}

// newerConto follows two transcriptions of IME's IDP000372. Functions 03 and 04 reach different registers at one address.
func newerConto() *meter.Model {
	energies := func(active, reactive uint16, suffix string) table.Rows {
		return table.Rows{
			row(active, u32, -2, "active_energy_import"),
			row(active+2, u32, -2, "active_energy_export"),
			row(reactive, u32, -2, "reactive_energy_import"),
			row(reactive+2, u32, -2, "reactive_energy_export"),
		}.Moved(0, suffix)
	}
	byFunction4 := table.Join(
		table.Join(
			table.Series(row(0x5000, u32, -3, "current_l%d"), 1, 3),
			table.Series(row(0x501D, u32, -3, "voltage_l%d"), 1, 3),
			table.Rows{
				row(0x5023, u32, -3, "voltage_l1_l2"),
				row(0x5025, u32, -3, "voltage_l2_l3"),
				row(0x5027, u32, -3, "voltage_l3_l1"),
				row(0x5039, u16, -2, "frequency"),
				row(0x503A, s32, 1, "active_power"),
				row(0x503C, s32, 1, "reactive_power"),
				row(0x5040, s32, 1, "apparent_power"),
				row(0x5044, s16, -3, "power_factor"),
				sector(0x5046),
			},
			table.Series(row(0x5047, s32, 1, "active_power_l%d"), 1, 3),
			table.Series(row(0x504D, s32, 1, "reactive_power_l%d"), 1, 3),
			table.Series(row(0x5059, u32, 1, "apparent_power_l%d"), 1, 3),
		).In(meter.Instant, transcribed),
		energies(0x5070, 0x5076, "").In(meter.Energy, transcribed),
		table.Join(energies(0x507C, 0x5080, "_t1"), energies(0x5084, 0x5088, "_t2")).In(meter.Tariffs, transcribed),
	).With(func(r *meter.Row) { r.Function = protocol.ReadInput })
	return &meter.Model{
		Name: "CE4DF3DT", Aliases: []string{"CE4DF3DTMID"}, ByName: []string{"CE4DF3DT"}, Limit: 50, LimitGuessed: true, Gap: olderGap,
		Rows: table.Join(
			byFunction4,
			energies(0x504E, 0x5054, "_partial").In(meter.Partial, transcribed),
			table.Rows{row(0x509C, u32, 1, "active_power_avg")}.In(meter.Average, transcribed),
			table.Rows{
				row(0x509E, u32, 1, "active_power_max_demand"),
				row(0x50C0, u32, 1, "active_power_max_demand_t1"),
				row(0x50C6, u32, 1, "active_power_max_demand_t2"),
			}.In(meter.MaxDemand, transcribed),
			table.Rows{row(0x50D9, u32, 0, "run_time"), row(0x50DB, u32, 0, "run_time_t1"), row(0x50DD, u32, 0, "run_time_t2")}.In(meter.Hours, transcribed),
		),
		Scaling: &meter.Scaling{Address: 0x5001, Count: 1, Optional: true, Shifts: directOnly},
	}
}

// directOnly tells the D4-Pt, whose units differ, by its current ratio.
func directOnly(words []uint16) meter.Shifts {
	if words[0] == 1 {
		return meter.Shifts{}
	}
	return meter.Shifts{Sibling: true, Reason: fmt.Sprintf("its current ratio is %d, so it is no direct CE4DF3DT; a sibling model such as the CONTO D4-Pt has other scales, and is not supported", words[0])}
}
