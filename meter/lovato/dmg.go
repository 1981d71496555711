package lovato

import (
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
)

// dmgModels returns the DMG210 to DMG900. They follow the page summaries of Lovato's manual I302,
// and transcriptions where those summaries end.
func dmgModels() []*meter.Model {
	return []*meter.Model{dmg210(), dmg300(), dmg700(), dmg800(), dmg900()}
}

// dmgWrapKWh is the reading at which the counters of older firmware start again from zero.
const dmgWrapKWh = 20e6

// dmgUnknownParameters names the important parameters of a DMG whose addresses are not known.
const dmgUnknownParameters = "the CT and VT ratios, the wiring, and the communication settings"

func dmg210() *meter.Model {
	return &meter.Model{
		Name:       "DMG210",
		Code:       0x79,
		Limit:      64,
		ASCIILimit: maxRegistersPerASCIIRead,
		Wrap:       dmgWrapKWh,
		HasStatus:  true,
		Rows:       table.Join(dmgRows(centihertz), energiesWithFallback(), wholePercentHarmonics()),
		Commands:   dmgCommands(),
		Setup:      meter.Setup{Parameters: pageAndPasswordParameters(), Lacks: dmgUnknownParameters},
	}
}

func dmg300() *meter.Model {
	return &meter.Model{
		Name:       "DMG300",
		Code:       0x82,
		Limit:      64,
		ASCIILimit: maxRegistersPerASCIIRead,
		Wrap:       dmgWrapKWh,
		HasStatus:  true,
		Rows:       table.Join(dmgRows(millihertz), energiesWithFallback(), wholePercentHarmonics(), expansionRows()),
		Commands:   dmgCommands(resetCounters, resetTariffs, resetAlarms, resetLimits),
		Setup:      meter.Setup{Parameters: dmg300Parameters(), Lacks: dmgUnknownParameters},
	}
}

// dmg700 is a DMG300 that takes longer reads, and that can change the unit of its powers.
func dmg700() *meter.Model {
	model := dmg300()
	model.Name = "DMG700"
	model.Code = 0xAA
	model.Limit = 80
	model.Scaling = &meter.Scaling{Address: 0x2F70, Count: 1, Optional: true, Shifts: decodePowerUnit}
	return model
}

// dmg800 differs from the DMG700 only in its type code.
func dmg800() *meter.Model {
	model := dmg700()
	model.Name = "DMG800"
	model.Code = 0xB4
	return model
}

// dmg900 is a DMG800 with the further rows that transcriptions of manual I317 give it.
func dmg900() *meter.Model {
	instant := table.Rows{
		row(0x002C, i32, -4, "cos_phi_l1"),
		row(0x002E, i32, -4, "cos_phi_l2"),
		row(0x0030, i32, -4, "cos_phi_l3"),
		row(0x006A, u32, -2, "voltage_n"),
		row(0x006C, u32, -4, "current_n_measured"),
	}
	neutralDistortion := table.Rows{
		row(0x0066, u32, -2, "voltage_n_thd"),
		row(0x0068, u32, -2, "current_n_thd"),
	}

	model := dmg800()
	model.Name = "DMG900"
	model.Rows = table.Join(
		table.Rows(model.Rows).RestingOn(transcribed),
		instant.In(meter.Instant, transcribed),
		neutralDistortion.In(meter.THD, transcribed),
	)

	// Its type code is not known, so it is read only by name, and it is never written to.
	model.Code = 0
	model.ByName = []string{"DMG900"}
	model.Commands = nil
	model.Setup = meter.Setup{}
	return model
}

// decodePowerUnit decodes the word at 2F70H. A DMG700 or DMG800 sets that word above 5 MW a phase,
// and then counts its powers in tenths and not in hundredths.
func decodePowerUnit(words []uint16) meter.Shifts {
	if words[0] != 0 {
		return meter.Shifts{Power: 1}
	}
	return meter.Shifts{}
}

// dmgRows returns the rows that every DMG up to the DMG900 has at the same addresses.
func dmgRows(frequencyExponent int) table.Rows {
	instant := measures(frequencyExponent).Without(cosPhiFields...)
	return table.Join(
		instant.In(meter.Instant, transcribed),
		extremesAndAverages(instant),
		maxDemands(instant),
		distortion(),
		hourCounters(1).In(meter.Hours, transcribed),
	)
}

// dmgCommands returns the commands that the DMG110 to DMG800 share, with a model's further resets
// among them. Those have the codes 4 to 7, so the list is in the order of the codes.
func dmgCommands(furtherResets ...meter.Command) []meter.Command {
	commands := []meter.Command{resetHiLo, resetMaxDemand, resetPartialEnergy, resetPartialHours}
	commands = append(commands, furtherResets...)
	return append(commands,
		resetTotalEnergy, resetTotalHours,
		resetParameters, backupParameters, restoreParameters, wiringTest,
		resetHi, resetLo, reboot,
	)
}

// energiesWithFallback returns the five total and the five partial counters. Older firmware has
// them only from 1A20H on, in the same order but with two words each in place of four.
func energiesWithFallback() table.Rows {
	return totalAndPartialEnergies(transcribed).With(func(r *meter.Row) {
		position := (r.Address - 0x1B20) / 4
		r.Fallback = 0x1A20 + 2*position
	})
}

// expansionRows returns the rows that the DMG300 and the larger models have, and the DMG210 lacks.
func expansionRows() table.Rows {
	// The firmware of 2009 has only the low two words of each tariff counter.
	tariffs := fourTariffs().With(func(r *meter.Row) { r.Fallback = r.Address + 2 })

	const alarmActiveBit = 1 << 1
	alarms := table.Flags(0x2121, "alarm_%d", 1, 8).With(func(r *meter.Row) { r.Mask = alarmActiveBit })

	return table.Join(
		tariffs.In(meter.Tariffs, transcribed),
		pulseCounters().In(meter.Counters, transcribed),
		table.Flags(0x2101, "input_%d", 1, 8).In(meter.IO, documented),
		table.Flags(0x2111, "output_%d", 1, 8).In(meter.IO, documented),
		alarms.In(meter.IO, transcribed),
		table.Flags(0x2141, "limit_%d", 1, 8).In(meter.IO, transcribed),
	)
}

// distortion returns the total harmonic distortions, in percent.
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

// wholePercentHarmonics returns the harmonics of the models of manual I302. Their unit is
// inferred, and it is not known which of those models have them.
func wholePercentHarmonics() table.Rows {
	return harmonics(0).In(meter.Harmonics, inferred)
}

// harmonics returns the orders 2 to 31 of each voltage and each current, in percent.
func harmonics(exponent int) table.Rows {
	return table.Join(
		table.Series(row(0x0C00, u32, exponent, "voltage_l1_h%d"), 2, 31),
		table.Series(row(0x0C40, u32, exponent, "voltage_l2_h%d"), 2, 31),
		table.Series(row(0x0C80, u32, exponent, "voltage_l3_h%d"), 2, 31),
		table.Series(row(0x0CC0, u32, exponent, "current_l1_h%d"), 2, 31),
		table.Series(row(0x0D00, u32, exponent, "current_l2_h%d"), 2, 31),
		table.Series(row(0x0D40, u32, exponent, "current_l3_h%d"), 2, 31),
		table.Series(row(0x0D80, u32, exponent, "voltage_l1_l2_h%d"), 2, 31),
		table.Series(row(0x0DC0, u32, exponent, "voltage_l2_l3_h%d"), 2, 31),
		table.Series(row(0x0E00, u32, exponent, "voltage_l3_l1_h%d"), 2, 31),
	)
}
