package control

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
	"golang.org/x/text/encoding/charmap"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// A word is the content of one register.
const (
	bitsPerWord  = 16
	bytesPerWord = 2
)

// numberPattern matches a decimal number that is short enough for an int64 once it is scaled.
var numberPattern = regexp.MustCompile(`^[-+]?[0-9]{1,12}(\.[0-9]{1,6})?$`)

// decodeValue returns the words of a parameter as the user would write its value.
func decodeValue(parameter *meter.Parameter, words []uint16) string {
	switch parameter.Format {
	case meter.Text:
		// Decoding cannot fail, since every byte is a character in ISO 8859-1.
		text, _ := charmap.ISO8859_1.NewDecoder().Bytes(wordsToBytes(words))
		return strings.TrimRight(string(text), "\x00")
	case meter.IPv4:
		octets := [4]byte(wordsToBytes(words))
		return netip.AddrFrom4(octets).String()
	default:
		return formatNumber(parameter, rawNumber(parameter, words))
	}
}

// wordsToBytes returns the bytes of the words, with the high byte of each first.
func wordsToBytes(words []uint16) []byte {
	var data []byte
	for _, word := range words {
		data = binary.BigEndian.AppendUint16(data, word)
	}
	return data
}

// rawNumber returns the integer in the words of a numeric parameter. The first word is the highest.
func rawNumber(parameter *meter.Parameter, words []uint16) int64 {
	var raw int64
	for _, word := range words {
		raw = raw<<bitsPerWord | int64(word)
	}

	if parameter.Format == meter.Signed {
		// Shifting to the top and back copies the sign bit into the bits that the words do not fill.
		unusedBits := 64 - bitsPerWord*len(words)
		raw = (raw << unusedBits) >> unusedBits
	}
	return raw
}

// formatNumber writes a raw integer with the parameter's decimals. With one decimal, 400 is "40.0".
func formatNumber(parameter *meter.Parameter, raw int64) string {
	decimals := int32(parameter.Decimals)
	return decimal.New(raw, -decimals).StringFixed(decimals)
}

// encodeValue is the reverse of decodeValue. It checks that the value fits the registers, and leaves
// the parameter's range to checkRange.
func encodeValue(parameter *meter.Parameter, value string) ([]uint16, error) {
	switch parameter.Format {
	case meter.Text:
		return encodeText(parameter, value)
	case meter.IPv4:
		return encodeIPv4(parameter, value)
	default:
		return encodeNumber(parameter, value)
	}
}

// encodeText puts two characters in each word, and fills the rest of the parameter with zeros.
func encodeText(parameter *meter.Parameter, value string) ([]uint16, error) {
	characters, err := charmap.ISO8859_1.NewEncoder().Bytes([]byte(value))
	if err != nil {
		return nil, invalidf("%s (%s): the meter cannot show a character of %q", parameter.Code, parameter.Name, value)
	}

	padded := make([]byte, bytesPerWord*parameter.Words)
	if len(characters) > len(padded) {
		return nil, badValueError(parameter, value)
	}
	copy(padded, characters)
	return protocol.Words(padded), nil
}

func encodeIPv4(parameter *meter.Parameter, value string) ([]uint16, error) {
	address, err := netip.ParseAddr(value)
	if err != nil || !address.Is4() {
		return nil, badValueError(parameter, value)
	}
	return protocol.Words(address.AsSlice()), nil
}

// encodeNumber takes a decimal number, or the name of one of the parameter's choices.
func encodeNumber(parameter *meter.Parameter, value string) ([]uint16, error) {
	number := value
	position, isChoice := findChoice(parameter, value)
	if isChoice {
		number = strconv.Itoa(position)
	}
	if !numberPattern.MatchString(number) {
		return nil, badValueError(parameter, value)
	}

	scaled := decimal.RequireFromString(number).Shift(int32(parameter.Decimals))
	hasTooManyDecimals := !scaled.IsInteger()
	if hasTooManyDecimals {
		return nil, badValueError(parameter, value)
	}

	raw := scaled.IntPart()
	words := lowestWords(raw, parameter.Words)
	fitsRegisters := rawNumber(parameter, words) == raw
	if !fitsRegisters {
		return nil, badValueError(parameter, value)
	}
	return words, nil
}

// lowestWords returns the lowest count words of a number in two's complement, the highest first.
func lowestWords(number int64, count int) []uint16 {
	data := binary.BigEndian.AppendUint64(nil, uint64(number))
	words := protocol.Words(data)
	return words[len(words)-count:]
}

// checkRange returns an error if the words hold a number outside the parameter's range. Text and IP
// addresses have no range.
func checkRange(parameter *meter.Parameter, words []uint16) error {
	isNumeric := parameter.Format == meter.Signed || parameter.Format == meter.Unsigned
	if !isNumeric {
		return nil
	}

	raw := rawNumber(parameter, words)
	if raw < parameter.Min || raw > parameter.Max {
		return badValueError(parameter, decodeValue(parameter, words))
	}
	return nil
}

// badValueError returns the error for a value that the parameter does not take.
func badValueError(parameter *meter.Parameter, value string) error {
	return invalidf("%s (%s): expected %s, got %q", parameter.Code, parameter.Name, describeRange(parameter), value)
}

// describeRange tells the user which values a parameter takes.
func describeRange(parameter *meter.Parameter) string {
	switch {
	case parameter.Format == meter.Text:
		return fmt.Sprintf("up to %d characters", bytesPerWord*parameter.Words)
	case parameter.Format == meter.IPv4:
		return "a.b.c.d"
	case parameter.Choices != "":
		return describeChoices(parameter)
	default:
		return formatNumber(parameter, parameter.Min) + " to " + formatNumber(parameter, parameter.Max)
	}
}
