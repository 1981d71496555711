package lovato

import (
	"slices"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
)

// dmecdModels returns the DME CD, which counts the pulses of other meters. It follows the page
// summaries of Lovato's manual I334, which show only a part of each series of registers.
func dmecdModels() []*meter.Model {
	const (
		typeCode            = 0xC8
		maxRegistersPerRead = 32

		// These are the codes that the command register takes. They differ from those of the meters.
		resetPartialCountersCode = 0
		resetPartialHoursCode    = 1
	)

	// The counters are in whatever unit the user has set up.
	totals := table.Series(row(0x0100, i32, hundredths, "counter_%d"), numbered(1, 16))
	partials := table.Series(row(0x0140, i32, hundredths, "counter_%d_partial"), numbered(1, 16))

	return []*meter.Model{{
		Name:         "DMECD",
		Code:         typeCode,
		Limit:        maxRegistersPerRead,
		LimitGuessed: true,
		HasStatus:    true,
		Rows: table.Join(
			totals.In(meter.Energy, inferred),
			partials.In(meter.Partial, inferred),
			dmecdFormulas().In(meter.Counters, inferred),
			table.Flags(0x2101, "input_%d", numbered(1, 8)).In(meter.IO, inferred),
			table.Flags(0x2150, "input_%d", numbered(9, 16)).In(meter.IO, documented),
		),
		Commands: []meter.Command{
			coded(resetPartialCountersCode, "reset-partial-energy", "set the partial counters to zero"),
			coded(resetPartialHoursCode, "reset-partial-hours", "set the partial hour counter to zero"),
		},
		Setup: meter.Setup{
			Parameters: dmecdParameters(),
			Lacks:      "the counters' sources, multipliers and dividers, and the communication settings",
		},
	}}
}

// dmecdFormulas returns the results of the formulas that a user can set up on a DME CD. Each
// formula has a flag word, which the device sets while the formula divides by zero. Its result is
// then void.
func dmecdFormulas() table.Rows {
	const firstVoidFlagAddress = 0x2810

	formulas := table.Series(row(0x0300, i64, hundredths, "math_%d"), numbered(1, 16))
	for i := range formulas {
		formulas[i].Void = firstVoidFlagAddress + uint16(i)
	}
	return formulas
}

// dmecdParameters returns those setup parameters of the DME CD that the page summaries of Lovato's
// manual I334 show.
func dmecdParameters() []meter.Parameter {
	return slices.Concat(
		submenus(numbered(1, 16),
			number("P01.n.15", "Derivative multiplier", between(1, 1000), oneWord, 0x5048),
			number("P01.n.16", "Derivative divider", between(1, 1000), oneWord, 0x504A),
			text("P01.n.17", "Derivative unit", threeWords, 0x504C),
		),
		[]meter.Parameter{
			number("P02.01", "Language", between(0, 4), oneWord, 0x5800),
			number("P02.02", "Display contrast", between(0, 100), oneWord, 0x5802),
			number("P02.03", "High backlight level", between(10, 100), oneWord, 0x5804),
		},
		submenus(numbered(1, 8),
			number("P07.n.06", "Lower threshold", between(-9999, 9999), oneWord, 0x628A),
			number("P07.n.07", "Lower multiplier", between(0, 6), oneWord, 0x628C),
			number("P07.n.08", "Lower delay", between(0, 6000), oneWord, 0x628E),
			number("P07.n.09", "Normal status", between(0, 1), oneWord, 0x6290),
			number("P07.n.10", "Latch", between(0, 1), oneWord, 0x6292),
		),
		submenus(numbered(1, 8),
			number("P08.n.01", "Alarm source", between(0, 3), oneWord, 0x6680),
			number("P08.n.02", "Alarm channel", between(1, 8), oneWord, 0x6682),
		),
		submenus(numbered(1, 16),
			number("P10.n.01", "Input function", between(0, 5), oneWord, 0x6E80),
			number("P10.n.02", "Input normal status", between(0, 1), oneWord, 0x6E82),
			number("P10.n.03", "Input on delay", between(0, 60000), twoWords, 0x6E84),
			number("P10.n.04", "Input off delay", between(0, 60000), twoWords, 0x6E86),
		),
		submenus(numbered(1, 8),
			number("P11.n.01", "Output function", between(0, 7), oneWord, 0x7680),
			number("P11.n.02", "Output channel", between(1, 8), oneWord, 0x7682),
		),
	)
}
