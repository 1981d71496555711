package ime

import (
	"fmt"
	"slices"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

// A meter of the NEMO family has many of its values twice. In the table at 0x1000, the units of
// powers and energies depend on the transformer ratios. In the ratio-free tables they do not, so
// those are read wherever a model has them. The tables are in nemo_rows.go.

// newNemo returns a model with what the whole family has in common.
func newNemo(name string, code uint16) *meter.Model {
	return &meter.Model{
		Name:      name,
		Code:      code,
		Limit:     50,
		Gap:       longQuietTime,
		WordOrder: true,
		Spare: []protocol.Span{
			{Address: 0x1000, Count: 0x6F},
			{Address: 0x1070, Count: 0x0C},
		},
	}
}

// nemo96HD returns the NEMO 96HD, which follows IME's manual PR106.
func nemo96HD() *meter.Model {
	// The ratio-free energies exist from software 2.30. Older firmware has only the scaled ones.
	scaled := nemoScaledRows()
	energies := nemo96HDEnergies().With(func(r *meter.Row) {
		older := scaled[indexOfField(scaled, r.Field)]
		r.Older = &older
	})

	model := newNemo("NEMO96HD", 0x10)
	model.Rows = preferRatioFree(scaled, energies)
	model.Scaling = &meter.Scaling{Address: 0x1200, Count: 2, EveryPoll: true, Shifts: nemo96HDShifts}
	model.Resolution = 100 // This is the step on older firmware, up to a ratio of 100,000.
	model.Commands = nemoCommands()
	return model
}

// nemo96HDLe returns the NEMO 96HDLe. The unit of its voltage ratio is in doubt, so it is read
// without the three powers that exist only in the scaled table.
func nemo96HDLe() *meter.Model {
	model := newNemo("NEMO96HDLE", 0x1101)
	model.LimitGuessed = true
	model.Rows = nemoSiblingRows().Without("apparent_power_l1", "apparent_power_l2", "apparent_power_l3")
	return model
}

// emdx3 returns Legrand's EMDX3 4 120 45.
func emdx3() *meter.Model {
	model := newNemo("EMDX3", 0x1010)
	model.LimitGuessed = true
	model.Rows = nemoSiblingRows()
	model.Scaling = &meter.Scaling{Address: 0x1200, Count: 1, EveryPoll: true, Shifts: emdx3Shifts}
	return model
}

// nemoSiblingRows returns the register table of the NEMO 96HDLe and the EMDX3.
func nemoSiblingRows() table.Rows {
	ratioFree := table.Join(nemoSiblingPowers(), nemoSiblingEnergies())
	return preferRatioFree(nemoScaledRows(), ratioFree).RestingOn(transcribed)
}

// preferRatioFree joins two tables. A ratio-free row takes the place of the scaled row that has the
// same field, or goes to the end if there is none.
func preferRatioFree(scaled, ratioFree table.Rows) table.Rows {
	rows := slices.Clone(scaled)
	for _, freeRow := range ratioFree {
		freeRow.Unscaled = true

		index := indexOfField(rows, freeRow.Field)
		if index >= 0 {
			rows[index] = freeRow
		} else {
			rows = append(rows, freeRow)
		}
	}
	return rows
}

// indexOfField returns the index of the row that gives the field, or -1.
func indexOfField(rows table.Rows, field string) int {
	return slices.IndexFunc(rows, func(r meter.Row) bool { return r.Field == field })
}

// nemo96HDShifts decodes the current ratio at 0x1200, and the voltage ratio at 0x1201.
func nemo96HDShifts(words []uint16) meter.Shifts {
	return ratioShifts(words[0], words[1])
}

// emdx3Shifts decodes the current ratio at 0x1200. That meter has no voltage ratio.
func emdx3Shifts(words []uint16) meter.Shifts {
	const ratioOfOneInTenths = 10
	return ratioShifts(words[0], ratioOfOneInTenths)
}

// ratioShifts returns the scale of the table at 0x1000. It follows the transformer ratio, which the
// manual calls K: the current ratio times the voltage ratio.
func ratioShifts(currentRatio, voltageRatioTenths uint16) meter.Shifts {
	const (
		// From this ratio on, powers are in whole units and not in hundredths.
		wholePowerRatio = 5000

		// From this ratio on, no source gives the unit of the energies.
		unknownEnergyRatio = 1_000_000
	)

	if !isValidRatio(currentRatio) || !isValidRatio(voltageRatioTenths) {
		return meter.Shifts{
			NoPower:  true,
			NoEnergy: true,
			Reason:   fmt.Sprintf("the transformer ratios read %d and %d", currentRatio, voltageRatioTenths),
		}
	}
	ratio := int64(currentRatio) * int64(voltageRatioTenths) / 10

	var shifts meter.Shifts
	if ratio >= wholePowerRatio {
		shifts.Power = 2
	}

	// One count of energy is ten times as much for each decade of the ratio.
	for decade := int64(10); decade <= ratio; decade *= 10 {
		shifts.Energy++
	}
	if ratio >= unknownEnergyRatio {
		shifts.NoEnergy = true
		shifts.Reason = fmt.Sprintf(
			"the energy unit is not known at a transformer ratio of %d or more, and this meter's is %d",
			unknownEnergyRatio, ratio)
	}
	return shifts
}

// isValidRatio reports whether a register holds a ratio. All bits set means that it has no value.
func isValidRatio(word uint16) bool {
	return word != 0 && word != 0xFFFF
}

// nemoCommands returns the resets of the NEMO 96HD.
func nemoCommands() []meter.Command {
	// These are the bits of the reset register.
	const (
		runTime         = 1 << 0
		maxPowers       = 1 << 1
		maxVoltages     = 1 << 2
		maxCurrents     = 1 << 3
		minVoltages     = 1 << 4
		partialActive   = 1 << 5
		partialReactive = 1 << 6
	)

	return []meter.Command{
		nemoReset("reset-total-hours", "set the hour counter to zero", runTime),
		nemoReset("reset-max-demand", "clear the maximum powers and currents", maxPowers|maxCurrents),
		nemoReset("reset-hi", "clear the highest voltages", maxVoltages),
		nemoReset("reset-lo", "clear the lowest voltages", minVoltages),
		nemoReset("reset-hi-lo", "clear the highest and the lowest voltages", maxVoltages|minVoltages),
		nemoReset("reset-partial-energy", "set both partial energy counters to zero", partialActive|partialReactive),
		nemoReset("reset-partial-active-energy", "set the partial active energy to zero", partialActive),
		nemoReset("reset-partial-reactive-energy", "set the partial reactive energy to zero", partialReactive),
	}
}

// nemoReset returns a command that unlocks the meter, and writes the given bits to its reset
// register.
func nemoReset(name, effect string, bits uint16) meter.Command {
	return meter.Command{
		Name:       name,
		Effect:     effect,
		Function:   protocol.WriteMultiple,
		KeyAddress: 0x2700,
		Key:        0x5AA5,
		Address:    0x2400,
		Values:     []uint16{bits},
	}
}
