package lovato

import (
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
)

// laterDMGModels rest on public transcriptions of Lovato's documents.
func laterDMGModels() []*meter.Model {
	energy, byPhase := totals(transcribed), phaseEnergies(0x1E20).In(meter.PhaseEnergy, transcribed)
	d610, d620 := dmg("DMG610", 0x41, 80, -3, energy, byPhase), dmg("DMG620", 0x57, 80, -3, energy, byPhase)
	d610.Aliases = []string{"DMG600", "DMG611", "DMG615"} // one column of the manual's table holds for all
	d610.ByName = d610.Aliases
	d610.Commands = append(commands(0, 1, 2, 3, 6, 7, 11, 12, 13, 14, 15, 16, 100, 200), reboot)
	d620.Commands = d610.Commands
	return []*meter.Model{
		dmg("DMG110", 0x51, 64, -3, energy),
		d610,
		d620,
		analyser("DMG7000", 0x70),
		analyser("DMG7500", 0x75),
		analyser("DMG8000", 0x80),
		analyser("DMG9000", 0x90),
	}
}

func analyser(name string, code uint16) *meter.Model {
	instant := measures(-3).Without(neutralCurrent)
	// The other codes differ from the older models', and the sources do not agree on them.
	agreed := commands(0, 1, 2, 3)
	agreed[2].Effect = "set the partial and the tariff energy counters to zero"
	return &meter.Model{
		Name: name, Code: code, Limit: 120, ASCIILimit: asciiLimit, HasStatus: true, SerialNumber: 0x1FF0, Commands: agreed,
		Rows: table.Join(
			append(instant, row(0x00D6, u32, -4, "current_n")).In(meter.Instant, transcribed),
			extremes(instant.Without(cosPhi...)),
			distortion(),
			harmonics(-2).In(meter.Harmonics, inferred),
			totals(transcribed),
			tariffs(4).In(meter.Tariffs, transcribed),
			energySets(0x1B98, "_l1", "_l2", "_l3", "_l1_partial", "_l2_partial", "_l3_partial").In(meter.PhaseEnergy, transcribed),
			hourCounters(0).In(meter.Hours, transcribed),
		),
	}
}
