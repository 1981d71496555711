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

// newNemo returns a model with what the whole NEMO family has in common. The caller adds the rows.
func newNemo(name string, typeCode uint16) *meter.Model {
	const maxRegistersPerRead = 50

	return &meter.Model{
		Name:      name,
		Code:      typeCode,
		Limit:     maxRegistersPerRead,
		Gap:       longQuietTime,
		WordOrder: true, // The order of a value's words is a setting on the meter.

		// A read may span any register from 0x1000 to 0x107B, except 0x106F.
		Spare: []protocol.Span{
			{Address: 0x1000, Count: 0x6F},
			{Address: 0x1070, Count: 0x0C},
		},
	}
}

// nemo96HD returns the NEMO 96HD, which follows IME's manual PR106. Its powers are scaled: their
// unit depends on the transformer ratio, which is the current ratio times the voltage ratio. Its
// energies are read from ratio-free registers, whose unit is fixed, if the firmware has them.
func nemo96HD() *meter.Model {
	const (
		typeCode = 0x10

		// The current ratio is at this address, and the voltage ratio is in the next word.
		ratiosAddress = 0x1200

		// One count of a scaled energy counter grows with the transformer ratio. It is this many
		// kWh at a ratio from 10,000 to just below 100,000.
		coarsestEnergyStepKWh = 100
	)

	// The ratio-free energies exist from software 2.30. Older firmware refuses them, so each falls
	// back on the scaled row of the same field. The scaled table has a row for every one of them.
	scaled := nemoScaledRows()
	energies := nemo96HDEnergies().With(func(r *meter.Row) {
		older := scaled[indexOfField(scaled, r.Field)]
		r.Older = &older
	})

	model := newNemo("NEMO96HD", typeCode)
	model.Rows = preferRatioFree(scaled, energies)
	model.Scaling = &meter.Scaling{Address: ratiosAddress, Count: 2, EveryPoll: true, Shifts: nemo96HDShifts}
	model.Resolution = coarsestEnergyStepKWh
	model.Commands = nemoCommands()
	return model
}

// nemo96HDLe returns the NEMO 96HDLe. The unit of its voltage ratio is in doubt, so no register
// whose unit depends on that ratio is read. That leaves out the apparent power of each phase, which
// has no ratio-free register.
func nemo96HDLe() *meter.Model {
	const typeCode = 0x1101

	model := newNemo("NEMO96HDLE", typeCode)
	model.LimitGuessed = true // No source gives this model's read limit.
	model.Rows = nemoSiblingRows().Without("apparent_power_l1", "apparent_power_l2", "apparent_power_l3")
	return model
}

// emdx3 returns Legrand's EMDX3 4 120 45, which has the registers of a NEMO. Its current ratio is
// read because the unit of each phase's apparent power depends on it.
func emdx3() *meter.Model {
	const (
		typeCode            = 0x1010
		currentRatioAddress = 0x1200
	)

	model := newNemo("EMDX3", typeCode)
	model.LimitGuessed = true // No source gives this model's read limit.
	model.Rows = nemoSiblingRows()
	model.Scaling = &meter.Scaling{Address: currentRatioAddress, Count: 1, EveryPoll: true, Shifts: emdx3Shifts}
	return model
}

// nemoSiblingRows returns the register table of the NEMO 96HDLe and the EMDX3. It is the NEMO
// 96HD's scaled table, with ratio-free powers and energies where they exist. Only transcriptions
// say that these two models share that table, so no row counts as documented.
func nemoSiblingRows() table.Rows {
	ratioFree := table.Join(nemoSiblingPowers(), nemoSiblingEnergies())
	return preferRatioFree(nemoScaledRows(), ratioFree).RestingOn(transcribed)
}

// preferRatioFree joins a table whose units depend on the transformer ratio with one whose units do
// not. A ratio-free row takes the place of the scaled row that has the same field, or goes to the
// end if there is none.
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

// nemo96HDShifts returns the scale of a NEMO 96HD's powers and energies from its two ratio
// registers.
func nemo96HDShifts(words []uint16) meter.Shifts {
	currentRatio, voltageRatioTenths := words[0], words[1]
	return ratioShifts(currentRatio, voltageRatioTenths)
}

// emdx3Shifts returns the scale of an EMDX3's powers and energies from its one ratio register. That
// meter has no voltage ratio, which is the same as a ratio of 1.
func emdx3Shifts(words []uint16) meter.Shifts {
	const ratioOfOneInTenths = 10
	currentRatio := words[0]
	return ratioShifts(currentRatio, ratioOfOneInTenths)
}

// ratioShifts returns what to add to the exponents of the powers and energies in a NEMO's table at
// 0x1000. That depends on the transformer ratio, which the manual calls K: the current ratio times
// the voltage ratio.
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
		shifts.Power = ones - hundredths
	}

	// One count of energy is 0.01 kWh below a ratio of 10, and ten times as much for each decade.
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

// isValidRatio reports whether a register holds a transformer ratio. Zero is no ratio, and all bits
// set means that the register has no value.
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

// nemoReset returns a command that unlocks a NEMO 96HD, and writes the given bits to its reset
// register.
func nemoReset(name, effect string, bits uint16) meter.Command {
	const (
		unlockRegister = 0x2700
		unlockKey      = 0x5AA5
		resetRegister  = 0x2400
	)

	return meter.Command{
		Name:       name,
		Effect:     effect,
		Function:   protocol.WriteMultiple,
		KeyAddress: unlockRegister,
		Key:        unlockKey,
		Address:    resetRegister,
		Values:     []uint16{bits},
	}
}
