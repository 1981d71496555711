package protocol

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
)

// Type says how registers hold an integer. The high word comes first.
type Type uint8

// The types. In the unsigned ones, and in those with a sign bit, all bits set means "no value".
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
	// EitherSign16 and EitherSign32 take both ways to write a sign, since no true magnitude reaches the second
	// bit: top bits of 10 are sign and magnitude, and 11 two's complement. The top bit alone, or 01, is no value.
	EitherSign16
	EitherSign32
	// Pair64 is two words of units, up to 999,999, and then two words of millions.
	Pair64
)

var typeNames = [...]string{"", "UINT16", "INT16", "UINT32", "INT32", "UINT64", "INT64", "SIGN32", "FLAG32", "EITHER16", "EITHER32", "PAIR64"}

func (t Type) String() string { return typeNames[t] }

// ParseType returns the plain integer type of that name, in any letter case.
func ParseType(name string) (Type, error) {
	for t := Uint16; t <= Int64; t++ {
		if strings.EqualFold(strings.TrimSpace(name), t.String()) {
			return t, nil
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
	words := make([]uint16, len(data)/2)
	for i := range words {
		words[i] = binary.BigEndian.Uint16(data[2*i:])
	}
	return words
}

// Integer is a decoded value. It holds every int64 and every uint64.
type Integer struct {
	Magnitude uint64
	Negative  bool
}

// Decode reads the value at the start of data. It reports false if the device marks it as absent.
func (t Type) Decode(data []byte) (Integer, bool) {
	var raw uint64
	for _, b := range data[:2*t.Words()] {
		raw = raw<<8 | uint64(b)
	}
	width := 16 * t.Words()
	allSet, negative := uint64(math.MaxUint64)>>(64-width), raw>>(width-1) == 1
	switch t {
	case Int16, Int32, Int64:
		if negative {
			raw = -raw & allSet
		}
		return Integer{raw, negative}, true
	case SignMagnitude32:
		return Integer{raw &^ (1 << 31), negative}, raw != allSet
	case Flagged32:
		return Integer{raw & (1<<29 - 1), negative}, raw&(1<<29) == 0
	case EitherSign16, EitherSign32:
		switch top := raw >> (width - 2); top {
		case 0b11:
			return Integer{-raw & allSet, true}, true
		case 0b10:
			return Integer{raw & (allSet >> 1), true}, raw&(allSet>>1) != 0
		default:
			return Integer{Magnitude: raw}, top == 0
		}
	case Pair64:
		const million = 1_000_000
		units, millions := raw>>32, raw&math.MaxUint32
		return Integer{Magnitude: millions*million + units}, units < million && millions != math.MaxUint32
	default:
		return Integer{Magnitude: raw}, raw != allSet
	}
}

// WithSignWord applies a separate sign register, in which 0 is plus and 1 is
// minus. It reports false for any other word.
func (n Integer) WithSignWord(data []byte) (Integer, bool) {
	return Integer{n.Magnitude, data[1] == 1}, data[0] == 0 && data[1] <= 1
}

// Scale is the exact decimal factor Digits x 10^Exponent.
type Scale struct {
	Digits   int64
	Exponent int
}

// maxScaleExponent keeps every scaled value finite.
const maxScaleExponent = 30

// UnmarshalText reads a decimal number other than 0, such as 0.01 or 1e-3.
func (s *Scale) UnmarshalText(text []byte) error {
	f, err := strconv.ParseFloat(strings.ReplaceAll(string(text), "_", ""), 64)
	if size := math.Abs(f); err != nil || !(size >= math.Pow10(-maxScaleExponent) && size <= math.Pow10(maxScaleExponent)) {
		return fmt.Errorf("expected a number other than 0, such as 0.01, got %q", text)
	}
	// The shortest digits that give the float back are those that were written.
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'e', -1, 64), "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	s.Digits, _ = strconv.ParseInt(whole+fraction, 10, 64)
	s.Exponent, _ = strconv.Atoi(exponent)
	s.Exponent -= len(fraction)
	return nil
}

// Apply returns the float that is nearest to the exact product of n and the scale.
func (s Scale) Apply(n Integer) float64 {
	const exactIntegers, exactPowers = 1 << 53, 22
	digits := uint64(max(s.Digits, -s.Digits))
	var f float64
	switch high, product := bits.Mul64(n.Magnitude, digits); {
	case high == 0 && product == 0:
		return 0 // never -0
	case high != 0 || product > exactIntegers || max(s.Exponent, -s.Exponent) > exactPowers:
		exact := new(big.Int).Mul(new(big.Int).SetUint64(n.Magnitude), new(big.Int).SetUint64(digits))
		f, _ = strconv.ParseFloat(exact.String()+"e"+strconv.Itoa(s.Exponent), 64)
	case s.Exponent < 0: // both operands are exact, so the result is rounded once
		f = float64(product) / math.Pow10(-s.Exponent)
	default:
		f = float64(product) * math.Pow10(s.Exponent)
	}
	if n.Negative != (s.Digits < 0) {
		return -f
	}
	return f
}
