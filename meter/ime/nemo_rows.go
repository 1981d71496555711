package ime

import (
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
)

// nemoScaledRows returns the NEMO's table at 0x1000, from IME's manual PR106. The units of its
// powers and energies depend on the transformer ratio. The rows give those of a ratio below 10, and
// [ratioShifts] corrects them for a larger one.
func nemoScaledRows() table.Rows {
	instant := table.Rows{
		row(0x100C, u32, thousandths, "current_n"),
		row(0x103E, u32, hundredths, "apparent_power_l1"),
		row(0x1040, u32, hundredths, "apparent_power_l2"),
		row(0x1042, u32, hundredths, "apparent_power_l3"),
		row(0x1044, i16, hundredths, "power_factor_l1"),
		row(0x1045, i16, hundredths, "power_factor_l2"),
		row(0x1046, i16, hundredths, "power_factor_l3"),
	}
	energy := table.Rows{
		row(0x1020, u32, hundredths, "active_energy_export"),
		row(0x1022, u32, hundredths, "reactive_energy_export"),
	}
	distortion := table.Rows{
		row(0x104A, u16, tenths, "voltage_l1_thd"),
		row(0x104B, u16, tenths, "voltage_l2_thd"),
		row(0x104C, u16, tenths, "voltage_l3_thd"),
		row(0x104D, u16, tenths, "current_l1_thd"),
		row(0x104E, u16, tenths, "current_l2_thd"),
		row(0x104F, u16, tenths, "current_l3_thd"),
	}
	average := table.Rows{
		row(0x1050, u32, thousandths, "current_l1_avg"),
		row(0x1052, u32, thousandths, "current_l2_avg"),
		row(0x1054, u32, thousandths, "current_l3_avg"),
		row(0x105C, u32, thousandths, "current"),
		row(0x1072, u32, hundredths, "reactive_power_avg"),
		row(0x1074, u32, hundredths, "apparent_power_avg"),
	}
	maxDemand := table.Rows{
		row(0x1056, u32, thousandths, "current_l1_max_demand"),
		row(0x1058, u32, thousandths, "current_l2_max_demand"),
		row(0x105A, u32, thousandths, "current_l3_max_demand"),
		row(0x1078, u32, hundredths, "reactive_power_max_demand"),
		row(0x107A, u32, hundredths, "apparent_power_max_demand"),
	}
	lowest := table.Rows{
		row(0x105E, u32, thousandths, "voltage_l1_min"),
		row(0x1060, u32, thousandths, "voltage_l2_min"),
		row(0x1062, u32, thousandths, "voltage_l3_min"),
	}
	highest := table.Rows{
		row(0x1064, u32, thousandths, "voltage_l1_max"),
		row(0x1066, u32, thousandths, "voltage_l2_max"),
		row(0x1068, u32, thousandths, "voltage_l3_max"),
	}
	partial := table.Rows{
		row(0x106A, u32, hundredths, "active_energy_import_partial"),
		row(0x106C, u32, hundredths, "reactive_energy_import_partial"),
	}
	hours := table.Rows{
		duration(0x106E, time.Hour, "run_time"),
	}

	return table.Join(
		commonRows(),
		instant.In(meter.Instant, documented),
		energy.In(meter.Energy, documented),
		distortion.In(meter.THD, documented),
		average.In(meter.Average, documented),
		maxDemand.In(meter.MaxDemand, documented),
		lowest.In(meter.Min, documented),
		highest.In(meter.Max, documented),
		partial.In(meter.Partial, documented),
		hours.In(meter.Hours, documented),
	)
}

// nemo96HDEnergies returns the ratio-free energies of the NEMO 96HD. Their unit does not depend on
// the transformer ratio. Each is a pair of numbers, Wh and MWh, which together count thousandths of
// a kWh.
func nemo96HDEnergies() table.Rows {
	energy := table.Rows{
		row(0x1500, pair64, thousandths, "active_energy_import"),
		row(0x1504, pair64, thousandths, "reactive_energy_import"),
		row(0x1508, pair64, thousandths, "active_energy_export"),
		row(0x150C, pair64, thousandths, "reactive_energy_export"),
	}
	partial := table.Rows{
		row(0x1510, pair64, thousandths, "active_energy_import_partial"),
		row(0x1514, pair64, thousandths, "reactive_energy_import_partial"),
	}

	return table.Join(
		energy.In(meter.Energy, documented),
		partial.In(meter.Partial, documented),
	)
}

// nemoSiblingPowers returns the ratio-free powers and the power factors of the NEMO 96HDLe and the
// EMDX3. The powers are in whole W, var and VA, whatever the transformer ratio.
func nemoSiblingPowers() table.Rows {
	instant := table.Rows{
		row(0x1518, eitherSign32, ones, "active_power"),
		row(0x151A, eitherSign32, ones, "reactive_power"),
		row(0x151C, eitherSign32, ones, "active_power_l1"),
		row(0x151E, eitherSign32, ones, "active_power_l2"),
		row(0x1520, eitherSign32, ones, "active_power_l3"),
		row(0x1522, eitherSign32, ones, "reactive_power_l1"),
		row(0x1524, eitherSign32, ones, "reactive_power_l2"),
		row(0x1526, eitherSign32, ones, "reactive_power_l3"),
		row(0x1528, eitherSign32, thousandths, "power_factor"),
		row(0x152A, eitherSign32, thousandths, "power_factor_l1"),
		row(0x152C, eitherSign32, thousandths, "power_factor_l2"),
		row(0x152E, eitherSign32, thousandths, "power_factor_l3"),
		row(0x1530, u32, ones, "apparent_power"),
	}
	average := table.Rows{
		row(0x1532, u32, ones, "active_power_avg"),
		row(0x1534, u32, ones, "reactive_power_avg"),
		row(0x1536, u32, ones, "apparent_power_avg"),
	}
	maxDemand := table.Rows{
		row(0x1538, u32, ones, "active_power_max_demand"),
		row(0x153A, u32, ones, "reactive_power_max_demand"),
		row(0x153C, u32, ones, "apparent_power_max_demand"),
	}

	return table.Join(
		instant.In(meter.Instant, transcribed),
		average.In(meter.Average, transcribed),
		maxDemand.In(meter.MaxDemand, transcribed),
	)
}

// nemoSiblingEnergies returns the ratio-free energies of the NEMO 96HDLe and the EMDX3. Their unit
// does not depend on the transformer ratio. Each is a pair of numbers, Wh and MWh, which together
// count thousandths of a kWh.
func nemoSiblingEnergies() table.Rows {
	energy := table.Rows{
		row(0x1700, pair64, thousandths, "active_energy_import"),
		row(0x1704, pair64, thousandths, "reactive_energy_import"),
		row(0x1708, pair64, thousandths, "active_energy_export"),
		row(0x170C, pair64, thousandths, "reactive_energy_export"),
	}
	partial := table.Rows{
		row(0x1710, pair64, thousandths, "active_energy_import_partial"),
		row(0x1714, pair64, thousandths, "reactive_energy_import_partial"),
		row(0x1718, pair64, thousandths, "active_energy_export_partial"),
		row(0x171C, pair64, thousandths, "reactive_energy_export_partial"),
	}

	return table.Join(
		energy.In(meter.Energy, transcribed),
		partial.In(meter.Partial, transcribed),
	)
}
