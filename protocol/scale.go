package protocol

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
)

// Scale is the exact decimal factor Digits x 10^Exponent.
type Scale struct {
	Digits   int64
	Exponent int
}

// maxScaleExponent keeps every scaled value finite.
const maxScaleExponent = 30

// A float64 holds every integer up to maxExactInteger, and every power of ten up to
// 10^maxExactExponent, without rounding.
const (
	maxExactInteger  = 1 << 53
	maxExactExponent = 22
)

// UnmarshalText reads a decimal number other than 0, such as 0.01 or 1e-3.
func (s *Scale) UnmarshalText(text []byte) error {
	withoutSeparators := strings.ReplaceAll(string(text), "_", "")
	factor, err := strconv.ParseFloat(withoutSeparators, 64)

	// NaN fails both comparisons, so it is refused too.
	size := math.Abs(factor)
	isInRange := size >= math.Pow10(-maxScaleExponent) && size <= math.Pow10(maxScaleExponent)
	if err != nil || !isInRange {
		return fmt.Errorf("expected a number other than 0, such as 0.01, got %q", text)
	}

	*s = scaleOf(factor)
	return nil
}

// scaleOf recovers the decimal number that factor was parsed from. The shortest digits that give
// the float back are those that were written.
func scaleOf(factor float64) Scale {
	const shortestDigits = -1
	scientific := strconv.FormatFloat(factor, 'e', shortestDigits, 64) // such as "1.25e-02"
	mantissa, exponentText, _ := strings.Cut(scientific, "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")

	// FormatFloat wrote these numbers, so they parse.
	digits, _ := strconv.ParseInt(whole+fraction, 10, 64)
	exponent, _ := strconv.Atoi(exponentText)
	return Scale{Digits: digits, Exponent: exponent - len(fraction)}
}

// Apply returns the float that is nearest to the exact product of n and the scale.
func (s Scale) Apply(n Integer) float64 {
	// Work with absolute values, and put the sign on at the end.
	digits := uint64(max(s.Digits, -s.Digits))
	overflow, product := bits.Mul64(n.Magnitude, digits)
	if overflow == 0 && product == 0 {
		return 0 // Returning here avoids -0.
	}

	// If both operands are exact floats, one division or multiplication rounds only once.
	productIsExact := overflow == 0 && product <= maxExactInteger
	powerIsExact := -maxExactExponent <= s.Exponent && s.Exponent <= maxExactExponent
	var size float64
	switch {
	case !productIsExact || !powerIsExact:
		size = nearestFloat(n.Magnitude, digits, s.Exponent)
	case s.Exponent < 0:
		size = float64(product) / math.Pow10(-s.Exponent)
	default:
		size = float64(product) * math.Pow10(s.Exponent)
	}

	scaleIsNegative := s.Digits < 0
	if n.Negative != scaleIsNegative {
		return -size
	}
	return size
}

// nearestFloat returns the float that is nearest to magnitude x digits x 10^exponent. It is slow:
// it writes the exact product out as text, and leaves the rounding to ParseFloat.
func nearestFloat(magnitude, digits uint64, exponent int) float64 {
	product := new(big.Int).SetUint64(magnitude)
	product.Mul(product, new(big.Int).SetUint64(digits))

	text := product.String() + "e" + strconv.Itoa(exponent)
	nearest, _ := strconv.ParseFloat(text, 64) // The text is well formed.
	return nearest
}
