package ime

import (
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

// These short names let a row of a table fit on a line, as it does in the manual.
const (
	u16 = protocol.Uint16
	i16 = protocol.Int16
	u32 = protocol.Uint32

	// No source says how these two types write their sign, so both ways are accepted.
	eitherSign16 = protocol.EitherSign16
	eitherSign32 = protocol.EitherSign32

	// pair64 is an energy in two parts: Wh up to 999,999, and then MWh.
	pair64 = protocol.Pair64

	// These exponents say what a register counts, in the unit of its field, such as V, W or kWh.
	tens        = table.Tens
	ones        = table.Ones
	tenths      = table.Tenths
	hundredths  = table.Hundredths
	thousandths = table.Thousandths

	// These say where the address and the scale of a row come from.
	documented  = meter.Documented
	transcribed = meter.Transcribed
)

// row returns one row of a register table. Its columns are the address, the type, the fraction of
// the field's unit that the register counts, and the field.
var row = table.Row

// signedPower returns the row of a power in hundredths of a W or var. Its magnitude is at address,
// and its sign is in a word of its own at signAddress.
func signedPower(address, signAddress uint16, field string) meter.Row {
	return meter.Row{Address: address, Type: u32, Exponent: hundredths, Field: field, Sign: signAddress}
}

// duration returns the row of a time that the meter counts in the given unit. Its field is in
// seconds.
func duration(address uint16, unit time.Duration, field string) meter.Row {
	return meter.Row{Address: address, Type: u16, Field: field, Factor: int64(unit / time.Second)}
}

// powerFactorSector returns the row of the flag that says whether the load is capacitive. The
// register is 0 at a power factor of 0 or 1, and otherwise 1 for inductive and 2 for capacitive.
func powerFactorSector(address uint16) meter.Row {
	const capacitive = 2

	return meter.Row{
		Address: address,
		Type:    u16,
		Field:   "power_factor_capacitive",
		Mask:    capacitive, // Of the values 0 to 2, only 2 has this bit.
		Bound:   capacitive, // A larger value has no meaning, and is left out.
	}
}

// commonRows returns the rows from 0x1000 to 0x103D of IME's manual PR101. The CONTO D4 Pd and the
// NEMO family share them. The second address of a signedPower is that of its sign word.
func commonRows() table.Rows {
	instant := table.Rows{
		row(0x1000, u32, thousandths, "voltage_l1"),
		row(0x1002, u32, thousandths, "voltage_l2"),
		row(0x1004, u32, thousandths, "voltage_l3"),
		row(0x1006, u32, thousandths, "current_l1"),
		row(0x1008, u32, thousandths, "current_l2"),
		row(0x100A, u32, thousandths, "current_l3"),
		row(0x100E, u32, thousandths, "voltage_l1_l2"),
		row(0x1010, u32, thousandths, "voltage_l2_l3"),
		row(0x1012, u32, thousandths, "voltage_l3_l1"),
		signedPower(0x1014, 0x101A, "active_power"),
		signedPower(0x1016, 0x101B, "reactive_power"),
		row(0x1018, u32, hundredths, "apparent_power"),
		row(0x1024, i16, hundredths, "power_factor"),
		powerFactorSector(0x1025),
		row(0x1026, u16, tenths, "frequency"),
		signedPower(0x102C, 0x1032, "active_power_l1"),
		signedPower(0x102E, 0x1033, "active_power_l2"),
		signedPower(0x1030, 0x1034, "active_power_l3"),
		signedPower(0x1035, 0x103B, "reactive_power_l1"),
		signedPower(0x1037, 0x103C, "reactive_power_l2"),
		signedPower(0x1039, 0x103D, "reactive_power_l3"),
	}
	energy := table.Rows{
		row(0x101C, u32, hundredths, "active_energy_import"),
		row(0x101E, u32, hundredths, "reactive_energy_import"),
	}
	average := table.Rows{
		row(0x1027, u32, hundredths, "active_power_avg"),
		duration(0x102B, time.Minute, "demand_elapsed"),
	}
	maxDemand := table.Rows{
		row(0x1029, u32, hundredths, "active_power_max_demand"),
	}

	return table.Join(
		instant.In(meter.Instant, documented),
		energy.In(meter.Energy, documented),
		average.In(meter.Average, documented),
		maxDemand.In(meter.MaxDemand, documented),
	)
}
