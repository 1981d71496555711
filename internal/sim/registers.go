package sim

import (
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// value is a number that takes one or more registers.
type value struct {
	raw   func(m *Meter) uint64
	words int
}

// register is one word of a value, counted from the high one.
type register struct {
	*value
	word int
}

// registerKey is a printed address, and the function that reaches it if that is not the vendor's.
type registerKey struct {
	function protocol.Function
	address  uint16
}

type registerMap map[registerKey]register

type firmware struct {
	model *meter.Model
	old   bool
}

var registerMaps = struct {
	sync.Mutex
	of map[firmware]registerMap
}{of: map[firmware]registerMap{}}

func registersOf(f firmware) registerMap {
	registerMaps.Lock()
	defer registerMaps.Unlock()
	if registerMaps.of[f] == nil {
		registerMaps.of[f] = newRegisterMap(f)
	}
	return registerMaps.of[f]
}

func (r registerMap) put(address uint16, words int, raw func(*Meter) uint64) {
	r.putAt(registerKey{address: address}, words, raw)
}

func (r registerMap) putAt(at registerKey, words int, raw func(*Meter) uint64) {
	v := &value{raw, words}
	for word := range words {
		r[registerKey{at.function, at.address + uint16(word)}] = register{v, word}
	}
}

func constant(n uint64) func(*Meter) uint64 { return func(*Meter) uint64 { return n } }

func newRegisterMap(f firmware) registerMap {
	r := registerMap{}
	for _, spare := range f.model.Spare {
		r.put(spare.Address, spare.Count, constant(0))
	}
	for _, row := range f.model.Rows {
		read := fieldValueOf(row)
		older := row.OnOlderFirmware()
		if older != nil {
			r.put(older.Address, older.Type.Words(), func(m *Meter) uint64 { return encode(*older, read(m)) })
		}
		if older == nil || !f.old {
			r.putAt(registerKey{row.Function, row.Address}, row.Type.Words(), func(m *Meter) uint64 { return encode(row, read(m)) })
		}
		if row.Sign != 0 {
			r.put(row.Sign, 1, func(m *Meter) uint64 { return math.Float64bits(read(m)) >> 63 })
		}
		if row.Void != 0 {
			r.put(row.Void, 1, constant(0))
		}
	}
	switch s := f.model.Scaling; {
	case s == nil, s.Optional && f.old:
	case s.Count == 2: // transformer ratios of 1 and 1.0
		r.put(s.Address, s.Count, constant(1<<16|10))
	case s.Shifts([]uint16{0}) == meter.Shifts{}:
		r.put(s.Address, s.Count, constant(0))
	default:
		r.put(s.Address, s.Count, constant(1))
	}
	if f.model.SerialNumber != 0 {
		r.put(f.model.SerialNumber, 2, func(m *Meter) uint64 { return 26000000 + uint64(m.site.seed) })
	}
	for _, c := range f.model.Commands {
		if c.Result != 0 {
			r.put(c.Result, 2, func(m *Meter) uint64 { return m.wiringResult })
		}
	}
	return r
}

func encode(row meter.Row, number float64) uint64 {
	const signBit, voidBit = 1 << 31, 1 << 29
	switch {
	case math.IsNaN(number) && row.Type == protocol.Flagged32:
		return voidBit
	case math.IsNaN(number):
		return 0
	case row.Mask != 0:
		return uint64(number) * uint64(row.Mask&-row.Mask)
	}
	count := int64(math.Round(number / math.Pow10(row.Exponent) / float64(max(1, row.Factor))))
	switch {
	case row.Type == protocol.Pair64:
		return uint64(count%1e6)<<32 | uint64(count/1e6)
	case count >= 0, slices.Contains([]protocol.Type{protocol.Int16, protocol.Int32, protocol.Int64, protocol.EitherSign16, protocol.EitherSign32}, row.Type):
		return uint64(count)
	case row.Type == protocol.SignMagnitude32 || row.Type == protocol.Flagged32:
		return uint64(-count) | signBit
	default:
		return uint64(-count)
	}
}

// ReadOf returns the wire address and length of a request to read registers.
func ReadOf(pdu []byte) (address uint16, count int, ok bool) {
	if f := protocol.Function(pdu[0]); len(pdu) != 5 || f != protocol.ReadHolding && f != protocol.ReadInput {
		return 0, 0, false
	}
	count = int(binary.BigEndian.Uint16(pdu[3:]))
	return binary.BigEndian.Uint16(pdu[1:]), count, count >= 1 && count <= protocol.MaxRegisters
}
