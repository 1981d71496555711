package lovato

import (
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

// dmkTypeCode is the type code of the DMK22 and the DMK52.
const dmkTypeCode = 0x20

// A DMK does not use two's complement. These are short names for its two types with a sign bit.
const (
	signBit32 = protocol.SignMagnitude32
	flagged32 = protocol.Flagged32
)

// dmkModels returns the DMK22, which also stands for the DMK52. It follows Tables 2 to 4 of
// Lovato's addendum "DMK 22 and DMK 52 with RS-485 serial interface".
func dmkModels() []*meter.Model {
	const (
		maxRegistersPerRead = 60
		maxRegistersInASCII = 28
	)

	return []*meter.Model{{
		Name:       "DMK22",
		Aliases:    []string{"DMK52"},
		Code:       dmkTypeCode,
		Limit:      maxRegistersPerRead,
		ASCIILimit: maxRegistersInASCII,
		Rows:       dmkRows(),
		Commands:   dmkCommands(),
		Setup:      meter.Setup{Parameters: dmkParameters(), SavesItself: true},
	}}
}

// dmkRows returns the measurements of a DMK, which are Table 2 of its manual. That table prints
// dashes for some addresses. They are not declared as spare registers, so by default no read spans
// them.
func dmkRows() table.Rows {
	instant := table.Rows{
		row(0x002, u32, ones, "voltage_l1"),
		row(0x004, u32, ones, "voltage_l2"),
		row(0x006, u32, ones, "voltage_l3"),
		row(0x008, u32, ones, "voltage"),
		row(0x00A, u32, ones, "voltage_l1_l2"),
		row(0x00C, u32, ones, "voltage_l2_l3"),
		row(0x00E, u32, ones, "voltage_l3_l1"),
		row(0x010, u32, ones, "voltage_ll"),
		row(0x012, u32, hundredths, "current_l1"),
		row(0x014, u32, hundredths, "current_l2"),
		row(0x016, u32, hundredths, "current_l3"),
		row(0x018, u32, hundredths, "current"),
		row(0x01A, signBit32, ones, "active_power"),
		row(0x01C, signBit32, ones, "reactive_power"),
		row(0x01E, u32, ones, "apparent_power"),
		row(0x02A, signBit32, ones, "active_power_l1"),
		row(0x02C, signBit32, ones, "active_power_l2"),
		row(0x02E, signBit32, ones, "active_power_l3"),
		row(0x030, signBit32, ones, "reactive_power_l1"),
		row(0x032, signBit32, ones, "reactive_power_l2"),
		row(0x034, signBit32, ones, "reactive_power_l3"),
		row(0x036, u32, ones, "apparent_power_l1"),
		row(0x038, u32, ones, "apparent_power_l2"),
		row(0x03A, u32, ones, "apparent_power_l3"),
		row(0x048, u32, tenths, "frequency"),
		row(0x200, u32, ones, "voltage_asymmetry"),
		row(0x202, u32, ones, "current_asymmetry"),
	}

	// The manual prints no scale for the power factors, so hundredths are a guess. A result beyond
	// 1 would show that the guess is wrong, and the bound leaves such a result out.
	powerFactors := table.Rows{
		row(0x03C, flagged32, hundredths, "power_factor_l1"),
		row(0x03E, flagged32, hundredths, "power_factor_l2"),
		row(0x040, flagged32, hundredths, "power_factor_l3"),
	}.With(func(r *meter.Row) { r.Bound = 1 })

	// One count is 100 Wh.
	energy := table.Rows{
		row(0x022, u32, tenths, "active_energy_import"),
		row(0x026, u32, tenths, "reactive_energy_import"),
	}

	// The manual calls the next four parts "High", "Low", "Max" and "demand".
	highest := table.Rows{
		row(0x084, u32, ones, "voltage_l1_max"),
		row(0x086, u32, ones, "voltage_l2_max"),
		row(0x088, u32, ones, "voltage_l3_max"),
		row(0x08A, u32, hundredths, "current_l1_max"),
		row(0x08C, u32, hundredths, "current_l2_max"),
		row(0x08E, u32, hundredths, "current_l3_max"),
		row(0x090, signBit32, ones, "active_power_max"),
		row(0x094, signBit32, ones, "reactive_power_max"),
		row(0x098, u32, ones, "apparent_power_max"),
	}
	lowest := table.Rows{
		row(0x09A, u32, ones, "voltage_l1_min"),
		row(0x09C, u32, ones, "voltage_l2_min"),
		row(0x09E, u32, ones, "voltage_l3_min"),
		row(0x0A0, u32, hundredths, "current_l1_min"),
		row(0x0A2, u32, hundredths, "current_l2_min"),
		row(0x0A4, u32, hundredths, "current_l3_min"),
		row(0x0A6, signBit32, ones, "active_power_min"),
		row(0x0AA, signBit32, ones, "reactive_power_min"),
		row(0x0AE, u32, ones, "apparent_power_min"),
	}
	maxDemand := table.Rows{
		row(0x0B0, u32, hundredths, "current_l1_max_demand"),
		row(0x0B2, u32, hundredths, "current_l2_max_demand"),
		row(0x0B4, u32, hundredths, "current_l3_max_demand"),
		row(0x0B6, signBit32, ones, "active_power_max_demand"),
	}
	average := table.Rows{
		row(0x1D4, u32, hundredths, "current_l1_avg"),
		row(0x1D6, u32, hundredths, "current_l2_avg"),
		row(0x1D8, u32, hundredths, "current_l3_avg"),
		row(0x1DA, signBit32, ones, "active_power_avg"),
	}

	return table.Join(
		instant.In(meter.Instant, documented),
		powerFactors.In(meter.Instant, inferred),
		energy.In(meter.Energy, documented),
		highest.In(meter.Max, documented),
		lowest.In(meter.Min, documented),
		maxDemand.In(meter.MaxDemand, documented),
		average.In(meter.Average, documented),
	)
}

// dmkCommands returns the commands of a DMK, which are Table 4 of its manual.
func dmkCommands() []meter.Command {
	// The value that is written to the clear register says what to clear.
	const (
		clearRegister = 0x2400

		clearEnergies  = 1
		clearHighest   = 2
		clearLowest    = 3
		clearMaxDemand = 4
	)

	// Each of these registers has one command, which the value 1 triggers.
	const (
		dmkRebootRegister = 0x2404
		dmkSaveRegister   = 0x2406
		defaultsRegister  = 0x2502

		trigger = 1
	)

	return []meter.Command{
		command("reset-total-energy", "set the energy counters to zero, for good", clearRegister, clearEnergies),
		command("reset-hi", "clear the highest values", clearRegister, clearHighest),
		command("reset-lo", "clear the lowest values", clearRegister, clearLowest),
		command("reset-hi-lo", "clear the highest and the lowest values", clearRegister, clearHighest, clearLowest),
		command("reset-max-demand", "clear the maximum demand", clearRegister, clearMaxDemand),
		rebooting(command("reboot", "restart the meter", dmkRebootRegister, trigger)),
		command("save-parameters", "store the parameters in the meter's EEPROM", dmkSaveRegister, trigger),
		command("reset-parameters", "set every parameter to its default, the serial settings too",
			defaultsRegister, trigger),
	}
}

// dmkParameters returns the setup parameters of a DMK, which are Table 3 of its manual. A serial
// setting has two codes: first the one in that table, and then the one on the display.
func dmkParameters() []meter.Parameter {
	// The register holds the ratio in tenths, so the user sees a range of 1.0 to 2000.0.
	ratio := number("P.01", "CT ratio", between(10, 20000), oneWord, 0x2002)
	ratio.Decimals = 1

	return withDefaults(dmkDefaults, []meter.Parameter{
		ratio,
		number("P.02", "Samples in an average", between(2, 50), oneWord, 0x2004),
		number("P.03", "Wiring system", between(1, 3), oneWord, 0x2006),
		number("P.04", "Frequency acquisition", between(0, 2), oneWord, 0x2008),
		number("P.05", "Preset of displays 1-3", between(1, 9), oneWord, 0x200A),
		number("P.06", "Preset of display 4", between(1, 6), oneWord, 0x200C),
		number("P.07", "Preset delay (0 is off)", between(0, 250), oneWord, 0x200E),
		number("P.11", "Integration time of maximum values", between(1, 60), oneWord, 0x2010),

		// The table ends the range of P.41 at 248, although the text says 255. It allows the value 2
		// for P.46, which has no meaning.
		dmkSerialSetting("P.21", number("P.41", meter.AddressParameter, between(1, 248), oneWord, 0x2012)),
		dmkSerialSetting("P.22", choice("P.42", "Baud rate", "OFF|1200|2400|4800|9600|19200", 0x2014)),
		dmkSerialSetting("P.23", choice("P.43", "Parity", "none|odd|even", 0x2016)),
		dmkSerialSetting("P.24", choice("P.44", "Protocol", "ASCII|RTU", 0x2018)),
		dmkSerialSetting("P.25", choice("P.45", "Modem auto answer", offOn, 0x201A)),
		dmkSerialSetting("P.26", choice("P.46", "Data bits", "7|8", 0x201C)),
	})
}

// dmkSerialSetting marks a parameter of a DMK's serial port as one that can cut the connection, and
// adds its code in the manual's Table 3 as an alias. That table numbers these settings from 21, but
// the display numbers them from 41.
func dmkSerialSetting(codeInTable string, parameter meter.Parameter) meter.Parameter {
	parameter.Alias = codeInTable
	return linkSetting(parameter)
}

// dmkDefaults holds the factory settings that can be believed. Table 3 prints a default of 0 for
// most parameters, even where that is beyond their range. The serial settings have their own table.
var dmkDefaults = map[string]string{
	"P.01": "1.0",
	"P.05": "1",
	"P.06": "1",
	"P.07": "60",
	"P.41": "1",
	"P.42": "4",
	"P.43": "0",
	"P.44": "1",
	"P.45": "0",
	"P.46": "1",
}
