package control

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
	"golang.org/x/text/encoding/charmap"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

func bytesOf(words []uint16) (data []byte) {
	for _, word := range words {
		data = binary.BigEndian.AppendUint16(data, word)
	}
	return data
}

func numberOf(p *meter.Parameter, words []uint16) (n int64) {
	for _, word := range words {
		n = n<<16 | int64(word)
	}
	if unused := 64 - 16*len(words); p.Format == meter.Signed {
		n = n << unused >> unused
	}
	return n
}

func numberText(p *meter.Parameter, n int64) string {
	return decimal.New(n, int32(-p.Decimals)).StringFixed(int32(p.Decimals))
}

// show returns a parameter's registers as the user would write them.
func show(p *meter.Parameter, words []uint16) string {
	switch p.Format {
	case meter.Text:
		text, _ := charmap.ISO8859_1.NewDecoder().Bytes(bytesOf(words)) // every byte is a character
		return strings.TrimRight(string(text), "\x00")
	case meter.IPv4:
		return netip.AddrFrom4([4]byte(bytesOf(words))).String()
	default:
		return numberText(p, numberOf(p, words))
	}
}

// allowed describes the values that a parameter takes.
func allowed(p *meter.Parameter) string {
	switch p.Format {
	case meter.Text:
		return fmt.Sprintf("up to %d characters", 2*p.Words)
	case meter.IPv4:
		return "a.b.c.d"
	}
	var named []string
	for position, name := range choices(p) {
		named = append(named, fmt.Sprintf("%d=%s", position, name))
	}
	return cmp.Or(strings.Join(named, " "), numberText(p, p.Min)+" to "+numberText(p, p.Max))
}

func choices(p *meter.Parameter) []string {
	return strings.FieldsFunc(p.Choices, func(r rune) bool { return r == '|' })
}

// withName adds its name to a value that is a choice's position.
func withName(p *meter.Parameter, value string) string {
	if position, err := strconv.Atoi(value); err == nil && position >= 0 && position < len(choices(p)) {
		return fmt.Sprintf("%s (%s)", value, choices(p)[position])
	}
	return value
}

// positionOf returns that of the choice which a value names, or else the value. No name is also a position.
func positionOf(p *meter.Parameter, value string) string {
	plain := func(name string) string { return strings.ToLower(strings.NewReplacer(" ", "", "-", "").Replace(name)) }
	if i := slices.IndexFunc(choices(p), func(name string) bool { return plain(name) == plain(value) }); i >= 0 && !strings.HasPrefix(value, "-") {
		return strconv.Itoa(i)
	}
	return value
}

var plainNumber = regexp.MustCompile(`^[-+]?[0-9]{1,12}(\.[0-9]{1,6})?$`)

// encode is the reverse of show. It checks that the value fits the registers; inRange checks the rest.
func encode(p *meter.Parameter, value string) ([]uint16, error) {
	refusal := outOfRange(p, value)
	switch p.Format {
	case meter.Text:
		data, err := charmap.ISO8859_1.NewEncoder().Bytes([]byte(value))
		if err != nil {
			return nil, invalid("%s (%s): the meter cannot show a character of %q", p.Code, p.Name, value)
		}
		if len(data) > 2*p.Words {
			return nil, refusal
		}
		return protocol.Words(append(data, make([]byte, 2*p.Words-len(data))...)), nil
	case meter.IPv4:
		address, err := netip.ParseAddr(value)
		if err != nil || !address.Is4() {
			return nil, refusal
		}
		return protocol.Words(address.AsSlice()), nil
	}
	if value = positionOf(p, value); !plainNumber.MatchString(value) {
		return nil, refusal
	}
	raw := decimal.RequireFromString(value).Shift(int32(p.Decimals))
	words := protocol.Words(binary.BigEndian.AppendUint64(nil, uint64(raw.IntPart())))[4-p.Words:]
	if !raw.IsInteger() || numberOf(p, words) != raw.IntPart() {
		return nil, refusal
	}
	return words, nil
}

func inRange(p *meter.Parameter, words []uint16) error {
	if n := numberOf(p, words); (p.Format == meter.Signed || p.Format == meter.Unsigned) && (n < p.Min || n > p.Max) {
		return outOfRange(p, show(p, words))
	}
	return nil
}

func outOfRange(p *meter.Parameter, value string) error {
	return invalid("%s (%s): expected %s, got %s", p.Code, p.Name, allowed(p), strconv.Quote(value))
}
