package control

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/wattline/wattline/meter"
)

var codePattern = regexp.MustCompile(`(?i)^P([0-9]{1,2})?(?:\.([0-9]{1,2}))?\.([0-9]{1,2})(?:/([0-9]{1,2}))?$`)

// parseCode returns menu, submenu and number, with 0 for what the code lacks, and the count of words after a slash.
func parseCode(code string) (selection [3]uint16, words int, ok bool) {
	parts := codePattern.FindStringSubmatch(strings.TrimSpace(code))
	if parts == nil {
		return selection, 0, false
	}
	for i := range selection {
		n, _ := strconv.Atoi(parts[i+1]) // empty is 0
		selection[i] = uint16(n)
	}
	words, _ = strconv.Atoi(parts[4])
	return selection, words, true
}

// FindParameter returns the model's parameter of that code. On a model with menu
// selection every code exists; P01.03/2 gives its length in words, and no range is then checked.
func FindParameter(model *meter.Model, code string) (meter.Parameter, error) {
	selection, words, ok := parseCode(code)
	for _, p := range model.Setup.Parameters {
		for _, known := range []string{p.Code, p.Alias} {
			if other, _, valid := parseCode(known); ok && valid && other == selection && (words == 0 || words == p.Words && model.Setup.Selection == 0) {
				return p, nil
			}
		}
	}
	if !ok || model.Setup.Selection == 0 || selection[0] == 0 || selection[2] == 0 || words > model.Setup.SelectedWords {
		return meter.Parameter{}, invalid("no parameter %q of the %s is known; param list shows those that are", code, model.Name)
	}
	p := meter.Parameter{Code: fmt.Sprintf("P%02d", selection[0]), Name: unlistedName, Address: model.Setup.SelectedValue, Words: max(1, words)}
	if selection[1] != 0 {
		p.Code += fmt.Sprintf(".%d", selection[1])
	}
	if p.Code += fmt.Sprintf(".%02d", selection[2]); p.Words > 1 {
		p.Code += fmt.Sprintf("/%d", p.Words)
	}
	if p.Words > 2 {
		p.Format = meter.Text
	} else {
		p.Max = 1<<(16*p.Words) - 1
	}
	// Menu 3 holds the passwords on every sibling.
	p.Secret = selection[0] == 3 && selection[2] > 1
	p.Link = selection[0] == 7 // and menu 7 the communication settings
	return p, nil
}

const unlistedName = "not in the Modbus manual"
