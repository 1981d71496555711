package lovato

import (
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
)

// This file holds the register tables that the DMED and the DMG families share.

// These are the exponents that a model's frequency can have.
const (
	centihertz = hundredths
	millihertz = thousandths
)

// cosPhiFields are the fields of [measures] that many models lack.
var cosPhiFields = []string{"cos_phi_l1", "cos_phi_l2", "cos_phi_l3"}

// measures returns the instant values of a DMED or a DMG, which are Table 2 of Lovato's DME manual.
// Only the exponent of the frequency differs between models.
func measures(frequencyExponent int) table.Rows {
	return table.Rows{
		row(0x0002, u32, hundredths, "voltage_l1"),
		row(0x0004, u32, hundredths, "voltage_l2"),
		row(0x0006, u32, hundredths, "voltage_l3"),
		row(0x0008, u32, tenThousandths, "current_l1"),
		row(0x000A, u32, tenThousandths, "current_l2"),
		row(0x000C, u32, tenThousandths, "current_l3"),
		row(0x000E, u32, hundredths, "voltage_l1_l2"),
		row(0x0010, u32, hundredths, "voltage_l2_l3"),
		row(0x0012, u32, hundredths, "voltage_l3_l1"),
		row(0x0014, i32, hundredths, "active_power_l1"),
		row(0x0016, i32, hundredths, "active_power_l2"),
		row(0x0018, i32, hundredths, "active_power_l3"),
		row(0x001A, i32, hundredths, "reactive_power_l1"),
		row(0x001C, i32, hundredths, "reactive_power_l2"),
		row(0x001E, i32, hundredths, "reactive_power_l3"),
		row(0x0020, u32, hundredths, "apparent_power_l1"),
		row(0x0022, u32, hundredths, "apparent_power_l2"),
		row(0x0024, u32, hundredths, "apparent_power_l3"),
		row(0x0026, i32, tenThousandths, "power_factor_l1"),
		row(0x0028, i32, tenThousandths, "power_factor_l2"),
		row(0x002A, i32, tenThousandths, "power_factor_l3"),
		row(0x002C, i32, tenThousandths, "cos_phi_l1"),
		row(0x002E, i32, tenThousandths, "cos_phi_l2"),
		row(0x0030, i32, tenThousandths, "cos_phi_l3"),
		row(0x0032, u32, frequencyExponent, "frequency"),
		row(0x0034, u32, hundredths, "voltage"),
		row(0x0036, u32, hundredths, "voltage_ll"),
		row(0x0038, u32, tenThousandths, "current"),
		row(0x003A, i32, hundredths, "active_power"),
		row(0x003C, i32, hundredths, "reactive_power"),
		row(0x003E, u32, hundredths, "apparent_power"),
		row(0x0040, i32, tenThousandths, "power_factor"),
		row(0x0042, u32, hundredths, "voltage_ll_asymmetry"),
		row(0x0044, u32, hundredths, "voltage_asymmetry"),
		row(0x0046, u32, hundredths, "current_asymmetry"),
		row(0x0048, u32, tenThousandths, "current_n"),
	}
}

// extremesAndAverages returns the rows of the highest, the lowest and the average of each given
// instant value. The manual calls these blocks HI, LO and AV. Each repeats the layout of the
// instant values from its own base address.
func extremesAndAverages(instant table.Rows) table.Rows {
	return table.Join(
		repeatedAt(0x0400, instant).WithSuffix("_max").In(meter.Max, transcribed),
		repeatedAt(0x0600, instant).WithSuffix("_min").In(meter.Min, transcribed),
		repeatedAt(0x0800, instant).WithSuffix("_avg").In(meter.Average, transcribed),
	)
}

// maxDemands returns the rows of the maximum demand of each given instant value. The manual calls
// this block MD. It repeats the layout of the instant values from its own base address.
func maxDemands(instant table.Rows) table.Rows {
	return repeatedAt(0x0A00, instant).WithSuffix("_max_demand").In(meter.MaxDemand, transcribed)
}

// repeatedAt returns the rows of the instant values, moved to a block that has the same layout but
// starts at the address base.
func repeatedAt(base uint16, instant table.Rows) table.Rows {
	const firstInstantAddress = 0x0002
	return instant.Moved(base - firstInstantAddress)
}

// energies returns the five energy counters that stand together from the given address on. The
// suffix, such as "_l1" or "_t2", is added to the name of each field.
func energies(address uint16, suffix string) table.Rows {
	return table.Rows{
		row(address+0x00, u64, hundredths, "active_energy_import"),
		row(address+0x04, u64, hundredths, "active_energy_export"),
		row(address+0x08, u64, hundredths, "reactive_energy_import"),
		row(address+0x0C, u64, hundredths, "reactive_energy_export"),
		row(address+0x10, u64, hundredths, "apparent_energy"),
	}.WithSuffix(suffix)
}

// totalAndPartialEnergies returns the energy counters for all phases together: the totals, and the
// partial counters, which a user can reset separately. The source says where the rows come from for
// the model in question.
func totalAndPartialEnergies(source meter.Source) table.Rows {
	return table.Join(
		energies(0x1B20, "").In(meter.Energy, source),
		energies(0x1B34, "_partial").In(meter.Partial, source),
	)
}

// phaseEnergies returns the total and the partial energy counters of each phase. The DMED320, the
// DMED301 and the DMG7000 to DMG9000 have theirs at other addresses.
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

// fourTariffs returns the energy counters of each tariff, on a model that has four tariffs.
func fourTariffs() table.Rows {
	return table.Join(
		energies(0x1B48, "_t1"),
		energies(0x1B5C, "_t2"),
		energies(0x1B70, "_t3"),
		energies(0x1B84, "_t4"),
	)
}

// pulseCounters returns the four general-purpose counters, which count whatever the meter is set to
// count.
func pulseCounters() table.Rows {
	return table.Series(row(0x1D00, u32, ones, "counter_%d"), numbered(1, 4))
}

// totalHourCounter returns the row of the total run time. It counts seconds, although the manuals
// call it an hour counter.
func totalHourCounter() table.Rows {
	return table.Rows{row(0x1E00, u32, ones, "run_time")}
}

// partialHourCounters returns the rows of the partial run times with the given numbers, which start
// at 1. They count seconds, although the manuals call them hour counters.
func partialHourCounters(numbers table.Numbers) table.Rows {
	return table.Series(row(0x1E02, u32, ones, "run_time_partial_%d"), numbers)
}

// onePartialHourCounter returns the row of the partial run time, on a model that has only one.
func onePartialHourCounter() table.Rows {
	return partialHourCounters(numbered(1, 1))
}
