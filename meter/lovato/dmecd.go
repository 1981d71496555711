package lovato

import (
	"slices"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
)

// dmecdModels follow the page summaries of Lovato's manual I334, which show part of each series.
func dmecdModels() []*meter.Model {
	// A formula that divides by zero sets its word from 2810H on.
	formulas := table.Series(row(0x0300, i64, -2, "math_%d"), 1, 16).With(func(r *meter.Row) { r.Void = 0x2810 + (r.Address-0x0300)/4 })
	return []*meter.Model{{
		Name: "DMECD", Code: 0xC8, Limit: 32, LimitGuessed: true, HasStatus: true,
		Rows: table.Join(
			table.Series(row(0x0100, i32, -2, "counter_%d"), 1, 16).In(meter.Energy, inferred),
			table.Series(row(0x0140, i32, -2, "counter_%d_partial"), 1, 16).In(meter.Partial, inferred),
			formulas.In(meter.Counters, inferred),
			table.Flags(0x2101, "input_%d", 1, 8).In(meter.IO, inferred),
			table.Flags(0x2150, "input_%d", 9, 16).In(meter.IO, documented),
		),
		Commands: []meter.Command{
			command("reset-partial-energy", "set the partial counters to zero", commandRegister, 0),
			command("reset-partial-hours", "set the partial hour counter to zero", commandRegister, 1),
		},
		Setup: meter.Setup{Parameters: dmecdParameters(), Lacks: "the counters' sources, multipliers and dividers, and the communication settings"},
	}}
}

func dmecdParameters() []meter.Parameter {
	return slices.Concat(
		submenus(16,
			number("P01.n.15", "Derivative multiplier", 1, 1000, 1, 0x5048),
			number("P01.n.16", "Derivative divider", 1, 1000, 1, 0x504A),
			text("P01.n.17", "Derivative unit", 3, 0x504C),
		),
		[]meter.Parameter{
			number("P02.01", "Language", 0, 4, 1, 0x5800),
			number("P02.02", "Display contrast", 0, 100, 1, 0x5802),
			number("P02.03", "High backlight level", 10, 100, 1, 0x5804),
		},
		submenus(8,
			number("P07.n.06", "Lower threshold", -9999, 9999, 1, 0x628A),
			number("P07.n.07", "Lower multiplier", 0, 6, 1, 0x628C),
			number("P07.n.08", "Lower delay", 0, 6000, 1, 0x628E),
			number("P07.n.09", "Normal status", 0, 1, 1, 0x6290),
			number("P07.n.10", "Latch", 0, 1, 1, 0x6292),
		),
		submenus(8,
			number("P08.n.01", "Alarm source", 0, 3, 1, 0x6680),
			number("P08.n.02", "Alarm channel", 1, 8, 1, 0x6682),
		),
		submenus(16, inputParameters("P10", 0x6E80)...),
		submenus(8, outputParameters("P11", 0x7680)[:2]...),
	)
}
