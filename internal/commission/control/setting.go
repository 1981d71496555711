package control

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/wattline/wattline/internal/shared/columns"
	"github.com/wattline/wattline/meter"
)

// Setting is a parameter together with a value.
type Setting struct {
	meter.Parameter

	// Registers holds the value as the meter stores it. It is nil if the value is not known.
	Registers []uint16
}

// NewSetting returns the setting for a code and a value as the user wrote them. It checks that the
// parameter exists, and that the value fits its registers. [Session.Set] checks the range.
func NewSetting(model *meter.Model, code, value string) (Setting, error) {
	parameter, err := FindParameter(model, code)
	if err != nil {
		return Setting{}, err
	}

	// Only the user knows that an unlisted parameter has a sign, and shows it by a negative value.
	isUnlistedNumber := isUnlisted(&parameter) && parameter.Format == meter.Unsigned
	if isUnlistedNumber && strings.HasPrefix(value, "-") {
		parameter = asSigned(parameter)
	}

	if parameter.Format == meter.Signed && hasMenuSelection(model) {
		value = fromTwosComplement(value)
	}

	words, err := encodeValue(&parameter, value)
	if err != nil {
		return Setting{}, err
	}
	return Setting{Parameter: parameter, Registers: words}, nil
}

// isUnlisted reports whether a parameter is missing from its model's table.
func isUnlisted(parameter *meter.Parameter) bool {
	return parameter.Name == unlistedName
}

// asSigned changes a parameter that takes every unsigned number of its size into one that takes
// every signed number of that size.
func asSigned(parameter meter.Parameter) meter.Parameter {
	half := (parameter.Max + 1) / 2
	parameter.Format = meter.Signed
	parameter.Min = -half
	parameter.Max = half - 1
	return parameter
}

// fromTwosComplement lets the user give a negative number as a register holds it: "65036" becomes
// "-500". Any value that is not the content of one register stays as it is.
func fromTwosComplement(value string) string {
	word, err := strconv.ParseUint(value, 10, bitsPerWord)
	if err != nil {
		return value
	}
	return strconv.Itoa(int(int16(word)))
}

// Value returns the value as the user would write it.
func (s *Setting) Value() string {
	return decodeValue(&s.Parameter, s.Registers)
}

// String returns a line such as "P07.02 = 3  # Serial speed (9600)".
func (s *Setting) String() string {
	return fmt.Sprintf("%s = %s  # %s", s.Code, s.quotedValue(), s.remark())
}

// quotedValue returns the value, in quotes if it is text.
func (s *Setting) quotedValue() string {
	if s.Format == meter.Text {
		return strconv.Quote(s.Value())
	}
	return s.Value()
}

// displayValue returns the value for a message or a table. Text is in quotes, and a choice has its
// name, as in "3 (9600)".
func (s *Setting) displayValue() string {
	return s.quotedValue() + choiceSuffix(&s.Parameter, s.Value())
}

// remark returns the name of the parameter and of any choice, as in "Serial speed (9600)".
func (s *Setting) remark() string {
	return s.Name + choiceSuffix(&s.Parameter, s.Value())
}

// Table returns a table of settings for a person. A value that is not known is left blank.
func Table(settings []Setting) string {
	rows := [][]string{{"Code", "Value", "Name", "Default", "Range"}}
	for _, setting := range settings {
		value := ""
		if setting.Registers != nil {
			value = setting.displayValue()
		}

		parameter := &setting.Parameter
		defaultValue := parameter.Default + choiceSuffix(parameter, parameter.Default)
		rows = append(rows, []string{parameter.Code, value, parameter.Name, defaultValue, describeRange(parameter)})
	}
	return columns.Format("", "lrlll", rows)
}
