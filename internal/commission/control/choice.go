package control

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/wattline/wattline/meter"
)

// spacesAndHyphens removes the characters that do not matter in the name of a choice.
var spacesAndHyphens = strings.NewReplacer(" ", "", "-", "")

// choiceNames returns the names of a parameter's choices, such as "OFF" and "ON", or none. The
// register of such a parameter holds the position of the choice in this list, from 0.
func choiceNames(parameter *meter.Parameter) []string {
	if parameter.Choices == "" {
		return nil
	}
	return strings.Split(parameter.Choices, "|")
}

// describeChoices lists the choices with their positions, as in "0=OFF 1=ON".
func describeChoices(parameter *meter.Parameter) string {
	var choices []string
	for position, name := range choiceNames(parameter) {
		choices = append(choices, fmt.Sprintf("%d=%s", position, name))
	}
	return strings.Join(choices, " ")
}

// findChoice returns the position of the choice that value names, and whether there is one. Letter
// case, spaces and hyphens do not matter. A name may be a number, such as "9600", but no name in
// the tables is also a position.
func findChoice(parameter *meter.Parameter, value string) (int, bool) {
	// A minus sign must not be dropped as a hyphen.
	if strings.HasPrefix(value, "-") {
		return 0, false
	}

	wanted := foldChoiceName(value)
	for position, name := range choiceNames(parameter) {
		if foldChoiceName(name) == wanted {
			return position, true
		}
	}
	return 0, false
}

func foldChoiceName(name string) string {
	return strings.ToLower(spacesAndHyphens.Replace(name))
}

// choiceSuffix returns the name of the choice whose position is value, in the form " (9600)". It
// returns "" if value is not the position of a choice.
func choiceSuffix(parameter *meter.Parameter, value string) string {
	names := choiceNames(parameter)
	position, err := strconv.Atoi(value)
	if err != nil || position < 0 || position >= len(names) {
		return ""
	}
	return " (" + names[position] + ")"
}
