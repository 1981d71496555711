package ime

import (
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

// conto follows IME's manual PR101. Its table at 0x325 is not read: it repeats
// four energies, and on sibling meters those addresses hold voltages.
func conto() *meter.Model {
	return &meter.Model{
		Name: "CONTOD4PD", Aliases: []string{"CE4DT06"}, Code: 0x77, Gap: time.Millisecond,
		Limit: 50, LimitGuessed: true, // the lowest limit among its siblings
		Wrap: 1e6, // inferred
		Rows: table.Join(
			shared(),
			table.Rows{ // on a meter that is set to two tariffs, these hold tariff 2
				row(0x103E, u32, -2, "active_energy_import_partial"),
				row(0x1040, u32, -2, "reactive_energy_import_partial"),
			}.In(meter.Partial, documented),
			table.Rows{row(0x1042, u32, -2, "active_power_max_demand_t2")}.In(meter.MaxDemand, documented),
		),
		Spare: []protocol.Span{{Address: 0x100C, Count: 2}, {Address: 0x1020, Count: 4}, {Address: 0x1044, Count: 4}},
		Commands: []meter.Command{
			reset("reset-partial-energy", "set both partial energy counters to zero", 0x01|0x02),
			reset("reset-partial-active-energy", "set the partial active energy to zero", 0x01),
			reset("reset-partial-reactive-energy", "set the partial reactive energy to zero", 0x02),
			reset("reset-max-demand", "clear the maximum demand of tariff 1", 0x10),
			reset("reset-max-demand-t2", "clear the maximum demand of tariff 2", 0x20),
		},
	}
}

func reset(name, effect string, mask uint16) meter.Command {
	return meter.Command{Name: name, Effect: effect, Function: protocol.WriteMultiple, Address: 0xC8, Values: []uint16{mask}}
}
