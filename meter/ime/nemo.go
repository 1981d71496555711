package ime

import (
	"fmt"
	"slices"
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

// nemoTable is that at 0x1000 of IME's manual PR106. The exponents are those of the smallest transformer ratio.
func nemoTable() table.Rows {
	phases := func(address uint16, t protocol.Type, exponent int, field string) table.Rows {
		return table.Series(row(address, t, exponent, field), 1, 3)
	}
	return table.Join(
		shared(),
		table.Join(
			table.Rows{row(0x100C, u32, -3, "current_n")}, phases(0x103E, u32, -2, "apparent_power_l%d"), phases(0x1044, i16, -2, "power_factor_l%d"),
		).In(meter.Instant, documented),
		table.Rows{row(0x1020, u32, -2, "active_energy_export"), row(0x1022, u32, -2, "reactive_energy_export")}.In(meter.Energy, documented),
		table.Join(phases(0x104A, u16, -1, "voltage_l%d_thd"), phases(0x104D, u16, -1, "current_l%d_thd")).In(meter.THD, documented),
		append(phases(0x1050, u32, -3, "current_l%d_avg"),
			row(0x105C, u32, -3, "current"), row(0x1072, u32, -2, "reactive_power_avg"), row(0x1074, u32, -2, "apparent_power_avg"),
		).In(meter.Average, documented),
		append(phases(0x1056, u32, -3, "current_l%d_max_demand"),
			row(0x1078, u32, -2, "reactive_power_max_demand"), row(0x107A, u32, -2, "apparent_power_max_demand"),
		).In(meter.MaxDemand, documented),
		phases(0x105E, u32, -3, "voltage_l%d_min").In(meter.Min, documented),
		phases(0x1064, u32, -3, "voltage_l%d_max").In(meter.Max, documented),
		table.Rows{row(0x106A, u32, -2, "active_energy_import_partial"), row(0x106C, u32, -2, "reactive_energy_import_partial")}.In(meter.Partial, documented),
		table.Rows{seconds(0x106E, time.Hour, "run_time")}.In(meter.Hours, documented),
	)
}

// pairs are the first of four energies in Wh and MWh, whatever the ratio.
func pairs(address uint16, count int, suffix string) table.Rows {
	return table.Rows{
		row(0x0, pair, -3, "active_energy_import"),
		row(0x4, pair, -3, "reactive_energy_import"),
		row(0x8, pair, -3, "active_energy_export"),
		row(0xC, pair, -3, "reactive_energy_export"),
	}[:count].Moved(address, suffix)
}

// wholePowers are in W, var and VA, whatever the ratio.
func wholePowers() table.Rows {
	three := func(address uint16, suffix string) table.Rows {
		return table.Rows{row(0, u32, 0, "active_power"), row(2, u32, 0, "reactive_power"), row(4, u32, 0, "apparent_power")}.Moved(address, suffix)
	}
	return table.Join(
		table.Rows{row(0x1518, s32, 0, "active_power"), row(0x151A, s32, 0, "reactive_power")},
		table.Series(row(0x151C, s32, 0, "active_power_l%d"), 1, 3),
		table.Series(row(0x1522, s32, 0, "reactive_power_l%d"), 1, 3),
		table.Rows{row(0x1528, s32, -3, "power_factor")},
		table.Series(row(0x152A, s32, -3, "power_factor_l%d"), 1, 3),
		table.Rows{row(0x1530, u32, 0, "apparent_power")},
		three(0x1532, "_avg"), three(0x1538, "_max_demand"),
	)
}

// nemoFamily returns a model with the table at 0x1000, in which the rows that are free of the ratio take the place of the scaled ones.
// If older is set, those serve on firmware that lacks them.
func nemoFamily(name string, code uint16, source meter.Source, older bool, free ...table.Rows) *meter.Model {
	rows := nemoTable()
	for _, r := range table.Join(free...) {
		i := slices.IndexFunc(rows, func(scaled meter.Row) bool { return scaled.Field == r.Field })
		if r.Unscaled = true; i < 0 {
			rows = append(rows, r)
			continue
		}
		if r.Group = rows[i].Group; older {
			r.Older = new(rows[i])
		}
		rows[i] = r
	}
	return &meter.Model{
		Name: name, Code: code, Limit: 50, LimitGuessed: source != documented, Gap: olderGap, WordOrder: true,
		Rows:  rows.With(func(r *meter.Row) { r.Source = source }),
		Spare: []protocol.Span{{Address: 0x1000, Count: 0x6F}, {Address: 0x1070, Count: 0x0C}},
	}
}

// nemo has the pairs from software 2.30.
func nemo() *meter.Model {
	m := nemoFamily("NEMO96HD", 0x10, documented, true, pairs(0x1500, 4, ""), pairs(0x1510, 2, "_partial"))
	m.Resolution = 100 // on older firmware, up to a ratio of 100,000
	m.Scaling = &meter.Scaling{Address: 0x1200, Count: 2, EveryPoll: true, Shifts: nemoShifts}
	reset := func(name, effect string, mask uint16) meter.Command {
		return meter.Command{Name: name, Effect: effect, Function: protocol.WriteMultiple, KeyAddress: 0x2700, Key: 0x5AA5, Address: 0x2400, Values: []uint16{mask}}
	}
	m.Commands = []meter.Command{
		reset("reset-total-hours", "set the hour counter to zero", 1<<0),
		reset("reset-max-demand", "clear the maximum powers and currents", 1<<1|1<<3),
		reset("reset-hi", "clear the highest voltages", 1<<2),
		reset("reset-lo", "clear the lowest voltages", 1<<4),
		reset("reset-hi-lo", "clear the highest and the lowest voltages", 1<<2|1<<4),
		reset("reset-partial-energy", "set both partial energy counters to zero", 1<<5|1<<6),
		reset("reset-partial-active-energy", "set the partial active energy to zero", 1<<5),
		reset("reset-partial-reactive-energy", "set the partial reactive energy to zero", 1<<6),
	}
	return m
}

func nemoSibling(name string, code uint16) *meter.Model {
	return nemoFamily(name, code, transcribed, false, wholePowers(), pairs(0x1700, 4, ""), pairs(0x1710, 4, "_partial").In(meter.Partial, transcribed))
}

// nemoLe has no scaled row, since the unit of its voltage ratio is in doubt.
func nemoLe() *meter.Model {
	m := nemoSibling("NEMO96HDLE", 0x1101)
	m.Rows = table.Rows(m.Rows).Without(0x103E, 0x1040, 0x1042)
	return m
}

// emdx3 is Legrand's 4 120 45. It has no voltage ratio.
func emdx3() *meter.Model {
	m := nemoSibling("EMDX3", 0x1010)
	m.Scaling = &meter.Scaling{Address: 0x1200, Count: 1, EveryPoll: true, Shifts: func(words []uint16) meter.Shifts { return nemoShifts([]uint16{words[0], 10}) }}
	return m
}

// nemoShifts follows K, the product of the current ratio and the voltage ratio. The latter is in tenths.
func nemoShifts(words []uint16) meter.Shifts {
	tenths := int64(words[0]) * int64(words[1])
	if tenths == 0 || words[0] == 0xFFFF || words[1] == 0xFFFF {
		return meter.Shifts{NoPower: true, NoEnergy: true, Reason: fmt.Sprintf("the transformer ratios read %d and %d", words[0], words[1])}
	}
	var shifts meter.Shifts
	if tenths >= 5000*10 {
		shifts.Power = 2
	}
	for k := tenths / 10; k >= 10; k /= 10 {
		shifts.Energy++
	}
	if shifts.Energy > 5 {
		shifts.NoEnergy = true
		shifts.Reason = fmt.Sprintf("the energy unit is not known at a transformer ratio of 1000000 or more, and this meter's is %d", tenths/10)
	}
	return shifts
}
