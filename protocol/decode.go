package protocol

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
)

// Type says how registers hold an integer. The high word comes first.
type Type uint8

// The types. In the unsigned ones and in SignMagnitude32, all bits set means "no value".
const (
	Uint16 Type = iota + 1
	Int16
	Uint32
	Int32
	Uint64
	Int64
	// SignMagnitude32 has the sign in bit 31, and the magnitude below it.
	SignMagnitude32
	// Flagged32 has the sign in bit 31 and the magnitude in bits 0 to 28. Bit 30
	// is no part of the number, and bit 29 means "no value".
	Flagged32
	// EitherSign16 and EitherSign32 accept both ways to write a negative number. That is possible
	// because no true magnitude reaches the second bit from the top. Top bits of 10 mean sign and
	// magnitude, and 11 means two's complement. The top bit alone, or top bits of 01, mean
	// "no value".
	EitherSign16
	EitherSign32
	// Pair64 is two words of units, up to 999,999, and then two words of millions. More units than
	// that, or all bits set in the millions, mean "no value".
	Pair64
)

var typeNames = [...]string{
	Uint16:          "UINT16",
	Int16:           "INT16",
	Uint32:          "UINT32",
	Int32:           "INT32",
	Uint64:          "UINT64",
	Int64:           "INT64",
	SignMagnitude32: "SIGN32",
	Flagged32:       "FLAG32",
	EitherSign16:    "EITHER16",
	EitherSign32:    "EITHER32",
	Pair64:          "PAIR64",
}

// String returns the type's name in capitals, such as "UINT32".
func (t Type) String() string {
	return typeNames[t]
}

// ParseType returns the plain integer type of that name, in any letter case.
func ParseType(name string) (Type, error) {
	trimmed := strings.TrimSpace(name)
	for plain := Uint16; plain <= Int64; plain++ {
		if strings.EqualFold(trimmed, plain.String()) {
			return plain, nil
		}
	}
	return 0, fmt.Errorf("expected INT16, UINT16, INT32, UINT32, INT64 or UINT64, got %q", name)
}

// Words returns the number of registers that the type takes.
func (t Type) Words() int {
	switch t {
	case Uint16, Int16, EitherSign16:
		return 1
	case Uint64, Int64, Pair64:
		return 4
	default:
		return 2
	}
}

// Words returns the registers in a reply's data.
func Words(data []byte) []uint16 {
	words := make([]uint16, len(data)/registerSize)
	for i := range words {
		words[i] = binary.BigEndian.Uint16(data[registerSize*i:])
	}
	return words
}

// Integer is a decoded value. It holds every int64 and every uint64.
type Integer struct {
	Magnitude uint64
	Negative  bool
}

// Decode reads the value at the start of data, which must hold at least [Type.Words] registers. It
// reports false if the device marks the value as absent.
func (t Type) Decode(data []byte) (Integer, bool) {
	size := registerSize * t.Words()
	var raw uint64
	for _, b := range data[:size] {
		raw = raw<<8 | uint64(b)
	}
	width := bitsPerByte * size
	isAllOnes := raw == lowBits(width)

	switch t {
	case Int16, Int32, Int64:
		return decodeTwosComplement(raw, width), true
	case SignMagnitude32:
		return decodeSignMagnitude(raw, width), !isAllOnes
	case Flagged32:
		return decodeFlagged32(raw)
	case EitherSign16, EitherSign32:
		return decodeEitherSign(raw, width)
	case Pair64:
		return decodePair64(raw)
	default: // The type is unsigned.
		return Integer{Magnitude: raw}, !isAllOnes
	}
}

// lowBits returns a mask in which the lowest count bits are set.
func lowBits(count int) uint64 {
	return math.MaxUint64 >> (64 - count)
}

// hasSignBit reports whether the top bit is set in a number of width bits.
func hasSignBit(raw uint64, width int) bool {
	return raw>>(width-1) == 1
}

func decodeTwosComplement(raw uint64, width int) Integer {
	if !hasSignBit(raw, width) {
		return Integer{Magnitude: raw}
	}
	return Integer{Magnitude: -raw & lowBits(width), Negative: true}
}

func decodeSignMagnitude(raw uint64, width int) Integer {
	return Integer{
		Magnitude: raw & lowBits(width-1),
		Negative:  hasSignBit(raw, width),
	}
}

// decodeFlagged32 reads a [Flagged32], which has a sign bit, a flag for "no value" and a magnitude.
func decodeFlagged32(raw uint64) (n Integer, hasValue bool) {
	const (
		width         = 32
		magnitudeBits = 29
		noValueFlag   = 1 << 29
	)
	n = Integer{
		Magnitude: raw & lowBits(magnitudeBits),
		Negative:  hasSignBit(raw, width),
	}
	return n, raw&noValueFlag == 0
}

// decodeEitherSign tells from the top two bits how the sign is written. See [EitherSign16].
func decodeEitherSign(raw uint64, width int) (n Integer, hasValue bool) {
	topBits := raw >> (width - 2)
	switch topBits {
	case 0b00: // The number is not negative.
		return Integer{Magnitude: raw}, true
	case 0b11:
		return decodeTwosComplement(raw, width), true
	case 0b10:
		// The sign bit alone means "no value".
		n = decodeSignMagnitude(raw, width)
		return n, n.Magnitude != 0
	default: // Top bits of 01 are too large for a true magnitude, and mean "no value".
		return Integer{Magnitude: raw}, false
	}
}

// decodePair64 reads a [Pair64], which has the units in its high 32 bits and the millions in its low
// 32 bits. There is no value if the units reach a million, or if all bits of the millions are set.
func decodePair64(raw uint64) (n Integer, hasValue bool) {
	const million = 1_000_000
	units := raw >> 32
	millions := raw & math.MaxUint32

	hasValue = units < million && millions != math.MaxUint32
	return Integer{Magnitude: millions*million + units}, hasValue
}

// WithSignWord applies the separate sign register at the start of data, in which 0 is plus and 1 is
// minus. It reports false for any other word.
func (n Integer) WithSignWord(data []byte) (Integer, bool) {
	const plus, minus = 0, 1
	high, low := data[0], data[1]
	n.Negative = low == minus
	return n, high == 0 && (low == plus || low == minus)
}
