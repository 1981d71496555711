package lovato

import (
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
)

// dmgModels follow the page summaries of Lovato's manual I302, and transcriptions where those end.
func dmgModels() []*meter.Model {
	harmonic := harmonics(0).In(meter.Harmonics, inferred) // whole percent; which models have them is unknown
	expansions := table.Join(
		// The firmware of 2009 has only the low half of each tariff counter.
		tariffs(4).With(func(r *meter.Row) { r.Fallback = r.Address + 2 }).In(meter.Tariffs, transcribed),
		pulseCounters().In(meter.Counters, transcribed),
		table.Flags(0x2101, "input_%d", 1, 8).In(meter.IO, documented),
		table.Flags(0x2111, "output_%d", 1, 8).In(meter.IO, documented),
		table.Flags(0x2121, "alarm_%d", 1, 8).With(func(r *meter.Row) { r.Mask = 1 << 1 }).In(meter.IO, transcribed),
		table.Flags(0x2141, "limit_%d", 1, 8).In(meter.IO, transcribed),
	)
	// Older firmware has the ten totals only at 1A20H, in two words each.
	energy := totals(transcribed).With(func(r *meter.Row) { r.Fallback = 0x1A20 + (r.Address-0x1B20)/2 })

	d210 := dmg("DMG210", 0x79, 64, -2, energy, harmonic)
	d210.Setup.Parameters = pageAndPasswordParameters()
	models := []*meter.Model{
		d210,
		dmg("DMG300", 0x82, 64, -3, energy, harmonic, expansions),
		dmg("DMG700", 0xAA, 80, -3, energy, harmonic, expansions),
		dmg("DMG800", 0xB4, 80, -3, energy, harmonic, expansions),
	}
	for _, m := range models {
		m.Wrap = 20e6 // on older firmware
	}
	for _, m := range models[1:] {
		m.Commands = append(commands(0, 1, 2, 3, 4, 5, 6, 7, 11, 12, 13, 14, 15, 16, 100, 200), reboot)
		m.Setup.Parameters = dmg300Parameters()
	}
	for _, m := range models[2:] {
		m.Scaling = &meter.Scaling{Address: 0x2F70, Count: 1, Optional: true, Shifts: powerInTenths}
	}
	return append(models, dmg900(*models[3]))
}

// dmg900 adds to a DMG800 what transcriptions of manual I317 give it. With no known type, it is never written to.
func dmg900(m meter.Model) *meter.Model {
	m.Name, m.ByName, m.Code, m.Commands, m.Setup = "DMG900", []string{"DMG900"}, 0, nil, meter.Setup{}
	m.Rows = table.Join(
		table.Rows(m.Rows).With(func(r *meter.Row) { r.Source = max(r.Source, transcribed) }),
		table.Series(row(cosPhi[0], i32, -4, "cos_phi_l%d"), 1, 3).In(meter.Instant, transcribed),
		table.Rows{row(0x006A, u32, -2, "voltage_n"), row(0x006C, u32, -4, "current_n_measured")}.In(meter.Instant, transcribed),
		table.Rows{row(0x0066, u32, -2, "voltage_n_thd"), row(0x0068, u32, -2, "current_n_thd")}.In(meter.THD, transcribed),
	)
	return &m
}

// powerInTenths reads the word that a DMG700 or 800 sets above 5 MW a phase.
func powerInTenths(words []uint16) meter.Shifts {
	if words[0] != 0 {
		return meter.Shifts{Power: 1}
	}
	return meter.Shifts{}
}

// dmg returns a model with what the DMG210 and all its successors up to the DMG800 have.
func dmg(name string, code uint16, limit, frequencyExponent int, own ...table.Rows) *meter.Model {
	instant := measures(frequencyExponent).Without(cosPhi...)
	return &meter.Model{
		Name: name, Code: code, Limit: limit, ASCIILimit: asciiLimit, HasStatus: true,
		Rows: table.Join(
			instant.In(meter.Instant, transcribed), extremes(instant), maxDemand(instant), distortion(),
			hourCounters(1).In(meter.Hours, transcribed), table.Join(own...),
		),
		Commands: append(commands(0, 1, 2, 3, 11, 12, 13, 14, 15, 16, 100, 200), reboot),
		Setup:    meter.Setup{Lacks: "the CT and VT ratios, the wiring, and the communication settings"},
	}
}

func distortion() table.Rows {
	return table.Rows{
		row(0x0054, u32, -2, "voltage_l1_thd"),
		row(0x0056, u32, -2, "voltage_l2_thd"),
		row(0x0058, u32, -2, "voltage_l3_thd"),
		row(0x005A, u32, -2, "current_l1_thd"),
		row(0x005C, u32, -2, "current_l2_thd"),
		row(0x005E, u32, -2, "current_l3_thd"),
		row(0x0060, u32, -2, "voltage_l1_l2_thd"),
		row(0x0062, u32, -2, "voltage_l2_l3_thd"),
		row(0x0064, u32, -2, "voltage_l3_l1_thd"),
	}.In(meter.THD, transcribed)
}

func harmonics(exponent int) table.Rows {
	orders := func(address uint16, channel string) table.Rows {
		return table.Series(row(address, u32, exponent, channel+"_h%d"), 2, 31)
	}
	return table.Join(
		orders(0x0C00, "voltage_l1"),
		orders(0x0C40, "voltage_l2"),
		orders(0x0C80, "voltage_l3"),
		orders(0x0CC0, "current_l1"),
		orders(0x0D00, "current_l2"),
		orders(0x0D40, "current_l3"),
		orders(0x0D80, "voltage_l1_l2"),
		orders(0x0DC0, "voltage_l2_l3"),
		orders(0x0E00, "voltage_l3_l1"),
	)
}
