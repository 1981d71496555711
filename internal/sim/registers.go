package sim

import (
	"encoding/binary"
	"math"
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

// registerMap is keyed by printed address.
type registerMap map[uint16]register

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
	v := &value{raw, words}
	for word := range words {
		r[address+uint16(word)] = register{v, word}
	}
}

func constant(n uint64) func(*Meter) uint64 { return func(*Meter) uint64 { return n } }

func newRegisterMap(f firmware) registerMap {
	r := registerMap{}
	for _, spare := range f.model.Spare {
		r.put(spare.Address, spare.Count, constant(0))
	}
	for _, row := range f.model.Rows {
		read := gaugeOf(row)
		raw := func(m *Meter) uint64 { return encode(row, read(m)) }
		if row.Fallback != 0 {
			r.put(row.Fallback, 2, raw)
		}
		if row.Fallback == 0 || !f.old {
			r.put(row.Address, row.Type.Words(), raw)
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
	case s.Optional:
		r.put(s.Address, s.Count, constant(0))
	default: // transformer ratios of 1 and 1.0
		r.put(s.Address, s.Count, constant(1<<16|10))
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
	case count >= 0 || row.Type == protocol.Int16 || row.Type == protocol.Int32 || row.Type == protocol.Int64:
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
