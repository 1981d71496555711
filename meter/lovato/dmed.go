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

// newDMED returns a model with the limits of the DME manual.
func newDMED(name string, code uint16) *meter.Model {
	return &meter.Model{
		Name:       name,
		Code:       code,
		Limit:      80,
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

// limitsAndRemotes returns the limit flags and the remote variables. There are four of each,
// although the manual ends the limits at "limit 8" and the remote variables at 4F04H.
func limitsAndRemotes() table.Rows {
	return table.Join(
		table.Flags(0x2141, "limit_%d", 1, 4),
		table.Flags(0x4F00, "remote_%d", 1, 4),
	).In(meter.IO, inferred)
}

func dmed310() *meter.Model {
	model := newDMED("DMED310T2", 0xE7)
	model.Rows = table.Join(
		dmedRows(centihertz),
		phaseEnergies().In(meter.PhaseEnergy, documented),
		fourTariffs().In(meter.Tariffs, documented),
		pulseCounters().In(meter.Counters, documented),
		hourCounters(1).In(meter.Hours, inferred),
		table.Flags(0x2101, "input_%d", 1, 4).In(meter.IO, documented),
		table.Flags(0x2111, "output_%d", 1, 4).In(meter.IO, documented),
		limitsAndRemotes(),
	)

	save := saveAndReboot(4)
	model.Commands = []meter.Command{
		resetHiLo, resetMaxDemand, resetPartialEnergy, resetPartialHours,
		resetCounters, resetTariffs, resetLimits, resetTotalHours,
		resetParameters, backupParameters, restoreParameters, wiringTest,
		resetHi, resetLo, reboot, save, setTariff(4),
	}
	model.Setup = meter.Setup{Parameters: dmed310Parameters(), Save: &save}
	return model
}

func dmed320() *meter.Model {
	// Table 4.1 prints the last row of each phase two registers too far.
	byPhase := table.Join(
		energies(0x1B48, "_l1"),
		energies(0x1B5C, "_l1_partial"),
		energies(0x1B70, "_l2"),
		energies(0x1B84, "_l2_partial"),
		energies(0x1B98, "_l3"),
		energies(0x1BAC, "_l3_partial"),
	)

	model := newDMED("DMED320", 0xE8)
	model.Rows = table.Join(
		dmedRows(centihertz),
		byPhase.In(meter.PhaseEnergy, inferred),
		hourCounters(1).In(meter.Hours, inferred),
	)

	save := saveAndReboot(4)
	model.Commands = []meter.Command{
		resetHiLo, resetMaxDemand, resetPartialEnergy, resetPartialHours,
		resetTotalEnergy, resetTotalHours,
		resetParameters, backupParameters, restoreParameters, wiringTest,
		resetHi, resetLo, reboot, save,
	}
	model.Setup = meter.Setup{Parameters: dmed320Parameters(), Save: &save}
	return model
}

func dmed330() *meter.Model {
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

	model := newDMED("DMED330", 0xE9)
	model.Rows = table.Join(
		dmedRows(millihertz),
		phaseEnergies().In(meter.PhaseEnergy, documented),
		tariffs.In(meter.Tariffs, documented),
		hourCounters(4).In(meter.Hours, inferred),
		limitsAndRemotes(),
	)

	// The value 5 is that of the manual's example frame. The table beside the frame is garbled.
	save := saveAndReboot(5)
	model.Commands = []meter.Command{
		resetHiLo, resetMaxDemand, resetPartialEnergy, resetPartialHours,
		resetTariffs, resetAlarms, resetLimits, resetTotalEnergy, resetTotalHours,
		resetParameters, backupParameters, restoreParameters, wiringTest,
		resetHi, resetLo, reboot, save, setTariff(2),
	}
	model.Setup = meter.Setup{
		Parameters:    dmed330Parameters(),
		Selection:     0x5000,
		SelectedValue: selectedAddress,
		SelectedWords: 28,
		Save:          &save,
		Lacks:         "the CT and VT ratios, the wiring, and the rest of menus 1 to 4",
	}
	return model
}

// dmed330MID differs from the DMED330 only in its type code.
func dmed330MID() *meter.Model {
	model := dmed330()
	model.Name = "DMED330MID"
	model.Code = 0xEB
	return model
}

// dmed301 rests on three drivers, and on Siemens' manual for the 7KT16, which is taken to be this
// meter under another name.
func dmed301() *meter.Model {
	instant := measures(centihertz).
		Without(cosPhiFields...).
		Without("current", "voltage_ll_asymmetry", "voltage_asymmetry", "current_asymmetry", "current_n")

	return &meter.Model{
		Name:         "DMED301",
		Aliases:      []string{"7KT1665", "7KT1666"},
		ByName:       []string{"DMED301"},
		Limit:        30,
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
			hourCounters(1).In(meter.Hours, inferred),
		),
		Spare: []protocol.Span{
			{Address: 0x0038, Count: 2},
			{Address: 0x1A28, Count: 2},
			{Address: 0x1A32, Count: 2},
			{Address: 0x1B48, Count: 14},
			{Address: 0x1B5C, Count: 14},
		},
	}
}

// dmed301Energies returns four counters in Wh and varh, from the given address on.
func dmed301Energies(address uint16, suffix string) table.Rows {
	return table.Rows{
		row(address+0, u32, -3, "active_energy_import"),
		row(address+2, u32, -3, "active_energy_export"),
		row(address+4, u32, -3, "reactive_energy_import"),
		row(address+6, u32, -3, "reactive_energy_export"),
	}.WithSuffix(suffix)
}

// dmed301TariffEnergies returns the same four counters for one tariff. Two empty words follow each.
func dmed301TariffEnergies(address uint16, suffix string) table.Rows {
	return table.Rows{
		row(address+0x0, u32, -3, "active_energy_import"),
		row(address+0x4, u32, -3, "active_energy_export"),
		row(address+0x8, u32, -3, "reactive_energy_import"),
		row(address+0xC, u32, -3, "reactive_energy_export"),
	}.WithSuffix(suffix)
}
