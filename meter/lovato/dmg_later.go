package lovato

import (
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
)

// laterDMGModels returns the DMG models that came after manual I302. They rest on public
// transcriptions of Lovato's documents.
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

func dmg110() *meter.Model {
	return &meter.Model{
		Name:       "DMG110",
		Code:       0x51,
		Limit:      64,
		ASCIILimit: maxRegistersPerASCIIRead,
		HasStatus:  true,
		Rows:       table.Join(dmgRows(millihertz), totalAndPartialEnergies(transcribed)),
		Commands:   dmgCommands(),
		Setup:      meter.Setup{Lacks: dmgUnknownParameters},
	}
}

// dmg610 also stands for three models whose type codes are not known. One column of the manual's
// table holds for all of them, and for the DMG620.
func dmg610() *meter.Model {
	model := dmg620()
	model.Name = "DMG610"
	model.Code = 0x41
	model.Aliases = []string{"DMG600", "DMG611", "DMG615"}
	model.ByName = model.Aliases
	return model
}

func dmg620() *meter.Model {
	return &meter.Model{
		Name:       "DMG620",
		Code:       0x57,
		Limit:      80,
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
func powerAnalyser(name string, code uint16) *meter.Model {
	// The further command codes differ from the older models', and the sources disagree on them.
	resetPartialAndTariffs := resetPartialEnergy
	resetPartialAndTariffs.Effect = "set the partial and the tariff energy counters to zero"
	commands := []meter.Command{resetHiLo, resetMaxDemand, resetPartialAndTariffs, resetPartialHours}

	return &meter.Model{
		Name:         name,
		Code:         code,
		Limit:        120,
		ASCIILimit:   maxRegistersPerASCIIRead,
		HasStatus:    true,
		SerialNumber: 0x1FF0,
		Rows:         powerAnalyserRows(),
		Commands:     commands,
	}
}

// powerAnalyserRows returns the register table of the DMG7000 to DMG9000.
func powerAnalyserRows() table.Rows {
	// The neutral current has another address than on the other models, and no extremes.
	instant := measures(millihertz).Without("current_n")
	neutralCurrent := table.Rows{row(0x00D6, u32, -4, "current_n")}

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
		harmonics(-2).In(meter.Harmonics, inferred),
		totalAndPartialEnergies(transcribed),
		fourTariffs().In(meter.Tariffs, transcribed),
		byPhase.In(meter.PhaseEnergy, transcribed),
		hourCounters(0).In(meter.Hours, transcribed),
	)
}
