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

// dmgWrapKWh is the reading at which the energy counters of a DMG with older firmware start again
// from zero.
const dmgWrapKWh = 20e6

// dmgUnknownParameters names the important parameters of a DMG whose addresses are not known.
const dmgUnknownParameters = "the CT and VT ratios, the wiring, and the communication settings"

// dmg210 returns the DMG210.
func dmg210() *meter.Model {
	const (
		typeCode            = 0x79
		maxRegistersPerRead = 64
	)

	return &meter.Model{
		Name:       "DMG210",
		Code:       typeCode,
		Limit:      maxRegistersPerRead,
		ASCIILimit: maxRegistersPerASCIIRead,
		Wrap:       dmgWrapKWh,
		HasStatus:  true,
		Rows:       table.Join(dmgRows(centihertz), energiesWithFallback(), wholePercentHarmonics()),
		Commands:   dmgCommands(),
		Setup:      meter.Setup{Parameters: pageAndPasswordParameters(), Lacks: dmgUnknownParameters},
	}
}

// dmg300 returns the DMG300.
func dmg300() *meter.Model {
	const (
		typeCode            = 0x82
		maxRegistersPerRead = 64
	)

	return &meter.Model{
		Name:       "DMG300",
		Code:       typeCode,
		Limit:      maxRegistersPerRead,
		ASCIILimit: maxRegistersPerASCIIRead,
		Wrap:       dmgWrapKWh,
		HasStatus:  true,
		Rows:       table.Join(dmgRows(millihertz), energiesWithFallback(), wholePercentHarmonics(), expansionRows()),
		Commands:   dmgCommands(resetCounters, resetTariffs, resetAlarms, resetLimits),
		Setup:      meter.Setup{Parameters: dmg300Parameters(), Lacks: dmgUnknownParameters},
	}
}

// dmg700 returns the DMG700. It is a DMG300 that takes longer reads, and that can change the unit
// of its powers. Older firmware lacks the register that gives that unit, and always counts
// hundredths.
func dmg700() *meter.Model {
	const (
		typeCode            = 0xAA
		maxRegistersPerRead = 80
		powerUnitAddress    = 0x2F70
	)

	model := dmg300()
	model.Name = "DMG700"
	model.Code = typeCode
	model.Limit = maxRegistersPerRead
	model.Scaling = &meter.Scaling{Address: powerUnitAddress, Count: 1, Optional: true, Shifts: decodePowerUnit}
	return model
}

// dmg800 returns the DMG800, which differs from the DMG700 only in its type code.
func dmg800() *meter.Model {
	const typeCode = 0xB4

	model := dmg700()
	model.Name = "DMG800"
	model.Code = typeCode
	return model
}

// dmg900 returns the DMG900. It is a DMG800 with further rows. Only transcriptions of Lovato's
// manual I317 describe it, so none of its rows counts as documented.
func dmg900() *meter.Model {
	instant := table.Rows{
		row(0x002C, i32, tenThousandths, "cos_phi_l1"),
		row(0x002E, i32, tenThousandths, "cos_phi_l2"),
		row(0x0030, i32, tenThousandths, "cos_phi_l3"),
		row(0x006A, u32, hundredths, "voltage_n"),
		row(0x006C, u32, tenThousandths, "current_n_measured"),
	}
	neutralDistortion := table.Rows{
		row(0x0066, u32, hundredths, "voltage_n_thd"),
		row(0x0068, u32, hundredths, "current_n_thd"),
	}

	model := dmg800()
	model.Name = "DMG900"
	model.Rows = table.Join(
		table.Rows(model.Rows).RestingOn(transcribed),
		instant.In(meter.Instant, transcribed),
		neutralDistortion.In(meter.THD, transcribed),
	)

	// Its type code is not known, so it cannot be detected. The user has to name the model, and the
	// meter is never written to.
	model.Code = 0
	model.ByName = []string{"DMG900"}
	model.Commands = nil
	model.Setup = meter.Setup{}
	return model
}

// decodePowerUnit returns the scale of the powers of a DMG700, DMG800 or DMG900 from the one word
// at 2F70H. The meter sets that word above 5 MW a phase, and then counts its powers in tenths and
// not in hundredths.
func decodePowerUnit(words []uint16) meter.Shifts {
	countsTenths := words[0] != 0
	if countsTenths {
		return meter.Shifts{Power: tenths - hundredths}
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
		totalHourCounter().In(meter.Hours, transcribed),
		onePartialHourCounter().In(meter.Hours, transcribed),
	)
}

// dmgCommands returns the commands that the DMG110 to DMG800 share, and the further resets that one
// model has. The further resets have the command codes 4 to 7, so they go in the middle to keep the
// list in the order of the codes.
func dmgCommands(furtherResets ...meter.Command) []meter.Command {
	commands := []meter.Command{resetHiLo, resetMaxDemand, resetPartialEnergy, resetPartialHours}
	commands = append(commands, furtherResets...)
	return append(commands,
		resetTotalEnergy, resetTotalHours,
		resetParameters, backupParameters, restoreParameters, wiringTest,
		resetHi, resetLo, reboot,
	)
}

// energiesWithFallback returns the five total and the five partial energy counters of a DMG, each
// with the address to fall back on if the meter refuses it. Older firmware has the counters in the
// same order, but at another address and with two words each in place of four.
func energiesWithFallback() table.Rows {
	const (
		firstAddress    = 0x1B20
		wordsPerCounter = 4

		olderFirstAddress    = 0x1A20
		olderWordsPerCounter = 2
	)

	return totalAndPartialEnergies(transcribed).With(func(r *meter.Row) {
		position := (r.Address - firstAddress) / wordsPerCounter
		r.Fallback = olderFirstAddress + position*olderWordsPerCounter
	})
}

// expansionRows returns the tariffs, pulse counters, inputs, outputs, alarms and limits of the
// DMG300 to DMG900. The DMG210 lacks them.
func expansionRows() table.Rows {
	// Of the four words of each tariff counter, the firmware of 2009 has only the low two.
	const lowWordsOffset = 2
	tariffs := fourTariffs().With(func(r *meter.Row) { r.Fallback = r.Address + lowWordsOffset })

	const alarmActiveBit = 1 << 1
	alarms := table.Flags(0x2121, "alarm_%d", numbered(1, 8)).With(func(r *meter.Row) { r.Mask = alarmActiveBit })

	return table.Join(
		tariffs.In(meter.Tariffs, transcribed),
		pulseCounters().In(meter.Counters, transcribed),
		table.Flags(0x2101, "input_%d", numbered(1, 8)).In(meter.IO, documented),
		table.Flags(0x2111, "output_%d", numbered(1, 8)).In(meter.IO, documented),
		alarms.In(meter.IO, transcribed),
		table.Flags(0x2141, "limit_%d", numbered(1, 8)).In(meter.IO, transcribed),
	)
}

// distortion returns the total harmonic distortions, in percent.
func distortion() table.Rows {
	return table.Rows{
		row(0x0054, u32, hundredths, "voltage_l1_thd"),
		row(0x0056, u32, hundredths, "voltage_l2_thd"),
		row(0x0058, u32, hundredths, "voltage_l3_thd"),
		row(0x005A, u32, hundredths, "current_l1_thd"),
		row(0x005C, u32, hundredths, "current_l2_thd"),
		row(0x005E, u32, hundredths, "current_l3_thd"),
		row(0x0060, u32, hundredths, "voltage_l1_l2_thd"),
		row(0x0062, u32, hundredths, "voltage_l2_l3_thd"),
		row(0x0064, u32, hundredths, "voltage_l3_l1_thd"),
	}.In(meter.THD, transcribed)
}

// wholePercentHarmonics returns the harmonics of the DMG210 to DMG900. That they count whole
// percent is inferred, and it is not known which of those models have them.
func wholePercentHarmonics() table.Rows {
	return harmonics(ones).In(meter.Harmonics, inferred)
}

// harmonics returns the harmonics of the orders 2 to 31 of each voltage and each current. The
// exponent says what fraction of a percent the registers count.
func harmonics(exponent int) table.Rows {
	return table.Join(
		table.Series(row(0x0C00, u32, exponent, "voltage_l1_h%d"), numbered(2, 31)),
		table.Series(row(0x0C40, u32, exponent, "voltage_l2_h%d"), numbered(2, 31)),
		table.Series(row(0x0C80, u32, exponent, "voltage_l3_h%d"), numbered(2, 31)),
		table.Series(row(0x0CC0, u32, exponent, "current_l1_h%d"), numbered(2, 31)),
		table.Series(row(0x0D00, u32, exponent, "current_l2_h%d"), numbered(2, 31)),
		table.Series(row(0x0D40, u32, exponent, "current_l3_h%d"), numbered(2, 31)),
		table.Series(row(0x0D80, u32, exponent, "voltage_l1_l2_h%d"), numbered(2, 31)),
		table.Series(row(0x0DC0, u32, exponent, "voltage_l2_l3_h%d"), numbered(2, 31)),
		table.Series(row(0x0E00, u32, exponent, "voltage_l3_l1_h%d"), numbered(2, 31)),
	)
}
