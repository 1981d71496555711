package config

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

// Number is a decimal that loads exactly as it is written, with no binary rounding.
type Number struct{ decimal.Decimal }

// numberPattern allows 15 digits on each side of the point, and an exponent from -9 to 9.
var numberPattern = regexp.MustCompile(`^[-+]?[0-9]{1,15}(\.[0-9]{1,15})?([eE][-+]?0?[0-9])?$`)

// UnmarshalText reads a number such as 0.25, -3, 1_000 or 1e3.
func (n *Number) UnmarshalText(text []byte) error {
	digits := strings.TrimSpace(string(text))
	digits = strings.ReplaceAll(digits, "_", "")
	if !numberPattern.MatchString(digits) {
		return fmt.Errorf("expected a number with a decimal point and no unit, such as 0.25, got %.40q", text)
	}
	n.Decimal = decimal.RequireFromString(digits) // It cannot panic on text that fits the pattern.
	return nil
}

// Power is a power in kW. In a file it is written with its unit, as in "50 kW".
type Power float64

// powerPattern matches normalised text. Its groups are the number and the unit.
var powerPattern = regexp.MustCompile(`^([0-9]{1,12}(?:\.[0-9]+)?)([kmg]?w)$`)

// kilowattsPerUnit holds the units of power in lower case. So "mw" is a megawatt.
var kilowattsPerUnit = map[string]float64{"w": 1e-3, "kw": 1, "mw": 1e3, "gw": 1e6}

// UnmarshalText reads a power above zero in W, kW, MW or GW.
func (p *Power) UnmarshalText(text []byte) error {
	kilowatts, ok := parseKilowatts(normalise(text))
	if !ok || kilowatts <= 0 {
		return fmt.Errorf(`expected a power above 0 with its unit, such as "50 kW" or "2 MW", got %.40q`, text)
	}
	*p = Power(kilowatts)
	return nil
}

// parseKilowatts converts normalised text such as "2mw" to kW.
func parseKilowatts(text string) (kilowatts float64, ok bool) {
	groups := powerPattern.FindStringSubmatch(text)
	if groups == nil {
		return 0, false
	}
	number, _ := strconv.ParseFloat(groups[1], 64) // The pattern has checked the digits.
	unit := groups[2]
	return number * kilowattsPerUnit[unit], true
}
