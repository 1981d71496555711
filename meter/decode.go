package meter

import (
	"fmt"
	"math"

	"github.com/wattline/wattline/protocol"
)

// These constants give the size of one Modbus register.
const (
	bytesPerRegister = 2
	bitsPerRegister  = 16
)

// rawValue is the integer that was read for one slot, before it is scaled.
type rawValue struct {
	integer protocol.Integer

	// isValid is false if the slot was not read, if the meter marks the value as absent, or if the
	// value is a surprise that has not been confirmed.
	isValid bool

	// reply holds the slots that came in the same reply as this one. It is empty if the slot was not read.
	reply slotRange
	// isBlank is set if that reply was all zeros or all ones.
	isBlank bool
}

// count returns the integer as a number that counters can be compared by.
func (v *rawValue) count() float64 {
	if v.integer.Negative {
		return -float64(v.integer.Magnitude)
	}
	return float64(v.integer.Magnitude)
}

// decodeRow returns the integer of a row from data that starts at the row's address. If the row has
// a sign word, data must reach as far as that word.
func decodeRow(row *Row, data []byte) rawValue {
	integer, isValid := row.Type.Decode(data)
	if isValid && row.Sign != 0 {
		signOffset := bytesPerRegister * (row.Sign - row.Address)
		integer, isValid = integer.WithSignWord(data[signOffset:])
	}
	return rawValue{integer: integer, isValid: isValid}
}

// decode scales the raw values of the poll, and appends those that can be logged to dst. It also
// returns the plausibility sample of the poll.
func (p *poll) decode(dst []Value) ([]Value, plausibilitySample) {
	var sample plausibilitySample
	for i := range p.plan.slots {
		slot, raw := &p.plan.slots[i], &p.raw[i]
		if !raw.isValid || slot.isVoidWord() || p.isVoided(slot) {
			continue
		}

		value, ok := p.reader.valueOf(slot, raw.integer)
		if !ok {
			continue
		}
		sample.set(slot.samplePlace, value.Number)
		dst = append(dst, value)
	}
	return dst, sample
}

// isVoided reports whether the value in a slot must be left out because of its void word. A value
// that has such a word counts only if this poll has read the word as zero. See [Row.Void].
func (p *poll) isVoided(s *slot) bool {
	if s.Void == 0 {
		return false
	}
	if s.voidSlot == noSlot {
		return true // The plan lacks the void word, because the meter refuses it.
	}

	word := &p.raw[s.voidSlot]
	return !word.isValid || word.integer.Magnitude != 0
}

// valueOf scales the integer of a slot. It reports false if the value has to be left out, because
// its scale is not known or it exceeds the row's Bound. Each such cause is warned of only once.
func (r *Reader) valueOf(s *slot, integer protocol.Integer) (Value, bool) {
	shifts := &r.identity.shifts
	shift, isScaleKnown := shifts.forClass(s.scaleClass)
	if !isScaleKnown {
		r.warnings.addOnce(shifts.Reason, "values of unknown scale are left out: "+shifts.Reason)
		return Value{}, false
	}

	scale := protocol.Scale{Digits: s.factor(), Exponent: s.Exponent + shift}
	number := scale.Apply(integer)
	if s.Bound != 0 && math.Abs(number) > s.Bound {
		r.warnings.addOnce("bound", fmt.Sprintf(
			"%s reads %v, beyond %v, and is left out while it does; its scale may not fit this meter",
			s.Field, number, s.Bound))
		return Value{}, false
	}

	isFlag := s.Mask != 0
	if isFlag {
		number = flagNumber(integer, s.Mask)
	}
	return Value{Field: s.Field, Number: number, Group: s.Group, Flag: isFlag}, true
}

// flagNumber returns 1 if the integer has any bit of the mask set, and otherwise 0.
func flagNumber(integer protocol.Integer, mask uint16) float64 {
	bits := integer.Magnitude

	// AnyBit stands for all bits, even those of a value that is longer than the mask.
	if mask != AnyBit {
		bits &= uint64(mask)
	}

	if bits != 0 {
		return 1
	}
	return 0
}
