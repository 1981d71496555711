package sim

import (
	"math"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

const (
	// signBit marks a negative number in the types SignMagnitude32 and Flagged32.
	signBit = 1 << 31

	// noValueBit says, in the type Flagged32, that the meter has no value.
	noValueBit = 1 << 29
)

// encode returns the raw integer by which a row's registers hold a number. The number is in the
// field's unit, 0 or 1 for a flag, and NaN if there is no value. The bits beyond the row's
// registers are to be ignored.
func encode(row meter.Row, number float64) uint64 {
	if math.IsNaN(number) {
		if row.Type == protocol.Flagged32 {
			return noValueBit
		}
		return 0
	}

	isFlag := row.Mask != 0
	if isFlag {
		lowestBit := row.Mask & -row.Mask
		return uint64(number) * uint64(lowestBit)
	}

	factor := max(1, row.Factor) // A row has 0 for a factor of 1.
	count := math.Round(number / math.Pow10(row.Exponent) / float64(factor))
	return encodeInteger(row.Type, int64(count))
}

// encodeInteger returns the bits of an integer in a register type.
func encodeInteger(registerType protocol.Type, count int64) uint64 {
	if registerType == protocol.Pair64 {
		const million = 1_000_000
		units := uint64(count % million)
		millions := uint64(count / million)
		return units<<(2*wordBits) | millions
	}

	if count >= 0 {
		return uint64(count)
	}

	switch registerType {
	case protocol.Int16, protocol.Int32, protocol.Int64, protocol.EitherSign16, protocol.EitherSign32:
		return uint64(count) // This is two's complement.
	case protocol.SignMagnitude32, protocol.Flagged32:
		return uint64(-count) | signBit
	default:
		// An unsigned type holds the magnitude. The row may have a separate register for the sign.
		return uint64(-count)
	}
}
