package lovato

import (
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

// dmedModels returns the DMED meters. All but the DMED301 follow Tables 2 to 8 of Lovato's "DME
// digital energy counters: Modbus communication protocol", which this package calls the DME manual.
func dmedModels() []*meter.Model {
	return []*meter.Model{dmed310(), dmed320(), dmed330(), dmed330MID(), dmed301()}
}

// newDMED returns a model with what all meters of Lovato's DME manual have in common. The caller
// adds the rows, the commands and the parameters.
func newDMED(name string, typeCode uint16) *meter.Model {
	const maxRegistersPerRead = 80

	return &meter.Model{
		Name:       name,
		Code:       typeCode,
		Limit:      maxRegistersPerRead,
		ASCIILimit: maxRegistersPerASCIIRead,
		HasStatus:  true,
	}
}

// dmedRows returns the rows that every model of the DME manual has.
func dmedRows(frequencyExponent int) table.Rows {
	instant := measures(frequencyExponent)
	return table.Join(
		instant.In(meter.Instant, documented),
		extremesAndAverages(instant),
		maxDemands(instant),
		totalAndPartialEnergies(documented),
	)
}

// limitsAndRemotes returns the flags of a DMED's limit thresholds and of its remote variables. Four
// of each are inferred. The manual contradicts itself: its English text calls the fourth limit
// "Limit 8", and it puts the fourth remote variable at 4F04H, which would be the fifth word.
func limitsAndRemotes() table.Rows {
	return table.Join(
		table.Flags(0x2141, "limit_%d", numbered(1, 4)),
		table.Flags(0x4F00, "remote_%d", numbered(1, 4)),
	).In(meter.IO, inferred)
}

// dmed310 returns the DMED310T2.
func dmed310() *meter.Model {
	const (
		typeCode    = 0xE7
		saveCode    = 4
		tariffCount = 4
	)

	model := newDMED("DMED310T2", typeCode)
	model.Rows = table.Join(
		dmedRows(centihertz),
		phaseEnergies().In(meter.PhaseEnergy, documented),
		fourTariffs().In(meter.Tariffs, documented),
		pulseCounters().In(meter.Counters, documented),
		totalHourCounter().In(meter.Hours, inferred),
		onePartialHourCounter().In(meter.Hours, inferred),
		table.Flags(0x2101, "input_%d", numbered(1, 4)).In(meter.IO, documented),
		table.Flags(0x2111, "output_%d", numbered(1, 4)).In(meter.IO, documented),
		limitsAndRemotes(),
	)

	save := saveAndReboot(saveCode)
	model.Commands = []meter.Command{
		resetHiLo, resetMaxDemand, resetPartialEnergy, resetPartialHours,
		resetCounters, resetTariffs, resetLimits, resetTotalHours,
		resetParameters, backupParameters, restoreParameters, wiringTest,
		resetHi, resetLo, reboot, save, setTariff(tariffCount),
	}
	model.Setup = meter.Setup{Parameters: dmed310Parameters(), Save: &save}
	return model
}

// dmed320 returns the DMED320.
func dmed320() *meter.Model {
	const (
		typeCode = 0xE8
		saveCode = 4
	)

	// The manual's Table 4.1 prints the last row of each phase two registers too far. That is taken
	// for a misprint, so these rows count as inferred.
	byPhase := table.Join(
		energies(0x1B48, "_l1"),
		energies(0x1B5C, "_l1_partial"),
		energies(0x1B70, "_l2"),
		energies(0x1B84, "_l2_partial"),
		energies(0x1B98, "_l3"),
		energies(0x1BAC, "_l3_partial"),
	)

	model := newDMED("DMED320", typeCode)
	model.Rows = table.Join(
		dmedRows(centihertz),
		byPhase.In(meter.PhaseEnergy, inferred),
		totalHourCounter().In(meter.Hours, inferred),
		onePartialHourCounter().In(meter.Hours, inferred),
	)

	save := saveAndReboot(saveCode)
	model.Commands = []meter.Command{
		resetHiLo, resetMaxDemand, resetPartialEnergy, resetPartialHours,
		resetTotalEnergy, resetTotalHours,
		resetParameters, backupParameters, restoreParameters, wiringTest,
		resetHi, resetLo, reboot, save,
	}
	model.Setup = meter.Setup{Parameters: dmed320Parameters(), Save: &save}
	return model
}

// dmed330 returns the DMED330.
func dmed330() *meter.Model {
	const (
		typeCode    = 0xE9
		tariffCount = 2

		// The save code is that of the manual's example frame. The table beside the frame is garbled.
		saveCode = 5

		// The parameters have no addresses of their own. Three registers from selectionAddress on
		// select a menu, a submenu and a parameter, whose value then appears at selectedAddress.
		selectionAddress  = 0x5000
		maxParameterWords = 28
	)

	tariffs := table.Join(
		energies(0x1B48, "_t1"),
		energies(0x1B5C, "_t2"),
		energies(0x1B98, "_l1_t1"),
		energies(0x1BAC, "_l1_t2"),
		energies(0x1BC0, "_l2_t1"),
		energies(0x1BD4, "_l2_t2"),
		energies(0x1BE8, "_l3_t1"),
		energies(0x1BFC, "_l3_t2"),
	)

	model := newDMED("DMED330", typeCode)
	model.Rows = table.Join(
		dmedRows(millihertz),
		phaseEnergies().In(meter.PhaseEnergy, documented),
		tariffs.In(meter.Tariffs, documented),
		totalHourCounter().In(meter.Hours, inferred),
		partialHourCounters(numbered(1, 4)).In(meter.Hours, inferred),
		limitsAndRemotes(),
	)

	save := saveAndReboot(saveCode)
	model.Commands = []meter.Command{
		resetHiLo, resetMaxDemand, resetPartialEnergy, resetPartialHours,
		resetTariffs, resetAlarms, resetLimits, resetTotalEnergy, resetTotalHours,
		resetParameters, backupParameters, restoreParameters, wiringTest,
		resetHi, resetLo, reboot, save, setTariff(tariffCount),
	}
	model.Setup = meter.Setup{
		Parameters:    dmed330Parameters(),
		Selection:     selectionAddress,
		SelectedValue: selectedAddress,
		SelectedWords: maxParameterWords,
		Save:          &save,
		Lacks:         "the CT and VT ratios, the wiring, and the rest of menus 1 to 4",
	}
	return model
}

// dmed330MID returns the DMED330MID. The manual gives only its type code, so in all else it is
// taken to be a DMED330.
func dmed330MID() *meter.Model {
	const typeCode = 0xEB

	model := dmed330()
	model.Name = "DMED330MID"
	model.Code = typeCode
	return model
}

// dmed301 returns the DMED301. Its table comes from three public drivers, and from Siemens' manual
// for the 7KT16, which is taken to be this meter under another name.
func dmed301() *meter.Model {
	const maxRegistersPerRead = 30

	instant := measures(centihertz).
		Without(cosPhiFields...).
		Without("current", "voltage_ll_asymmetry", "voltage_asymmetry", "current_asymmetry", "current_n")

	return &meter.Model{
		Name:    "DMED301",
		Aliases: []string{"7KT1665", "7KT1666"},

		// Its type code is not known, so it cannot be detected. The user has to name the model.
		ByName: []string{"DMED301"},

		// No document gives its read limit, but reads of this length are known to work.
		Limit:        maxRegistersPerRead,
		LimitGuessed: true,

		Rows: table.Join(
			instant.In(meter.Instant, transcribed),
			dmed301Energies(0x1A20, "").In(meter.Energy, transcribed),
			dmed301Energies(0x1A2A, "_partial").In(meter.Partial, transcribed),
			dmed301Energies(0x1A34, "_l1").In(meter.PhaseEnergy, transcribed),
			dmed301Energies(0x1A48, "_l2").In(meter.PhaseEnergy, transcribed),
			dmed301Energies(0x1A5C, "_l3").In(meter.PhaseEnergy, transcribed),
			dmed301Energies(0x1A3E, "_l1_partial").In(meter.PhaseEnergy, inferred),
			dmed301Energies(0x1A52, "_l2_partial").In(meter.PhaseEnergy, inferred),
			dmed301Energies(0x1A66, "_l3_partial").In(meter.PhaseEnergy, inferred),
			dmed301TariffEnergies(0x1B48, "_t1").In(meter.Tariffs, transcribed),
			dmed301TariffEnergies(0x1B5C, "_t2").In(meter.Tariffs, transcribed),
			totalHourCounter().In(meter.Hours, inferred),
			onePartialHourCounter().In(meter.Hours, inferred),
		),

		// These registers are empty, but a read may span them.
		Spare: []protocol.Span{
			{Address: 0x0038, Count: 2},
			{Address: 0x1A28, Count: 2},
			{Address: 0x1A32, Count: 2},
			{Address: 0x1B48, Count: 14},
			{Address: 0x1B5C, Count: 14},
		},
	}
}

// dmed301Energies returns a DMED301's active and reactive energy counters, for import and export,
// from the given address on. They count Wh and varh. The suffix is added to the name of each field.
func dmed301Energies(address uint16, suffix string) table.Rows {
	return table.Rows{
		row(address+0, u32, thousandths, "active_energy_import"),
		row(address+2, u32, thousandths, "active_energy_export"),
		row(address+4, u32, thousandths, "reactive_energy_import"),
		row(address+6, u32, thousandths, "reactive_energy_export"),
	}.WithSuffix(suffix)
}

// dmed301TariffEnergies returns a DMED301's active and reactive energy counters, for import and
// export, of the tariff that starts at the given address. Each counts Wh or varh in two words, and
// two empty words follow it. The suffix is added to the name of each field.
func dmed301TariffEnergies(address uint16, suffix string) table.Rows {
	return table.Rows{
		row(address+0x0, u32, thousandths, "active_energy_import"),
		row(address+0x4, u32, thousandths, "active_energy_export"),
		row(address+0x8, u32, thousandths, "reactive_energy_import"),
		row(address+0xC, u32, thousandths, "reactive_energy_export"),
	}.WithSuffix(suffix)
}
