package lovato

import (
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

// dmedModels follow Lovato's "DME digital energy counters: Modbus communication protocol", Tables 2 to 8.
func dmedModels() []*meter.Model {
	// The manual ends the limits at "limit 8" and the remote variables at 4F04H; there are four of each.
	limitsAndRemotes := table.Join(table.Flags(0x2141, "limit_%d", 1, 4), table.Flags(0x4F00, "remote_%d", 1, 4)).In(meter.IO, inferred)

	d310 := dmed("DMED310T2", 0xE7, -2,
		phaseEnergies(0x1E20).In(meter.PhaseEnergy, documented),
		tariffs(4).In(meter.Tariffs, documented),
		pulseCounters().In(meter.Counters, documented),
		hourCounters(1).In(meter.Hours, inferred),
		table.Flags(0x2101, "input_%d", 1, 4).In(meter.IO, documented),
		table.Flags(0x2111, "output_%d", 1, 4).In(meter.IO, documented),
		limitsAndRemotes,
	)
	d310.Commands = append(commands(0, 1, 2, 3, 4, 5, 7, 12, 13, 14, 15, 16, 100, 200), reboot, saveAndReboot(4), setTariff(4))
	d310.Setup = meter.Setup{Parameters: withDefaults(dmed310Parameters(), table8Defaults, map[string]string{"P05.02": "1", "P05.03": "1"}), Save: new(saveAndReboot(4))}

	// Table 4.1 prints the last row of each phase two registers too far.
	d320 := dmed("DMED320", 0xE8, -2,
		phaseEnergies(0x1B48).In(meter.PhaseEnergy, inferred),
		hourCounters(1).In(meter.Hours, inferred),
	)
	d320.Commands = append(commands(0, 1, 2, 3, 11, 12, 13, 14, 15, 16, 100, 200), reboot, saveAndReboot(4))
	d320.Setup = meter.Setup{Parameters: withDefaults(dmed320Parameters(), table8Defaults, map[string]string{"P05.02": "0", "P05.03": "0"}), Save: new(saveAndReboot(4))}

	d330 := dmed("DMED330", 0xE9, -3,
		phaseEnergies(0x1E20).In(meter.PhaseEnergy, documented),
		tariffs(2).In(meter.Tariffs, documented),
		energySets(0x1B98, "_l1_t1", "_l1_t2", "_l2_t1", "_l2_t2", "_l3_t1", "_l3_t2").In(meter.Tariffs, documented),
		hourCounters(4).In(meter.Hours, inferred),
		limitsAndRemotes,
	)
	// The value 5 is that of the manual's example frame; the table beside it is garbled.
	d330.Commands = append(commands(0, 1, 2, 3, 5, 6, 7, 11, 12, 13, 14, 15, 16, 100, 200), reboot, saveAndReboot(5), setTariff(2))
	d330.Setup = meter.Setup{Parameters: dmed330Parameters(), Selection: 0x5000, SelectedValue: selectedValue, SelectedWords: 28, Save: new(saveAndReboot(5)), Lacks: "the CT and VT ratios, the wiring, and the rest of menus 1 to 4"}

	mid := *d330
	mid.Name, mid.Code = "DMED330MID", 0xEB
	return []*meter.Model{d310, d320, d330, &mid, dmed301()}
}

// dmed301 rests on Siemens' manual for the 7KT16, which is taken to be this meter under another name, and on three drivers.
func dmed301() *meter.Model {
	wattHours := func(address, pitch uint16, suffix string) table.Rows {
		return table.Rows{
			row(0*pitch, u32, -3, "active_energy_import"),
			row(1*pitch, u32, -3, "active_energy_export"),
			row(2*pitch, u32, -3, "reactive_energy_import"),
			row(3*pitch, u32, -3, "reactive_energy_export"),
		}.Moved(address, suffix)
	}
	return &meter.Model{
		Name: "DMED301", Aliases: []string{"7KT1665", "7KT1666"}, ByName: []string{"DMED301"}, Limit: 30, LimitGuessed: true,
		Rows: table.Join(
			measures(-2).Without(cosPhi...).Without(0x0038, 0x0042, 0x0044, 0x0046, neutralCurrent).In(meter.Instant, transcribed),
			wattHours(0x1A20, 2, "").In(meter.Energy, transcribed),
			wattHours(0x1A2A, 2, "_partial").In(meter.Partial, transcribed),
			table.Join(wattHours(0x1A34, 2, "_l1"), wattHours(0x1A48, 2, "_l2"), wattHours(0x1A5C, 2, "_l3")).In(meter.PhaseEnergy, transcribed),
			table.Join(wattHours(0x1A3E, 2, "_l1_partial"), wattHours(0x1A52, 2, "_l2_partial"), wattHours(0x1A66, 2, "_l3_partial")).In(meter.PhaseEnergy, inferred),
			table.Join(wattHours(0x1B48, 4, "_t1"), wattHours(0x1B5C, 4, "_t2")).In(meter.Tariffs, transcribed),
			hourCounters(1).In(meter.Hours, inferred),
		),
		Spare: []protocol.Span{{Address: 0x0038, Count: 2}, {Address: 0x1A28, Count: 2}, {Address: 0x1A32, Count: 2}, {Address: 0x1B48, Count: 14}, {Address: 0x1B5C, Count: 14}},
	}
}

func dmed(name string, code uint16, frequencyExponent int, own ...table.Rows) *meter.Model {
	instant := measures(frequencyExponent)
	return &meter.Model{
		Name: name, Code: code, Limit: 80, ASCIILimit: asciiLimit, HasStatus: true,
		Rows: table.Join(instant.In(meter.Instant, documented), extremes(instant), maxDemand(instant), totals(documented), table.Join(own...)),
	}
}
