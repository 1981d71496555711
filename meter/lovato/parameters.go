package lovato

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
)

// This file holds the functions with which the tables of parameters are written. Their arguments
// are in the order of the manual's columns.

// These are the lengths that a parameter can have, in registers.
const (
	oneWord    = 1
	twoWords   = 2
	threeWords = 3
	eightWords = 8
)

// These lists name the values of a choice, from 0 on. The Modbus manual prints no such names. They
// come from the instruction manuals of sibling models, where length and default agree with it.
const (
	offOn       = "OFF|ON"
	baudRates   = "1200|2400|4800|9600|19200|38400"
	dataFormats = "8N|8O|8E|7O|7E"
	protocols   = "RTU|ASCII"
	limitKinds  = "max|min|min+max"
	multipliers = "/100|/10|x1|x10|x100|x1k|x10k"

	// These names are not "1" and "2", because a bare number is taken for a position in the list.
	stopBits = "1-bit|2-bits"
)

// valueRange is the smallest and the largest raw number that a parameter takes.
type valueRange struct {
	minimum, maximum int64
}

// between returns the range from minimum to maximum, both included.
func between(minimum, maximum int64) valueRange {
	return valueRange{minimum: minimum, maximum: maximum}
}

// number returns a parameter that holds a number. It is signed if its range has negative numbers.
func number(code, name string, allowed valueRange, words int, address uint16) meter.Parameter {
	format := meter.Unsigned
	if allowed.minimum < 0 {
		format = meter.Signed
	}

	return meter.Parameter{
		Code:    code,
		Name:    name,
		Address: address,
		Words:   words,
		Format:  format,
		Min:     allowed.minimum,
		Max:     allowed.maximum,
	}
}

// choice returns a parameter whose values, from 0 on, have the names in a list like "OFF|ON".
func choice(code, name, valueNames string, address uint16) meter.Parameter {
	lastValue := int64(strings.Count(valueNames, "|"))
	parameter := number(code, name, between(0, lastValue), oneWord, address)
	parameter.Choices = valueNames
	return parameter
}

// text returns a parameter that holds a text. Its length is given in words, each of which holds two
// characters.
func text(code, name string, words int, address uint16) meter.Parameter {
	return meter.Parameter{Code: code, Name: name, Address: address, Words: words, Format: meter.Text}
}

// ipAddress returns a parameter that holds an IPv4 address or mask. It is marked as one whose
// change can cut the connection to the meter.
func ipAddress(code, name string, address uint16) meter.Parameter {
	return linkSetting(meter.Parameter{Code: code, Name: name, Address: address, Words: twoWords, Format: meter.IPv4})
}

// linkSetting marks a parameter whose change can cut the connection to the meter.
func linkSetting(parameter meter.Parameter) meter.Parameter {
	parameter.Link = true
	return parameter
}

// secret marks a password.
func secret(parameter meter.Parameter) meter.Parameter {
	parameter.Secret = true
	return parameter
}

// submenus returns the parameters of a menu whose submenus are all of the same kind, once for each
// of the numbers. The given parameters are those of the first submenu, with "n" for its number, as
// in "P08.n.01".
func submenus(numbers table.Numbers, firstSubmenu ...meter.Parameter) []meter.Parameter {
	const registersPerSubmenu = 0x80

	var parameters []meter.Parameter
	for n := numbers.First; n <= numbers.Last; n++ {
		for _, parameter := range firstSubmenu {
			parameter.Code = strings.Replace(parameter.Code, "n", strconv.Itoa(n), 1)
			parameter.Address += uint16(n-numbers.First) * registersPerSubmenu
			parameters = append(parameters, parameter)
		}
	}
	return parameters
}

// submenuNumber matches the ".2." in a code such as "P08.2.01".
var submenuNumber = regexp.MustCompile(`\.[0-9]+\.`)

// withDefaults sets the default of each parameter that has one in defaults, and returns the
// parameters. The keys of defaults are codes, with "n" for the number of a submenu.
func withDefaults(defaults map[string]string, parameters []meter.Parameter) []meter.Parameter {
	for i := range parameters {
		key := submenuNumber.ReplaceAllString(parameters[i].Code, ".n.")
		if value, ok := defaults[key]; ok {
			parameters[i].Default = value
		}
	}
	return parameters
}
