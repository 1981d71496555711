package control

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/wattline/wattline/meter"
)

// unlistedName is the name of every parameter that is not in its model's table. Only a model with
// menu selection can reach such a parameter.
const unlistedName = "not in the Modbus manual"

// These menus have the same numbers on all the relatives of the models with menu selection.
const (
	passwordMenu      = 3
	communicationMenu = 7

	// passwordSwitch is the parameter of the password menu that turns passwords on. The parameters
	// after it are the passwords.
	passwordSwitch = 1
)

// maxNumberWords is the most registers in a parameter that holds a number. A longer one holds text.
const maxNumberWords = 2

// codePattern matches the code of a parameter. Only the parameter's number is always there: compare
// "P.01", "P01.03", "P08.2.03" and "P01.03/2".
var codePattern = regexp.MustCompile(`(?i)^P` +
	`(?P<menu>[0-9]{1,2})?` +
	`(?:\.(?P<submenu>[0-9]{1,2}))?` +
	`\.(?P<number>[0-9]{1,2})` +
	`(?:/(?P<words>[0-9]{1,2}))?$`)

// parameterCode is the code of a parameter, taken apart. A part that the code lacks is 0.
type parameterCode struct {
	menu    uint16
	submenu uint16
	number  uint16

	// words is the length of the parameter in registers, which the user may give after a slash.
	words int
}

// parseCode takes a code such as "P08.2.03" apart, and reports whether it is valid. Letter case and
// leading zeros do not matter.
func parseCode(text string) (parameterCode, bool) {
	match := codePattern.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return parameterCode{}, false
	}

	part := func(name string) int {
		digits := match[codePattern.SubexpIndex(name)]
		number, _ := strconv.Atoi(digits) // A part that is missing gives 0.
		return number
	}
	code := parameterCode{
		menu:    uint16(part("menu")),
		submenu: uint16(part("submenu")),
		number:  uint16(part("number")),
		words:   part("words"),
	}
	return code, true
}

// String returns the code as a meter with menu selection displays it. The length follows if it is
// more than one register.
func (c parameterCode) String() string {
	text := fmt.Sprintf("P%02d", c.menu)
	if c.submenu != 0 {
		text += fmt.Sprintf(".%d", c.submenu)
	}
	text += fmt.Sprintf(".%02d", c.number)
	if c.words > 1 {
		text += fmt.Sprintf("/%d", c.words)
	}
	return text
}

// matches reports whether text is a code for the same parameter, whatever the lengths are.
func (c parameterCode) matches(text string) bool {
	other, isValid := parseCode(text)
	if !isValid {
		return false
	}
	return c.menu == other.menu && c.submenu == other.submenu && c.number == other.number
}

// hasMenuSelection reports whether the model's parameters are selected by their codes, and have no
// addresses of their own.
func hasMenuSelection(model *meter.Model) bool {
	return model.Setup.Selection != 0
}

// FindParameter returns the model's parameter that has the given code.
//
// On a model with menu selection every code exists, even one that is not in the model's table. The
// user may add the length in registers, as in "P01.03/2". The table is then not used, so no range
// is checked.
func FindParameter(model *meter.Model, text string) (meter.Parameter, error) {
	code, isValid := parseCode(text)
	if isValid {
		parameter, isListed := findListed(model, code)
		if isListed {
			return parameter, nil
		}
		if canSelect(model, code) {
			return unlistedParameter(model, code), nil
		}
	}
	return meter.Parameter{}, invalidf("no parameter %q of the %s is known; param list shows those that are",
		text, model.Name)
}

// findListed looks a code up in the model's table. A length in the code must be the one in the
// table. On a model with menu selection, a code with a length is never looked up.
func findListed(model *meter.Model, code parameterCode) (meter.Parameter, bool) {
	hasLength := code.words != 0
	if hasLength && hasMenuSelection(model) {
		return meter.Parameter{}, false
	}

	for _, parameter := range model.Setup.Parameters {
		hasCode := code.matches(parameter.Code) || code.matches(parameter.Alias)
		lengthAgrees := !hasLength || code.words == parameter.Words
		if hasCode && lengthAgrees {
			return parameter, true
		}
	}
	return meter.Parameter{}, false
}

// canSelect reports whether the model's menu selection can reach the parameter with this code.
func canSelect(model *meter.Model, code parameterCode) bool {
	isComplete := code.menu != 0 && code.number != 0
	return hasMenuSelection(model) && isComplete && code.words <= model.Setup.SelectedWords
}

// unlistedParameter describes a parameter of which only the code is known. It takes any value that
// fits its registers.
func unlistedParameter(model *meter.Model, code parameterCode) meter.Parameter {
	parameter := meter.Parameter{
		Code:    code.String(),
		Name:    unlistedName,
		Address: model.Setup.SelectedValue,
		Words:   max(1, code.words),
		Secret:  code.menu == passwordMenu && code.number > passwordSwitch,
		Link:    code.menu == communicationMenu,
	}

	if parameter.Words > maxNumberWords {
		parameter.Format = meter.Text
		return parameter
	}

	bits := bitsPerWord * parameter.Words
	parameter.Format = meter.Unsigned
	parameter.Max = int64(1)<<bits - 1
	return parameter
}
