package lovato

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/wattline/wattline/meter"
)

// This file holds the functions with which the tables of parameters are written. Their arguments
// are in the order of the manual's columns.

// These are the lengths that a number can have, in registers.
const (
	oneWord  = 1
	twoWords = 2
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

// number returns a parameter that holds a number. It is signed if its range has negative numbers.
func number(code, name string, minimum, maximum int64, words int, address uint16) meter.Parameter {
	format := meter.Unsigned
	if minimum < 0 {
		format = meter.Signed
	}

	return meter.Parameter{
		Code:    code,
		Name:    name,
		Address: address,
		Words:   words,
		Format:  format,
		Min:     minimum,
		Max:     maximum,
	}
}

// choice returns a parameter whose values, from 0 on, have the names in a list like "OFF|ON".
func choice(code, name, valueNames string, address uint16) meter.Parameter {
	lastValue := int64(strings.Count(valueNames, "|"))
	parameter := number(code, name, 0, lastValue, oneWord, address)
	parameter.Choices = valueNames
	return parameter
}

// text returns a parameter that holds two characters in each of its words.
func text(code, name string, words int, address uint16) meter.Parameter {
	return meter.Parameter{Code: code, Name: name, Address: address, Words: words, Format: meter.Text}
}

// ipAddress returns a parameter that holds an IPv4 address or mask.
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

// submenus returns the parameters of a menu that has count submenus of the same kind. The given
// parameters are those of the first submenu, with "n" for its number, as in "P08.n.01".
func submenus(count int, firstSubmenu ...meter.Parameter) []meter.Parameter {
	const registersPerSubmenu = 0x80

	var parameters []meter.Parameter
	for n := 1; n <= count; n++ {
		for _, parameter := range firstSubmenu {
			parameter.Code = strings.Replace(parameter.Code, "n", strconv.Itoa(n), 1)
			parameter.Address += uint16(n-1) * registersPerSubmenu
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
