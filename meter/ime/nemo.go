package ime

import (
	"fmt"
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

// nemo follows IME's manual PR106. The exponents are those of the smallest transformer ratio.
func nemo() *meter.Model {
	return &meter.Model{
		Name: "NEMO96HD", Code: 0x10, Limit: 50, Gap: olderGap,
		Resolution: 100, // at the largest ratio that nemoShifts takes
		Rows: table.Join(
			shared(),
			table.Join(
				table.Rows{row(0x100C, u32, -3, "current_n")},
				table.Series(row(0x103E, u32, -2, "apparent_power_l%d"), 1, 3),
				table.Series(row(0x1044, i16, -2, "power_factor_l%d"), 1, 3),
			).In(meter.Instant, documented),
			table.Rows{
				row(0x1020, u32, -2, "active_energy_export"),
				row(0x1022, u32, -2, "reactive_energy_export"),
			}.In(meter.Energy, documented),
			table.Series(row(0x104A, u16, -1, "voltage_l%d_thd"), 1, 3).In(meter.THD, documented),
			table.Series(row(0x104D, u16, -1, "current_l%d_thd"), 1, 3).In(meter.THD, documented),
			table.Rows{
				row(0x106A, u32, -2, "active_energy_import_partial"),
				row(0x106C, u32, -2, "reactive_energy_import_partial"),
			}.In(meter.Partial, documented),
			table.Rows{seconds(0x106E, time.Hour, "run_time")}.In(meter.Hours, documented),
		),
		Spare:   []protocol.Span{{Address: 0x1047, Count: 3}}, // the phases' power factor sectors
		Scaling: &meter.Scaling{Address: 0x1200, Count: 2, EveryPoll: true, Shifts: nemoShifts},
	}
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
	if shifts.Energy > 4 {
		shifts.NoEnergy = true
		shifts.Reason = fmt.Sprintf("the manual contradicts itself on the energy unit at a transformer ratio of 100000 or more, and this meter's is %d", tenths/10)
	}
	return shifts
}
