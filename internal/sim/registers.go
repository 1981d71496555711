package sim

import (
	"math"
	"sync"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// wordBits is the size of a register.
const wordBits = 16

// registerMap holds every readable register of a model, apart from the setup parameters. It holds
// functions of a meter and no state, so all meters with the same firmware share one.
type registerMap map[registerKey]register

// registerKey says where a register is.
type registerKey struct {
	// table is mainTable, or the read function of a model's second table. The newer CONTO has
	// different registers at one address for its two read functions.
	table protocol.Function

	// address is the printed address.
	address uint16
}

// mainTable is the table that the vendor's usual read function reaches. It equals the Function of
// a meter.Row in that table.
const mainTable protocol.Function = 0

// register is one word of a value.
type register struct {
	value *value

	// index is the word's position in the value. The most significant word has index 0.
	index int
}

// wordOf returns the part of the value's raw integer that is in this register.
func (r register) wordOf(raw uint64) uint16 {
	lowerWords := r.value.words - 1 - r.index
	return uint16(raw >> (wordBits * lowerWords))
}

// value is an integer that takes one or more consecutive registers.
type value struct {
	raw   rawFunc
	words int
}

// rawFunc returns the integer that a meter holds in a value's registers at this moment.
type rawFunc func(m *Meter) uint64

// constant returns the rawFunc of a value that never changes.
func constant(raw uint64) rawFunc {
	return func(*Meter) uint64 { return raw }
}

// firmware is what decides which registers a meter has.
type firmware struct {
	model *meter.Model

	// isOld is true for firmware that lacks the registers which later versions have added.
	isOld bool
}

// registerMaps caches the register map of each firmware, since a simulation may have a thousand
// meters of one model.
var (
	registerMapsMu sync.Mutex
	registerMaps   = map[firmware]registerMap{}
)

// registersOf returns the shared register map of a firmware. The caller must not change it.
func registersOf(f firmware) registerMap {
	registerMapsMu.Lock()
	defer registerMapsMu.Unlock()

	if registerMaps[f] == nil {
		registerMaps[f] = newRegisterMap(f)
	}
	return registerMaps[f]
}

// newRegisterMap lays out the registers of a firmware.
func newRegisterMap(f firmware) registerMap {
	registers := registerMap{}

	// A range of spare registers may span rows, so the rows are put in after it.
	for _, spare := range f.model.Spare {
		registers.put(spare.Address, spare.Count, constant(0))
	}
	for _, row := range f.model.Rows {
		registers.putRow(row, f.isOld)
	}

	scaling := f.model.Scaling
	if scaling != nil {
		firmwareLacksIt := scaling.Optional && f.isOld
		if !firmwareLacksIt {
			registers.put(scaling.Address, scaling.Count, constant(neutralScaling(scaling)))
		}
	}

	// The serial number and the result of the wiring test take two registers each.
	if f.model.SerialNumber != 0 {
		registers.put(f.model.SerialNumber, 2, serialNumber)
	}
	for _, command := range f.model.Commands {
		if command.Result != 0 {
			registers.put(command.Result, 2, func(m *Meter) uint64 { return m.wiringResult })
		}
	}
	return registers
}

// putRow adds the registers of one row of a register table. If later firmware has moved the value,
// old firmware has only the old registers, and new firmware has both.
func (r registerMap) putRow(row meter.Row, isOldFirmware bool) {
	valueNow := fieldValueOf(row)

	oldRow := row.OnOlderFirmware()
	if oldRow != nil {
		r.put(oldRow.Address, oldRow.Type.Words(), func(m *Meter) uint64 { return encode(*oldRow, valueNow(m)) })
	}
	if oldRow == nil || !isOldFirmware {
		first := registerKey{table: row.Function, address: row.Address}
		r.putAt(first, row.Type.Words(), func(m *Meter) uint64 { return encode(row, valueNow(m)) })
	}

	if row.Sign != 0 {
		r.put(row.Sign, 1, func(m *Meter) uint64 { return signWord(valueNow(m)) })
	}
	if row.Void != 0 {
		r.put(row.Void, 1, constant(0)) // Zero says that the value is valid.
	}
}

// put adds a value to the main table, at a printed address.
func (r registerMap) put(address uint16, words int, raw rawFunc) {
	r.putAt(registerKey{table: mainTable, address: address}, words, raw)
}

// putAt adds a value whose first register is at the key. It replaces any registers that are there.
func (r registerMap) putAt(first registerKey, words int, raw rawFunc) {
	shared := &value{raw: raw, words: words}
	for index := range words {
		key := registerKey{table: first.table, address: first.address + uint16(index)}
		r[key] = register{value: shared, index: index}
	}
}

// signWord returns the content of a separate sign register, which is 1 for a negative number.
func signWord(number float64) uint64 {
	if math.Signbit(number) {
		return 1
	}
	return 0
}

// neutralScaling returns the content of the scaling registers at which the exponents in the
// model's rows hold as they are.
func neutralScaling(scaling *meter.Scaling) uint64 {
	// Two registers are a current ratio, and a voltage ratio in tenths. Both ratios are 1.
	if scaling.Count == 2 {
		const currentRatio, voltageRatioTenths = 1, 10
		return currentRatio<<wordBits | voltageRatioTenths
	}

	// One register is either a flag, which is neutral at 0, or a ratio, which is neutral at 1.
	isNeutralAtZero := scaling.Shifts([]uint16{0}) == meter.Shifts{}
	if isNeutralAtZero {
		return 0
	}
	return 1
}

// serialNumber makes up a serial number that differs between the meters of a line.
func serialNumber(m *Meter) uint64 {
	const firstSerialNumber = 26_000_000
	return firstSerialNumber + uint64(m.site.seed)
}
