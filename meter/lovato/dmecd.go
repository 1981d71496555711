package lovato

import (
	"slices"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
)

// dmecdModels returns the DME CD, which counts the pulses of other meters. It follows the page
// summaries of Lovato's manual I334, which show only a part of each series of registers.
func dmecdModels() []*meter.Model {
	return []*meter.Model{{
		Name:         "DMECD",
		Code:         0xC8,
		Limit:        32,
		LimitGuessed: true,
		HasStatus:    true,
		Rows: table.Join(
			table.Series(row(0x0100, i32, -2, "counter_%d"), 1, 16).In(meter.Energy, inferred),
			table.Series(row(0x0140, i32, -2, "counter_%d_partial"), 1, 16).In(meter.Partial, inferred),
			dmecdFormulas().In(meter.Counters, inferred),
			table.Flags(0x2101, "input_%d", 1, 8).In(meter.IO, inferred),
			table.Flags(0x2150, "input_%d", 9, 16).In(meter.IO, documented),
		),
		Commands: []meter.Command{
			command("reset-partial-energy", "set the partial counters to zero", commandRegister, 0),
			command("reset-partial-hours", "set the partial hour counter to zero", commandRegister, 1),
		},
		Setup: meter.Setup{
			Parameters: dmecdParameters(),
			Lacks:      "the counters' sources, multipliers and dividers, and the communication settings",
		},
	}}
}

// dmecdFormulas returns the results of the user's formulas. Each formula has a void word, from
// 2810H on, which the device sets while the formula divides by zero.
func dmecdFormulas() table.Rows {
	formulas := table.Series(row(0x0300, i64, -2, "math_%d"), 1, 16)
	for i := range formulas {
		formulas[i].Void = 0x2810 + uint16(i)
	}
	return formulas
}

// dmecdParameters returns the parameters that the summaries show.
func dmecdParameters() []meter.Parameter {
	return slices.Concat(
		submenus(16,
			number("P01.n.15", "Derivative multiplier", 1, 1000, oneWord, 0x5048),
			number("P01.n.16", "Derivative divider", 1, 1000, oneWord, 0x504A),
			text("P01.n.17", "Derivative unit", 3, 0x504C),
		),
		[]meter.Parameter{
			number("P02.01", "Language", 0, 4, oneWord, 0x5800),
			number("P02.02", "Display contrast", 0, 100, oneWord, 0x5802),
			number("P02.03", "High backlight level", 10, 100, oneWord, 0x5804),
		},
		submenus(8,
			number("P07.n.06", "Lower threshold", -9999, 9999, oneWord, 0x628A),
			number("P07.n.07", "Lower multiplier", 0, 6, oneWord, 0x628C),
			number("P07.n.08", "Lower delay", 0, 6000, oneWord, 0x628E),
			number("P07.n.09", "Normal status", 0, 1, oneWord, 0x6290),
			number("P07.n.10", "Latch", 0, 1, oneWord, 0x6292),
		),
		submenus(8,
			number("P08.n.01", "Alarm source", 0, 3, oneWord, 0x6680),
			number("P08.n.02", "Alarm channel", 1, 8, oneWord, 0x6682),
		),
		submenus(16,
			number("P10.n.01", "Input function", 0, 5, oneWord, 0x6E80),
			number("P10.n.02", "Input normal status", 0, 1, oneWord, 0x6E82),
			number("P10.n.03", "Input on delay", 0, 60000, twoWords, 0x6E84),
			number("P10.n.04", "Input off delay", 0, 60000, twoWords, 0x6E86),
		),
		submenus(8,
			number("P11.n.01", "Output function", 0, 7, oneWord, 0x7680),
			number("P11.n.02", "Output channel", 1, 8, oneWord, 0x7682),
		),
	)
}
