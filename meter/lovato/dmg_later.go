package lovato

import (
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
)

// laterDMGModels returns the DMG models that came after Lovato's manual I302. Their tables come
// from public transcriptions of Lovato's documents. Each power analyser is given by its name and
// its type code.
func laterDMGModels() []*meter.Model {
	return []*meter.Model{
		dmg110(),
		dmg610(),
		dmg620(),
		powerAnalyser("DMG7000", 0x70),
		powerAnalyser("DMG7500", 0x75),
		powerAnalyser("DMG8000", 0x80),
		powerAnalyser("DMG9000", 0x90),
	}
}

// dmg110 returns the DMG110.
func dmg110() *meter.Model {
	const (
		typeCode            = 0x51
		maxRegistersPerRead = 64
	)

	return &meter.Model{
		Name:       "DMG110",
		Code:       typeCode,
		Limit:      maxRegistersPerRead,
		ASCIILimit: maxRegistersPerASCIIRead,
		HasStatus:  true,
		Rows:       table.Join(dmgRows(millihertz), totalAndPartialEnergies(transcribed)),
		Commands:   dmgCommands(),
		Setup:      meter.Setup{Lacks: dmgUnknownParameters},
	}
}

// dmg610 returns the DMG610, which also stands for the DMG600, DMG611 and DMG615. All four have the
// registers of the DMG620, because they share its column in the manual's table.
func dmg610() *meter.Model {
	const typeCode = 0x41

	model := dmg620()
	model.Name = "DMG610"
	model.Code = typeCode

	// The type codes of these three are not known, so the user has to name the model.
	model.Aliases = []string{"DMG600", "DMG611", "DMG615"}
	model.ByName = model.Aliases
	return model
}

// dmg620 returns the DMG620.
func dmg620() *meter.Model {
	const (
		typeCode            = 0x57
		maxRegistersPerRead = 80
	)

	return &meter.Model{
		Name:       "DMG620",
		Code:       typeCode,
		Limit:      maxRegistersPerRead,
		ASCIILimit: maxRegistersPerASCIIRead,
		HasStatus:  true,
		Rows: table.Join(
			dmgRows(millihertz),
			totalAndPartialEnergies(transcribed),
			phaseEnergies().In(meter.PhaseEnergy, transcribed),
		),
		Commands: dmgCommands(resetAlarms, resetLimits),
		Setup:    meter.Setup{Lacks: dmgUnknownParameters},
	}
}

// powerAnalyser returns one of the DMG7000 to DMG9000, which differ only in their type codes.
func powerAnalyser(name string, typeCode uint16) *meter.Model {
	const (
		maxRegistersPerRead = 120
		serialNumberAddress = 0x1FF0
	)

	// Only four commands are offered, because the sources disagree on the codes of the others. On
	// these models, the reset of the partial energies clears the tariff counters too.
	resetPartialAndTariffs := resetPartialEnergy
	resetPartialAndTariffs.Effect = "set the partial and the tariff energy counters to zero"
	commands := []meter.Command{resetHiLo, resetMaxDemand, resetPartialAndTariffs, resetPartialHours}

	return &meter.Model{
		Name:         name,
		Code:         typeCode,
		Limit:        maxRegistersPerRead,
		ASCIILimit:   maxRegistersPerASCIIRead,
		HasStatus:    true,
		SerialNumber: serialNumberAddress,
		Rows:         powerAnalyserRows(),
		Commands:     commands,
	}
}

// powerAnalyserRows returns the register table of the DMG7000 to DMG9000.
func powerAnalyserRows() table.Rows {
	// The neutral current has another address than on the other models. Neither it nor cos phi has
	// a highest, a lowest or an average value.
	instant := measures(millihertz).Without("current_n")
	neutralCurrent := table.Rows{row(0x00D6, u32, tenThousandths, "current_n")}

	byPhase := table.Join(
		energies(0x1B98, "_l1"),
		energies(0x1BAC, "_l2"),
		energies(0x1BC0, "_l3"),
		energies(0x1BD4, "_l1_partial"),
		energies(0x1BE8, "_l2_partial"),
		energies(0x1BFC, "_l3_partial"),
	)

	return table.Join(
		instant.In(meter.Instant, transcribed),
		neutralCurrent.In(meter.Instant, transcribed),
		extremesAndAverages(instant.Without(cosPhiFields...)),
		distortion(),
		harmonics(hundredths).In(meter.Harmonics, inferred),
		totalAndPartialEnergies(transcribed),
		fourTariffs().In(meter.Tariffs, transcribed),
		byPhase.In(meter.PhaseEnergy, transcribed),
		totalHourCounter().In(meter.Hours, transcribed),
	)
}
