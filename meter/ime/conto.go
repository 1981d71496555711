package ime

import (
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

// olderConto returns the older CONTO D4 Pd, which follows IME's manual PR101.
//
// The manual's table at 0x325 is not read. It only repeats four energies, and on sibling meters
// those addresses hold voltages.
func olderConto() *meter.Model {
	const (
		typeCode            = 0x77
		maxRegistersPerRead = 50
		wrapKWh             = 1e6
		quietTime           = time.Millisecond
	)

	// On a meter that is set to two tariffs, these counters hold tariff 2.
	partial := table.Rows{
		row(0x103E, u32, hundredths, "active_energy_import_partial"),
		row(0x1040, u32, hundredths, "reactive_energy_import_partial"),
	}
	maxDemand := table.Rows{
		row(0x1042, u32, hundredths, "active_power_max_demand_t2"),
	}

	return &meter.Model{
		Name:    "CONTOD4PD",
		Aliases: []string{"CE4DT06"},
		Code:    typeCode,
		Gap:     quietTime,

		// The manual gives no read limit, so this is the lowest among sibling models. The reading
		// at which the energy counters wrap to zero is inferred too.
		Limit:        maxRegistersPerRead,
		LimitGuessed: true,
		Wrap:         wrapKWh,

		Rows: table.Join(
			commonRows(),
			partial.In(meter.Partial, documented),
			maxDemand.In(meter.MaxDemand, documented),
		),

		// The manual lists these registers as zero or reserved, so a read may span them.
		Spare: []protocol.Span{
			{Address: 0x100C, Count: 2},
			{Address: 0x1020, Count: 4},
			{Address: 0x1044, Count: 4},
		},
		Commands: olderContoCommands(),
	}
}

// olderContoCommands returns the resets of the older CONTO D4 Pd.
func olderContoCommands() []meter.Command {
	// These are the bits of the reset register.
	const (
		partialActive    = 0x01
		partialReactive  = 0x02
		maxDemandTariff1 = 0x10
		maxDemandTariff2 = 0x20
	)

	return []meter.Command{
		contoReset("reset-partial-energy", "set both partial energy counters to zero", partialActive|partialReactive),
		contoReset("reset-partial-active-energy", "set the partial active energy to zero", partialActive),
		contoReset("reset-partial-reactive-energy", "set the partial reactive energy to zero", partialReactive),
		contoReset("reset-max-demand", "clear the maximum demand of tariff 1", maxDemandTariff1),
		contoReset("reset-max-demand-t2", "clear the maximum demand of tariff 2", maxDemandTariff2),
	}
}

// contoReset returns a command that writes the given bits to the reset register of the older
// CONTO D4 Pd.
func contoReset(name, effect string, bits uint16) meter.Command {
	const resetRegister = 0xC8

	return meter.Command{
		Name:     name,
		Effect:   effect,
		Function: protocol.WriteMultiple,
		Address:  resetRegister,
		Values:   []uint16{bits},
	}
}
