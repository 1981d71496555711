package lovato

import (
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
)

// This file holds the register tables that the DMED and the DMG families share.

// These are the exponents that a model's frequency can have.
const (
	centihertz = -2
	millihertz = -3
)

// cosPhiFields are the fields of [measures] that many models lack.
var cosPhiFields = []string{"cos_phi_l1", "cos_phi_l2", "cos_phi_l3"}

// measures returns the instant values, which are Table 2 of the DME manual. Only the exponent of
// the frequency differs between models.
func measures(frequencyExponent int) table.Rows {
	return table.Rows{
		row(0x0002, u32, -2, "voltage_l1"),
		row(0x0004, u32, -2, "voltage_l2"),
		row(0x0006, u32, -2, "voltage_l3"),
		row(0x0008, u32, -4, "current_l1"),
		row(0x000A, u32, -4, "current_l2"),
		row(0x000C, u32, -4, "current_l3"),
		row(0x000E, u32, -2, "voltage_l1_l2"),
		row(0x0010, u32, -2, "voltage_l2_l3"),
		row(0x0012, u32, -2, "voltage_l3_l1"),
		row(0x0014, i32, -2, "active_power_l1"),
		row(0x0016, i32, -2, "active_power_l2"),
		row(0x0018, i32, -2, "active_power_l3"),
		row(0x001A, i32, -2, "reactive_power_l1"),
		row(0x001C, i32, -2, "reactive_power_l2"),
		row(0x001E, i32, -2, "reactive_power_l3"),
		row(0x0020, u32, -2, "apparent_power_l1"),
		row(0x0022, u32, -2, "apparent_power_l2"),
		row(0x0024, u32, -2, "apparent_power_l3"),
		row(0x0026, i32, -4, "power_factor_l1"),
		row(0x0028, i32, -4, "power_factor_l2"),
		row(0x002A, i32, -4, "power_factor_l3"),
		row(0x002C, i32, -4, "cos_phi_l1"),
		row(0x002E, i32, -4, "cos_phi_l2"),
		row(0x0030, i32, -4, "cos_phi_l3"),
		row(0x0032, u32, frequencyExponent, "frequency"),
		row(0x0034, u32, -2, "voltage"),
		row(0x0036, u32, -2, "voltage_ll"),
		row(0x0038, u32, -4, "current"),
		row(0x003A, i32, -2, "active_power"),
		row(0x003C, i32, -2, "reactive_power"),
		row(0x003E, u32, -2, "apparent_power"),
		row(0x0040, i32, -4, "power_factor"),
		row(0x0042, u32, -2, "voltage_ll_asymmetry"),
		row(0x0044, u32, -2, "voltage_asymmetry"),
		row(0x0046, u32, -2, "current_asymmetry"),
		row(0x0048, u32, -4, "current_n"),
	}
}

// extremesAndAverages returns the manual's HI, LO and AV blocks for the given instant values.
func extremesAndAverages(instant table.Rows) table.Rows {
	return table.Join(
		repeatedAt(0x0400, instant).WithSuffix("_max").In(meter.Max, transcribed),
		repeatedAt(0x0600, instant).WithSuffix("_min").In(meter.Min, transcribed),
		repeatedAt(0x0800, instant).WithSuffix("_avg").In(meter.Average, transcribed),
	)
}

// maxDemands returns the manual's MD block for the given instant values.
func maxDemands(instant table.Rows) table.Rows {
	return repeatedAt(0x0A00, instant).WithSuffix("_max_demand").In(meter.MaxDemand, transcribed)
}

// repeatedAt returns the instant values as they stand in a block that repeats them from base on.
func repeatedAt(base uint16, instant table.Rows) table.Rows {
	const firstInstantAddress = 0x0002
	return instant.Moved(base - firstInstantAddress)
}

// energies returns the five counters that always stand together, from the given address on.
func energies(address uint16, suffix string) table.Rows {
	return table.Rows{
		row(address+0x00, u64, -2, "active_energy_import"),
		row(address+0x04, u64, -2, "active_energy_export"),
		row(address+0x08, u64, -2, "reactive_energy_import"),
		row(address+0x0C, u64, -2, "reactive_energy_export"),
		row(address+0x10, u64, -2, "apparent_energy"),
	}.WithSuffix(suffix)
}

// totalAndPartialEnergies returns the counters of the whole meter.
func totalAndPartialEnergies(source meter.Source) table.Rows {
	return table.Join(
		energies(0x1B20, "").In(meter.Energy, source),
		energies(0x1B34, "_partial").In(meter.Partial, source),
	)
}

// phaseEnergies returns the counters of each phase, where most models that have them keep them.
func phaseEnergies() table.Rows {
	return table.Join(
		energies(0x1E20, "_l1"),
		energies(0x1E34, "_l1_partial"),
		energies(0x1E48, "_l2"),
		energies(0x1E5C, "_l2_partial"),
		energies(0x1E70, "_l3"),
		energies(0x1E84, "_l3_partial"),
	)
}

// fourTariffs returns the counters of the tariffs, on a model that has four.
func fourTariffs() table.Rows {
	return table.Join(
		energies(0x1B48, "_t1"),
		energies(0x1B5C, "_t2"),
		energies(0x1B70, "_t3"),
		energies(0x1B84, "_t4"),
	)
}

// pulseCounters returns the four general counters.
func pulseCounters() table.Rows {
	return table.Series(row(0x1D00, u32, 0, "counter_%d"), 1, 4)
}

// hourCounters returns the total run time, and the given number of partial run times. They count
// seconds, although the manuals call them hour counters.
func hourCounters(partialCount int) table.Rows {
	return table.Join(
		table.Rows{row(0x1E00, u32, 0, "run_time")},
		table.Series(row(0x1E02, u32, 0, "run_time_partial_%d"), 1, partialCount),
	)
}
